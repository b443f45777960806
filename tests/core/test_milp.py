"""HiGHS proves only within a range of numbers, and the model that is exported is the true one."""

import random
from unittest.mock import patch

import highspy
import networkx as nx
import numpy as np
import pytest

import covercut
from covercut.base import highs
from covercut.cover.skeleton import build_skeleton
from covercut.exact.milp.engine import LARGEST_SIZE
from covercut.exact.milp.exporting import export_model
from covercut.exact.milp.model import Relaxed
from covercut.exact.milp.solving import attempt
from covercut.formats.objects import as_graph
from covercut.model.formulation import Formulation
from covercut.model.options import ProblemOptions
from tests.cases import CONSTRAINTS, SIDE_CONSTRAINTS, random_case
from tests.core.stepping import solve, start, steps
from tests.effort import enough, seeds
from tests.extremes import SCALE, all_cuts, check, extreme_case
from tests.oracle import brute_force

LONG = 2**62


def case_at_the_edge(seed):
    """Sizes and weights just below the largest allowed, and limits that are met or missed by 1."""
    rng, (document, options) = random.Random(seed), extreme_case(seed)
    parts, labels = options["parts"], document["vertices"]

    def near(largest, spread):
        return largest // rng.choice([1, 1, 1, 2]) - rng.randrange(spread)

    sizes = [near(LARGEST_SIZE, [2, 10, LARGEST_SIZE // 3][seed % 3]) for _ in labels]
    pairs = dict.fromkeys((u, v) for u, v, _ in document["edges"])
    heaviest = rng.choice([10**6, 10**6, 10**6, 10**8, 10**10, 2**52]) // max(1, len(pairs))
    spread = rng.choice([2, 10, heaviest // 10**7 + 2, heaviest // 3])
    edges = [[u, v, rng.choice([near(heaviest, spread)] * 5 + [1])] for u, v in pairs]
    if seed % 2:  # HiGHS rounds its cut-off to a common divisor of the weights
        edges = [
            [u, v, heaviest // 3 * rng.randint(1, 3) + rng.choice([0] * 9 + [1])] for u, v in pairs
        ]
    limit = max(sum(sizes[part::parts]) for part in range(parts)) - rng.choice([0, 0, 1])
    weights = dict(zip(labels, sizes, strict=True))
    document = {"vertices": labels, "edges": edges, "vertex_weights": weights}
    return document, {"parts": parts, "max_size": limit}


def test_highs_is_right_at_the_edge_of_its_range(no_heuristic, no_stopgap):
    by_floats = 0
    for seed in seeds(80):
        document, options = case_at_the_edge(seed)
        cuts = all_cuts(document, options).values()
        result = solve(as_graph(document), options | {"method": "milp"})
        assert result.cut == (min(cuts) // SCALE if cuts else None), seed
        by_floats += result.arithmetic == "floating" and result.method == "milp"
    assert by_floats >= enough(27)


@pytest.mark.parametrize("seed", [58306, 68422])
def test_huge_weights_with_a_common_divisor_give_no_false_bound(seed):
    assert check(seed, "milp").status == "optimal"


@pytest.mark.thorough
def test_a_poor_start_for_connected_parts_gives_no_false_bound(no_heuristic):
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 8))
    lengthwise = {str(vertex): vertex // 16 for vertex in grid}
    options = {"parts": 2, "connected": True, "initial": lengthwise, "method": "milp"}
    run = start(as_graph(grid), options)
    with patch("covercut.exact.milp.solving.report") as report:
        list(steps(run))
    assert run.result().cut == 4
    assert max(call.args[0].bound for call in report.call_args_list) <= 4


def test_beyond_the_range_an_exact_method_takes_over():
    edges = [("a", "b", 10**10), ("b", "c", 10**10 + 1), ("c", "a", 10**10 + 2), ("c", "d", 7)]
    result = solve(as_graph(edges), {"parts": 2, "method": "milp"})
    assert (result.status, result.cut, result.arithmetic) == ("optimal", 2 * 10**10 + 3, "exact")
    assert "milp was replaced by auto" in result.warnings[0]


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_an_export_has_every_edge_and_every_digit(suffix, tmp_path):
    graph = as_graph([("a", "b", LONG + 1), ("b", "c", 0.1), ("c", "d", LONG), ("a", "d", 2)])
    sizes = {"a": 10**14 + 1, "b": 1, "c": 10**14, "d": 3}
    options = ProblemOptions(parts=2, vertex_weights=sizes)
    (path := tmp_path / f"model{suffix}").write_bytes(
        export_model(Formulation(graph, options), suffix)
    )
    assert all(str(number) in path.read_text() for number in (LONG + 1, 10**14 + 1, 10**14 + 3))
    (model := highspy.Highs()).setOptionValue("output_flag", False)
    assert model.readModel(str(path)) != highspy.HighsStatus.kError
    assert set(model.getLp().col_cost_) == {0, 0.1, 2, LONG}
    assert covercut.partition(graph, 2, vertex_weights=sizes).cut == 2.1


def test_highs_gets_costs_of_more_than_twelve_digits_as_they_are():
    edges = [(0, 1, 10**13 + 1), (1, 2, 10**13 + 3), (2, 3, 10**13 + 2), (3, 0, 10**13 + 7)]
    formulation = Formulation(as_graph(edges), ProblemOptions(parts=2))
    skeleton = build_skeleton(formulation.stated(formulation.weights)[0], np.ones(4, bool))
    assert 0.999 * 2e13 < attempt(Relaxed(skeleton), None).bound <= 2 * 10**13 + 3


def test_it_proves_after_the_caller_ran_highs_on_several_threads(no_heuristic):
    highspy.Highs.resetGlobalScheduler(True)
    own = highs.new_model(threads=3)
    own.addVariable(0, 1)
    assert own.run() == highspy.HighsStatus.kOk
    result = solve(as_graph(nx.cycle_graph(12)), {"parts": 3, "method": "milp"})
    assert (result.status, result.cut, result.method) == ("optimal", 3, "milp")


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_an_export_holds_every_side_constraint(suffix, tmp_path):
    features = set()
    for seed in range(50):
        graph, options = random_case(seed, CONSTRAINTS + SIDE_CONSTRAINTS, 7)
        if (formulation := Formulation(graph, ProblemOptions(**options))).obstacle:
            continue
        (path := tmp_path / f"model{suffix}").write_bytes(export_model(formulation, suffix))
        (model := highspy.Highs()).setOptionValue("output_flag", False)
        model.readModel(str(path))
        model.run()
        is_solved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
        cut = pytest.approx(model.getObjectiveValue(), abs=1e-4) if is_solved else None
        assert brute_force(graph, options) == cut, seed
        features |= formulation.problem.features
    assert features >= set(SIDE_CONSTRAINTS)
