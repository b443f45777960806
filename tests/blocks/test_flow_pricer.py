"""The pricer of flows: its exact pricing against every subset of the vertices, and whole proofs."""

import numpy as np
import pytest

from covercut.exact.blocks import bundle, search
from covercut.exact.blocks.flows import pricer as flows
from covercut.exact.blocks.prices import IMPOSSIBLE
from covercut.exact.blocks.sets import packer
from tests.blocks.driving import check_against_brute_force, never_above, planted_problem, prove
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
    for module in (bundle, search):
        monkeypatch.setattr(module, "TASK_WORK", 5_000_000)
    monkeypatch.setattr(flows, "TASK_WORK", 20_000)
    monkeypatch.setattr(flows, "_QUICK_WORK", 2000)
    monkeypatch.setattr(flows, "_MOST_ENUMERATED", 20)
    monkeypatch.setattr(flows, "SPARE_NODES", 4)
    monkeypatch.setattr(flows, "_WALKS", 1)
    monkeypatch.setattr(packer, "PACKING_WORK", 1000)


def test_exact_pricing_finds_the_best_blocks_and_all_above_a_floor(short_tasks):
    total = tasks = 0
    for seed in seeds(70):
        trees, random = random_pricer(seed, parts=3 + seed % 2)
        pricer = flows.FlowPricer(trees.model.problem)
        query = some_query(pricer, random, seed % 4)
        blocks, profits = true_profits(pricer, query)
        ranked, wanted = by_kind(pricer, blocks, profits), random.choice([1, 10, 100])
        query = query._replace(floors=np.array([(*each[-wanted:], 0)[0] for each in ranked]))

        pricings = [result for result, _ in price_all(pricer, query._replace(enumerating=True))]
        best = np.full(len(ranked), IMPOSSIBLE)
        for result, _ in price_all(pricer, query):
            best = pricer.raised(best, result)

        listed = [pair for s in pricings for pair in zip(s.blocks, s.profits, strict=True)]
        reach = profits >= query.floors[pricer.kinds_of(blocks)]
        assert sorted(listed) == sorted(zip(blocks[reach], profits[reach], strict=True)), seed
        assert best.tolist() == [each.max(initial=IMPOSSIBLE) for each in ranked], seed
        total, tasks = total + len(listed), tasks + len(pricings)
    assert total >= enough(1001) and tasks >= enough(201)


@pytest.mark.parametrize(("budget", "more"), [("64", ()), ("0.005", ("allowed",))])
def test_proofs_agree_with_brute_force(budget, more, monkeypatch, unaided, short_tasks):
    monkeypatch.setenv("COVERCUT_POOL_MIB", budget)
    proved = sum(
        check_against_brute_force(seed, more, width=1 + seed % 3, restarts=0.1, pricer="flows")
        for seed in seeds(40)
    )
    assert proved >= enough(19)


def test_proofs_are_exact_with_extreme_weights_and_sizes():
    statuses = [check(seed, "flows").status for seed in seeds(50)]

    assert statuses.count("optimal") >= enough(26)


def test_proofs_agree_with_those_of_trees_beyond_brute_force(unaided):
    for seed in range(4):
        problem = planted_problem(seed, 26, 26, 3 + seed, 0.2, heaviest=1 + 3 * (seed % 2))
        optimum = prove(problem, pricer="trees").cut

        assert prove(problem, seed, check=never_above(optimum), pricer="flows").cut == optimum
