"""Running a job again from the page, comparing runs, and reading an answer."""

import csv
import io
import re

import pytest
from playwright.sync_api import expect

from tests.service.graphs import ENDLESS, SMALL, TRIANGLES, TRIANGLES_CSV, optimum, random_graph
from tests.service.servers import Server, accepted, eventually
from tests.web.visitor import MARKUP, PHONE, as_csv, cells, id_of


@pytest.mark.thorough
def test_a_job_is_changed_and_run_again_after_a_restart(open_window, tmp_path):
    request = {"graph": random_graph(9, 0.6, seed=1), "parts": 2}
    (weights := tmp_path / "sizes.csv").write_text("".join(f"{v},2\n" for v in range(9)))
    with Server(database_url=f"sqlite:///{tmp_path / 'jobs.db'}", workers=1) as server:
        page = (visitor := open_window(server.url)).page
        page.goto("/")
        visitor.choose("nine.csv", as_csv(request["graph"]["edges"]))
        visitor.section("Constraints").click()
        visitor.field("vertex_weights").set_input_files(weights)
        first = visitor.run(parts=2, pin="0=1", name=MARKUP)
        server.stop()
        server.start()
        page.goto("/")

        page.locator("#job-list a").click()
        options = page.get_by_label("Files and options")
        expect(options).to_contain_text(
            "Graphnine.csvParts2Vertex weightssizes.csv (9 vertices)Pin0=1"
        )
        visitor.press("Change and run again")
        expect(visitor.field("pin")).to_have_value("0=1")
        job = server.http.job(visitor.run("Run again", parts=3))

        assert (job["rerun_of"], job["name"]) == (id_of(first), MARKUP)
        assert job["options"] == server.http.job(first)["options"] | {"parts": 3}
        assert job["cut"] == optimum(request | {"parts": 3})
        expect(options).to_contain_text("Parts3 (was 2)")
        row = page.locator("#job-list a").first
        for text in (MARKUP, f"Cut {job['cut']}", "Parts: 2 → 3"):
            expect(row).to_contain_text(text)
        expect(row.locator("time")).to_have_attribute("datetime", job["created_at"])
        visitor.excuse("net::ERR_")
        assert (visitor.unexcused_errors, page.locator("main img").count()) == ([], 0)


def test_options_without_a_field_are_kept_until_they_are_removed(visitor, api):
    edges = [*ENDLESS["graph"]["edges"], ['a, "b"', " c", 1]]
    long_pin, apart = {str(vertex): vertex % 6 for vertex in range(30)}, [['a, "b"', " c"]]
    options = {"pin": long_pin, "apart": apart, "workers": 1, "time_limit": 0.05, "name": "plan"}
    earlier = api.finish(first := api.submit(ENDLESS, graph={"edges": edges}, **options))
    page = visitor.arrive(first)
    visitor.press("Change and run again")
    expect(page.locator("#kept li")).to_contain_text(["Pin: 30 entries", "Workers: 1"])

    visitor.section("Constraints").click()
    job = api.job(visitor.run("Run again", apart=f"{visitor.field('apart').input_value()}\n"))
    assert (job["options"], job["warm_start"]) == (earlier["options"], True)

    # For a moment after a press, the page takes no other.
    remove = page.get_by_role("button", name="Remove Pin")
    eventually(lambda: remove.press("Enter") or not remove.count())
    expect(page.locator("#kept li")).to_contain_text(["Workers: 1"])
    expect(page.locator("#kept")).not_to_contain_text("Pin")
    page.get_by_label("Start afresh").check()
    job = api.job(visitor.run("Run again", apart="", name=""))
    assert (job["changes"].keys(), job["name"], job["warm_start"]) == (
        {"pin", "apart"},
        None,
        False,
    )

    visitor.choose("other.csv", TRIANGLES_CSV)
    assert api.job(visitor.run())["rerun_of"] is None


def test_two_runs_are_compared(visitor, api):
    labels = {letter: f"{letter}{MARKUP}" for letter in "abcdef"}
    request = {"graph": {"edges": [[labels[a], labels[b]] for a, b in TRIANGLES]}, "parts": 2}
    pin = {labels["a"]: 0}
    first, unrelated = api.submit(request, pin=pin), api.submit(request, pin={labels["a"]: 1})
    api.finish(first)
    page = visitor.arrive(api.rerun(first, max_size=[4, 2]))

    figures = page.locator("#comparison-figures dd")
    expect(figures).to_have_text(["1 → 2 (+1)", "1 of 6"])
    expect(page.locator("#comparison-changes")).to_have_text("Largest size: not set → 4, 2")
    assert cells(page, "#compared-loads") == [["0", "3 of 3", "4 of 4"], ["1", "3 of 3", "2 of 2"]]
    assert cells(page, "#moves") == [[labels["d"], "1", "0"]]
    expect(page.locator("#picture .moved")).to_have_text([re.compile("^d<img")])

    page.get_by_label("Compare with").select_option(id_of(unrelated))
    page.reload()
    expect(page.locator("#compared-loads th[scope=row]")).to_have_text(["0 → 1", "1 → 0"])
    assert cells(page, "#moves") == [[labels["d"], "0 (now 1)", "0"]]
    expect(figures).to_have_text(["1 → 2 (+1)", "1 of 6"])
    page.get_by_label("Compare with").select_option("")
    expect(page.locator("#comparison")).to_be_hidden()
    expect(page.locator("#picture .moved")).to_have_count(0)


