"""How `auto` shares the turns."""

from types import SimpleNamespace

import networkx as nx
import pytest

from covercut.exact.milp import solving
from covercut.formats.objects import as_graph
from covercut.model.options import EngineOptions
from covercut.partitioning.bound_turns import BoundTurns
from covercut.partitioning.engines import ENGINES
from covercut.partitioning.presolve import presolve
from covercut.partitioning.turns import ProofTurns
from tests.core.stepping import start


class Portfolio(dict):
    def __init__(self, **seconds_left):
        for name, seconds in seconds_left.items():
            self[name] = SimpleNamespace(
                seconds_left=seconds,
                is_spent=False,
                seconds_to_start=0,
                needs_reserve=True,
                is_promising=lambda stalled: stalled,
            )
        self.started = self

    def usable(self, role):
        return [name for name in self if ENGINES[name].role == role]

    def suited(self):
        return []


def play(turns, rounds, **closed):
    for _ in range(rounds):
        name = turns.in_order(shares := turns.shares())[0]
        turns.take(name, shares)
        turns.judge(name, closed.get(name, 0), 1)
    return turns.shares()


def test_an_engine_that_raises_the_bound_overtakes_one_that_only_promises():
    turns = ProofTurns(Portfolio(fpt=100, blocks=10**6), "auto", None)
    assert play(turns, 50) == {"fpt": 1, "blocks": 0.1}
    assert play(turns, 100, blocks=0.02) == {"fpt": 0.1, "blocks": 1}
    assert play(turns, 200) == {"fpt": 1, "blocks": 0.1 / 3}  # it has had a long trial


def test_the_reserve_is_tried_once_the_searches_stall_and_stays_by_its_progress():
    useful, useless = (ProofTurns(Portfolio(fpt=10**4, milp=None), "auto", None) for _ in range(2))
    assert play(useful, 20) == {"fpt": 1}
    assert play(useful, 30, milp=0.01) == {"fpt": 0.1, "milp": 1}
    assert play(useless, 50) == {"fpt": 1, "milp": 0.1}


def test_the_reserve_stays_out_beside_a_search_that_needs_none():
    portfolio = Portfolio(fpt=10**4, blocks=10**4, milp=None)
    portfolio["blocks"].needs_reserve = False

    assert play(ProofTurns(portfolio, "auto", None), 100).keys() == {"fpt", "blocks"}


@pytest.mark.parametrize(
    ("needs_reserve", "seconds_left", "bounds"),
    [
        (False, 20, ["routing"]),
        (True, 20, ["routing", "semidefinite"]),
        (False, 10**4, ["routing", "semidefinite"]),
    ],
)
def test_a_dear_bound_waits_until_a_search_that_suits_the_graph_stalls(
    needs_reserve, seconds_left, bounds
):
    portfolio = Portfolio(blocks=seconds_left, routing=None, semidefinite=None)
    portfolio["blocks"].needs_reserve, portfolio["semidefinite"].seconds_to_start = needs_reserve, 4
    play(proofs := ProofTurns(portfolio, "auto", None), 50)

    assert BoundTurns(portfolio, proofs, hubs=400, size=2000).in_order() == bounds


def test_the_reserve_joins_early_where_the_problem_suits_it():
    portfolio = Portfolio(blocks=1, milp=None)
    portfolio["blocks"].needs_reserve, portfolio["milp"].is_promising = False, lambda _: True
    portfolio.suited = lambda: ["milp"]
    turns = ProofTurns(portfolio, "auto", None)

    assert turns.shares().keys() == {"blocks"}  # it may be done before a process has started
    assert "milp" in play(turns, 5)


def test_a_search_that_would_start_long_after_the_time_limit_is_left_out():
    portfolio = Portfolio(fpt=10**20, blocks=None)
    portfolio["blocks"].seconds_to_start = 500

    assert ProofTurns(portfolio, "auto", 3).shares() == {"fpt": 1}
    assert ProofTurns(portfolio, "auto", 600).shares()["blocks"] == 1


def test_a_trial_of_the_reserve_ends_early_with_a_true_bound(monkeypatch):
    monkeypatch.setattr(solving, "report", lambda attempt: None)
    run = start(as_graph(nx.gnp_random_graph(30, 0.4, seed=0)), {"parts": 3})
    skeleton = presolve(run.coordinator._incumbent.problem, EngineOptions(), None).skeleton

    attempt = solving.attempt(skeleton, None, None, 5)

    assert not attempt.finished and attempt.iterations > 0
    assert 0 <= attempt.bound < run.progress().value
