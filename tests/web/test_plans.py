"""From today's placement to a list of moves, and the tables that show an answer."""

import csv
import io
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import covercut_app.api.page
from tests.service.graphs import SMALL
from tests.web.visitor import MARKUP, PHONE, cells, id_of

EXAMPLES = Path(covercut_app.api.page.__file__).parent / "static/examples"
NODES = [f"prod-worker-node-{number:02}" for number in range(1, 7)]
DESKTOP = {"viewport": {"width": 1280, "height": 800}}
# The text of each cell that reaches out of its table's box, or is cut off within it.
CLIPPED = """box => {
    const outer = box.getBoundingClientRect(), range = document.createRange();
    return [...box.querySelectorAll("th, td")].filter((cell) => {
        range.selectNodeContents(cell);
        const { right, bottom } = range.getBoundingClientRect();
        const limit = Math.min(outer.right, cell.getBoundingClientRect().right, innerWidth);
        return right > limit + 1 || bottom > outer.bottom + 1;
    }).map((cell) => cell.textContent);
}"""


def rows_of(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))


def test_a_placement_is_uploaded_traded_off_and_turned_into_moves(visitor, api):
    page = visitor.arrive()
    page.get_by_label("Graph file").set_input_files(EXAMPLES / "placement.csv")
    for title in ("Constraints", "Search"):
        visitor.section(title).click()
    visitor.field("vertex_weights").set_input_files(EXAMPLES / "placement-needs.csv")
    visitor.field("initial").set_input_files(EXAMPLES / "placement-today.csv")
    first = visitor.run(parts=3, max_size="cpu=24, memory=96", max_moves=2)
    expect(page.locator("#job-figures")).to_contain_text("Moves2 of 2")

    visitor.press("Try other limits")
    points = page.get_by_role("group", name="Cut against moves").get_by_role("link")
    expect(points).to_have_count(6)
    expect(page.locator("#trade-off-note")).not_to_contain_text("still going")
    runs = api.job(f"/v1/jobs?origin={id_of(first)}")["jobs"]
    assert {run["options"].get("max_moves") for run in runs} == {0, 1, 2, 3, 4, None}
    plotted = sorted((run["moves"], run["cut"]) for run in runs)
    labels = [point.get_attribute("aria-label") for point in points.all()]
    assert [tuple(map(int, re.findall(r"\d+", label))) for label in labels] == plotted

    points.nth(3).locator(".point").click()
    expect(page.locator("#job-figures")).to_contain_text("Moves3 of 3")
    expect(points.nth(3)).to_have_attribute("aria-current", "page")
    today = dict(rows_of((EXAMPLES / "placement-today.csv").read_bytes())[1:])
    after = rows_of(visitor.download("Partition (CSV)")[1])[1:]
    moves = [[vertex, today[vertex], part] for vertex, part in after if part != today[vertex]]
    expect(page.locator("#moves caption")).to_have_text("Moves from the starting partition")
    assert cells(page, "#moves") == moves and len(moves) == 3
    expect(page.locator("#picture .moved")).to_have_count(3)
    with page.expect_download() as started:
        visitor.press("Download the moves")
    assert started.value.suggested_filename == "placement-partition-moves.csv"
    assert rows_of(Path(started.value.path()).read_bytes()) == [["vertex", "from", "to"], *moves]

    page.get_by_label("Compare with").select_option(id_of(first))
    expect(page.locator("#moves caption")).to_contain_text("Moves from the other run")
    page.get_by_label("Compare with").select_option("The starting partition (placement-today.csv)")
    expect(page.locator("#comparison-figures")).to_contain_text(f"{plotted[0][1]} → ")


def test_limits_are_tried_until_none_is_left_and_impossible_ones_are_named(visitor, api):
    initial = dict(zip("abcdef", [0, 0, 1, 0, 0, 1], strict=True))
    api.finish(path := api.submit(SMALL, initial=initial))
    page = visitor.arrive(path)

    visitor.press("Try other limits")

    note = page.locator("#trade-off-note")
    expect(note).to_contain_text("No other limit is left")
    expect(note).to_contain_text("No partition meets the constraints within 0 moves")
    expect(page.get_by_role("button", name="Try other limits")).to_be_hidden()


def test_a_job_without_a_starting_partition_offers_no_moves(visitor, api):
    api.finish(first := api.submit(SMALL))
    page = visitor.arrive(api.rerun(first, max_size=4))
    expect(page.locator("#comparison")).to_be_visible()
    expect(page.locator("#trade-off-card")).to_be_hidden()
    expect(page.locator("option[value='result.moves']")).to_be_disabled()


def test_every_vertex_is_listed_and_can_be_searched(visitor, api):
    edges = [[hub, f"{hub}-client-{number}"] for hub in ("a", MARKUP) for number in range(300)]
    named = {"part_names": ["North", "South"], "pin": {"a": "North"}}
    page = visitor.arrive(api.submit(SMALL, graph={"edges": edges}, **named))
    found, search = page.locator("#vertices-found"), page.get_by_label("Search the table")
    visitor.section("As a table").click()
    expect(found).to_have_text("1–100 of 602 vertices")

    search.fill("south")
    expect(found).to_have_text("1–100 of 301 vertices")
    for first in ("101", "201", "301"):
        visitor.press("Next")
        expect(found).to_contain_text(f"{first}–")
    assert cells(page, "#vertices") == [[f"{MARKUP}-client-299", "South"]]

    search.fill("A-Client-299")
    expect(found).to_have_text("1 vertex")
    assert cells(page, "#vertices") == [["a-client-299", "North"]]
    search.fill("nowhere")
    expect(found).to_contain_text("No vertex")


@pytest.mark.parametrize(
    "window", [DESKTOP, PHONE | {"viewport": {"width": 320, "height": 568}}], ids=["1280", "320"]
)
def test_every_load_is_readable_beside_long_names(open_window, api, window):
    labels = [f"service-{number}" for number in range(12)]
    request = {
        "graph": {"edges": [labels[start : start + 2] for start in range(0, 12, 2)]},
        "vertex_weights": {label: {"cpu": 12_500, "memory": 1_048_576} for label in labels},
        "part_names": NODES,
        "min_size": {"cpu": 12_000},
        "initial": dict(zip(labels, NODES * 2, strict=True)),
    }
    api.finish(path := api.submit(request, parts=6))
    page = open_window(**window).arrive(path)

    assert cells(page, "#loads")[0] == [NODES[0], "25,000 of 25,000at least 12,000"]
    assert len(cells(page, "#compared-loads")) == 12
    for box in ("#loads", "#compared-loads", "#moves"):
        assert page.locator(box).evaluate(CLIPPED) == []
    frame = page.locator("#picture").bounding_box()
    for title in (each.bounding_box() for each in page.locator("#picture .title").all()):
        assert -2 <= title["x"] - frame["x"] <= frame["width"] - title["width"] + 2
    assert page.evaluate("document.documentElement.scrollWidth") <= window["viewport"]["width"]
