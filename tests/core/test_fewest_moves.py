"""Among the partitions with its cut, an answer takes the fewest moves from `initial`."""

from collections import Counter
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest

from covercut import partition
from covercut.formats.objects import as_graph
from covercut.local_search.fewer_moves import fewer_moves
from covercut.model.formulation import Formulation
from covercut.model.moves import Moves
from covercut.model.options import ProblemOptions
from covercut.partitioning import tie_breaking
from covercut.runtime.pools import CallerPool
from covercut.runtime.scheduler import Scheduler
from tests import extremes, oracle
from tests.cases import CONSTRAINTS, SIDE_CONSTRAINTS, make_graph, random_case
from tests.core.stepping import solve, start, steps
from tests.effort import enough, seeds


def with_initial(seed, labels, options):
    """Give the case an `initial` if it has none, in which some vertices are new."""
    random = np.random.default_rng(seed)
    homes = random.integers(options["parts"], size=len(labels)).tolist()
    initial = dict(zip(labels, homes, strict=True))
    known = {v: home for v, home in initial.items() if v == labels[0] or random.random() < 0.9}
    return options if "max_moves" in options else options | {"initial": known}


def moves_of(labels, initial, partitions):
    homes = np.array([initial.get(label, -1) for label in labels])
    return ((np.asarray(partitions) != homes) & (homes >= 0)).sum(axis=-1)


@pytest.fixture
def gains(monkeypatch):
    """Switches the local search off, and counts the gains of each kind of second problem."""
    counts, consider = Counter(), tie_breaking.TieBreaker._consider

    def counting(self, parts):
        before = self._best
        consider(self, parts)
        counts["anchors" if self._has_anchors else "limits"] += self._best is not before

    monkeypatch.setattr(tie_breaking, "_fewer_moves", lambda shared, parts, *rest: parts)
    monkeypatch.setattr(tie_breaking.TieBreaker, "_consider", counting)
    return counts


def assert_fewest(seed):
    graph, options = random_case(seed, CONSTRAINTS + SIDE_CONSTRAINTS * (seed % 2))
    options = with_initial(seed, graph.labels, options)
    result, partitions = solve(graph, options), oracle.valid_partitions(graph, options)
    if not len(partitions):
        assert (result.status, result.moves, result.moved) == ("infeasible", None, None), seed
        return
    oracle.assert_consistent(graph, options, result)
    cuts = oracle.cuts(graph, partitions).round(6)
    assert (result.status, result.stopped, result.cut) == ("optimal", "proof", cuts.min()), seed
    fewest = moves_of(graph.labels, options["initial"], partitions[cuts == cuts.min()]).min()
    assert result.moves == len(result.moved) == fewest, seed


def test_a_proved_answer_takes_the_fewest_moves():
    for seed in range(40):
        assert_fewest(seed)


@pytest.mark.parametrize("model", ["anchors", "limits"])
def test_each_second_problem_finds_the_fewest_moves_by_itself(model, gains, monkeypatch):
    if model == "limits":
        monkeypatch.setattr(tie_breaking, "with_anchors", lambda *_: None)
    for seed in seeds(150, 200):
        assert_fewest(seed)
    assert gains[model] >= enough(5), gains


def test_ties_are_judged_in_the_true_numbers(gains):
    for seed in seeds(60):
        document, options = extremes.extreme_case(seed)
        if seed % 3 == 0:
            document, options = extremes.with_side_constraints(seed, document, options)
        labels = document["vertices"]
        options = with_initial(seed, labels, options)
        cuts, result = extremes.all_cuts(document, options), solve(as_graph(document), options)
        if cuts:
            least = min(cuts.values())
            ties = [parts for parts, cut in cuts.items() if cut == least]
            assert tuple(result.assignment.values()) in ties, seed
            assert result.moves == moves_of(labels, options["initial"], ties).min(), seed
    assert gains["anchors"] and gains["limits"], gains


def test_a_clipped_edge_does_not_pass_for_a_tie():
    graph = make_graph(4, [(0, 1, 10**15), (1, 2, 3), (2, 3, 10**15 + 1)])
    initial = dict(zip(graph.labels, [0, 1, 1, 1], strict=True))
    run = start(graph, {"parts": 2, "max_size": 3, "initial": initial})
    run.coordinator.start_from(np.array([0, 0, 1, 1], np.int32))
    for _ in steps(run):
        pass
    assert run.coordinator.state()["ceiling"] == (3, 1)
    assert (run.result().cut, run.result().moves) == (3, 1)


