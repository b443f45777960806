"""Time to a first answer, and the speed of the thesis preset."""

from functools import partial

import numpy as np

import covercut
from benchmarks.data import instances
from benchmarks.heuristic.graphs import grid, scale_free
from benchmarks.heuristic.peers import metis
from benchmarks.report import heading, row, timed
from covercut.model.formulation import Formulation
from covercut.model.options import ProblemOptions

_PARTS, _SECONDS = 8, 5


def first_answer() -> None:
    """Our clock starts at the parsed graph; METIS is handed its adjacency arrays."""
    columns = ("graph", "METIS, s", "its cut", "first answer, s", "its cut", "ratio of times")
    heading(
        f"A million edges, {_PARTS} parts", *columns, "as good as METIS, s", f"cut at {_SECONDS} s"
    )
    for name, graph in (("708×708 grid", grid(708)), ("scale-free", scale_free(200_005, 5))):
        problem = Formulation(graph, ProblemOptions(parts=_PARTS)).problem
        parts, seconds = timed(partial(metis(problem), 0))
        cut = problem.cut(np.array(parts, np.int32))
        result = covercut.partition(graph, _PARTS, method="genetic", time_limit=_SECONDS)
        answers = [(point["seconds"], point["cut"]) for point in result.history if point["cut"]]
        as_good = next((at for at, ours in answers if ours <= cut), None)
        row(name, seconds, cut, *answers[0], answers[0][0] / seconds, as_good, result.cut)


def thesis_preset() -> None:
    heading(
        "The thesis preset: population 200, 1,000 generations",
        "instance",
        "seconds",
        "cut",
        "best known",
    )
    for instance in instances("cover10", "cover30"):
        if instance.name.startswith("n200"):
            result = covercut.partition(
                instance.path, instance.parts, method="genetic", preset="thesis", population=200
            )
            row(instance.name, result.seconds, result.cut, instance.cut)
