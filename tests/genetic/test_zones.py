"""Local search and the genetic algorithm on the cost with zones."""

import math
from collections import Counter
from dataclasses import replace
from functools import cache

import networkx as nx
import numpy as np
import pytest

import covercut
from covercut.genetic import construction, multisection
from covercut.genetic.fitness import inherit_fitness
from covercut.local_search import flow_refinement
from covercut.local_search.arrays import clear_zones, gather, gather_zones, kept_in
from covercut.local_search.cooling import cool, cool_groups, start_annealing
from covercut.local_search.fewer_moves import fewer_moves
from covercut.local_search.initial import dealt
from covercut.local_search.level import Level
from covercut.local_search.matching import Matcher
from covercut.local_search.repair import repair
from covercut.local_search.stopgap import stopgap
from covercut.model.conflicts import Conflicts
from covercut.model.formulation import Formulation
from covercut.model.incumbent import Incumbent
from covercut.model.moves import Moves
from covercut.model.objective import ZoneCut
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.tie_breaking import TieBreaker
from tests.cases import zoned_case
from tests.effort import enough, seeds
from tests.genetic.running import Search, needs_metis, problem_of, rng_of, space_of
from tests.oracle import allowed, brute_force, cuts


def zoned(graph, zones, outer=9, **fields):
    objective = ZoneCut(np.array(zones, np.int32), 1, outer)
    return problem_of(graph, len(zones), objective=objective, **fields)


def plain(helper):
    """Only kernels can call the compiled form."""
    return getattr(helper, "py_func", helper)


@cache
def repaired_cases():
    """Return problems with zones, each with a partition that `repair` has called valid."""
    cases = []
    for seed in seeds(600):
        graph, options = zoned_case(seed, most_vertices=14)
        formulation, rng = Formulation(graph, PartitionOptions(**options)), rng_of(seed)
        if not formulation.obstacle and (problem := formulation.problem).zones:
            level = Level.of(problem)
            if repair(level, parts := dealt(level, rng), 10_000, rng):
                cases.append((problem, level, parts))
    return cases


def test_repair_meets_every_constraint():
    seen = Counter()
    for problem, _, parts in repaired_cases():
        assert problem.allows(parts)
        seen.update(problem.features)
    assert seen["apart_zones"] >= enough(60)
    assert {"connected", "allowed", "resources", "max_moves", "pin", "min_size"} < seen.keys()


def test_the_gain_of_a_move_is_the_true_difference():
    for problem, level, parts in repaired_cases():
        links, listed = level.new_links(), np.empty(problem.parts + 1, np.int32)
        arrays = level.arrays
        count = plain(gather)(arrays, parts, 0, links, listed, 0)
        plain(gather_zones)(arrays, links, listed, count)
        totals = {
            plain(kept_in)(arrays, links, part) + problem.cut(np.append(part, parts[1:]))
            for part in range(problem.parts)
        }
        plain(clear_zones)(arrays, links, listed, count)
        assert len(totals) == 1 and not links[problem.parts :].any()


def test_a_child_inherits_its_true_fitness():
    for seed, (problem, level, parts) in enumerate(repaired_cases()):
        child, fitness = dealt(level, rng_of(seed)), np.array([-problem.cut(parts)])
        inherit_fitness(level.arrays, parts[None], np.zeros(1, np.int32), child[None], fitness)
        assert fitness[0] == -problem.cut(child)


def test_flows_save_what_they_claim(monkeypatch):
    seen, recut = Counter(), flow_refinement.recut

    def checked(arrays, corridor, parts, loads, border, pair, *rest):
        before = problem.cut(parts)
        saved, work = recut(arrays, corridor, parts, loads, border, pair, *rest)
        assert problem.allows(parts) and problem.cut(parts) == before - saved
        seen[arrays.zones[pair[0]] == arrays.zones[pair[1]]] += saved > 0
        return saved, work

    monkeypatch.setattr(flow_refinement, "recut", checked)
    for seed in seeds(8):
        problem = zoned(nx.grid_2d_graph(8, 9), [0, 1, 0, 1, 2], max_size=17)
        level, rng = Level.of(problem), rng_of(seed)
        flow_refinement.refine(level, dealt(level, rng), 1e9, rng)
    for seed, (problem, level, parts) in enumerate(repaired_cases()):  # noqa: B007
        if flow_refinement.suits_flows(level):
            flow_refinement.refine(level, parts.copy(), 1e9, rng_of(seed))
    assert min(seen[True], seen[False]) >= enough(20)


def test_both_annealings_find_the_cheapest_zones_for_the_same_parts():
    """Every placement of the four vertices cuts all edges, so only the zones tell them apart."""
    graph = nx.cycle_graph(4)
    graph.edges[0, 1]["weight"] = graph.edges[2, 3]["weight"] = 3
    problem, start = zoned(graph, [0, 1, 0, 1]), np.arange(4, dtype=np.int32)
    level = Level.of(problem)

    single = cool(level, start_annealing(level, start, 10, 10**5), 10**5, rng_of(0))
    grouped = cool_groups(level, start, 3, 10**6, rng_of(0))[1]

    assert (problem.cut(start), problem.cut(single), problem.cut(grouped)) == (80, 26, 26)


