"""The state of the string search: suffixes of the hubs, from the shortest to the whole."""

from functools import partial

import numpy as np

from covercut.assignment import placement
from covercut.base.archive import State
from covercut.base.arrays import Int64s
from covercut.cover.skeleton import Skeleton
from covercut.exact.frontier import Frontier
from covercut.exact.leaves import Leaves
from covercut.exact.node_layout import DEPTH, SHARE, STRING
from covercut.exact.strings.exploring import Explored, explore, root_of
from covercut.exact.strings.suffix import column_count
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.model.problem import Problem
from covercut.model.symmetry import count_strings
from covercut.runtime.tasks import TASK_WORK, WORK_PER_SECOND, Shared, Task

_LARGEST_STACK = 20_000_000  # numbers of 8 bytes, in one worker
# The last suffixes would only bound the top of the whole tree. They are skipped once that top has
# fewer nodes than this many times those of the suffix just searched.
_TOP_OF_TREE = 8
_USUAL_GROWTH = 1.6  # of the work from one suffix to the next, until it is measured


def refusal(problem: Problem, skeleton: Skeleton) -> str | None:
    """Return why the search cannot take this skeleton, or None."""
    hubs = len(skeleton.hubs)
    columns = column_count(hubs, skeleton.parts)
    cells = max(hubs * columns * (hubs + columns), columns * len(skeleton.twin_counts) // 4)
    if max(cells, 0 if problem.allowed is None else hubs * problem.parts) > _LARGEST_STACK:
        return f"a cover of {hubs} is too large to search"
    return placement.refusal(skeleton)


class StringEngine(Engine):
    """Each suffix's optimum bounds the edges among unplaced vertices in all later searches."""

    def __init__(self, incumbent: Incumbent, options: EngineOptions, skeleton: Skeleton) -> None:
        self._incumbent = incumbent
        self._skeleton = skeleton
        self._shared = Shared(skeleton)
        self._solver = options.assignment_solver
        self._leaves = Leaves(incumbent, self._shared)
        self._pinned = int(np.count_nonzero(skeleton.hub_pins >= 0))
        self._string_counts = count_strings(self._pinned, skeleton.part_classes)
        self._charged = np.concatenate([[0], skeleton.charges.most_kept.cumsum()]).astype(np.int64)
        self._suffix_bounds = self._charged[-1] - self._charged
        self._efforts: list[int] = []  # the work of each suffix, the present one last
        self._first = len(skeleton.hubs)
        self._nodes = 0
        self._string = np.zeros(0, np.int64)
        self._begin_next_suffix()

    @property
    def work(self) -> int:
        return sum(self._efforts) + self._leaves.work

    @property
    def fraction(self) -> float:
        return self.work / (self.work + self._work_left() + 1)

    @property
    def seconds_left(self) -> float:
        return self._work_left() / WORK_PER_SECOND

    def next_task(self, width: int, budget: int | None = None) -> Task | None:
        budget = budget or TASK_WORK
        if not self._frontier.waiting or self._leaves.are_due:
            return self._leaves.next_task(self._publish)
        if self._frontier.waiting < width:
            budget //= 16  # come back soon, with nodes for the idle workers
        nodes = self._frontier.lend(width)
        best = self._best if self._first else self._incumbent.kept
        arguments = (self._first, self._suffix_bounds, nodes, best, budget, self._solver)
        return Task(explore, self._shared, arguments, partial(self._absorb, nodes))

    def state(self) -> State:
        return {
            "first": self._first,
            "suffix_bounds": self._suffix_bounds,
            "frontier": self._frontier.nodes,
            "best": self._best,
            "string": self._string,
            "nodes": self._nodes,
            "efforts": self._efforts,
            "leaves": self._leaves.state(),
        }

    def restore(self, state: State) -> None:
        self._first, self._suffix_bounds = state["first"], state["suffix_bounds"]
        self._frontier = Frontier(state["frontier"])
        self._best, self._string = state["best"], state["string"]
        self._nodes, self._efforts = state["nodes"], list(state["efforts"])
        self._leaves.restore(state["leaves"])

    def _absorb(self, lent: Int64s, explored: Explored) -> None:
        self._efforts[-1] += explored.work
        self._nodes += explored.results.stats["nodes"]
        self._leaves.record(explored.results)
        if explored.string is not None and explored.best > self._best:
            self._best, self._string = explored.best, explored.string
        self._frontier.take_back(
            lent, explored.nodes, self._best if self._first else self._incumbent.kept
        )
        self._publish()
        if self._first and self._frontier.empty and not self._incumbent.closed:
            self._begin_next_suffix()

    def _publish(self) -> None:
        first = self._first
        if first == 0:
            self._incumbent.limit_kept(max(self._frontier.bound, self._leaves.bound))
        elif (bound := max(self._best, self._frontier.bound)) < 0:
            self._incumbent.limit_kept(-1)  # even this relaxation has no partition
        else:
            # Open nodes count, so an unfinished suffix gives its bound and never its best value.
            longer = bound + self._charged[first] - self._charged[: first + 1]
            bounds = self._suffix_bounds.copy()
            bounds[: first + 1] = np.minimum(bounds[: first + 1], longer)
            self._suffix_bounds = bounds
            self._incumbent.limit_kept(bounds[0])

    def _begin_next_suffix(self) -> None:
        self._first = 0 if self._is_last_suffix(self._first, self._nodes) else self._first - 1
        root = root_of(self._skeleton, self._first, self._suffix_bounds[self._first])
        self._frontier = Frontier(
            np.concatenate([root, self._seeds(root)]) if self._first else root
        )
        self._best, self._nodes = -1, 0
        self._efforts.append(0)

    def _seeds(self, root: Int64s) -> Int64s:
        """Return the last suffix's best string with the new hub in each part that it uses."""
        parts = np.unique(self._string)
        seeds = np.repeat(root, len(parts), axis=0)
        seeds[:, DEPTH], seeds[:, SHARE], seeds[:, STRING] = len(self._string) + 1, 0, parts
        seeds[:, STRING + 1 : STRING + 1 + len(self._string)] = self._string
        return seeds

    def _is_last_suffix(self, first: int, nodes: float) -> bool:
        counts = self._string_counts
        is_top_small = first < len(counts) and counts[first] <= _TOP_OF_TREE * nodes
        return first <= self._pinned + 1 or is_top_small

    def _work_left(self) -> float:
        """Extrapolate: each suffix costs a steady multiple of the one before."""
        done, spent = self._efforts[:-1], self._efforts[-1]
        growth = (done[-1] / done[-5]) ** 0.25 if len(done) >= 5 and done[-5] else _USUAL_GROWTH
        growth = min(4.0, max(1.2, growth))
        expected = growth * done[-1] if done else spent
        fraction = self._frontier.fraction
        # Early shares say little, so they are weighed against what the last suffix suggests.
        present = spent + (1 - fraction) * max(expected, spent)
        left, first = present - spent, self._first
        nodes = self._nodes * present / max(1, spent)
        while first and left < 1e30:
            present, nodes = present * growth, nodes * growth
            left += present
            first = 0 if self._is_last_suffix(first, nodes) else first - 1
        return left
