"""The pricer of knapsacks: its prices and blocks against every subset, and whole proofs."""

from dataclasses import replace

import numpy as np
import pytest

import covercut
from covercut.exact.blocks import bundle
from covercut.exact.blocks.knapsacks import cuts, cutting, engine, programme
from covercut.exact.blocks.knapsacks import pricer as knapsacks
from covercut.exact.blocks.knapsacks import search as branch_and_cut
from covercut.exact.blocks.knapsacks.enumeration import enumerate_blocks
from covercut.exact.blocks.knapsacks.oscillation import oscillate
from covercut.exact.blocks.nodes import Node, SearchResult
from covercut.exact.blocks.prices import IMPOSSIBLE
from covercut.exact.blocks.sets import packer
from covercut.exact.blocks.sets.interior import proximal_step
from covercut.exact.blocks.sets.records import members_of
from tests.blocks.driving import (
    check_against_brute_force,
    make_problem,
    never_above,
    planted_problem,
    prove,
    skeleton_of,
)
from tests.blocks.test_tree_pricer import (
    by_kind,
    price_all,
    random_pricer,
    some_query,
    true_profits,
)
from tests.effort import enough, seeds
from tests.extremes import check


@pytest.fixture
def short_tasks(monkeypatch):
    monkeypatch.setattr(bundle, "TASK_WORK", 5_000_000)
    monkeypatch.setattr(branch_and_cut, "_SEARCH_WORK", 5_000_000)
    monkeypatch.setattr(branch_and_cut, "_FIRST_BLOCKS", 5)
    monkeypatch.setattr(knapsacks, "TASK_WORK", 220_000)
    monkeypatch.setattr(knapsacks, "_QUICK_WORK", 2000)
    monkeypatch.setattr(knapsacks, "_MOST_ENUMERATED", 20)
    monkeypatch.setattr(knapsacks, "_FRAMES", 5)
    monkeypatch.setattr(cutting, "_PARENTS", 1)
    monkeypatch.setattr(packer, "PACKING_WORK", 1000)


@pytest.fixture
def no_dive(monkeypatch):
    """The proof itself must come upon the optimum."""

    def nothing(pricer, priced, kept):
        return SearchResult([], pricer.packer(kept).finish(), 0)

    monkeypatch.setattr(engine.KnapsackEngine, "probe", staticmethod(nothing))


def priced_blocks(seed):
    """Return a pricer, a query with up to eight cuts, every block, and its profit by definition."""
    trees, random = random_pricer(seed, parts=3 + seed % 3)
    pricer, count = knapsacks.KnapsackPricer(trees.model.problem), trees.model.vertices
    query = some_query(trees, random, seed % 4)
    blocks, profits = true_profits(trees, query)
    triples = np.sort(random.random((seed % 9, count)).argsort()[:, :3])
    dearest = random.choice([int(pricer.first_temperature), pricer.weight])
    charges = random.integers(dearest + 1, size=len(triples))
    profits = profits - (members_of(blocks, count)[:, triples].sum(axis=2) >= 2) @ charges
    prices = pricer.prices_near(query.prices[:count], triples, charges)
    assert pricer.bound(prices, 0 * pricer.counts) == query.prices.sum() + charges.sum()
    return pricer, query._replace(prices=prices), blocks, profits


def test_exact_pricing_finds_the_best_blocks_and_all_above_a_floor(short_tasks):
    total = tasks = 0
    for seed in seeds(140):
        pricer, query, blocks, profits = priced_blocks(seed)
        ranked, wanted = by_kind(pricer, blocks, profits), (1, 10, 100, 30, 3)[seed % 5]
        query = query._replace(floors=np.array([(*each[-wanted:], 0)[0] for each in ranked]))
        lowest = query._replace(floors=np.full(len(ranked), IMPOSSIBLE + 1))

        pricings = [result for result, _ in price_all(pricer, query._replace(enumerating=True))]
        best = np.full(len(ranked), IMPOSSIBLE)
        for result, left in price_all(pricer, lowest if seed % 2 else query):
            best = pricer.raised(best, result)
            assert pricer.share_of(left) <= 1

        listed = [pair for s in pricings for pair in zip(s.blocks, s.profits, strict=True)]
        reach = profits >= query.floors[pricer.kinds_of(blocks)]
        assert sorted(listed) == sorted(zip(blocks[reach], profits[reach], strict=True)), seed
        assert best.tolist() == [each.max(initial=IMPOSSIBLE) for each in ranked], seed
        total, tasks = total + len(listed), tasks + len(pricings)
    assert total >= enough(2001) and tasks >= enough(401)


