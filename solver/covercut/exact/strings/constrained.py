"""The node loop of the string search under side constraints.

The edges with an end among the placed hubs are bounded by a linear program with a row for each
constraint, and the others by their suffix, which as a rule ignores the side constraints.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from covercut.assignment.constrained.bounding import certify, short_of, unscaled
from covercut.assignment.constrained.layout import Layout, lay_out, place_hubs
from covercut.assignment.constrained.program import Program
from covercut.assignment.constrained.simplex import Basis, descend, new_basis, restart
from covercut.base.arrays import Bools, Floats, Int32s, Int64s
from covercut.base.compiling import borrowing, kernel, whole
from covercut.cover.skeleton import Skeleton
from covercut.exact.node_layout import BOUND, DEPTH, SHARE, STRING
from covercut.graphs.adjacency import row_of_entries
from covercut.model.symmetry import twin_chains

# A node's line ends with its prices, and the share of the tree that is before it, depth first.
POSITION = -1
_SAMPLE = 2000  # items that give the prices of a program with over twice as many
_NODE_WORK = 500
_LEEWAY = 0.45  # of an inner node's LP; a vertex of size 1 uses 0.5, and must not be overlooked


class Tree(NamedTuple):
    layout: Layout
    program: Program
    sample: Program  # it may be the program itself
    first_twins: Int64s  # the first part of each class
    next_twin: Int64s
    earlier_zones: Int64s  # by zone: the one before it in its class, or -1
    near: Bools  # [hub, hub]: adjacent, or with a common neighbour; empty without `connected`


def new_tree(skeleton: Skeleton) -> Tree:
    laid, hubs = lay_out(skeleton), len(skeleton.hubs)
    program = sample = laid.fresh_program()
    if len(program.counts) > hubs + 2 * _SAMPLE:
        sample = program.sample(hubs + _SAMPLE, hubs)
    twins = twin_chains(skeleton.part_classes)
    return Tree(laid.layout, program, sample, *twins, _earlier_zones(skeleton), _near(skeleton))


def _earlier_zones(skeleton: Skeleton) -> Int64s:
    assert skeleton.constrained is not None
    if skeleton.constrained.zones is None:
        return np.zeros(0, np.int64)
    following = twin_chains(skeleton.constrained.zone_classes)[1]
    earlier = np.full(len(following), -1, np.int64)
    earlier[following[following >= 0]] = np.flatnonzero(following >= 0)
    return earlier


@lru_cache(maxsize=2)
def _near(skeleton: Skeleton) -> Bools:
    layout, hubs = lay_out(skeleton).layout, len(skeleton.hubs)
    if not len(layout.enclosed_at):
        return np.zeros((0, 0), bool)
    touches = np.zeros((hubs, len(layout.enclosed_at)), np.float32)
    touches[row_of_entries(layout.links), layout.links.indices] = 1
    adjacent, outside = touches[:, :hubs], touches[:, hubs:]
    return adjacent + adjacent.T + outside @ outside.T > 0


@borrowing
def _can_be_joined(near: Bools, string: Int64s, reached: Int64s) -> bool:
    """Tell whether the hubs of each part are joined, if all unplaced hubs help every part."""
    hubs, depth = len(near), len(string)
    for start in range(min(hubs, depth)):
        part, missing = string[start], 0
        for hub in range(depth):
            missing += (string[hub] == part) * (1 if hub > start else -hubs * (hub < start))
        if missing <= 0:  # it is alone, or not the first of its part
            continue
        head, tail = 0, 1
        for hub in range(hubs):
            reached[hubs + hub] = hub == start or (hub < depth and string[hub] != part)
        reached[0] = start
        while head < tail and missing:
            for hub in range(hubs):
                if near[reached[head], hub] and not reached[hubs + hub]:
                    reached[tail], reached[hubs + hub] = hub, 1
                    tail, missing = tail + 1, missing - (hub < depth)
            head += 1
        if missing:
            return False
    return True


@borrowing
def _is_zone_open(zones: Int32s, string: Int64s, zone: int) -> bool:
    count = 0
    for part in string:
        count += zones[part] == zone
    return count > 0


@borrowing
def _is_choice(tree: Tree, string: Int64s, part: int) -> bool:
    """Unopened parts of one class are interchangeable, so only the first of them is tried.

    So it is with unopened zones.
    """
    if tree.layout.barred[len(string), part]:
        return False
    if part in string or tree.layout.is_pinned[len(string)]:
        return True
    zones = tree.layout.zones.of_parts
    if len(zones) and not _is_zone_open(zones, string, whole(zones[part])):
        earlier = tree.earlier_zones[zones[part]]
        while earlier >= 0 and _is_zone_open(zones, string, earlier):
            earlier = tree.earlier_zones[earlier]
        if earlier >= 0:
            return False
    for first in tree.first_twins:
        while first >= 0 and first in string:
            first = tree.next_twin[first]
        if first == part:
            return True
    return False


@borrowing
def _bound(
    tree: Tree, basis: Basis, margins: Int64s, string: Int64s, prices: Floats, needed: int
) -> tuple[int, int]:
    """Improve the prices, and `certify` a bound on the edges at these hubs."""
    layout, program, (parts, items) = tree.layout, tree.program, tree.program.gains.shape
    is_sampled = len(tree.sample.counts) < items
    place_hubs(layout, tree.sample, string)
    start = restart(tree.sample, basis, prices)
    enough = short_of(0 if is_sampled else needed, layout.weight)
    descend(tree.sample, basis, prices, start, enough, _LEEWAY * (len(string) < len(layout.barred)))
    if is_sampled:
        place_hubs(layout, program, string)
    arcs = layout.pulls.indptr[len(string)] + layout.links.indptr[len(string)]
    arcs *= 1 + len(layout.zones.of_parts) // 2
    basis.work[0] += _NODE_WORK + arcs + 2 * items * (parts + len(program.terms) // 2)
    return certify(program, prices, layout.weight, margins[:parts], margins[parts])


@borrowing
def _look_ahead(tree: Tree, margins: Int64s, exponent: int, hub: int, part: int) -> int:
    """Return how the scaled bound changes, at the present prices, if the hub joins the part."""
    pulls, own, best = tree.layout.pulls, margins[part], margins[len(margins) - 1]
    change, zones = own[hub] - best[hub], tree.layout.zones
    for arc in range(pulls.indptr[hub], pulls.indptr[hub + 1]):
        item, weight = np.uint64(pulls.indices[arc]), pulls.weights[arc] << exponent
        top = own[item] + zones.inner * weight
        for other in range(len(zones.of_parts)):
            if zones.of_parts[other] == zones.of_parts[part]:
                top = max(top, margins[other, item])
        change += whole(tree.program.counts[item]) * max(0, top + zones.outer * weight - best[item])
    return change


@borrowing
def _swap(stack: Int64s, one: int, other: int) -> None:
    for entry in range(stack.shape[1]):
        stack[one, entry], stack[other, entry] = stack[other, entry], stack[one, entry]


@kernel
def search(
    tree: Tree, suffix_bounds: Int64s, stack: Int64s, height: int, best: int, budget: int
) -> tuple[int, bool, int, int]:
    """Work through `stack[:height]`, depth first, until the budget is spent.

    It also stops at a complete string whose bound is above `best`, and leaves that in
    `stack[height]`. Returns (height, whether it did, nodes visited, work).
    """
    hubs, weight, arcs = len(tree.layout.barred), tree.layout.weight, tree.layout.pulls.indptr
    parts, items = tree.program.gains.shape
    basis = new_basis(tree.sample, np.zeros(1, np.int64))
    margins = np.empty((parts + 1, items), np.int64)
    node, reached, visited = np.empty(stack.shape[1], np.int64), np.empty(2 * hubs, np.int64), 0
    while height > 0 and basis.work[0] < budget:
        height -= 1
        for entry in range(len(node)):
            node[entry] = stack[height, entry]
        depth, bottom = node[DEPTH], height
        string, rest = node[STRING : STRING + depth], suffix_bounds[depth]
        if node[BOUND] <= best or not _can_be_joined(tree.near, string, reached):
            continue
        prices, visited = node[STRING + hubs :][: len(basis.room)].view(np.float64), visited + 1
        scaled, exponent = _bound(tree, basis, margins, string, prices, best + 1 - rest)
        ceiling = stack[height, BOUND] = min(node[BOUND], unscaled(scaled, exponent, weight) + rest)
        if scaled < 0 or ceiling <= best:
            continue
        if depth == hubs:
            return height, True, visited, basis.work[0]
        for part in range(parts):
            if not _is_choice(tree, string, part):
                continue
            ahead = scaled
            if exponent >= 0:
                ahead += _look_ahead(tree, margins, exponent, depth, part)
            bound = unscaled(ahead, exponent, weight) + suffix_bounds[depth + 1]
            basis.work[0] += 2 * (arcs[depth + 1] - arcs[depth])
            if ahead < 0 or bound <= best:
                continue
            for entry in range(len(node)):
                stack[height, entry] = node[entry]
            stack[height, DEPTH], stack[height, BOUND] = depth + 1, bound
            stack[height, STRING + depth] = part
            for place in range(height, bottom, -1):  # the best goes last
                if stack[place - 1, BOUND] >= stack[place, BOUND]:
                    _swap(stack, place - 1, place)
            height += 1
        for place in range(bottom, height):
            stack[place, BOUND] = min(stack[place, BOUND], ceiling)
            stack[place, SHARE] = node[SHARE] // (height - bottom)
            stack[place, POSITION] += (height - 1 - place) * stack[place, SHARE]
    return height, False, visited, basis.work[0]