def test_an_original_that_is_older_than_the_list_is_compared_too(visitor, api):
    api.finish(first := api.submit(SMALL))
    for _ in range(12):
        api.submit(SMALL, graph={"edges": [["a", "b"]]})

    page = visitor.arrive(api.rerun(first))

    expect(page.locator("#comparison-figures dd")).to_have_text(["1 → 1 (the same)", "0 of 6"])


def test_loads_and_the_weight_between_parts_stand_beside_the_picture(visitor, api):
    page = visitor.arrive(api.submit(SMALL, vertex_weights={"a": 2.5}, max_size=5, pin={"a": 0}))

    assert cells(page, "#loads") == [["Part 0", "4.5 of 5"], ["Part 1", "3 of 5"], ["0 – 1", "1"]]
    expect(page.locator("#picture .title")).to_have_text(["Part 0 · load 4.5", "Part 1 · load 3"])
    picture, loads = (page.locator(name).bounding_box() for name in ("#picture", "#loads"))
    assert loads["x"] >= picture["x"] + picture["width"]


def test_the_verdict_scrolls_into_view_on_a_phone(open_window, api):
    visitor = open_window(**PHONE)
    page = visitor.arrive()
    page.get_by_label("Or an example").select_option("services.csv")
    visitor.run()
    expect(page.locator("#verdict")).to_be_in_viewport(ratio=1)

    visitor.press("Change and run again")
    expect(page.locator("#new-job-title")).to_be_in_viewport()
    visitor.run("Run again", parts=3)
    expect(page.locator("#verdict")).to_be_in_viewport(ratio=1)
    expect(page.locator("#comparison")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_labels_with_a_long_shared_start_are_told_apart(visitor, api):
    start = "production/eu-west-1/checkout-service-"
    edges = [[start + a, start + b] for a, b in TRIANGLES]
    visitor.arrive(api.submit(SMALL, graph={"edges": edges}))

    expect(visitor.nodes).to_have_text([f"production…t-service-{end}" for end in "abcdef"])


def test_the_finder_says_where_a_bundled_vertex_is_and_that_one_is_absent(visitor, api):
    data = "".join(f"hub{leaf % 2} {leaf}\n" for leaf in range(600)).encode()
    path = accepted(api.upload("stars.edgelist", data, parts=2, pin='{"hub0": 0}'))
    page = visitor.arrive(path)
    finder, found = page.get_by_label("Find a vertex"), page.locator("#found")

    finder.fill("301")
    expect(found).to_have_text("“301” is in part 1, in the bundle of 300 vertices.")
    expect(visitor.tooltip).to_have_text("300 vertices of part 1")
    finder.fill("hub0")
    expect(found).to_have_text("“hub0” is in part 0.")
    finder.fill("vertices")
    expect(found).to_have_text("No vertex has “vertices” in its label.")
    expect(visitor.tooltip).to_be_empty()


def test_the_download_is_a_csv_for_excel_under_the_files_whole_name(visitor, api):
    page = visitor.arrive()
    visitor.choose("sales.2026.q1.csv", as_csv([["東京", "Київ"], ["=1+1", "b"]]))
    visitor.section("Constraints").click()
    visitor.run(parts=2, max_size=1)
    choice = page.get_by_label("What to download")
    expect(choice).to_have_value("result.json")
    choice.select_option("result.json")

    path = visitor.run(max_size="")
    expect(choice).to_have_value("result.csv")
    name, data = visitor.download("Partition (CSV)")
    assert name == "sales.2026.q1-partition.csv"
    assert data == b"\xef\xbb\xbf" + api.get(f"{path}/result?output_format=csv").content
    labels = [row["vertex"] for row in csv.DictReader(io.StringIO(data.decode("utf-8-sig")))]
    assert labels == ["東京", "Київ", "'=1+1", "b"]
    assert api.post(f"{path}/check", files={"assignment": (name, data)}).json()["valid"]
    assert visitor.download("Whole result (JSON)")[0] == "sales.2026.q1-partition.json"


def test_the_column_of_sizes_is_chosen_on_the_form(visitor, api, tmp_path):
    (table := tmp_path / "wards.csv").write_text("v,people,area\na,3,1\nb,1,2\nc,1,4\nd,1,8\n")
    visitor.arrive()
    visitor.choose("path.csv", b"a,b\nb,c\nc,d\n")
    visitor.section("Constraints").click()
    visitor.field("vertex_weights").set_input_files(table)
    visitor.solve(parts=2, max_size=3)
    expect(visitor.page.get_by_role("alert")).to_contain_text("just one with “Size column”")
    assert api.result(visitor.run(size_attribute="people"))["sizes"] == [3, 3]

    visitor.press("Change and run again")
    expect(visitor.field("size_attribute")).to_have_value("people")
    table.write_text('v,people,area\na,3,"1,000"\nb,1,2\nc,1,4\nd,1,994\n')
    visitor.field("vertex_weights").set_input_files(table)
    visitor.section("How to read").click()
    visitor.field("decimal").select_option("point")
    again = visitor.run("Run again", size_attribute="area", max_size="1000")
    assert api.result(again)["sizes"] == [1000, 1000]
    visitor.excuse(422)
