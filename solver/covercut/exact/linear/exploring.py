"""The task of `linear`: some nodes, depth first, branching by pseudocosts."""

from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from covercut.base.arrays import Bools, Floats, Int32s, Int64s
from covercut.cover.skeleton import Skeleton
from covercut.exact.frontier import Explored
from covercut.exact.linear.propagation import Knapsacks
from covercut.exact.linear.relaxation import Relaxation, Solution
from covercut.exact.milp.engine import LARGEST_SIZE
from covercut.exact.milp.levels import Zoning
from covercut.exact.milp.model import MipModel, modelled_parts
from covercut.exact.milp.program import Matrix
from covercut.exact.node_layout import BOUND, DEPTH, SHARE
from covercut.model.incumbent import Incumbent
from covercut.model.objective import NetCut
from covercut.model.problem import Problem
from covercut.runtime.tasks import TASK_WORK

_WHOLE = 1e-6  # a value this near a whole number counts as one
_CLEARANCE = 0.5  # the LP is solved so far past the cut that is wanted, to leave room for rounding
_ROOM_STAKE = 4  # an item's share of a resource counts as so many times that share of all weight
_HOME_FIRST = 10  # barred from another part, a vertex just takes the next, so its home scores more
_PRIOR = 0.4  # a guess at a pseudocost counts as so many observations
_NODE_WORK, _NODE_WORK_PER_ROW = 400_000, 500
_PIVOT_WORK, _PIVOT_WORK_PER_ROW = 20_000, 55
# A task's first node is far from the last that its worker solved, so large LPs get longer tasks.
_TASK_WORK_PER_ROW, _LONGEST_TASK = 150_000, 10**9
# A node's line goes on with the branch that made it, and then the ranges of the placing variables:
# how far the least of each has risen, and how far its most has fallen.
_TRIES, _BRANCH, _DISTANCE, _PARENT_COST, RANGES = range(SHARE + 1, SHARE + 6)


@dataclass(frozen=True, eq=False)
class Tree:
    problem: Problem
    skeleton: Skeleton  # this and the side constraints relax the problem
    side: Problem | None
    zoning: Zoning | None
    net_cut: NetCut | None

    @cached_property
    def model(self) -> MipModel:
        side = self.side and replace(self.side, connected=None)
        model = MipModel(
            self.skeleton, problem=side, zoning=self.zoning, net_cut=self.net_cut, fixes_apart=True
        )
        if (moves := self.problem.max_moves) is not None:
            resources = (
                each for each in self.problem.all_resources if each.sizes.max() <= LARGEST_SIZE
            )
            model.add_eviction_rows(moves.main_homes(self.problem.vertices), resources)
        return model

    @cached_property
    def stakes(self) -> Floats:
        """How much each item's place should matter: by its edges, and by the room that it takes."""
        problem = self.problem
        shares = sum(each.sizes / max(1, each.sizes.sum()) for each in problem.all_resources)
        stakes = 1 + problem.weighted_degrees() + _ROOM_STAKE * problem.total_weight * shares
        return stakes[self.model.firsts]

    @cached_property
    def is_home(self) -> Bools | bool:
        """By placing variable, under `max_moves`."""
        if (moves := self.problem.max_moves) is None:
            return False
        homes = moves.main_homes(self.problem.vertices)[self.model.firsts]
        return np.ravel(homes[:, None] == modelled_parts(self.skeleton))

    @cached_property
    def matrix(self) -> Matrix:
        return self.model.program.to_matrix()

    @cached_property
    def knapsacks(self) -> Knapsacks:
        return Knapsacks.of(self.matrix)


# A worker keeps its LP between tasks, since starting one costs as much as dozens of nodes.
_idle: "WeakKeyDictionary[Tree, Relaxation]" = WeakKeyDictionary()


def explore(
    tree: Tree, nodes: Int64s, cut: int, pseudocosts: Floats, is_brief: bool
) -> tuple[Explored, Floats]:
    """Search below `nodes` for less than `cut`.

    It also returns what it adds to the pseudocosts: [sum or number, down or up, variable].
    """
    relaxation = _idle.pop(tree, None) or Relaxation(tree.matrix)
    search, stack = _Search(tree, relaxation, cut, pseudocosts), list(nodes)
    while stack and search.work < search.budget and not (is_brief and len(stack) > len(nodes)):
        stack += search.expand(stack.pop())
    _idle[tree], left = relaxation, np.array(stack, np.int64).reshape(-1, nodes.shape[1])
    learnt = search.pseudocosts - pseudocosts
    return Explored(left, search.assignments, search.visited, search.work), learnt


