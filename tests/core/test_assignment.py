import highspy
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from covercut.assignment import linear
from covercut.assignment.transport import new_transport, solve_transport
from tests.cases import make_graph
from tests.core.stepping import solve
from tests.oracle import brute_force

GRAPH = make_graph(
    9, [(hub, leaf, 1 + hub * leaf % 5) for hub in (0, 4) for leaf in (1, 2, 3, 6, 8)]
)


def test_transport_agrees_with_the_hungarian_method_from_any_prices():
    random = np.random.default_rng(0)
    for _ in range(300):
        rows, columns = int(random.integers(1, 25)), int(random.integers(1, 14))
        problem = new_transport(rows, columns)
        problem.gains[:] = random.integers(0, random.choice([2, 10, 10**9]), (columns, rows))
        problem.supply[:] = random.integers(0, 4, rows)
        problem.capacity[:] = random.multinomial(problem.supply.sum(), [1 / columns] * columns)
        problem.prices[:] = random.integers(-5, 5, columns)
        units = problem.gains.repeat(problem.capacity, 0).repeat(problem.supply, 1)
        optimum = units[linear_sum_assignment(units, maximize=True)].sum()

        assert solve_transport(problem, rows, columns) == optimum
        assert (problem.flow * problem.gains).sum() == optimum
        assert problem.flow.min() >= 0
        assert problem.flow.sum(axis=0).tolist() == problem.supply.tolist()
        assert problem.flow.sum(axis=1).tolist() == problem.capacity.tolist()


def crash(model):
    raise RuntimeError("HiGHS broke")


def give_up(model):
    return highspy.HighsStatus.kError


@pytest.mark.parametrize("failure", [crash, give_up])
@pytest.mark.parametrize("method", ["fpt", "enumerate"])
def test_flow_answers_when_highs_fails(method, failure, no_heuristic, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", failure)
    result = solve(GRAPH, {"parts": 3, "method": method})
    assert (result.status, result.cut) == ("optimal", brute_force(GRAPH, {"parts": 3}))
    assert result.stats["flow_fallbacks"] == result.stats["lp_solves"] > 0


def test_a_feasible_but_poor_lp_answer_is_not_accepted(no_heuristic, monkeypatch):
    load = linear.load_demand
    monkeypatch.setattr(
        linear, "load_demand", lambda m, demand: load(m, demand._replace(gains=-demand.gains))
    )
    result = solve(GRAPH, {"parts": 3, "method": "enumerate"})
    assert result.cut == brute_force(GRAPH, {"parts": 3})
    assert result.stats["flow_fallbacks"] > 0