@pytest.mark.parametrize("neighbourhood", ["vertices", "neighbours", "pieces"])
def test_local_search_keeps_every_constraint_and_the_cut(neighbourhood):
    gained = 0
    for seed in seeds(200):
        graph, options = random_case(seed, CONSTRAINTS + SIDE_CONSTRAINTS * (seed % 2), 8)
        options = with_initial(seed, graph.labels, options)
        partitions = oracle.valid_partitions(graph, options)
        if not len(partitions) or (options.get("connected") and neighbourhood != "vertices"):
            continue
        stated = Formulation(graph, ProblemOptions(**options))
        moves = Moves.of(stated.constraints.initial, 0).merged(stated.merged)
        before = partitions[seed % len(partitions)].astype(np.int32)
        parts = fewer_moves((stated.problem, moves), before[stated.leaders], neighbourhood, seed)
        pair = np.stack([before, parts[stated.merged]])
        cuts, made = oracle.cuts(graph, pair), moves_of(graph.labels, options["initial"], pair)
        assert oracle.allowed(graph, options, pair).all(), seed
        assert cuts[1] <= cuts[0] + 1e-9 and made[1] <= made[0], seed
        gained += made[1] < made[0]
    assert gained >= enough(20)


def test_local_search_swaps_whole_components_back():
    rings = [(3 * ring + i, 3 * ring + (i + 1) % 3, 1) for ring in range(40) for i in range(3)]
    stated = Formulation(make_graph(120, rings), ProblemOptions(parts=2))
    homes = np.repeat(np.arange(40, dtype=np.int32) % 2, 3)
    parts, shared = np.sort(homes), (stated.problem, Moves.of(homes, 0))
    assert np.array_equal(fewer_moves(shared, parts, "vertices", 0), parts)
    assert np.array_equal(fewer_moves(shared, parts, "pieces", 0), homes)


def hard_graph_with_loners():
    """No proof is near, and the vertices without edges can be anywhere."""
    graph = nx.gnm_random_graph(600, 3000, seed=1)
    graph.add_nodes_from(range(600, 1000))
    initial = {vertex: vertex % 4 for vertex in graph}
    return as_graph(graph), {"parts": 4, "imbalance": 0.1, "initial": initial}


@pytest.mark.parametrize("reason", ["time_limit", "cancelled"])
def test_a_run_that_is_stopped_still_sends_home_what_it_can(reason, monkeypatch):
    monkeypatch.setattr("covercut.runtime.run._GRACE_SECONDS", 600)  # however slow the machine
    graph, options = hard_graph_with_loners()
    run = start(graph, options)
    for count, _ in enumerate(steps(run)):
        if count == 12:
            break
    before, scheduler = run.result(), Scheduler(CallerPool(1))
    scheduler.add(run)
    scheduler.step(0)  # leaves a task of the search in flight
    run.stop(reason)
    while not scheduler.step(0.05):
        pass
    scheduler.close()
    result = run.result()
    assert (result.status, result.stopped) == ("feasible", reason)
    assert result.cut <= before.cut and result.moves < before.moves
    for move in result.moved:
        is_loner = int(move["vertex"]) >= 600
        assert not is_loner or result.sizes[move["from"]] == 275


def test_a_proof_stands_when_time_runs_out_among_the_ties():
    graph = as_graph(nx.star_graph(9))
    run = start(graph, {"parts": 2, "initial": dict.fromkeys(graph.labels, 0)})
    assert any(run.phase == "ties" for _ in steps(run))
    assert not run.finished and run.seconds_left <= max(1, run.seconds)
    run.stop("time_limit")
    assert (run.result().status, run.result().stopped) == ("optimal", "proof")


def test_a_checkpoint_keeps_broken_ties_until_initial_changes():
    graph = as_graph(nx.star_graph(9))
    options = {"parts": 2, "initial": dict(zip(graph.labels, [0] * 8 + [1] * 2, strict=True))}
    *_, run = steps(start(graph, options))
    resumed = start(graph, options, run.checkpoint())
    assert resumed.finished and resumed.result().moves == run.result().moves == 3

    other = {"parts": 2, "initial": dict(zip(graph.labels, [0, 1, 1] + [0] * 7, strict=True))}
    *_, changed = steps(start(graph, other, run.checkpoint()))
    assert changed.result().moves == 3


def test_the_boutique_needs_four_moves(shared):
    folder = shared / "data/placement"
    with patch("covercut.runtime.run._TIE_SECONDS", 600):
        result = partition(
            folder / "boutique.csv",
            4,
            vertex_weights=folder / "boutique-needs.csv",
            initial=folder / "boutique-today.csv",
            max_size={"cpu": 500, "memory": 512},
            max_moves=12,
        )
    assert (result.status, result.cut, result.moves) == ("optimal", 8, 4)
