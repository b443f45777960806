"""The dynamic program's best blocks, lists and bounds, against every subset of the vertices."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from covercut.cover.elimination import eliminate_problem
from covercut.exact.blocks.prices import IMPOSSIBLE, Query
from covercut.exact.blocks.sets.records import BROKEN, blocks_with, kept_of, members_of
from covercut.exact.blocks.trees import pricing, program
from covercut.exact.blocks.trees.pricer import TreePricer
from covercut.graphs.nets import Nets
from covercut.model.conflicts import Conflicts
from covercut.model.objective import NetCut
from tests.blocks.driving import planted_problem
from tests.effort import enough, seeds


def random_pricer(seed, vertices=11, parts=None, has_nets=False):
    """Sparse or dense, with extreme weights and sizes, limits by part, pins and conflicts."""
    random = np.random.default_rng(seed)
    parts = parts or int(random.integers(2, 5))
    density, heaviest = random.choice([0.15, 0.3, 0.7]), random.choice([1, 5, 10**12])
    problem = planted_problem(seed, vertices, vertices, parts, density, heaviest)
    largest = random.choice([0, 3, 10**4, 10**7, 10**12])
    sizes = random.integers(largest, size=vertices) if largest else problem.sizes
    share = -(-int(sizes.sum()) // parts)
    most = share + share // 5 + random.integers(share // 2 + 1, size=parts) * (seed % 2)
    least = np.full(parts, random.choice([0, share // 2, share - share // 5]))
    pins = problem.pins.copy()
    pins[: seed % 5 // 2] = random.integers(parts, size=seed % 5 // 2)
    pairs = [random.choice(vertices, 2, replace=False) for _ in range(seed % 3)]
    conflicts = Conflicts.of(np.sort(np.array(pairs, np.int32).reshape(-1, 2)))
    problem = replace(
        problem, sizes=sizes, max_size=most, min_size=least, pins=pins, conflicts=conflicts
    )
    if has_nets:
        lists = [random.choice(vertices, size, replace=False) for size in random.integers(3, 7, 5)]
        nets = Nets.of(map(np.sort, lists), random.integers(1, heaviest + 1, 5)).joined()
        problem = replace(problem, objective=NetCut(nets, seed % 2 == 0))
    return TreePricer(problem, eliminate_problem(problem)), random


def some_query(pricer, random, rules):
    """Prices near the first ones, or wild ones up to the limits, where sums are large."""
    limits, node = pricer.model.price_limits, pricer.first_rules()
    factors = random.choice([-1, -0.3, 0.2, 1], len(limits))
    near = np.clip(pricer.first_prices() + factors * pricer.first_temperature, -limits, limits)
    prices = (limits * factors if random.random() < 0.3 else near).astype(np.int32)
    for _ in range(rules):
        some = blocks_with(random.random((4, pricer.model.vertices)) < 0.5, 0, 0)
        node = (pricer.split(node, some, random.random(4)) or [node] * 2)[random.integers(2)]
    return Query(node, prices, np.zeros(0), False)


def true_profits(pricer, query):
    """Return every block that obeys the limits, conflicts and rules, and its profit."""
    model, graph, count = pricer.model, pricer.model.graph, pricer.model.vertices
    members = (np.arange(1 << count)[:, None] >> np.arange(count)) & 1 == 1
    for group in model.problem.conflicts.groups():
        inside = members[:, group].sum(axis=1)
        members = members[inside == 1 if model.is_bisection else inside <= 1]
    ends = np.repeat(np.arange(count), np.diff(graph.indptr))
    kept = (members[:, ends] & members[:, graph.indices]) @ graph.weights // 2
    for net, weight in zip(model.nets.lists(), model.nets.weights, strict=True):
        held = members[:, net].sum(axis=1)
        kept += weight * ((held - 1).clip(0) if model.net_cut.counts_parts else held == len(net))
    sizes, blocks = members @ model.sizes, []
    for kind, (least, most) in enumerate(zip(model.least, model.most, strict=True)):
        fits = (least <= sizes) & (sizes <= most)
        blocks.append(blocks_with(members[fits], kind, kept[fits]))
    blocks = pricer.obedient(query.rules, np.concatenate(blocks))
    return blocks, kept_of(blocks) - members_of(blocks, count) @ query.prices[:count].astype(int)


def by_kind(pricer, blocks, profits):
    return [np.sort(profits[pricer.kinds_of(blocks) == kind]) for kind in range(len(pricer.counts))]


def price_all(pricer, query, workers=1):
    """Yield the result of each task, and all the branches that are left after it."""
    branches = pricer.all_branches(workers)
    while len(branches):
        result = pricer.price_exactly(query, branches[::2])
        branches = np.concatenate([branches[1::2], result.branches])
        yield result, branches


@pytest.fixture
def small_tables(monkeypatch):
    """Makes small graphs too wide for one table, and tasks short."""
    monkeypatch.setattr(pricing, "MOST_ENTRIES", 100)
    monkeypatch.setattr(pricing, "_ENTRIES_WORTH_RELAXING", 100)
    monkeypatch.setattr(pricing, "_RELAXED_WIDTH", 2)
    monkeypatch.setattr(pricing, "_FEWEST_SHARED_ENTRIES", 20)
    monkeypatch.setattr(pricing, "TASK_WORK", 1)


def check_pricing(seed):
    """Return how many blocks were listed."""
    pricer, random = random_pricer(seed, has_nets=seed % 7 < 3)
    query = some_query(pricer, random, seed % 4)
    blocks, profits = true_profits(pricer, query)
    ranked = by_kind(pricer, blocks, profits)
    wanted = random.choice([1, 10, 300])
    query = query._replace(floors=np.array([(*each[-wanted:], 0)[0] for each in ranked]))

    pricings = [
        result for result, _ in price_all(pricer, query._replace(enumerating=True), 1 + seed % 3)
    ]
    best = np.full(len(ranked), IMPOSSIBLE)
    for result, _ in price_all(pricer, query):
        best = pricer.raised(best, result)

    listed = [pair for s in pricings for pair in zip(s.blocks, s.profits, strict=True)]
    reach = profits >= query.floors[pricer.kinds_of(blocks)]
    assert sorted(listed) == sorted(zip(blocks[reach], profits[reach], strict=True))
    assert best.tolist() == [each.max(initial=IMPOSSIBLE) for each in ranked]
    return len(listed)


def test_exact_pricing_lists_just_the_blocks_that_reach_their_floor_and_finds_the_best():
    assert sum(check_pricing(seed) >= enough(2) for seed in seeds(200)) >= enough(101)


def test_so_does_a_pricing_that_must_fix_vertices(small_tables):
    assert sum(check_pricing(seed) >= enough(2) for seed in seeds(200, 280)) >= enough(41)


def test_an_unfinished_pricing_of_a_wide_graph_gives_a_bound_that_tightens(small_tables):
    seen = Counter()
    for seed in seeds(120):
        pricer, random = random_pricer(seed, has_nets=seed % 7 < 2)
        query = some_query(pricer, random, seed % 3)
        best = [r.max(initial=IMPOSSIBLE) for r in by_kind(pricer, *true_profits(pricer, query))]
        found, bounds = np.full(len(best), IMPOSSIBLE), []
        for result, left in price_all(pricer, query._replace(floors=found + 1)):
            found = pricer.raised(found, result)
            if (ceilings := pricer.ceilings_of(left)) is not None:
                bounds.append(np.maximum(found, ceilings))
        assert (np.array(bounds) >= best).all() and (np.diff(bounds, axis=0) <= 0).all()
        seen["tightened"] += bool((bounds[0] > bounds[-1]).any())
    assert seen["tightened"] >= enough(16)


def test_a_rough_pricing_finds_true_blocks_and_says_that_it_is_no_bound(monkeypatch):
    monkeypatch.setattr(program, "ROUGH_LABELS", 2)
    rough = 0
    for seed in range(80):
        pricer, random = random_pricer(seed)
        query = some_query(pricer, random, 0)
        blocks, profits = true_profits(pricer, query)
        floors = np.full(len(pricer.counts), IMPOSSIBLE + 1)
        result = pricer.price_exactly(
            query._replace(floors=floors, may_be_rough=True), pricer.all_branches()
        )
        found = set(zip(result.blocks, result.profits, strict=True))
        assert found <= set(zip(blocks, profits, strict=True))
        if result.is_exact and len(blocks):
            assert result.profits.max() == profits.max()
        rough += not result.is_exact
    assert rough > 15


def test_the_local_search_values_its_blocks_truly():
    met = 0
    for seed in range(60):
        pricer, random = random_pricer(seed, parts=3)
        query = some_query(pricer, random, seed % 3)
        blocks, _ = true_profits(pricer, query)
        if len(blocks):
            known = pricer.appraise(query.prices, np.sort(random.choice(blocks, 3)))
            found = pricer.neighbours(query.rules, known, known.blocks)[0]
            assert set(pricer.obedient(query.rules, found)) <= set(blocks)
            met += len(found)
    assert met > 300


@pytest.mark.parametrize("seed", range(20))
def test_the_halves_of_a_split_share_out_every_partition(seed):
    pricer, random = random_pricer(seed, vertices=5, parts=3)
    rules, placements = pricer.first_rules(), np.indices((3,) * 5).reshape(5, -1).T
    model = pricer.model

    def obeys(rules, blocks):
        return len(pricer.obedient(rules, blocks)) == 3

    partitions = [blocks_with(p == np.arange(3)[:, None], model.part_kinds, 0) for p in placements]
    partitions = [blocks for blocks in partitions if obeys(rules, blocks)]
    while sides := pricer.split(rules, partitions[0], random.random(3)):
        inside = [[obeys(side, blocks) for blocks in partitions] for side in sides]
        assert (np.sum(inside, axis=0) == 1).all()
        side = random.choice(np.flatnonzero(np.any(inside, axis=1)))
        rules, partitions = sides[side], np.array(partitions)[inside[side]]
    assert len({frozenset(blocks.tolist()) for blocks in partitions}) == 1


def test_a_partition_that_breaks_a_limit_gives_no_block():
    problem = planted_problem(0, 6, 6, 3, 0.5)
    pricer = TreePricer(problem, eliminate_problem(problem))

    assert (kept_of(pricer.blocks_of(np.zeros(6, np.int32))) == BROKEN).all()