def test_the_tabu_search_finds_true_blocks_and_often_the_best():
    hits = 0
    for seed in seeds(100):
        pricer, query, blocks, profits = priced_blocks(seed)
        known = pricer.appraise(query.prices, np.sort(blocks))
        found, _ = pricer.neighbours(query.rules, known, blocks[:: 1 + len(blocks) // 10])
        found = pricer.obedient(query.rules, found)

        assert np.isin(found, blocks).all(), seed
        hits += len(blocks) and blocks[profits.argmax()] in found
    assert hits >= enough(45)


def test_a_cut_closes_the_gap_of_odd_triangles():
    """Without cuts, each triangle is half of each of its edges."""
    edges = [(v + a, v + b, 10) for v in (0, 3) for a, b in ((0, 1), (0, 2), (1, 2))]
    pricer = knapsacks.KnapsackPricer(make_problem(edges, 6, 5))

    priced = bundle.price_node(pricer, Node.root(pricer, 60), 20, pricer.empty_blocks())

    assert priced.node.most_kept == 20
    triples = pricer.cuts_of(priced.node.steering.prices).triples
    assert sorted(triples.tolist()) == [[0, 1, 2], [3, 4, 5]]


def test_a_slack_keeps_a_price_from_falling_below_zero():
    """The one block leaves the row uncovered, which would lower its price of 100 by 10,000."""
    lines, costs, kinds = np.array([[-1.0], [1.0]]), np.array([0, 100.0]), np.array([0, -1])

    moves, _, _ = proximal_step(lines, costs, kinds, np.array([1]), np.array([1e4]))

    assert moves[0] == pytest.approx(-100, abs=2)


@pytest.mark.parametrize(("budget", "more"), [("64", ()), ("0.005", ("allowed",))])
def test_proofs_agree_with_brute_force(budget, more, monkeypatch, no_dive, short_tasks):
    monkeypatch.setenv("COVERCUT_POOL_MIB", budget)
    proved = sum(
        check_against_brute_force(seed, more, width=1 + seed % 3, restarts=0.1, pricer="knapsacks")
        for seed in seeds(40)
    )
    assert proved >= enough(19)


def test_proofs_are_exact_with_extreme_weights_and_sizes(tasks_done):
    reached = 0
    for seed in seeds(50):
        tasks_done.by_engine.clear()
        reached += (
            check(seed, "knapsacks").status == "optimal" and "knapsacks" in tasks_done.by_engine
        )
    assert reached >= enough(12)


def test_proofs_with_cuts_agree_with_those_of_trees(no_dive, monkeypatch):
    monkeypatch.setattr(packer, "PACKING_WORK", 1000)
    monkeypatch.setattr(bundle, "_SETTLED", 0.3)  # which leaves a gap for the pool's search
    separated = []

    def violated(*arguments):
        separated.extend(triples := cuts.violated(*arguments))
        return triples

    monkeypatch.setattr(programme, "violated", violated)
    for seed in seeds(12):
        problem = planted_problem(seed, 22, 22, 7 + seed % 3, 0.25, heaviest=9)
        sizes = 2 + np.arange(22) % 3
        problem = replace(problem, sizes=sizes, max_size=problem.max_size * 0 + 10)
        optimum = prove(problem, pricer="trees").cut

        found = prove(problem, seed, restarts=0.2, check=never_above(optimum), pricer="knapsacks")

        assert found.cut == optimum
    assert len(separated) >= enough(12)


def test_warming_up_compiles_all_that_a_proof_needs():
    engine.warm_up()
    prove(planted_problem(0, 15, 15, 5, 0.3), restarts=0.3, pricer="knapsacks")

    assert [len(each.signatures) for each in (enumerate_blocks, oscillate, cuts.charge)] == [1] * 3


def test_large_parts_are_declined():
    for parts, is_declined in ((3, True), (4, False)):
        problem = planted_problem(0, 100, 100, parts, 0.05)

        assert bool(engine.refusal(problem, skeleton_of(problem))) == is_declined


@pytest.mark.thorough
def test_proves_two_hundred_base_stations(shared):
    path = shared / "data/handover/200_25_270001.graph"

    result = covercut.partition(path, 25, max_size=251755997, workers=1)

    assert (result.status, result.cut) == ("optimal", 66584)
