"""Exact answers with any weights and sizes."""

import json
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import covercut
from covercut.formats.objects import as_graph
from covercut.formats.writers.writing import write_graph
from covercut.graphs.graph import Graph
from covercut.model.scale import shortened
from tests.core.stepping import solve, start, steps
from tests.effort import enough, seeds
from tests.extremes import METHODS, SCALE, all_cuts, check, extreme_case

LONG = 2**62


@pytest.mark.parametrize("method", METHODS)
def test_a_method_agrees_with_an_oracle_in_whole_numbers(method):
    seen = Counter()
    for seed in seeds({"subsets": 120, "trees": 90, "milp": 120, "linear": 120}.get(method, 300)):
        result = check(seed, method)
        seen.update([result.status, result.arithmetic, *(k for k, n in result.stats.items() if n)])
    assert min(seen["optimal"], seen["infeasible"]) >= enough(11)
    if method not in ("genetic", "trees", "linear"):
        assert min(seen["recounts"], seen["packings"]) >= enough(6), seen
    assert (seen["floating"] >= enough(6)) if method == "milp" else not seen["floating"]


def test_a_run_with_extreme_weights_resumes_anywhere(tiny_tasks):
    clipped = 0
    for seed in seeds(120):
        document, options = extreme_case(seed)
        graph = Graph.from_bytes(as_graph(document).to_bytes())
        run = start(graph, options := options | {"population": 2})
        for count in range(1, 1000):
            if not all(next(steps(run), None) for _ in range(count)):
                break
            run = start(graph, options, run.checkpoint())
        clipped += bool(run.coordinator.state()["ceiling"])
        cuts, result = all_cuts(document, options), run.result()
        assert result.status == ("optimal" if cuts else "infeasible"), seed
        assert not cuts or cuts[tuple(result.assignment.values())] == min(cuts.values()), seed
    assert clipped >= enough(6)


def test_computed_weights_of_mixed_scales_are_within_the_tolerance():
    recounts = 0
    for seed in range(150):
        document, options = extreme_case(seed)
        if not (cuts := all_cuts(document, options)):
            continue
        edges = [[u, v, weight / 7] for u, v, weight in document["edges"]]
        result = solve(as_graph(document | {"edges": edges}), options | {"population": 2})
        optimum = Fraction(min(cuts.values()), 7 * SCALE)
        assert (result.status, result.gap < 1e-9) == ("optimal", True), seed
        assert result.lower_bound <= optimum * (1 + 1e-15) and result.cut <= optimum * (1 + 1e-9)
        recounts += result.arithmetic == "floating" and result.stats.get("recounts", 0)
    assert recounts


def test_a_checkpoint_knows_the_digits_that_rounding_drops():
    first, second = ([("a", "b", LONG), ("b", "c", LONG + end), ("c", "d", 3)] for end in (1, 2))
    stored = start(as_graph(first), {"parts": 2}).checkpoint()
    with pytest.raises(covercut.InputError, match="another graph"):
        start(as_graph(second), {"parts": 2}, stored)


@pytest.mark.parametrize("extension", ["csv", "json", "graphml", "dot"])
def test_long_whole_numbers_keep_their_digits_in_files(extension, tmp_path):
    path = tmp_path / f"star.{extension}"
    star = as_graph([("a", "b", LONG + 2), ("a", "c", LONG + 1)])
    path.write_bytes(write_graph(star, path.name))
    result = covercut.partition(path, 2)
    assert (result.status, result.cut, result.arithmetic) == ("optimal", LONG + 1, "exact")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.net", "*Vertices 3\n*Edges\n1 2 {0}\n1 3 {1}\n"),
        ("a.graph", "3 2 001\n2 {0} 3 {1}\n1 {0}\n1 {1}\n"),
        ("a.txt", "a b {0}e0\na c {1}0E-1\n"),
        ("a.dimacs", "p edge 3 2\ne 1 2 {0}\ne 1 3 {1}\n"),
        ("a.mtx", "%%MatrixMarket matrix coordinate integer symmetric\n3 3 2\n2 1 {0}\n3 1 {1}\n"),
        ("a.csv", ",a,b,c\na,0,{0},{1}\nb,{0},0,0\nc,{1},0,0\n"),
        ("a.csv", "source;target;weight\na;b;{0},0\na;c;{1},0\n"),
        (
            "a.gml",
            "graph [ edge [ source 1 target 2 weight {0} ] edge [ source 1 target 3 weight {1} ] ]",
        ),
    ],
)
def test_long_whole_numbers_are_read_with_all_their_digits(name, text, tmp_path):
    (path := tmp_path / name).write_text(text.format(LONG + 2, LONG + 1))
    assert covercut.partition(path, 2).cut == LONG + 1


