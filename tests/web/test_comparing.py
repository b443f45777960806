"""Which runs are offered for comparison, and how they are told apart."""

import re

import pytest
from playwright.sync_api import expect

from tests.service.graphs import SMALL, TRIANGLES
from tests.web.visitor import id_of


def offered(page, path):
    return page.locator(f"#compare-with option[value='{id_of(path)}']")


@pytest.mark.thorough
def test_an_older_job_is_offered_its_reruns(visitor, api):
    api.finish(first := api.submit(SMALL))
    api.finish(second := api.rerun(first, max_size=4))
    api.finish(third := api.rerun(second, max_size=5))
    for _ in range(12):
        api.submit(SMALL, graph={"edges": [["a", "b"]]})

    page = visitor.arrive(first)

    expect(offered(page, second)).to_have_count(1)
    page.get_by_label("Compare with").select_option(id_of(third))
    expect(page.locator("#comparison-changes")).to_have_text("Largest size: 5 → not set")
    expect(page.locator("#other-graph")).to_be_hidden()


def test_runs_of_different_graphs_are_compared_with_a_note(visitor, api):
    api.finish(other := api.submit(SMALL, graph={"edges": [[*edge, 2] for edge in TRIANGLES]}))
    page = visitor.arrive(api.submit(SMALL))
    page.get_by_label("Compare with").select_option(id_of(other))
    expect(page.get_by_text("These runs are of different graphs")).to_be_visible()


def test_runs_of_one_graph_say_what_differs_and_the_moves_used(visitor, api):
    initial = dict(zip("abcdef", [0, 0, 1, 0, 1, 1], strict=True))
    api.finish(first := api.submit(SMALL, initial=initial))
    api.finish(none := api.rerun(first, max_moves=0))
    api.finish(some := api.rerun(first, max_moves=3))

    page = visitor.arrive(first)

    expect(offered(page, none)).to_have_text(re.compile("^Cut 5 · 0 moves · Most moves: 0 · "))
    expect(offered(page, some)).to_have_text(re.compile("^Cut 1 · 2 moves · Most moves: 3 · "))