class _Search:
    def __init__(self, tree: Tree, relaxation: Relaxation, cut: int, pseudocosts: Floats) -> None:
        self._tree, self._relaxation, width = tree, relaxation, pseudocosts.shape[2]
        self._rows, self._most = len(tree.matrix.limits), tree.matrix.most[:width]
        self._judge = Incumbent(tree.problem)
        self._judge.cut = cut
        self.pseudocosts = pseudocosts.copy()
        self._stakes = tree.stakes.repeat(width // len(tree.stakes))
        self.assignments: list[Int32s] = []
        self.visited = self.work = 0
        self.budget = min(max(TASK_WORK, _TASK_WORK_PER_ROW * self._rows), _LONGEST_TASK)

    def expand(self, node: Int64s) -> list[Int64s]:
        """Return the nodes that take its place."""
        judge, width = self._judge, len(self._most)
        if node[BOUND] <= judge.kept:
            return []
        ranges, solution = self._solve(node, judge.cut - 1 + _CLEARANCE)
        if solution.is_cut_short:
            node = node.copy()
            node[_TRIES] += 1
            return [node]
        self.visited += 1
        cost = self._learn(node, solution)
        if solution.values is None and solution.proof and solution.proof.bound < judge.cut:
            solution = self._solve(node, np.inf)[1]  # HiGHS has stopped too soon, or failed
        if (proof := solution.proof) is None or proof.bound >= judge.cut:
            return []
        values = ranges.mean(axis=0) if solution.values is None else solution.values[:width]
        self._offer(values := values.clip(*ranges))
        if proof.bound >= judge.cut:
            return []
        narrowed = proof.narrowed(ranges, judge.cut)
        if (narrowed[0] == narrowed[1]).all():
            self._offer(narrowed[0])
            return []
        parent = node.copy()
        parent[BOUND] = min(node[BOUND], judge.problem.worst - proof.bound)
        parent[DEPTH], parent[SHARE], parent[_TRIES] = node[DEPTH] + 1, node[SHARE] // 2, 0
        parent[RANGES:] = np.append(narrowed[0], self._most - narrowed[1])
        parent.view(float)[_PARENT_COST] = cost
        return self._branch(parent, narrowed, values.clip(*narrowed))

    def _solve(self, node: Int64s, enough: float) -> tuple[Int64s, Solution]:
        """Return the node's ranges, as its rows narrow them, and its LP."""
        risen, fallen = node[RANGES:].reshape(2, -1)
        given, self.work = np.stack([risen, self._most - fallen]), self.work + _NODE_WORK
        if (ranges := self._tree.knapsacks.narrowed(given)) is None:
            return given, Solution(None, None, 0)
        pivot_work = _PIVOT_WORK + _PIVOT_WORK_PER_ROW * self._rows
        most_pivots = min(2**30, (1 + int(node[_TRIES])) * self.budget // pivot_work)
        solution = self._relaxation.solve(ranges, enough, most_pivots)
        self.work += _NODE_WORK_PER_ROW * self._rows + pivot_work * solution.pivots
        return ranges, solution

    def _learn(self, node: Int64s, solution: Solution) -> float:
        """Record what the node's branch has cost, and return the LP's cost."""
        proof, floats = solution.proof, node.view(float)
        cost = min(self._judge.cut, proof.scaled / 2**proof.exponent if proof else np.inf)
        if floats[_DISTANCE] > _WHOLE:
            variable, side = divmod(node[_BRANCH], 2)
            rise = max(0, cost - floats[_PARENT_COST]) / floats[_DISTANCE]
            self.pseudocosts[:, side, variable] += rise, 1
        return float(cost)

    def _offer(self, values: Floats | Int64s) -> None:
        judge, before = self._judge, self._judge.cut
        assignment = self._tree.model.rounded(values)
        if assignment is None or not judge.problem.allows(assignment):
            return
        if judge.offer(assignment) or judge.cut < before:
            self.assignments.append(assignment)

    def _branch(self, parent: Int64s, ranges: Int64s, values: Floats) -> list[Int64s]:
        floors = np.minimum(np.floor(values + _WHOLE), ranges[1] - 1).astype(np.int64)
        distances = np.stack([values - floors, floors + 1 - values]).clip(0)
        variable = int(np.where(ranges[0] < ranges[1], self._scores(distances), -1).argmax())
        children = [parent.copy(), parent]
        children[0][RANGES + len(values) + variable] = self._most[variable] - floors[variable]
        children[1][RANGES + variable] = floors[variable] + 1
        for side, child in enumerate(children):
            child[_BRANCH] = 2 * variable + side
            child.view(float)[_DISTANCE] = distances[side, variable]
        return children

    def _scores(self, distances: Floats) -> Floats:
        """A pseudocost starts from those of its item, and they from its stake."""
        sums, counts = self.pseudocosts
        rates = (sums.sum(axis=1) + 1e-9) / (counts @ self._stakes + 1e-9)
        costs, parts = rates[:, None] * self._stakes, len(self._most) // len(self._tree.stakes)
        by_item = self.pseudocosts.reshape(2, 2, -1, parts).sum(axis=3).repeat(parts, axis=2)
        for total, number in (by_item, self.pseudocosts):
            costs = (total + _PRIOR * costs) / (number + _PRIOR)
        scores = (costs * distances + 1e-3).prod(axis=0) * (distances.min(axis=0) > _WHOLE)
        return np.where(self._tree.is_home, _HOME_FIRST * scores, scores)