def test_long_whole_numbers_keep_their_digits_in_objects_and_options(tmp_path):
    matrix = np.array([[0, LONG + 2, LONG + 1], [LONG + 2, 0, 0], [LONG + 1, 0, 0]])
    for graph in (matrix, nx.from_numpy_array(matrix)):
        assert covercut.partition(graph, 2).cut == LONG + 1
    (sizes := tmp_path / "sizes.csv").write_text(f"a,{LONG}\nb,{LONG + 1}\nc,{LONG}\n")
    result = covercut.partition(
        [("a", "b", 2), ("a", "c", 1)], 2, vertex_weights=sizes, max_size=2 * LONG
    )
    assert (result.cut, sorted(result.sizes)) == (2, [LONG + 1, 2 * LONG])


def test_light_edges_count_beside_a_heavy_star():
    leaves = 100_000
    edges = [(f"hub{v % 2}", v, 10 ** (v % 2 * 8)) for v in range(2 * leaves)]
    result = covercut.partition(edges, 2, imbalance=0.1)
    assert (result.status, result.cut) == ("optimal", 0)


def test_a_shorter_step_ranks_all_sums_alike_and_weighs_them_back():
    shortenings = 0
    for seed in range(300):
        weights = [round(weight * SCALE) for _, _, weight in extreme_case(seed)[0]["edges"][:8]]
        if not any(weights):
            continue
        values, scale = shortened(np.array(weights, object), Fraction(1))
        subsets = np.indices((2,) * len(weights)).reshape(len(weights), -1).T
        pairs = sorted(zip(subsets @ values, subsets @ np.array(weights, object), strict=True))
        assert [true for _, true in pairs] == sorted(true for _, true in pairs), seed
        assert all(scale.weight(s) == true and scale.units(true) == s for s, true in pairs), seed
        shortenings += scale.long_step > 1
    assert shortenings > 50


def test_light_edges_decide_where_heavy_ones_must_be_cut():
    heavy = [("big", v, 10**15) for v in range(3000)]
    light = [("small", v, 1 + v % 7) for v in range(2000, 4000)]
    result = covercut.partition(heavy + light, 2)
    # The big hub keeps 2,000 leaves at best: those that the small one does not want.
    assert (result.status, result.cut) == ("optimal", 1000 * 10**15)


@pytest.mark.parametrize(
    ("sizes", "limit"),
    [([0.25, 0.25, 0.3, 0.2], 0.5), ([0.1, 0.2, 0.3, 0.1], 0.4), ([0.5, 0.5, 1, 0.5], 2)],
)
def test_sizes_below_1_round_the_default_limit_at_their_last_place(sizes, limit):
    result = covercut.partition(nx.complete_graph(4), 2, vertex_weights=dict(enumerate(sizes)))
    assert (result.status, max(result.sizes)) == ("optimal", limit)


def test_computed_shares_that_balance_in_real_numbers_are_balanced():
    for count in range(2, 12):
        total = count * (2 * count + 1)
        shares = {v: (v + 1) / total for v in range(2 * count)}
        result = covercut.partition(nx.path_graph(2 * count), count, vertex_weights=shares)
        assert result.status == "optimal"
        assert result.sizes == pytest.approx([1 / count] * count, rel=1e-13)


def test_computed_sizes_never_pass_a_limit():
    sizes = {"a": 0.1 + 0.2, "b": 0.7, "c": 0.25}
    result = covercut.partition([("a", "b", 5), ("b", "c", 1)], 2, vertex_weights=sizes, max_size=1)
    assert (result.status, result.cut, result.arithmetic) == ("optimal", 5, "exact")


def test_there_is_an_answer_before_any_task_under_sizes_pins_and_apart():
    rng = np.random.default_rng(0)
    for vertices, parts in ((200, 4), (5000, 7)):
        sizes, planted = rng.integers(1, 10**6, vertices), np.arange(vertices) % parts
        options = {
            "parts": parts,
            "vertex_weights": dict(enumerate(sizes.tolist())),
            "max_size": np.bincount(planted, sizes).tolist(),
            "pin": {0: 0, 1: 1},
            "apart": [list(range(first, first + parts)) for first in range(0, 20, 2)],
        }
        result = start(as_graph(nx.cycle_graph(vertices)), options).result()
        assert (result.status, result.sizes) == ("feasible", options["max_size"])


def test_the_reference_requests_are_proved(shared):
    for line in (shared / "data/weighted/requests.jsonl").read_text().splitlines():
        entry = json.loads(line)
        result = covercut.partition(**entry["request"])
        assert (result.status, result.cut) == ("optimal", entry["cut"]), entry["name"]
        assert result.lower_bound == result.cut


@pytest.mark.parametrize(
    ("name", "cut"),
    [
        ("never-cut-weights.csv", 22),
        ("vertex-shares.json", 15),
        ("computed-vertex-weights.graphml", 7),
    ],
)
def test_the_reference_files_are_proved(name, cut, shared):
    result = covercut.partition(shared / "more-cases" / name, 2)
    assert (result.status, result.cut, result.arithmetic) == ("optimal", cut, "exact")
