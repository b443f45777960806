"""Problems for the tests, and a driver that runs the engine's tasks one by one."""

from importlib.util import find_spec

import networkx as nx
import numpy as np
import pytest

from covercut.base import archive
from covercut.base.randomness import RandomStreams, random_state
from covercut.cover.finding import find_cover
from covercut.cover.skeleton import build_skeleton
from covercut.genetic.engine import GeneticEngine
from covercut.genetic.space import SearchSpace
from covercut.model.conflicts import Conflicts
from covercut.model.incumbent import Incumbent
from covercut.model.problem import FREE, Problem
from covercut.partitioning.options import PartitionOptions

needs_metis = pytest.mark.skipif(not find_spec("pymetis"), reason="pymetis is not installed")


def problem_of(graph, parts, **fields):
    """Return the problem of a NetworkX graph, with equal limits unless `fields` say otherwise."""
    graph = nx.convert_node_labels_to_integers(graph)
    edges = sorted(
        (*sorted(ends), weight) for *ends, weight in graph.edges(data="weight", default=1)
    )
    sources, targets, weights = np.array(edges, np.int64).reshape(-1, 3).T
    sizes = np.array(fields.pop("sizes", np.ones(len(graph))), np.int64)
    return Problem(
        sources=sources.astype(np.int32),
        targets=targets.astype(np.int32),
        weights=weights.copy(),
        sizes=sizes,
        max_size=np.full(parts, fields.pop("max_size", -(-sizes.sum() // parts)), np.int64),
        min_size=np.full(parts, fields.pop("min_size", 0), np.int64),
        pins=np.array(fields.pop("pins", [FREE] * len(graph)), np.int32),
        conflicts=Conflicts.of(fields.pop("conflicts", [])),
        **fields,
    )


def planted_problem(seed, vertices=40):
    """Return a problem whose random constraints are built around one partition, and that one."""
    random = np.random.default_rng(seed)
    count = int(random.integers(2, 6))
    graph = nx.barabasi_albert_graph(vertices, 2, seed=seed)
    for edge in graph.edges.values():
        edge["weight"] = int(random.integers(1, 10))
    parts = random.permutation(np.arange(vertices, dtype=np.int32) % count)
    sizes = random.integers(0, 6, vertices) if seed % 2 else np.ones(vertices)
    loads = np.bincount(parts, sizes)
    pins = np.full(vertices, FREE)
    pins[np.unique(parts, return_index=True)[1][: seed % 3]] = np.arange(seed % 3)
    pairs = random.integers(vertices, size=(seed % 5 * 3, 2))
    return problem_of(
        graph,
        count,
        sizes=sizes,
        max_size=loads + random.integers(0, 3, count),
        min_size=(loads - random.integers(0, 3, count)) * (seed % 4 > 1),
        pins=pins,
        conflicts=pairs[parts[pairs[:, 0]] != parts[pairs[:, 1]]],
    ), parts


def skeleton_of(problem):
    return build_skeleton(problem, find_cover(problem.adjacency).vertices)


def space_of(problem, **options):
    return SearchSpace(problem, PartitionOptions(**options).genetic_settings(), 0)


def rng_of(seed):
    return RandomStreams(random_state(seed))


class Search:
    """An engine and its incumbent. Up to `width` tasks are in flight; the oldest returns first."""

    def __init__(self, problem, *, start=None, width=1, cover=True, **options):
        self._arguments = {"start": start, "width": width, "cover": cover, **options}
        self.incumbent = Incumbent(problem, options.get("target", -1))
        self.incumbent.hint, self.width, self.tasks = start, width, []
        self.engine = GeneticEngine(self.incumbent, PartitionOptions(**options))
        if cover:
            self.engine.use_skeleton(skeleton_of(problem))

    def run(self, tasks=10_000):
        flying = []
        for _ in range(tasks):
            while len(flying) < self.width and (task := self.engine.next_task(self.width)):
                flying.append(task)
            if self.engine.stopped:
                break
            task = flying.pop(0)
            self.tasks.append(task)
            task.on_done(task.function(task.shared.value, *task.args))
        return self

    def resumed(self):
        """Return a new search that continues from this one's stored checkpoint."""
        stored = archive.pack(
            "test", {"incumbent": self.incumbent.state(), "engine": self.engine.state()}
        )
        state, other = (
            archive.unpack("test", stored),
            Search(self.incumbent.problem, **self._arguments),
        )
        other.incumbent.restore(state["incumbent"])
        other.engine.restore(state["engine"])
        return other

    def trace(self):
        """Return all that a seed should reproduce."""
        return [row | {"seconds": 0} for row in self.engine.log], self.incumbent.best.tolist()
