import itertools

import networkx as nx
import numpy as np
import pytest

from covercut.local_search.cooling import cool, start_annealing
from covercut.local_search.hub_search import HubSearch
from covercut.local_search.initial import dealt, grown
from covercut.local_search.level import Level
from covercut.local_search.metis import metis_founder, suits_metis
from covercut.local_search.multilevel import coarsen
from covercut.local_search.repair import repair
from covercut.model.problem import FREE
from tests.genetic.running import needs_metis, planted_problem, problem_of, rng_of, skeleton_of


@pytest.mark.parametrize("seed", range(40))
def test_repair_meets_every_constraint(seed):
    problem, _ = planted_problem(seed)
    level, rng = Level.of(problem), rng_of(seed)
    in_one_part = np.maximum(problem.pins, 0)

    for parts in (in_one_part, grown(level, seed), dealt(level, rng, packed=True)):
        assert repair(level, parts, 10**7, rng)
        assert problem.allows(parts)


def test_repair_takes_the_cheapest_vertices():
    problem, parts = problem_of(nx.path_graph(100), 2), (np.arange(100) >= 80).astype(np.int32)

    assert repair(Level.of(problem), parts, 0, rng_of(0))
    assert problem.cut(parts) == 1


def test_repair_balances_large_weights_to_the_unit():
    sizes = np.random.default_rng(0).integers(1, 10**6, 5000)
    problem = problem_of(nx.path_graph(5000), 4, sizes=sizes)
    level = Level.of(problem)
    parts = grown(level, 0)

    assert repair(level, parts, 10**8, rng_of(0))
    assert problem.allows(parts)


def test_repair_admits_that_a_packing_is_impossible():
    problem = problem_of(nx.path_graph(3), 2, sizes=[2, 2, 2])

    assert not repair(Level.of(problem), np.zeros(3, np.int32), 10**4, rng_of(0))


@pytest.mark.parametrize("seed", range(20))
def test_annealing_reports_only_a_valid_partition(seed):
    problem, parts = planted_problem(seed)
    level = Level.of(problem)
    annealing = start_annealing(level, parts, 0.75, 10**6)
    best = cool(level, annealing, 10**6, rng_of(seed))

    assert problem.allows(best)
    assert problem.cut(best) < problem.cut(parts)


@pytest.mark.parametrize("seed", range(10))
def test_coarse_levels_keep_the_cut_the_loads_and_the_constraints(seed):
    problem, parts = planted_problem(seed, vertices=400)
    levels = coarsen(Level.of(problem), [parts], rng_of(seed), in_order=seed < 5)
    owners = np.arange(400)

    assert levels
    for coarse, clusters in levels:
        owners, arrays = clusters[owners], coarse.arrays
        coarse_parts = np.empty(coarse.vertices, int)
        coarse_parts[owners] = parts
        is_cut = coarse_parts.repeat(np.diff(arrays.indptr)) != coarse_parts[arrays.indices]
        pinned = problem.pins != FREE
        assert arrays.weights[is_cut].sum() == 2 * problem.cut(parts)
        assert np.array_equal(np.bincount(coarse_parts, arrays.sizes[0]), problem.loads(parts))
        assert np.array_equal(arrays.pins[owners[pinned]], problem.pins[pinned])
        assert coarse.conflicts.groups() == [sorted(owners[g]) for g in problem.conflicts.groups()]


@pytest.mark.parametrize("seed", range(15))
def test_hub_search_finds_the_optimum_of_a_small_hub_graph(seed):
    random, graph = np.random.default_rng(seed), nx.empty_graph(9)
    for hub, other in itertools.combinations(range(9), 2):
        if hub < 3 and random.random() < 0.6:
            graph.add_edge(hub, other, weight=int(random.integers(1, 9)))
    problem = problem_of(graph, 3, max_size=3 + seed % 2)
    every = np.indices((3,) * 9).reshape(9, -1).T
    fits = np.all([(every == part).sum(axis=1) <= 3 + seed % 2 for part in range(3)], axis=0)
    optimum = ((every[:, problem.sources] != every[:, problem.targets]) @ problem.weights)[
        fits
    ].min()

    start = np.arange(9, dtype=np.int32) % 3
    parts, _ = HubSearch(skeleton_of(problem)).improve(
        start, problem.cut(start), problem.max_size, 4.0, 10**6, rng_of(seed)
    )

    assert problem.allows(parts)
    assert problem.cut(parts) == optimum


@needs_metis
def test_metis_follows_unequal_limits_and_pins():
    pins = np.full(900, FREE)
    pins[0] = 2
    problem = problem_of(nx.grid_2d_graph(30, 30), 3, max_size=[450, 300, 150], pins=pins)
    parts = metis_founder(Level.of(problem), rng_of(0))

    assert parts[0] == 2
    assert problem.loads(parts) == pytest.approx([450, 300, 150], abs=10)


@pytest.mark.parametrize(
    ("graph", "parts", "expected"),
    [
        (nx.grid_2d_graph(30, 30), 4, True),
        (nx.grid_2d_graph(30, 30), 400, False),
        (nx.complete_bipartite_graph(3, 900), 4, False),
        (nx.empty_graph(900), 4, False),
    ],
)
@needs_metis
def test_metis_is_spared_what_it_does_badly(graph, parts, expected):
    assert suits_metis(Level.of(problem_of(graph, parts))) == expected
