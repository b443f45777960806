"""Whole proofs with the pricer of tree decompositions."""

import pytest

from covercut.exact.blocks import bundle, search
from covercut.exact.blocks.trees import packer, program, scanning
from tests.blocks.driving import check_against_brute_force


@pytest.fixture
def short_tasks(monkeypatch):
    """Makes small problems take the paths of large ones."""
    for module in (bundle, search, scanning):
        monkeypatch.setattr(module, "TASK_WORK", 1)
    monkeypatch.setattr(scanning, "_QUICK_WORK", 1)
    monkeypatch.setattr(scanning, "MOST_ROWS", 100)
    monkeypatch.setattr(scanning, "_ROWS_WORTH_RELAXING", 100)
    monkeypatch.setattr(scanning, "_RELAXED_WIDTH", 2)
    monkeypatch.setattr(scanning, "_MOST_LISTED", 10)
    monkeypatch.setattr(program, "ROUGH_LABELS", 2)
    monkeypatch.setattr(packer, "_PACKING_WORK", 300)


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_agrees_with_brute_force_under_constraints(first):
    seeds = range(first, first + 50)

    assert sum(check_against_brute_force(seed, pricer="trees") for seed in seeds) > 30


@pytest.mark.parametrize("budget", ["64", "0.0005", str(8 / 2**20)])
def test_stays_exact_with_any_budget_and_with_restarts(budget, monkeypatch, unaided, short_tasks):
    monkeypatch.setenv("COVERCUT_POOL_MIB", budget)
    proved = 0
    for seed in range(200, 240):
        proved += check_against_brute_force(seed, width=1 + seed % 3, restarts=0.2, pricer="trees")
    assert proved > 25
