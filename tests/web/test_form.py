"""The form's sections, files and messages, and the key dialog."""

import os
import re

import pytest
from playwright.sync_api import expect

from tests.service.graphs import SMALL, TRIANGLES_CSV
from tests.web.visitor import KEY, as_csv


def test_a_folded_section_shows_what_is_set_and_can_be_reset(visitor, api, tmp_path):
    (weights := tmp_path / "w.csv").write_text("a,2\n")
    page, section = visitor.arrive(), visitor.section("Constraints")
    section.click()
    visitor.field("imbalance").fill("2")
    visitor.field("vertex_weights").set_input_files(weights)
    section.click()
    page.get_by_label("Or an example").select_option("services.csv")
    expect(section).to_have_text("Constraints Set: Imbalance, Vertex weights")

    visitor.solve()
    expect(page.get_by_role("alert")).to_contain_text("“Vertex weights” 'w.csv'")
    visitor.excuse(422)
    page.get_by_role("button", name="Remove Vertex weights").click()
    expect(section).to_have_text("Constraints Set: Imbalance")
    expect(visitor.field("vertex_weights")).to_be_focused()

    for title, name in (("Search", "seed"), ("How to read", "sheet")):
        visitor.section(title).click()
        visitor.field(name).fill("1")
        expect(visitor.section(title)).to_contain_text(f"Set: {name.capitalize()}")
    visitor.press("Reset")
    expect(page.locator(".mark")).to_have_text([""] * 3)
    assert api.job(visitor.run())["options"] == {"parts": 4}


@pytest.mark.parametrize(
    ("section", "name", "refused"),
    [
        ("Constraints", "vertex_weights", "z,1\n"),
        ("Search", "initial", "z,1\n"),
        ("Search", "initial", ""),
    ],
)
def test_a_corrected_side_file_must_be_chosen_again(visitor, api, tmp_path, section, name, refused):
    (file := tmp_path / "side.csv").write_text(refused)
    os.utime(file, (0, 1000))
    page = visitor.arrive()
    visitor.choose("g.csv", TRIANGLES_CSV)
    visitor.section(section).click()
    visitor.field(name).set_input_files(file)
    if refused:
        visitor.solve(parts=2)
        expect(page.get_by_role("alert")).to_contain_text(re.compile("names no vertex.*'z'"))
        visitor.excuse(422)

    file.write_text("a,1\nb,1\n")
    visitor.solve(parts=2)
    expect(page.get_by_role("alert")).to_have_text(re.compile("The file for “.*Choose it again"))

    visitor.field(name).set_input_files(file)
    assert api.job(visitor.run())["files"][name] == "side.csv"


def test_a_label_with_a_comma_is_pinned_in_either_form_and_grouped_with_a_hint(visitor, api):
    page = visitor.arrive()
    visitor.choose("g.csv", as_csv([["Lee, A", "Kim, B"], ["c", "d"]]))
    visitor.section("Constraints").click()
    visitor.solve(parts=2, pin='Lee, A=1\n"Kim, B" = 0', apart="Lee, A,c")
    expect(page.get_by_role("alert")).to_have_text(
        re.compile("“Keep apart” names 'Lee'.*\n.*quotes")
    )
    visitor.excuse(422)

    options = api.job(visitor.run(apart='"Lee, A",c'))["options"]
    assert (options["pin"], options["apart"]) == ({"Lee, A": 1, "Kim, B": 0}, [["Lee, A", "c"]])


def test_refusals_warnings_and_reasons_use_the_forms_words_and_leave_labels_alone(visitor):
    page = visitor.arrive()
    visitor.choose("g.csv", as_csv([["max_size", "it's initial"], ["c", "d"]]))
    visitor.section("Constraints").click()
    visitor.solve(parts=2, max_size=3, imbalance=0.1)
    expect(page.get_by_role("alert")).to_contain_text("“Largest size” and imbalance exclude")
    visitor.excuse(422)

    visitor.run(imbalance="", together="max_size,it's initial\nc", apart="max_size,it's initial")
    expect(page.get_by_label("Warnings")).to_contain_text("the “Keep together” group ['c']")
    expect(page.locator("#verdict-detail")).to_contain_text("'max_size'")
    expect(page.locator("#verdict-detail")).to_contain_text('"it\'s initial"')

    messages = {
        "initial is only a hint, since it breaks apart: 'a' and 'b' share part 0": (
            "“Partition to start from” is only a hint, since it breaks “Keep apart”: 'a' and 'b' "
            "share part 0"
        ),
        "the graph's 'a', 'b' must be apart (min_size)": (
            "the graph's 'a', 'b' must be apart (“Smallest size”)"
        ),
        "weight_column none ignores it; time_limit is 9": (
            "“Weight column” none ignores it; “Time limit” is 9"
        ),
    }
    assert list(messages.values()) == page.evaluate(
        "async texts => texts.map((await import('/static/option-words.js')).inFormWords)",
        list(messages),
    )


