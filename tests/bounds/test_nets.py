"""The bounds on hypergraphs, against brute force."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from covercut.bounds.bisection import engine, groups, scouting, surveying
from covercut.bounds.bisection.nets.branching import propagate
from covercut.bounds.bisection.nets.dealing import deal_nets
from covercut.bounds.bisection.subproblems import Subproblem, search_subproblems
from covercut.bounds.incidence import net_weights
from covercut.bounds.routing import engine as routing
from covercut.graphs.flows import OPEN
from covercut.graphs.nets import Nets
from covercut.model.formulation import Formulation
from covercut.model.incumbent import Incumbent
from covercut.model.objective import NetCut
from covercut.model.problem import FREE, path_problem
from covercut.partitioning.options import PartitionOptions
from tests.bounds.driving import last_incumbent, run_bound, valid_partitions
from tests.effort import enough, seeds
from tests.nets.cases import net_case, optimum


def hypergraph(count, nets, weights=None, parts=2):
    """Return the problem of splitting it evenly."""
    weights = np.ones(len(nets), np.int64) if weights is None else weights
    nets = Nets.of(nets, weights).renumbered(np.arange(count, dtype=np.int32)).joined()
    edges = nets.only(nets.lengths == 2)
    order = np.lexsort((edges.pins[1::2], edges.pins[::2]))
    return replace(
        path_problem(count),
        sources=edges.pins[::2][order],
        targets=edges.pins[1::2][order],
        weights=edges.weights[order],
        max_size=np.full(parts, -(-count // parts)),
        min_size=np.zeros(parts, np.int64),
        objective=NetCut(nets.only(nets.lengths > 2), False),
    )


def matrix(rows, columns):
    """Each nonzero is a vertex, and each row and each column a net."""
    lines = [np.flatnonzero(ends == line) for ends in (rows, columns) for line in np.unique(ends)]
    return hypergraph(len(rows), lines)


def squares(side, parts=2):
    """A grid with a net for each square of four vertices."""
    corners = np.arange(side**2).reshape(side, side)[:-1, :-1].ravel()
    return hypergraph(side**2, corners[:, None] + [0, 1, side, side + 1], parts=parts)


def random_bisection(seed, count=11):
    """A matrix or a netlist, with extreme weights and sizes, unequal limits and pins."""
    random = np.random.default_rng(seed)
    if seed % 2:
        problem = matrix(*random.integers(random.integers(3, 7), size=(2, count)))
    else:
        nets = [
            random.choice(count, size) for size in random.integers(2, 7, random.integers(4, 20))
        ]
        heaviest = random.choice([1, 1, 4, 10**13])
        problem = hypergraph(count, nets, random.integers(1, heaviest + 1, len(nets)))
    largest = random.choice([0, 0, 3, 100, 10**14])
    sizes = random.integers(largest, size=count) if largest else problem.sizes
    total, pins = int(sizes.sum()), problem.pins.copy()
    first = total * random.choice([50, 50, 30]) // 100
    most = np.array([first, total - first]) + total // random.choice([10, 100]) + 1
    pins[: seed % 6 // 2] = random.permutation(2)[: seed % 6 // 2]
    return replace(problem, sizes=sizes, max_size=most, pins=pins)


def all_bisections(problem):
    """Return those within the limits and the pins, and their cuts, lightest first."""
    rows, cuts = valid_partitions(problem)
    nets = problem.net_cut.nets
    for net, weight in zip(nets.lists(), nets.weights, strict=True):
        cuts = cuts + weight * np.ptp(rows[:, net], axis=1)
    order = np.argsort(cuts)
    order = order[((rows[order] == problem.pins) | (problem.pins == FREE)).all(axis=1)]
    return rows[order], cuts[order]


@pytest.fixture
def short_tasks(monkeypatch):
    """Stops each bound early and often, and has a bisection survey at once."""
    monkeypatch.setattr(routing, "_MOST_STEPS", 300)
    monkeypatch.setattr(engine, "TASK_WORK", 1)
    monkeypatch.setattr(groups, "_MOST_GROUPS", 5)
    monkeypatch.setattr(surveying, "_WIDTH", 2)
    monkeypatch.setattr(scouting, "_FIRST_SURVEY", 0)
    monkeypatch.setattr("covercut.bounds.bisection.nets.dealing._ROUNDS", 2)


@pytest.mark.parametrize(("name", "tasks"), [("routing", 3), ("bisection", 1000)])
def test_no_bound_passes_the_optimum(name, tasks, short_tasks):
    seen = Counter()
    for seed in seeds(160):
        graph, options = net_case(seed, most_vertices=7, extreme=seed % 4 == 0)
        formulation = Formulation(graph, PartitionOptions(**options))
        if formulation.obstacle or not (problem := formulation.problem).net_cut:
            continue
        bounds = [each.bound for each, _ in run_bound(name, problem, most_tasks=tasks)]
        if bounds and (best := optimum(graph, options)) is not None:
            bound = Fraction(formulation.scale.weight(bounds[-1]))
            assert bound <= best, seed
            seen.update([*problem.features, options["objective"]] if bound else [])
            seen["tight"] += 0 < bound == best
    assert seen.keys() >= {"cut", "connectivity", "volume", "sizes"}, seen
    assert seen["tight"] >= enough(9), seen


@pytest.mark.parametrize("uses_groups", [False, True])
def test_bisection_finds_and_proves_the_optimum(uses_groups, short_tasks, monkeypatch):
    monkeypatch.setattr(scouting, "_GAIN_OF_GROUPS", 1e-9 if uses_groups else 1e9)
    monkeypatch.setattr(scouting, "_LEAST_LEFT", 0)
    seen = Counter()
    for seed in seeds(24):
        problem = random_bisection(seed)
        rows, cuts = all_bisections(problem)
        best = cuts[0] if len(cuts) else problem.infeasible
        start = next(iter(rows[cuts > best]), None) if seed % 3 else None
        for incumbent, search in run_bound(
            "bisection", problem, start, seed, width=1 + seed % 3, restarts=0.02
        ):
            assert incumbent.bound <= best, seed
            seen["between"] += 0 < incumbent.bound < best
            seen["estimates"] += search.seconds_left is not None
            for _, nodes in search.state()["cases"]:
                if nodes and not uses_groups:
                    entries, exits = nodes["sides"][:, problem.vertices :].reshape(-1, 2).T
                    seen["cut nets"] += ((entries == 0) & (exits == 1)).any()
        assert incumbent.bound == incumbent.cut == best, seed
    assert min(seen["estimates"], seen["between" if uses_groups else "cut nets"]) >= enough(24), (
        seen
    )


def test_propagation_loses_no_bisection():
    random, seen = np.random.default_rng(0), Counter()
    rows = np.array([*product((0, 1), repeat=6)], np.int8)
    for _ in seeds(1200):
        lists = [random.permutation(6)[: random.integers(3, 5)] for _ in range(3)]
        ends = [end(rows[:, net], axis=1) for net in lists for end in (np.min, np.max)]
        cuts = np.column_stack([rows, *ends])
        sides = random.choice(np.array([0, 1, OPEN], np.int8), 12, p=[0.2, 0.2, 0.6])
        cuts, before = cuts[((cuts == sides) | (sides == OPEN)).all(axis=1)], sides.copy()

        # Only kernels may call the compiled form.
        plain = getattr(propagate, "py_func", propagate)
        if plain(Nets.of(lists, np.ones(3, np.int64)), sides):
            assert ((cuts == sides) | (sides == OPEN)).all()
            seen["fixes"] += (sides != before)[:6].any()
        else:
            assert not len(cuts)
            seen["prunes"] += 1
    assert min(seen["fixes"], seen["prunes"]) > 30, seen


@pytest.mark.parametrize("heaviest", [1, 3, 1000])
def test_a_net_is_in_no_more_groups_than_its_weight_pays_for(heaviest):
    nets = squares(12).net_cut.nets.lists()
    problem = hypergraph(144, nets, np.random.default_rng(0).integers(1, heaviest + 1, len(nets)))
    weights = net_weights(problem)
    dealt = groups.Groups.empty(weights, problem.vertices, 6 * (heaviest + 1))
    while len(dealt.uses):
        dealt, _ = deal_nets(problem, dealt, 10**7)

    uses = np.bincount(dealt.members[dealt.members >= 0], minlength=len(weights))
    assert (uses * dealt.quantum <= weights).all() and uses.sum() > len(weights) / 2


def test_a_ceiling_far_above_what_contraction_leaves_does_not_overflow():
    problem = hypergraph(6, [[0, 1, 2]], np.array([250]))
    plan = problem, groups.Groups.single(251)._replace(members=np.zeros((1, 1), np.int32))

    assert search_subproblems(plan, [Subproblem(0)], 251, 10**9).ceiling == 0


def test_a_survey_estimates_the_size_of_the_tree():
    problem = matrix(*np.random.default_rng(0).integers(25, size=(2, 130)))
    plan, whole = (problem, groups.Groups.single(40)), [Subproblem(0)]
    cut = search_subproblems(plan, whole, 40, 10**10).ceiling
    nodes = search_subproblems(plan, whole, cut, 10**10).nodes

    survey, _ = surveying.survey_more(plan, surveying.Survey.of(whole), cut, 10**10)

    assert nodes > 200 and not survey.waiting and nodes / 4 < survey.nodes < 4 * nodes


def test_bisection_is_thought_hopeless_where_many_nets_must_be_cut():
    incumbent = Incumbent(squares(100))
    incumbent.cut = 500
    hopeless = engine.first_guess(incumbent)
    incumbent.cut = 10

    assert hopeless > 1e6 and engine.first_guess(incumbent) == 2


def test_bisection_declines_nets_whose_flows_would_overflow():
    heavy = hypergraph(200, [range(200)], np.array([2**52]))
    assert "overflow" in engine.refusal(heavy)


@pytest.mark.parametrize(("parts", "cut"), [(2, 15), (4, 29)])
def test_routing_is_strong_on_a_grid_of_nets(parts, cut):
    assert 0.7 * cut < last_incumbent("routing", squares(16, parts), most_tasks=2).bound <= cut


def test_routing_claims_nothing_where_the_components_fit():
    problem = hypergraph(12, [range(6), range(6, 12), [0, 1, 2]])
    assert last_incumbent("routing", problem).bound == 0
