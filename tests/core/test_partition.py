"""The public function, with real workers."""

import subprocess
import sys

import networkx as nx
import pytest

import covercut
from benchmarks.data import instances
from covercut.graphs.generators import CoverOptions, planted_cover
from covercut.partitioning.engines import METHODS
from tests.effort import thorough

PATH = [("a", "b"), ("b", "c"), ("c", "d")]


def planted(vertices, cover_size):
    return planted_cover(CoverOptions(vertices=vertices, cover_size=cover_size)).graph


def test_networkx_graphs_and_sparse_matrices_give_the_known_bisection():
    karate = nx.Graph(nx.karate_club_graph().edges)
    for graph in (karate, nx.to_scipy_sparse_array(karate)):
        result = covercut.partition(graph, 2)
        assert (result.status, result.cut, result.sizes) == ("optimal", 10, [17, 17])
        assert result.cover == {"size": 14, "minimum": True}


degenerate_problems = pytest.mark.parametrize(
    ("graph", "parts", "cut"),
    [
        (nx.empty_graph(5), 2, 0),
        (nx.empty_graph(1), 3, 0),
        (nx.cycle_graph(5), 1, 0),
        (nx.path_graph(3), 7, 2),
        (nx.path_graph(7), 3, 2),
        (nx.disjoint_union(nx.path_graph([0, 2, 1]), nx.cycle_graph(3)), 2, 0),
    ],
    ids=["edgeless", "one vertex", "one part", "spare parts", "uneven", "disconnected"],
)


def assert_balanced(result, graph, parts, cut):
    assert result.cut == cut
    assert len(result.sizes) == parts
    assert max(result.sizes) <= -(-len(graph) // parts)


@degenerate_problems
def test_degenerate_problems(graph, parts, cut):
    result = covercut.partition(graph, parts)
    assert result.status == "optimal"
    assert_balanced(result, graph, parts, cut)


@degenerate_problems
@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.usefixtures("no_first_try", "no_stopgap")
def test_each_method_solves_a_degenerate_problem_alone(
    graph, parts, cut, method, tasks_done, request
):
    if method != "genetic":
        request.getfixturevalue("no_heuristic")
    result = covercut.partition(graph, parts, method=method, workers=1, generations=3)
    assert set(tasks_done) - {"routing", "semidefinite"} == {method}
    assert result.status == "optimal" or method == "genetic"
    assert_balanced(result, graph, parts, cut)


def test_thousands_of_parts():
    result = covercut.partition(nx.star_graph(9999), 5000)
    assert (result.status, result.cut) == ("optimal", 9998)


def test_decimal_weights_add_as_decimals():
    triangle = [("a", "b", 0.1), ("a", "c", 0.2), ("b", "c", 5)]
    result = covercut.partition(triangle, 2)
    assert (result.cut, result.lower_bound, result.gap) == (0.3, 0.3, 0)


def test_weights_too_far_apart_to_scale_are_proved():
    result = covercut.partition([("a", "b", 1e30), ("b", "c", 1), ("c", "d", 1e30)], 2)
    assert (result.status, result.cut, result.lower_bound) == ("optimal", 1, 1)


def test_an_empty_part_is_warned_of_and_min_size_fills_it():
    triangles = nx.disjoint_union_all([nx.cycle_graph(3)] * 3)
    assert "min_size" in covercut.partition(triangles, 4).warnings[0]
    filled = covercut.partition(triangles, 4, min_size=1)
    assert (filled.cut, filled.warnings, min(filled.sizes)) == (2, [], 1)


def test_imbalance_is_computed_in_decimal():
    # In floats, 1.15 * 100 is just below 115.
    paths = nx.disjoint_union(nx.path_graph(115), nx.path_graph(85))
    assert covercut.partition(paths, 2, imbalance=0.15).cut == 0


def test_decimal_vertex_weights_set_the_sizes():
    result = covercut.partition(PATH, 2, vertex_weights={"a": 2.5, "b": 0.5, "c": 0.1, "d": 0.2})
    assert result.status == "infeasible"
    result = covercut.partition(PATH, 2, vertex_weights={"a": 1.9, "b": 0.5, "c": 0.1, "d": 0.2})
    assert sorted(result.sizes) == [0.8, 1.9]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"max_size": 1}, "2 parts of at most 1 cannot hold 4 vertices"),
        ({"min_size": 3, "max_size": 4}, "2 parts of at least 3 cannot be filled by 4 vertices"),
        ({"min_size": [3, 0]}, "part 0 cannot hold at least 3 and at most 2"),
        ({"apart": [["a", "b", "c"]]}, "3 vertices cannot be apart in 2 parts"),
        ({"together": [["a", "b", "c"]]}, "together with 'a' has size 3"),
        ({"together": [["a", "b"]], "apart": [["b", "a"]]}, "'b' and 'a' must be apart"),
        ({"together": [["a", "b"]], "pin": {"a": 0, "b": 1}}, "pinned to parts 0 and 1"),
        ({"pin": {"a": 1, "b": 1, "c": 1}}, "pinned to part 1 has size 3"),
        ({"apart": [["a", "b"], ["b", "c"], ["c", "a"]]}, "these cannot all hold"),
    ],
)
def test_an_impossible_request_is_infeasible_with_its_reason(options, reason):
    result = covercut.partition(PATH, 2, **options)
    assert (result.status, result.stopped) == ("infeasible", "proof")
    assert result.cut is result.gap is result.sizes is result.assignment is None
    assert reason in result.reason


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parts": None}, "parts is required"),
        ({"parts": 0}, "parts must be a whole number from 1"),
        ({"parts": 10_001}, "too many parts"),
        ({"time_limt": 1}, "did you mean 'time_limit'"),
        ({"time_limit": float("nan")}, "time_limit must be"),
        ({"method": "block"}, "did you mean 'blocks'"),
        ({"pin": {"A": 0}}, "did you mean 'a'"),
        ({"pin": {"a": 2}}, "the parts are 0 to 1"),
        ({"max_size": [1, 2, 3]}, "3 sizes for 2 parts"),
        ({"max_size": 3, "imbalance": 0.1}, "exclude each other"),
        ({"together": ["a", "b"]}, "list of lists"),
        ({"initial": {"a": 2}}, "the parts are 0 to 1"),
        ({"vertex_weights": {"a": -1}}, "vertex_weights of 'a' must be"),
    ],
)
def test_a_bad_option_is_refused_by_name(options, message):
    with pytest.raises(covercut.InputError, match=message):
        covercut.partition(PATH, **{"parts": 2} | options)


