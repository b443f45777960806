"""The task of the string search under side constraints."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from covercut.assignment.placement import Placer
from covercut.base.arrays import Int64s
from covercut.cover.skeleton import Skeleton, skeleton_with_hubs
from covercut.exact.leaves import FIRST_BATCH, QUEUEING_WORK, Leaf, LeafResults
from covercut.exact.node_layout import BOUND, DEPTH, STRING
from covercut.exact.strings.constrained import POSITION, new_tree, search
from covercut.model.allowed import ANY
from covercut.model.problem import FREE

_DIVE_WORK = 20  # for each option of each node on the way to a complete string
_SHORTEST_DIVE = 20 * QUEUEING_WORK
_MOST_OPEN_NUMBERS = 200_000  # in the open nodes, which travel with each task


def dive(
    whole: Skeleton, first: int, suffix_bounds: Int64s, nodes: Int64s, best: int, budget: int
) -> tuple[Int64s, int, Int64s | None, int, LeafResults]:
    """Like `explore`. Half the budget goes to short dives, each from the best bound.

    Local search is weak under side constraints, and a plain descent may dwell under bad hubs.
    """
    skeleton = _suffix(whole, first) if first else whole
    hubs, tree, height, work = len(skeleton.hubs), new_tree(skeleton), len(nodes), 0
    most_open, most_added = _MOST_OPEN_NUMBERS // nodes.shape[1], hubs * skeleton.parts
    stack = np.zeros((max(height, most_open) + 2 * most_added, nodes.shape[1]), np.int64)
    stack[:height], string, is_sorted = nodes, None, False
    dive_work = max(_SHORTEST_DIVE, _DIVE_WORK * most_added * tree.program.gains.size)
    results, placer, batch = LeafResults(best), Placer(skeleton, "flow"), FIRST_BATCH
    while height and (left := budget - work - results.work) > 0:
        if not is_sorted and height < most_open and 2 * left > budget and not first:
            ends = [int(stack[:height, BOUND].argmax()), height - 1]
            stack[ends], left = stack[ends[::-1]], min(left, dive_work)
        elif not is_sorted:
            order = np.lexsort((stack[:height, DEPTH], -stack[:height, POSITION]))
            stack[:height], is_sorted = stack[order], True
        height, is_at_leaf, visited, spent = search(
            tree, suffix_bounds[first:], stack, height, results.kept, left
        )
        results.stats["nodes"] += visited
        work += spent + QUEUEING_WORK
        if is_at_leaf:
            leaf = Leaf(int(stack[height, BOUND]), stack[height, STRING : STRING + hubs].tolist())
            if not first:
                results.reach(placer, leaf)
            elif leaf.bound > results.kept:
                results.kept, string = leaf.bound, np.array(leaf.string)
        if len(results.queued) >= batch:
            results.settle(placer)
            batch *= 2
    results.settle(placer)
    return stack[:height].copy(), results.kept, string, work + results.work, results


@lru_cache(maxsize=2)
def _suffix(skeleton: Skeleton, first: int) -> Skeleton:
    """The first hubs lose their edges and rules, and only take room. Parts may be in pieces."""
    problem, dropped = skeleton.constrained, skeleton.hubs[:first]
    assert problem is not None
    numbers, pins = np.arange(problem.vertices, dtype=np.int32), problem.pins.copy()
    numbers[dropped], pins[dropped] = -1, FREE
    kept, allowed = (
        (numbers[problem.sources] >= 0) & (numbers[problem.targets] >= 0),
        problem.allowed,
    )
    relaxed = replace(
        problem,
        sources=problem.sources[kept],
        targets=problem.targets[kept],
        weights=problem.weights[kept],
        pins=pins,
        conflicts=problem.conflicts.renumbered(numbers),
        allowed=allowed and allowed._replace(lists=np.where(numbers < 0, ANY, allowed.lists)),
        apart_zones=problem.apart_zones and problem.apart_zones.renumbered(numbers),
        connected=None,
        unrounded=None,
    )
    return skeleton_with_hubs(relaxed, skeleton.hubs[first:])
