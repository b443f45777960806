"""Profits, exact pricing and packing, each against a plain enumeration."""

from dataclasses import replace

import numpy as np
import pytest

from covercut.assignment.placement import Placer
from covercut.cover.skeleton import build_skeleton
from covercut.exact.blocks import search
from covercut.exact.blocks.growth import price_node
from covercut.exact.blocks.nodes import Node
from covercut.exact.blocks.prices import Query, distinct
from covercut.exact.blocks.search import search_node
from covercut.exact.blocks.subsets import packer
from covercut.exact.blocks.subsets.bits import HUB_BITS, KIND_SHIFT
from covercut.exact.blocks.subsets.pricer import SubsetPricer
from covercut.exact.blocks.subsets.pricing import price_branches
from covercut.exact.blocks.subsets.rules import first_rules, obedient, split
from tests.blocks.driving import make_problem, planted_problem
from tests.effort import enough, seeds

NO_BLOCKS = np.zeros(0, np.int64)


def random_pricer(seed, hubs, twins=20, parts=None):
    """Sparse or dense, with weights, spare room, odd sizes and several kinds of part at times."""
    random = np.random.default_rng(seed)
    vertices, parts = hubs + twins, parts or int(random.integers(2, 6))
    density, heaviest = random.choice([0.1, 0.3, 0.7]), random.choice([1, 5, 10**12])
    problem = planted_problem(seed, hubs, vertices, parts, density, heaviest)
    sizes = problem.sizes.copy()
    if seed % 3 == 1:
        sizes[:hubs] = random.integers(0, random.choice([4, 10**10]), hubs)
        sizes[hubs:] = random.random(twins) < 0.8
    if seed % 6 in (2, 5):
        sizes = random.integers(2, random.choice([9, 10**10]) if hubs < 10 else 9, vertices)
    share = -(-int(sizes.sum()) // parts)
    max_size = share + random.integers(0, share // 2 + 1, parts) * (seed % 2)
    max_size += share // 3 * (share > 1000)  # huge sizes never add up exactly
    min_size = np.full(parts, random.integers(0, share // 2 + 1))
    problem = replace(problem, sizes=sizes, max_size=max_size, min_size=min_size)
    pricer = SubsetPricer(build_skeleton(problem, np.arange(vertices) < hubs), "flow")
    return pricer, pricer.model, random


def some_prices(pricer, random):
    """Good prices, where bounds are tight, or wild ones up to the limits, where sums are large."""
    if random.random() < 0.3:
        limits = pricer.model.price_limits
        return (limits * random.choice([-1, -0.3, 0.2, 1], len(limits))).astype(np.int32)
    root = Node.root(pricer, 2**53)
    return price_node(pricer, root, -1, NO_BLOCKS).node.steering.prices


def true_profits(model, prices):
    """Return every block that fits, and its profit when the best twins are taken one by one."""
    priced, hubs = model.priced, model.hubs
    subsets = np.arange(1 << hubs)
    members = (subsets[:, None] >> np.arange(hubs)) & 1
    gains = members.astype(float) @ priced.weights
    own = ((gains[:, priced.twins :][:, :hubs] / 2 - prices[priced.twins :][:hubs]) * members).sum(
        1
    )
    gains, volumes = (gains - prices)[:, : priced.twins], priced.volumes[: priced.twins]
    own += gains[:, volumes == 0].clip(0).sum(axis=1)
    singles = np.repeat(gains / np.maximum(volumes, 1), volumes, axis=1)
    totals = np.pad(np.sort(singles)[:, ::-1].cumsum(axis=1), ((0, 0), (1, 0)))
    loads = (members @ priced.sizes)[:, None] + np.arange(totals.shape[1])
    blocks, profits = [], []
    for kind, (least, most) in enumerate(zip(priced.min_size, priced.max_size, strict=True)):
        best = own + np.where((least <= loads) & (loads <= most), totals, -np.inf).max(axis=1)
        blocks.append(subsets[best > -np.inf] | kind << KIND_SHIFT)
        profits.append(best[best > -np.inf])
    return np.concatenate(blocks), np.concatenate(profits)


def price_all(pricer, query):
    """Scan in many short pieces."""
    branches, blocks, profits = pricer.all_branches(), [], []
    while len(branches):
        result = price_branches(pricer.model, query, branches[::2], 20_000)
        branches = np.concatenate([branches[1::2], result.branches])
        blocks.append(result.blocks)
        profits.append(result.profits)
    return np.concatenate(blocks), np.concatenate(profits)


@pytest.mark.parametrize("seed", range(30))
def test_an_appraisal_is_never_below_the_profit_and_close_to_it(seed):
    pricer, model, random = random_pricer(seed, hubs=9)
    prices = some_prices(pricer, random)
    blocks, profits = true_profits(model, prices)
    every = np.arange(len(model.counts))[:, None] << KIND_SHIFT | np.arange(1 << model.hubs)

    appraisal = pricer.appraise(prices, every.ravel())

    assert appraisal.blocks.tolist() == blocks.tolist()
    errors = appraisal.best_profits[blocks >> KIND_SHIFT] - appraisal.reduced_costs - profits
    assert errors.min() > -1e-3
    if model.skeleton.unit_twins:  # with sizes, wild prices need multipliers beyond the reach
        assert errors.max() < model.priced.stride / 20 + 2 * model.priced.twin_volume


@pytest.mark.parametrize("seed", range(36))
def test_exact_pricing_misses_no_block_that_reaches_its_floor(seed):
    pricer, model, random = random_pricer(seed, hubs=[3, 11, 16, 17][seed % 4])
    prices, rules = some_prices(pricer, random), first_rules(model)
    blocks, profits = true_profits(model, prices)
    for _ in range(seed % 5):
        some = random.integers(1 << model.hubs, size=4)
        rules = random.choice(split(model, rules, some, random.random(4)) or [rules])
    allowed = np.isin(blocks, obedient(model, rules, blocks))
    blocks, profits = blocks[allowed], np.floor(profits[allowed]).astype(np.int64)
    kinds = blocks >> KIND_SHIFT
    ranked = [np.sort(profits[kinds == kind]) for kind in range(len(model.counts))]
    floors = np.array([values[-200:][0] if len(values) else 0 for values in ranked])

    listed, _ = price_all(pricer, Query(rules, prices, floors, enumerating=True))
    best, best_profits = price_all(pricer, Query(rules, prices, floors, enumerating=False))

    assert set(blocks[profits >= floors[kinds]]) <= set(listed) <= set(blocks)
    assert len(set(listed)) == len(listed)
    for kind in set(kinds):
        assert best_profits[best >> KIND_SHIFT == kind].max() >= ranked[kind][-1]


@pytest.mark.parametrize("seed", range(20))
def test_the_halves_of_a_split_share_out_every_partition(seed):
    pricer, model, random = random_pricer(2 * seed + 1, hubs=5, parts=3)
    placements = np.indices((3,) * 5).reshape(5, -1).T
    partitions = [pricer.blocks_of(np.append(hubs, np.zeros(20, int))) for hubs in placements]
    rules = first_rules(model)
    while sides := split(model, rules, partitions[0], random.random(3)):
        inside = [
            [len(obedient(model, side, blocks)) == 3 for blocks in partitions] for side in sides
        ]
        assert (np.sum(inside, axis=0) == 1).all()
        side = random.choice(np.flatnonzero(np.any(inside, axis=1)))
        rules, partitions = sides[side], np.array(partitions)[inside[side]]
    assert len({frozenset(blocks.tolist()) for blocks in partitions}) == 1


@pytest.mark.parametrize("seed", range(20))
def test_a_search_finds_the_optimum_when_nothing_less_will_do(seed):
    pricer, model, random = random_pricer(seed, hubs=5, twins=12, parts=3)
    placements = np.indices((3,) * model.hubs, np.int32).reshape(model.hubs, -1).T
    optimum = max(Placer(model.skeleton, "flow").place(hub_parts).kept for hub_parts in placements)
    prices = some_prices(pricer, random)
    blocks, _ = true_profits(model, prices)

    nodes, found = ([Node.root(pricer, 2**53, blocks).steered(prices=prices)], False)
    while nodes and not found:
        result = search_node(pricer, nodes.pop(), max(optimum - 1, -1))
        nodes, found = nodes + result.nodes, bool(result.leaves.assignments)

    assert found == (optimum >= 0)


def partitions_of(blocks, hubs, parts_left):
    """Yield every choice of these blocks that holds each of the `hubs` once."""
    if not hubs:
        yield ()
    for block in blocks:
        kind, held = block >> KIND_SHIFT, block & HUB_BITS
        if held & hubs & -hubs and not held & ~hubs and parts_left[kind]:
            fewer = parts_left - (np.arange(len(parts_left)) == kind)
            yield from ((block, *rest) for rest in partitions_of(blocks, hubs & ~held, fewer))


def test_packing_misses_no_partition_that_keeps_enough(monkeypatch):
    """The hubs fill one half of a block or both, and the pool is several vectors long."""
    tried, missed = [], 0
    monkeypatch.setattr(packer, "_LEAVES", 10_000)
    monkeypatch.setattr(packer.SubsetPacker, "_place", lambda _, leaf, __: tried.append({*leaf}))
    for seed in seeds(48):
        pricer, model, random = random_pricer(seed, [7, 33, 56, 32][seed % 4], twins=60, parts=3)
        groups = np.append(np.arange(model.hubs) * 6 // model.hubs, np.zeros(60, int))
        drawn = [pricer.blocks_of(random.integers(3, size=6)[groups]) for _ in range(30)]
        pool = pricer.appraise(pricer.first_prices(), distinct(pricer.empty_blocks(), *drawn))
        if pool.bound < 0:
            continue
        rules, temperature = first_rules(model), pricer.first_temperature / 4
        step = pricer.improve_prices(
            rules, pool, temperature, 400 * temperature, 0, seed % 3 * 40 + 1
        )
        pool, placer = pricer.appraise(step.prices, pool.blocks), Placer(model.skeleton, "flow")
        choices = list(partitions_of(pool.blocks.tolist(), (1 << model.hubs) - 1, model.counts))
        kept = [placer.place(model.hub_parts(list(each)), effort=0).kept for each in choices]
        enough_kept = max(0, sorted(kept)[-3:][0]) if kept else 0
        gap = pool.bound - pricer.least_bound(enough_kept - 1)
        tried.clear()

        assert pricer.packer(-1).pack(pool, max(0, gap)) is None

        for choice, weight in zip(choices, kept, strict=True):
            assert weight < enough_kept or {*choice} in tried
        assert all(leaf in map(set, choices) for leaf in tried)
        missed += 0 < len(tried) < len(choices)
    assert missed >= enough(24)


def hubs_with_many_leaves(seed):
    """Large twin classes make the descent of the prices slow."""
    random = np.random.default_rng(seed)
    edges = [(hub, v, 1) for hub in range(10) for v in range(hub + 1, 40) if random.random() < 0.25]
    edges += [(int(random.choice(3, p=[0.6, 0.3, 0.1])), leaf, 1) for leaf in range(40, 110)]
    pricer = SubsetPricer(build_skeleton(make_problem(edges, 110, 4), np.arange(110) < 10), "flow")
    return pricer, pricer.appraise(pricer.first_prices(), np.arange(1 << 10))


@pytest.mark.parametrize("seed", range(4))
def test_a_step_describes_the_prices_that_it_returns(seed):
    pricer, pool = hubs_with_many_leaves(seed)
    temperature = 10 * pricer.least_temperature
    for steps in range(1, 30):
        step = pricer.improve_prices(pricer.first_rules(), pool, temperature, 1e9, 0, steps)

        assert abs(step.bound - pricer.appraise(step.prices, pool.blocks).bound) < pricer.scale


def test_repricing_goes_on_where_quick_rounds_stall(monkeypatch):
    def bounds():
        for pricer, pool in map(hubs_with_many_leaves, range(4)):
            for gap in (64, 32, 16, 8, 8, 8):
                descent = search.Search(pricer, pricer.most_kept(pool.bound) - gap)._descend
                pool, _ = descent(pricer.first_rules(), pool)
            yield float(pool.bound / pricer.scale)

    close = list(bounds())
    monkeypatch.setattr(search, "_MOST_CLOSE_ROUNDS", 0)

    assert sum(close) < sum(bounds()) - 1