def test_blocks_takes_many_vertex_weights():
    graph = planted(60, 3)
    weights = {label: int(label) for label in graph.labels}
    blocks, fpt = (
        covercut.partition(graph, 2, method=method, vertex_weights=weights)
        for method in ("blocks", "fpt")
    )
    assert (blocks.status, blocks.method, blocks.cut) == ("optimal", "blocks", fpt.cut)


def test_initial_is_the_first_answer():
    graph = nx.path_graph(8)
    halves = {vertex: int(vertex < 4) for vertex in graph}
    interleaved = nx.empty_graph([0, 2, 4, 6, 1, 3, 5, 7])
    interleaved.add_edges_from(graph.edges)
    assert covercut.partition(interleaved, 2).history[0]["cut"] == 7
    started = covercut.partition(interleaved, 2, initial=halves)
    assert started.history[0]["cut"] == 1
    assert started.assignment == {str(vertex): part for vertex, part in halves.items()}


def test_an_initial_that_breaks_a_limit_is_only_a_hint():
    hinted = covercut.partition(PATH, 2, initial=dict.fromkeys("abcd", 0))
    assert (hinted.cut, hinted.sizes) == (1, [2, 2])
    assert "only a hint, since it breaks max_size" in hinted.warnings[0]


def test_a_time_limit_returns_a_valid_partition_and_a_useful_bound():
    graph = nx.random_regular_graph(6, 400, seed=1)
    result = covercut.partition(graph, 4, time_limit=1.5)
    assert (result.status, result.stopped, result.sizes) == ("feasible", "time_limit", [100] * 4)
    assert result.cut == sum(
        result.assignment[str(u)] != result.assignment[str(v)] for u, v in graph.edges
    )
    assert 0 <= result.lower_bound < result.cut


def test_one_worker_repeats_itself_and_two_prove_the_same_cut():
    graph = planted(60, 16)
    first, second = (
        covercut.partition(graph, 4, workers=1, seed=3, population=2) for _ in range(2)
    )
    assert (first.assignment, first.stats) == (second.assignment, second.stats)
    assert first.stats["generations"] > 0
    parallel = covercut.partition(graph, 4, workers=2, method="fpt")
    assert (parallel.status, parallel.cut) == ("optimal", first.cut)


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import covercut\n"
        "print(covercut.partition([(i, i + 1) for i in range(5)], 2, method='milp').cut)\n"
    )
    assert subprocess.check_output([sys.executable, script], text=True) == "1\n"


@pytest.mark.usefixtures("shared")
@pytest.mark.parametrize("group", ["cover10", "series", thorough("real"), "classic"])
def test_known_optima_are_proved(group):
    for instance in instances(group):
        result = covercut.partition(instance.path, instance.parts, workers=1)
        assert (result.status, result.cut) == ("optimal", instance.cut), instance
