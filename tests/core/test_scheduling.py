"""The weights as a function of the reports, and the turns that follow from them."""

import math
import subprocess
import sys
from collections import Counter
from itertools import islice

import networkx as nx
import pytest

from covercut.formats.objects import as_graph
from covercut.partitioning.scheduling import LEAST_WEIGHT, Report, Terms, in_turn, weights
from covercut.runtime.tasks import TASK_SECONDS
from tests.core.stepping import start, steps, without


def prover(used, left, **progress):
    return Report("search", used, left, **progress)


def heuristic(left):
    return Report("heuristic", 1, left)


TABLE = {
    "in inverse proportion": ([prover(1, 10), prover(1, 40)], [1, 0.25]),
    "a floor once started": ([prover(1, 10), prover(1, math.inf)], [1, LEAST_WEIGHT]),
    "no start below the floor": ([prover(1, 10), prover(0, 1000)], [1, 0]),
    "a start above it": ([prover(1, 10), prover(0, 100)], [1, 0.1]),
    "a broken promise": ([prover(10, 0.1), prover(1, 15)], [0.25, 1]),
    # Its gap has fallen from 99 to 9 in a second, so one more second closes it.
    "pace beats an estimate": ([prover(2, 1e4, gap=9, closed=90), prover(0, 10)], [1, 0.1]),
    "a bound that lags a little": ([prover(9, 0, gap=9), prover(9, 0, gap=29)], [1, 1]),
    "one that lags more": ([prover(9, 0, gap=9), prover(9, 0, gap=59)], [1, 1 / 16]),
    "and by far": ([prover(9, 0, gap=9), prover(9, 0, gap=10**6)], [1, LEAST_WEIGHT]),
    "no lag at first": ([prover(1, 0, gap=9), prover(1, 0, gap=10**6)], [1, 1]),
    "no lag behind a relaxation": ([Report("bound", 9, 0), prover(9, 0, gap=99)], [1, 1]),
    "the heuristic beside a near proof": ([prover(1, 10), heuristic(100)], [1, 0.1]),
    "and beside a far one": ([prover(1, 1e5), heuristic(1200)], [1, 0.1]),
    "a hopeless proof": ([prover(1, 1e20), heuristic(1e5)], [LEAST_WEIGHT, 1]),
    "hopeless proofs alone": ([prover(1, math.inf), prover(0, math.inf)], [1, 1]),
    "a bound levels off": ([Report("bound", 2, 1e4, gap=9, closed=90), prover(1, 1e3)], [0.1, 1]),
    "nothing to run": ([], []),
}


@pytest.mark.parametrize(("reports", "expected"), TABLE.values(), ids=TABLE)
def test_the_weights_follow_from_the_reports(reports, expected):
    assert list(weights(dict(enumerate(reports)), Terms()).values()) == pytest.approx(expected)


def test_an_engine_that_could_show_nothing_within_the_time_limit_does_not_start():
    reports = {"trees": prover(0, 500), "genetic": heuristic(200)}

    assert in_turn(reports, Terms(time_limit=3)) == ["genetic"]
    assert "trees" in in_turn(reports, Terms(time_limit=600))


def test_a_method_that_is_asked_for_runs_whatever_its_hopes():
    reports = {"milp": prover(0, math.inf), "genetic": heuristic(1200)}
    reports["routing"], terms = Report("bound", 0, 0.1), Terms(is_asked=True, time_limit=1)

    assert weights(reports, terms) == {"milp": 1, "genetic": 0.1, "routing": 1 / 16}
    assert in_turn(reports, terms)[0] == "milp"


def test_the_turns_follow_the_weights():
    turns = Counter()
    for _ in range(1100):
        left = {"near": 1e4, "far": 1e5}
        reports = {name: prover(TASK_SECONDS * (1 + turns[name]), left[name]) for name in left}
        turns[in_turn(reports, Terms())[0]] += 1

    assert turns["far"] == pytest.approx(100, abs=2)


def test_asking_about_a_run_starts_no_engine():
    run = start(as_graph(nx.gnp_random_graph(60, 0.3, seed=0)), {"parts": 4, "generations": 1})
    engines, asked = run.coordinator._dispatcher._engines, 0
    for _ in islice(steps(run), 12):
        asked += engines.is_spent("genetic")

        assert run.coordinator.stopped is None and run.progress().status == "feasible"
        assert all(engines.report(name).used for name in engines.started)
    assert asked


def test_a_favourite_that_ends_at_once_makes_way(monkeypatch, tasks_done):
    monkeypatch.setattr("covercut.bounds.bisection.engine.begin_groups", lambda *_: None)
    monkeypatch.setattr("covercut.exact.blocks.trees.engine.first_guess", lambda *_: 1e4)

    with without("fpt", "subsets", "linear", "genetic", "routing", "semidefinite"):
        *_, run = steps(start(as_graph(nx.grid_2d_graph(4, 12)), {"parts": 2}))

    assert (run.progress().status, run.progress().value) == ("optimal", 4)
    assert set(tasks_done.by_engine) == {"trees"}


def test_a_quick_proof_imports_no_other_engine():
    script = (
        "import sys, covercut; covercut.partition([(0, 1), (1, 2), (2, 3)], 2)\n"
        "print(*(name for name in sys.modules if name.endswith('.engine')))"
    )
    names = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert sorted(names) == ["covercut.exact.strings.engine", "covercut.model.engine"]


def test_a_second_pricer_overtakes_a_first_guess_that_is_wrong(monkeypatch, tasks_done):
    monkeypatch.setattr("covercut.exact.blocks.subsets.engine.first_guess", lambda *_: 0.001)
    graph = as_graph(nx.grid_2d_graph(5, 16))

    *_, run = steps(start(graph, {"parts": 7, "method": "blocks"}))

    assert run.progress().status == "optimal"
    assert list(tasks_done.by_engine)[:2] == ["genetic", "subsets"]
    assert run.coordinator._dispatcher._engines.leader == "trees"
