import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

from covercut.genetic.engine import call_metis, construct
from covercut.genetic.logbook import COLUMNS, Logbook
from covercut.local_search import metis
from tests.genetic.running import Search, needs_metis, planted_problem, problem_of

KARATE = problem_of(nx.Graph(nx.karate_club_graph().edges), 2)
THESIS = {"preset": "thesis", "population": 20}


@pytest.fixture(scope="module")
def mesh():
    return problem_of(nx.grid_2d_graph(140, 140), 4)


@pytest.mark.parametrize("width", [1, 3])
@pytest.mark.parametrize("options", [THESIS | {"islands": 3}, {"population": 3}])
@pytest.mark.parametrize("generations", [0, 7])
def test_it_stops_after_exactly_the_generations_asked(width, options, generations):
    search = Search(KARATE, width=width, generations=generations, **options).run()

    assert search.engine.stopped == "generations"
    assert search.incumbent.stats["generations"] == generations
    assert search.incumbent.best is not None


def test_it_stops_after_a_stall():
    search = Search(KARATE, stall=25, **THESIS).run()
    cuts = [row["best_cut"] for row in search.engine.log]

    assert search.engine.stopped == "converged"
    assert cuts[-27] > cuts[-26] == cuts[-1]


def test_it_stops_at_the_target():
    search = Search(KARATE, target=20, **THESIS).run()

    assert search.engine.stopped == "target"
    assert search.incumbent.cut <= 20
    assert all(row["best_cut"] > 20 for row in search.engine.log[:-1])


def test_it_converges_only_without_a_time_limit():
    problem = problem_of(nx.cycle_graph(6), 2)
    unlimited = Search(problem).run()
    limited = Search(problem, time_limit=60).run(tasks=3 * len(unlimited.tasks))

    assert (unlimited.engine.stopped, unlimited.incumbent.cut) == ("converged", 2)
    assert limited.engine.stopped is None


def test_it_converges_with_nothing_when_no_packing_exists():
    search = Search(problem_of(nx.path_graph(3), 2, sizes=[2, 2, 2])).run()

    assert (search.engine.stopped, search.incumbent.best, search.engine.log) == (
        "converged",
        None,
        [],
    )


def test_it_finds_a_tight_packing():
    ends = np.sort(np.random.default_rng(0).choice(999, (6, 2), replace=False)) + 1
    sizes = np.diff(ends, prepend=0, append=1000).ravel()
    search = Search(problem_of(nx.empty_graph(18), 6, sizes=sizes), target=0).run()

    assert search.incumbent.problem.loads(search.incumbent.best).tolist() == [1000] * 6


@pytest.mark.parametrize("options", [THESIS, {"population": 3}])
@pytest.mark.parametrize(
    ("graph", "parts", "fields", "cut"),
    [
        (nx.path_graph(5), 1, {}, 0),
        (nx.path_graph(1), 3, {}, 0),
        (nx.path_graph(4), 10_000, {}, 3),
        (nx.empty_graph(9), 4, {}, 0),
        (nx.Graph([(0, 2), (1, 3)]), 2, {}, 0),
        (nx.path_graph(3), 2, {"sizes": [0, 0, 0]}, 0),
        (nx.path_graph(4), 2, {"sizes": [1, 0, 0, 1]}, 1),
        (nx.path_graph(2), 2, {"pins": [1, 0]}, 1),
        (nx.path_graph(3), 2, {"sizes": [2**50, 1, 2**50 + 1]}, 1),
    ],
)
def test_odd_problems(graph, parts, fields, cut, options):
    assert (
        Search(problem_of(graph, parts, **fields), generations=2, **options).run().incumbent.cut
        == cut
    )


@pytest.mark.parametrize("options", [{"preset": "thesis", "generations": 1500}, {"generations": 8}])
def test_a_resumed_run_equals_an_unbroken_one(options):
    problem, _ = planted_problem(9)
    interrupted = Search(problem, **options).run(tasks=1)

    assert interrupted.engine.stopped is None
    assert interrupted.resumed().run().trace() == Search(problem, **options).run().trace()


def test_seeds_differ():
    first, second = (Search(KARATE, generations=3, seed=seed, **THESIS).run() for seed in (1, 2))

    assert first.trace() != second.trace()


def test_a_task_can_run_twice(mesh):
    task = Search(mesh, cover=False).run(tasks=4).tasks[-1]
    first, second = (task.function(task.shared.value, *task.args).island for _ in "12")

    assert first.work == second.work
    assert np.array_equal(first.brood, second.brood)


def test_a_start_that_breaks_the_limits_is_repaired():
    start = (np.arange(100) >= 70).astype(np.int32)

    assert Search(problem_of(nx.path_graph(100), 2), start=start).run(tasks=1).incumbent.cut == 1


def test_islands_take_in_what_another_method_finds():
    optimum = Search(KARATE, target=10).run().incumbent.best
    search = Search(KARATE, **THESIS, crossover_rate=0, mutation_rate=0, generations=10**6).run(
        tasks=1
    )
    assert search.engine.log[-1]["best_cut"] > 10

    search.incumbent.offer(optimum)

    assert search.run(tasks=2).engine.log[-1]["best_cut"] == 10


def test_a_mesh_gets_a_quick_answer_and_then_straight_cuts(mesh):
    search = Search(mesh, cover=False, target=290).run(tasks=1)
    assert search.tasks[0].function is construct
    assert search.incumbent.best is not None

    assert search.resumed().run(tasks=3).resumed().run(tasks=100).engine.stopped == "target"


@needs_metis
def test_a_slow_call_of_metis_gets_a_process_of_its_own():
    problem = problem_of(nx.barabasi_albert_graph(26_000, 3, seed=0), 2)
    search = Search(problem, cover=False).run(tasks=1)
    rough = search.incumbent.cut
    task = search.run(tasks=1).tasks[-1]

    assert (task.function, task.long) == (call_metis, True)
    assert search.incumbent.cut < rough


def test_the_log_is_thinned_evenly_and_keeps_its_ends():
    logbook = Logbook()
    for generation in range(50_002):
        logbook.add(generation, 0, 5, 4.5, 1, 0.1)
    numbers = [row["generation"] for row in logbook.rows()]

    assert tuple(logbook.rows()[0]) == COLUMNS
    assert numbers == [*range(0, 50_002, 8), 50_001]


def test_the_engine_loads_no_kernel():
    code = "import sys, covercut.genetic.engine; sys.exit('numba' in sys.modules)"

    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.thorough
@pytest.mark.parametrize("tasks_before", [0, 1], ids=["fresh", "resumed"])
def test_a_mesh_is_cut_well_without_metis(tasks_before, monkeypatch):
    search = Search(problem_of(nx.grid_2d_graph(100, 100), 4), cover=False).run(tasks=tasks_before)
    monkeypatch.setattr(metis, "_is_installed", metis._is_installed.__wrapped__)
    monkeypatch.setitem(sys.modules, "pymetis", None)
    assert search.resumed().run(tasks=40).incumbent.cut < 260  # the optimum is 200
