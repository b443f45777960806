"""The form while it holds a stored job, and what a job's view says of its request."""

import pytest
from playwright.sync_api import expect

from tests.service.graphs import ENDLESS, SMALL, TRIANGLES, TRIANGLES_CSV
from tests.web.visitor import as_csv, as_file, id_of

RING = [[f"v{number}", f"v{(number + 1) % 30}"] for number in range(30)]


def sizes(name, size):
    return as_file(name, "".join(f"v{number},{size}\n" for number in range(30)).encode())


@pytest.fixture
def weighted(visitor):
    """A job with a file of sizes, put into the form again."""
    visitor.arrive()
    visitor.choose("ring.csv", as_csv(RING))
    visitor.section("Constraints").click()
    visitor.field("vertex_weights").set_input_files(sizes("monday.csv", 2))
    path = visitor.run(parts=2)
    visitor.press("Change and run again")
    return path


@pytest.mark.thorough
def test_run_again_takes_the_job_on_screen_or_says_which_it_holds(visitor, api, weighted):
    page = visitor.page
    visitor.field("vertex_weights").set_input_files(sizes("tuesday.csv", 3))
    second = visitor.run("Run again")
    expect(page.locator("#job-list a").first).to_contain_text("monday.csv → tuesday.csv")
    expect(page.locator("#job-options")).to_contain_text("(30 vertices) (was monday.csv)")

    page.locator(f"#job-list [data-id='{id_of(weighted)}']").click()
    expect(page.locator("#kept")).to_contain_text("monday.csv")
    assert api.job(visitor.run("Run again"))["rerun_of"] == id_of(weighted)

    visitor.field("parts").fill("3")
    page.locator(f"#job-list [data-id='{id_of(second)}']").click()
    expect(page.locator("#held")).to_contain_text("not the job on screen")
    expect(visitor.field("parts")).to_have_value("3")


def test_an_updated_graph_asks_for_the_files_that_were_kept(visitor, api, weighted):
    visitor.choose("ring-2.csv", as_csv([*RING, ["v0", "v2"]]))
    expect(visitor.page.locator("#kept")).to_contain_text("monday.csv (30 vertices). Give it again")
    visitor.solve()
    expect(visitor.page.get_by_role("alert")).to_contain_text("had “Vertex weights”")

    visitor.field("vertex_weights").set_input_files(sizes("monday.csv", 2))
    expect(visitor.page.locator("#kept")).to_be_hidden()
    assert api.result(visitor.run())["sizes"] == [30, 30]


def test_an_updated_graph_is_read_and_solved_like_the_earlier_one(visitor, api):
    table = b"source,target,calls,bytes\na,b,1,7\nb,c,1,9\n"
    first = api.upload("g.csv", table, parts=2, weight_column="bytes", workers=1)
    visitor.arrive(first.headers["location"])
    visitor.press("Change and run again")
    visitor.choose("g2.csv", table.replace(b"7", b"8"))

    job = api.job(visitor.run())

    assert (job["cut"], job["options"]) == (8, first.json()["options"])


@pytest.mark.parametrize(("beside", "is_taken"), [(30, True), (400, False)])
def test_a_file_dropped_beside_a_field_goes_there_or_nowhere(visitor, beside, is_taken):
    page, field = visitor.arrive(), visitor.field("vertex_weights")
    visitor.choose("g.csv", TRIANGLES_CSV)
    visitor.section("Constraints").click()
    field.scroll_into_view_if_needed()

    field.evaluate(
        """(field, beside) => {
            const dataTransfer = new DataTransfer(), { right, top } = field.getBoundingClientRect();
            dataTransfer.items.add(new File(["a,2"], "sizes.csv"));
            const drop = { dataTransfer, clientX: right + beside, clientY: top, bubbles: true };
            document.elementFromPoint(drop.clientX, top).dispatchEvent(new DragEvent("drop", drop));
        }""",
        beside,
    )

    expect(page.locator("#file-name")).to_have_text("g.csv")
    assert field.input_value().endswith("sizes.csv") == is_taken
    expect(page.get_by_role("alert")).to_have_count(0 if is_taken else 1)


def test_starting_afresh_keeps_the_starting_partition(visitor, api):
    initial = dict(zip("abcdef", [0, 0, 1, 0, 1, 1], strict=True))
    earlier = api.finish(first := api.submit(SMALL, initial=initial, max_moves=2))
    page = visitor.arrive(first)
    visitor.press("Change and run again")
    page.get_by_label("Start afresh").check()

    job = api.job(visitor.run("Run again"))

    assert (job["options"], job["warm_start"], job["moves"]) == (earlier["options"], False, 2)


def test_a_typed_name_goes_with_its_graph(visitor, api):
    visitor.arrive()
    visitor.field("name").fill("Monday's plan")
    visitor.choose("g.csv", TRIANGLES_CSV)
    assert api.job(visitor.run(parts=2))["name"] == "Monday's plan"
    assert api.job(visitor.run(parts=3))["name"] == "Monday's plan"

    visitor.choose("ring.csv", as_csv(RING))

    assert api.job(visitor.run())["name"] == "ring.csv"


def test_the_summary_quotes_labels_and_speaks_plainly(visitor, api):
    graph = {"edges": [*TRIANGLES, ["Doe, A", "a"]]}
    options = {"together": [["Doe, A", "a"]], "pin": {"Doe, A": 0}, "connected": True}
    summary = visitor.arrive(api.submit(SMALL, graph=graph, **options)).locator("#job-options")
    for text in ('Keep together"Doe, A", a', 'Pin"Doe, A"=0', "Connected partsrequired"):
        expect(summary).to_contain_text(text)


def test_a_resumed_job_shows_the_limit_in_force(visitor, api):
    api.finish(path := api.submit(ENDLESS, time_limit=0.2))
    summary = visitor.arrive(path).locator("#job-options")
    expect(summary).to_contain_text("Time limit0.2 s")

    visitor.press("Resume")

    expect(visitor.state).to_have_text("running")
    expect(summary).to_contain_text(
        f"Time limit{api.job(path)['time_limit']:.1f}".removesuffix(".0")
    )
    expect(summary).to_contain_text("s in all")