def test_the_key_dialog_can_be_left_and_never_loses_a_good_key(visitor, api):
    api.submit(SMALL)
    page, rows = visitor.page, visitor.page.locator("#job-list a")
    page.goto("/")
    expect(page.get_by_role("dialog")).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.locator("#no-jobs")).to_contain_text("A key is needed")

    visitor.press("API key")
    visitor.give_key(KEY)
    visitor.press("API key")
    visitor.type_key("mistyped")
    expect(page.get_by_role("alert")).to_have_text("That key is not valid.")
    visitor.excuse(401)
    visitor.press("Cancel")
    page.reload()
    expect(rows.first).to_be_visible()

    visitor.press("API key")
    visitor.press("Forget")
    expect(page.locator("#no-jobs")).to_contain_text("A key is needed")
    expect(rows).to_have_count(0)
    assert page.evaluate("sessionStorage.length") == 0


def test_the_placement_example_fills_the_form_and_shows_names_loads_and_moves(visitor, api):
    page = visitor.arrive()
    page.get_by_label("Or an example").select_option("placement.csv")
    job = api.job(visitor.run())
    assert (job["status"], job["cut"]) == ("optimal", 1620)
    expect(page.locator("#job-figures")).to_contain_text("Cost1,620")
    expect(page.locator("#job-figures")).to_contain_text("Weight between zones136")
    expect(page.locator("#comparison-figures")).to_contain_text("387 → 136")
    expect(page.locator("#picture .zone")).to_have_count(2)
    expect(page.locator("#picture .title")).to_contain_text(["Zone a", "Zone b"])
    expect(page.locator("#job-figures")).to_contain_text("5 of 5")
    memory = page.locator("#loads").get_by_role("table", name="Load against limit: memory")
    expect(memory).to_contain_text("west (b)")
    page.get_by_label("Find a vertex").fill("model-server")
    expect(page.locator("#found")).to_have_text(re.compile("is in (big|east)"))

    visitor.press("Change and run again")
    expect(visitor.field("max_size")).to_have_value("cpu=24,16,16; memory=96,48,48")
    expect(visitor.field("zones")).to_have_value("a,a,b")
    expect(visitor.field("apart_zones")).to_have_value("orders-db,orders-replica")
    visitor.section("Constraints").click()
    visitor.field("connected").select_option("Required")
    options = api.job(visitor.run("Run again", max_moves=0, pin="gateway = east"))["options"]
    assert (options["connected"], options["pin"]) == (True, {"gateway": "east"})
    assert options["allowed"] == {"model-server": ["big", "east"]}
    expect(page.locator("#verdict-detail")).to_contain_text("“Most moves” is 0")


def test_an_examples_constraints_go_with_it(visitor):
    page, section = visitor.arrive(), visitor.section("Constraints")
    page.get_by_label("Or an example").select_option("placement.csv")
    expect(section).to_contain_text("Vertex weights")
    visitor.choose("g.csv", TRIANGLES_CSV)
    expect(page.locator(".mark")).to_have_text([""] * 3)


def test_a_graph_that_is_chosen_while_the_page_loads_is_kept(visitor):
    page, held = visitor.page, []
    page.route("**/setup.json", lambda route: held.append(route))
    with page.expect_request("**/setup.json"):
        page.goto("/")
    visitor.choose("early.csv", TRIANGLES_CSV)
    held[0].continue_()
    expect(page.locator("#file-name")).to_have_text("early.csv", timeout=30_000)
