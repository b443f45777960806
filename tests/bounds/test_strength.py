"""The bounds are worth reading, and `auto` runs them."""

from itertools import islice

import networkx as nx
import numpy as np
import pytest

from covercut.bounds.routing.traffic import RoutingGraph, Traffic, route_more
from covercut.formats.objects import as_graph
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.model.problem import path_problem
from covercut.partitioning.portfolio import Portfolio
from tests.bounds.driving import last_incumbent, problem_of, run_bound
from tests.core.stepping import start, steps


@pytest.mark.parametrize(("across", "cut"), [(2, 48), (4, 144), (8, 336)])
def test_routing_grows_with_the_parts_of_a_grid(across, cut):
    problem, side = problem_of(nx.grid_2d_graph(24, 24), parts=across**2), 24 // across
    rows, columns = np.divmod(np.arange(24**2, dtype=np.int32), 24)
    squares = rows // side * across + columns // side

    incumbent = last_incumbent("routing", problem, squares, most_tasks=3)

    assert incumbent.cut == cut and incumbent.bound > 0.75 * cut


def test_routing_is_exact_on_the_bisection_of_a_grid():
    problem = problem_of(nx.grid_2d_graph(12, 12), parts=2)
    assert last_incumbent("routing", problem, most_tasks=5).bound == 12


def test_routing_passes_over_components_that_fit_in_a_part():
    graph = nx.disjoint_union_all([nx.grid_2d_graph(8, 8), *[nx.complete_graph(8)] * 8])
    problem = problem_of(graph, parts=4)

    _, bound = route_more(RoutingGraph(problem), Traffic.none(problem.weights), 10**6)

    assert 6 < bound <= 8


def test_routing_goes_on_from_its_checkpoint():
    problem = problem_of(nx.grid_2d_graph(9, 9), parts=4)
    kept, resumed = (
        [
            e.state()["trees"]["demand"]
            for _, e in islice(run_bound("routing", problem, restarts=r), 2)
        ]
        for r in (0, 1)
    )
    assert kept == resumed and kept[0] != kept[1]


def test_routing_starts_anew_from_the_traffic_of_earlier_formats():
    engines = Portfolio(Incumbent(path_problem(4)), EngineOptions())
    old = {"loads": np.array([4, 8, 4]), "demand": 8, "roots": 4, "bound": 1}
    engines.saved["routing"] = {"traffic": old}

    task = engines["routing"].next_task(1)

    assert task.function(task.shared.value, *task.args)[1] > 0


@pytest.mark.parametrize(
    ("graph", "parts", "optimum"),
    [(nx.complete_graph(12), 3, 48), (nx.hypercube_graph(6), 2, 32), (nx.petersen_graph(), 2, 5)],
)
def test_the_semidefinite_bound_is_exact_on_symmetric_graphs(graph, parts, optimum):
    assert last_incumbent("semidefinite", problem_of(graph, parts=parts)).bound == optimum


def test_the_semidefinite_bound_knows_sizes_and_conflicts():
    ring = nx.cycle_graph(8)
    plain, sized, apart = (
        last_incumbent("semidefinite", problem_of(ring, parts=2, **options)).bound
        for options in (
            {"max_size": 8},
            {"max_size": 8, "vertex_weights": dict.fromkeys(ring, 1) | {0: 5}},
            {"max_size": 8, "apart": [[0, 1], [1, 2], [2, 3]]},
        )
    )
    assert (plain, sized, apart) == (0, 2, 4)


@pytest.mark.parametrize(("name", "count"), [("semidefinite", 1201), ("bisection", 300_002)])
def test_a_graph_that_is_too_large_is_declined(name, count):
    assert "it takes" in Portfolio(Incumbent(path_problem(count)), EngineOptions()).refusal(name)


def test_auto_leaves_a_small_gap_on_a_dense_graph():
    run = start(as_graph(nx.gnp_random_graph(90, 0.3, seed=0)), {"parts": 4})

    gaps = (run.progress().gap for _ in islice(steps(run), 80))

    assert any(gap < 0.05 for gap in gaps)
    assert run.progress().method == "semidefinite"


@pytest.mark.thorough
def test_only_auto_searches_for_a_bisection(tasks_done):
    graph = as_graph(nx.gnp_random_graph(90, 0.3, seed=0))
    for method, bounds in (("genetic", 2), ("auto", 3)):
        tasks_done.clear()
        for _ in islice(steps(start(graph, {"parts": 2, "method": method})), 30):
            pass
        assert len(tasks_done.keys() & {"routing", "semidefinite", "bisection"}) == bounds
