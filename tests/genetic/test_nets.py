"""The search on nets, against recounting and brute force."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from covercut.graphs.nets import Nets
from covercut.local_search.fewer_moves import fewer_moves
from covercut.local_search.initial import dealt
from covercut.local_search.nets.flow_refinement import refine_by_flows
from covercut.local_search.nets.improving import improved
from covercut.local_search.nets.level import NetLevel
from covercut.local_search.nets.multilevel import Cycle
from covercut.local_search.nets.refinement import refine
from covercut.model.formulation import Formulation
from covercut.model.moves import Moves
from covercut.model.objective import NetCut
from covercut.model.problem import FREE, path_problem
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.warming import code_for
from tests.effort import enough, seeds
from tests.genetic.running import Search, planted_problem, rng_of, space_of
from tests.nets.cases import costs, net_case, optimum
from tests.oracle import allowed


def with_nets(problem, lists, weights, counts_parts):
    nets = Nets.of(map(sorted, lists), np.array(weights, np.int64)).joined()
    return replace(problem, objective=NetCut(nets, counts_parts))


def planted_nets(seed):
    """Return a problem with edges, nets and random constraints, and a valid partition."""
    (problem, parts), random = planted_problem(seed), np.random.default_rng(seed)
    lists = [random.choice(40, random.integers(3, 8), replace=False) for _ in range(25)]
    return with_nets(problem, lists, random.integers(1, 20, 25), seed % 8 < 4), parts


def ring_of_nets(vertices, parts, counts_parts=True, more=()):
    """Return shuffled nets of three neighbours. With equal parts, the optimum is 2 for each."""
    names = np.random.default_rng(0).permutation(vertices)
    lists = [*np.column_stack([np.roll(names, step) for step in range(3)]).tolist(), *more]
    path = path_problem(vertices)
    problem = replace(
        path,
        **{name: getattr(path, name)[:0] for name in ("sources", "targets", "weights")},
        max_size=np.full(parts, vertices // parts),
        min_size=np.zeros(parts, np.int64),
    )
    return with_nets(problem, lists, np.ones(len(lists)), counts_parts)


def test_fm_reports_the_true_cost_and_leaves_no_move_that_gains():
    gains = 0
    for seed in seeds(40):
        problem, parts = planted_nets(seed)
        before = problem.cut(parts)
        breach, cost, _ = refine(NetLevel.of(problem), parts, rng_of(seed), idle_passes=4)
        assert (breach, cost) == (0, problem.cut(parts)), seed
        assert problem.allows(parts), seed
        assert cost <= before, seed
        gains += cost < before
        roomy = replace(problem, max_size=problem.max_size + 500, min_size=0 * problem.min_size)
        cost = refine(NetLevel.of(roomy), parts, rng_of(seed)).cost
        for vertex, part in np.ndindex(problem.vertices, problem.parts):
            moved = np.where(np.arange(problem.vertices) == vertex, part, parts)
            assert not roomy.allows(moved) or roomy.cut(moved) >= cost, seed
    assert gains >= enough(30)


def test_contraction_keeps_the_cost_of_every_partition_and_adds_up_equal_nets():
    for seed in seeds(40):
        (problem, _), rng = planted_nets(seed), rng_of(seed)
        clusters = rng.numpy.permutation(np.arange(40, dtype=np.int32) % (3 + seed % 9))
        fine = NetLevel.of(problem)
        nets, expected = fine.contracted(clusters, rng.numpy).nets, Counter()
        for pins, weight in zip(fine.nets.lists(), fine.nets.weights, strict=True):
            if len(ends := frozenset(clusters[pins].tolist())) > 1:
                expected[ends] += weight
        assert dict(zip(map(frozenset, nets.lists()), nets.weights, strict=True)) == expected
        assert len(nets.pins) == sum(map(len, expected)) < len(fine.nets.pins)


def test_a_cycle_keeps_the_pins_and_the_conflicts_of_its_guide():
    valid = 0
    for seed in seeds(40):
        (problem, parts), rng = planted_nets(seed), rng_of(seed)
        level = NetLevel.of(problem)
        found = Cycle(level, [parts, dealt(level.level, rng)], rng).improved(parts)
        assert ((problem.pins == FREE) | (problem.pins == found)).all(), seed
        assert problem.conflicts.are_met_by(found), seed
        valid += problem.allows(found) and problem.cut(found) < problem.cut(parts)
    assert valid >= enough(30)


def test_minimum_cuts_save_what_they_claim_within_the_constraints():
    gains = 0
    for seed in seeds(80):
        problem, parts = planted_nets(seed)
        before = problem.cut(parts)
        gain, _ = refine_by_flows(NetLevel.of(problem), parts, 10**7, rng_of(seed))
        assert problem.allows(parts), seed
        assert problem.cut(parts) <= before - gain, seed
        gains += gain > 0
    assert gains >= enough(50)


def test_any_assignment_is_repaired_and_improved():
    for seed in seeds(24):
        (problem, planted), rng = planted_nets(seed), rng_of(seed)
        given = rng.numpy.integers(-1, 2, problem.vertices).astype(np.int32)
        found = improved(problem, given, rng, 500_000)
        assert problem.allows(found), seed
        assert problem.cut(found) < problem.cut(planted), seed


def test_the_engine_finds_the_optimum_under_every_constraint():
    reached = set()
    for seed in seeds(80):
        graph, options = net_case(seed, most_vertices=6)
        if (best := optimum(graph, options)) is not None:
            formulation = Formulation(graph, PartitionOptions(**options))
            if (problem := formulation.problem).net_cut is not None:
                search = Search(problem, cover=False, population=4, generations=2).run()
                found = search.incumbent.best[formulation.merged][None]
                assert allowed(graph, options, found)[0], seed
                assert costs(graph, options["objective"], found)[0] == best, seed
                reached |= problem.features
    assert reached >= {"min_size", "pin", "apart", "resources", "allowed", "max_moves"}


@pytest.mark.parametrize("options", [{"preset": "thesis"}, {"local_search": False}, {}])
def test_fitness_counts_the_nets(options):
    for seed in (1, 6):
        problem, _ = planted_nets(seed)
        search = Search(problem, cover=False, population=6, generations=2, **options).run()
        (island,) = search.engine.state()["islands"]
        assert island["generation"] == 3
        assert all(map(problem.allows, island["genes"]))
        assert island["fitness"].tolist() == [*map(space_of(problem).fitness, island["genes"])]


@pytest.mark.parametrize("counts_parts", [False, True])
def test_a_ring_is_cut_into_arcs(counts_parts):
    search = Search(ring_of_nets(1200, 4, counts_parts), cover=False, target=8).run(tasks=20)
    assert search.incumbent.cut == 8


def test_a_net_in_hundreds_of_parts_is_left_out_of_the_search_but_counted():
    problem = ring_of_nets(1200, 300, more=[range(1200)])
    assert len(NetLevel.of(problem).nets.weights) == 1200
    search = Search(problem, cover=False).run(tasks=2)
    assert 600 + 299 <= search.incumbent.cut < 1000 + 299


def test_a_checkpoint_continues_the_same_run():
    options = {"cover": False, "generations": 4, "population": 4}
    problem = ring_of_nets(600, 5)
    paused = Search(problem, **options).run(tasks=1)
    assert not paused.engine.stopped
    assert paused.resumed().run().trace() == Search(problem, **options).run().trace()


@pytest.mark.parametrize("neighbourhood", ["vertices", "neighbours", "pieces"])
def test_vertices_go_home_only_where_no_net_is_the_worse(neighbourhood):
    gains = 0
    for seed in seeds(36):
        problem = ring_of_nets(60, 3, counts_parts=seed % 2 == 0)
        problem, rng = replace(problem, max_size=problem.max_size + 2), rng_of(seed)
        parts = improved(problem, np.full(60, -1, np.int32), rng, 100_000)
        moves = Moves.of(rng.numpy.integers(-1, 3, 60).astype(np.int32), 0)
        found = fewer_moves((problem, moves), parts, neighbourhood, seed)
        assert problem.allows(found), seed
        assert problem.cut(found) <= problem.cut(parts), seed
        assert moves.made_by(found) <= moves.made_by(parts), seed
        gains += moves.made_by(found) < moves.made_by(parts)
    assert gains >= enough(8)


def test_only_a_problem_with_nets_waits_for_their_kernels():
    graph, _ = net_case(2)
    for objective, is_needed in (("volume", True), ("cut", False)):
        codes = code_for(graph, PartitionOptions(parts=2, objective=objective))
        assert ("multilevel nets" in [code.name for code in codes[:6]]) == is_needed