def test_crossover_renames_only_what_is_interchangeable():
    swaps = 0
    for seed, (problem, level, parts) in enumerate(repaired_cases()):
        labels = Matcher(problem).part_labels(dealt(level, rng_of(seed)), parts)
        assert sorted(labels) == list(range(problem.parts))
        assert problem.allows(labels[parts]) and problem.cut(labels[parts]) == problem.cut(parts)
        swaps += (problem.zones.zones[labels] != problem.zones.zones).any()
    assert swaps >= enough(12)


def test_sending_vertices_home_costs_no_more():
    gains = 0
    for seed, (problem, level, parts) in enumerate(repaired_cases()):
        moves = problem.max_moves or Moves.of(dealt(level, rng_of(seed + 1)), 0)
        for neighbourhood in ["zones", "vertices"] + ["neighbours", "pieces"] * (
            not problem.connected
        ):
            after = fewer_moves((problem, moves), parts, neighbourhood, seed)
            assert problem.allows(after) and problem.cut(after) <= problem.cut(parts)
            gains += moves.made_by(after) < moves.made_by(parts)
    assert gains >= enough(120)


def test_whole_zones_trade_places_to_save_moves():
    problem, homes = zoned(nx.path_graph(40), [0, 0, 1, 1]), np.arange(40, dtype=np.int32) // 10
    incumbent = Incumbent(problem)
    incumbent.offer(3 - homes)
    breaker = TieBreaker(incumbent, problem, Moves.of(homes, 0), seed=0)

    while task := breaker.next_task(1):
        task.on_done(task.function(task.shared.value, *task.args))

    assert incumbent.best.tolist() == homes.tolist()


def test_the_first_answer_colours_by_zone():
    groups = Conflicts.of(np.arange(60).reshape(20, 3).tolist())
    problem = zoned(nx.path_graph(60), [0, 0, 1, 1, 2, 2], conflicts=groups.groups())
    problem = replace(problem, apart_zones=groups)

    assert problem.allows(stopgap(problem))


def test_the_engine_alone_agrees_with_brute_force():
    seen = Counter()
    for seed in seeds(160):
        graph, options = zoned_case(seed)
        if (optimum := brute_force(graph, options)) is None:
            continue
        formulation = Formulation(graph, PartitionOptions(**options))
        search = Search(problem := formulation.problem, population=4, generations=8)
        cost = math.inf
        while not (search.engine.stopped or math.isclose(cost, optimum)):
            if (best := search.run(tasks=1).incumbent.best) is not None:
                partition = best[formulation.merged][None]
                assert allowed(graph, options, partition)[0], seed
                cost = cuts(graph, partition, options)[0]
        seen.update(["all", *["optimal"] * math.isclose(cost, optimum), *problem.features])
    assert seen["optimal"] >= 0.95 * seen["all"] and seen["apart_zones"] >= enough(24)


def test_the_method_takes_zones():
    graph, zones = nx.karate_club_graph().edges, ["a", "a", "b", "b"]
    options = {"zones": zones, "zone_cost": 10, "imbalance": 0.05, "workers": 1}

    result = covercut.partition(list(graph), 4, method="genetic", target=117, **options)

    assert (result.cut, result.method, result.warnings) == (117, "genetic", [])


def test_the_thesis_operators_count_the_true_cost():
    for problem, _, _ in repaired_cases()[::8]:
        search = Search(problem, preset="thesis", population=6, generations=3).run()
        for island in search.engine._islands:
            for genes, fitness in zip(island.genes, island.fitness, strict=True):
                assert problem.allows(genes) and problem.worst - problem.cut(genes) == fitness


def test_a_founder_of_a_mesh_is_split_from_the_top(monkeypatch):
    calls, split = [], multisection.split
    monkeypatch.setattr(multisection, "split", lambda *given: calls.append(1) or split(*given))
    problem = zoned(nx.grid_2d_graph(16, 40), [0, 1, 0, 1], max_size=165)

    search = Search(problem, cover=False, population=2, generations=0).run()

    assert calls and search.incumbent.cut == 16 * 10 + 2 * 16


@pytest.mark.parametrize(
    ("sizes", "limits", "hint"),
    [
        ([1, 1, 1, 1, 2, 2], [2, 2, 2, 2], [0, 0, 0, 0, 1, 1]),
        ([2, 2, 2, 2, 2, 2], [3, 3, 4, 4], [0, 0, 0, 1, 1, 1]),  # the first zone has no split
    ],
)
def test_the_hint_of_zones_is_split_or_else_repaired(sizes, limits, hint):
    problem = zoned(nx.path_graph(6), [0, 0, 1, 1], sizes=sizes, max_size=limits)
    search = Search(problem, population=2, target=problem.worst)
    search.incumbent.zone_hint = hint = np.array(hint, np.int32)

    search.run()

    assert search.tasks[-1].args[1].zones is hint and not search.engine.log
    assert search.incumbent.cut == 12


def test_new_zones_wake_a_search_that_has_converged():
    search = Search(zoned(nx.path_graph(8), [0, 0, 1, 1]), population=2, stall=1).run()
    assert search.engine.stopped == "converged"

    search.incumbent.zone_hint = hint = np.arange(8, dtype=np.int32) % 2

    assert search.run().tasks[-1].args[1].zones is hint and search.engine.stopped == "converged"


@needs_metis
def test_metis_cuts_the_zones_first():
    problem = zoned(nx.grid_2d_graph(20, 80), [0, 1, 0, 1], max_size=412)

    parts = construction.metis_answer(space_of(problem)).parts

    assert problem.allows(parts) and problem.cut(parts) < 1.3 * (20 * 10 + 2 * 20)
