"""Branch and bound on a `Program`, depth first and by pseudocosts.

Each node has a program and a basis of its own, without the items that have no choice left.
"""

import math
from typing import NamedTuple

import numpy as np

from covercut.assignment.constrained.bounding import certify, short_of, unscaled
from covercut.assignment.constrained.program import BARRED, COLUMN, LINE, ROW, Program
from covercut.assignment.constrained.rounding import WHOLE, round_plan, write_plan
from covercut.assignment.constrained.simplex import (
    Basis,
    add_uses,
    bar,
    descend,
    new_basis,
    restart,
)
from covercut.base.arrays import Floats, Int64s
from covercut.base.compiling import borrowing, kernel, subkernel, whole

_NODE_WORK = 2000
_RESTART_DEPTH = 32  # a basis is built afresh so often, since rounding errors add up
_MOST_OPTIONS = 8_000_000  # of all open nodes; guards the memory
_MOST_SPLITS = 100_000  # of twin classes, on the way to one node
_ITEM, _COLUMN, _UNITS = range(3)  # of the trail


class Node(NamedTuple):
    program: Program
    basis: Basis
    prices: Floats
    items: Int64s  # their numbers in the first program
    offset: int  # the gain of the items that have left
    decided: int  # their number: they are the start of the trail
    depth: int


@borrowing
def _fix(node: Node, margins: Int64s, best: Int64s, gap: int, options: Int64s) -> int:
    """Bar the options whose reduced cost is above the gap; count the items that must stay."""
    program, basis, staying = node.program, node.basis, 0
    for item in range(len(node.items)):
        options[item] = basis.ties[item]
        for column in range(len(margins)):
            if best[item] - margins[column, item] <= gap or column == basis.keys[item]:
                options[item] += 1
            else:
                program.gains[column, item] = basis.margins[column, item] = BARRED
        staying += options[item] > 1
    return staying


@borrowing
def _choose(node: Node, plan: Floats, costs: Floats) -> tuple[int, int, float]:
    """Return the column, item and units to branch on; the item is -1 if none has a choice."""
    program, terms, chosen, highest = node.program, node.program.terms, (-1, -1, 0.0), -1.0
    for slot in range(2 * len(node.prices)):
        item, column = node.basis.slots[0, slot // 2], node.basis.slots[1, slot // 2]
        if item < 0:
            continue
        column = node.basis.keys[item] if slot % 2 else column
        above = plan[column, item] % 1
        if not WHOLE < above < 1 - WHOLE:
            continue
        guess, known = 1e-9, costs[node.items[item], column]
        for term in range(len(terms)):
            if terms[term, COLUMN] == column:
                guess += node.prices[terms[term, ROW]] * program.uses[terms[term, LINE], item]
        down, up = (known[0] + guess) / (known[1] + 1), (known[2] + guess) / (known[3] + 1)
        if down * above * up * (1 - above) > highest:
            chosen, highest = (column, item, plan[column, item]), down * above * up * (1 - above)
    for item in range(len(node.items) if highest < 0 else 0):  # floats have proved too little
        for column in range(len(plan)):
            if column != node.basis.keys[item] and program.gains[column, item] > BARRED:
                return column, item, (program.counts[item] - 1) // 2 + 0.5
    return chosen


@subkernel
def _child(node: Node, kept: Int64s, limits: Floats, offset: int, decided: int) -> Node:
    """Copy these items of the node. The last may repeat one, for a class that is to be split."""
    old, basis, count, columns = node.program, node.basis, len(kept), len(node.program.gains)
    shape, items = (columns, count), np.empty(count, np.int64)
    uses = np.empty((len(old.uses), count))
    program = Program(np.empty(shape), np.empty(shape), np.empty(count), uses, old.terms, limits)
    own, prices = new_basis(program, basis.work), np.empty(len(limits))
    for row in range(len(limits)):
        prices[row], own.room[row] = node.prices[row], basis.room[row]
        own.slots[0, row], own.slots[1, row] = basis.slots[0, row], basis.slots[1, row]
        if basis.slots[0, row] >= 0:
            own.slots[0, row] = basis.heap[basis.slots[0, row]]
        for other in range(len(limits)):
            own.inverse[row, other] = basis.inverse[row, other]
    for place in range(count):
        item = kept[place]
        items[place], program.counts[place] = node.items[item], old.counts[item]
        own.keys[place], own.ties[place] = basis.keys[item], basis.ties[item]
        for column in range(columns):
            program.gains[column, place] = old.gains[column, item]
            program.noise[column, place] = old.noise[column, item]
            own.margins[column, place] = basis.margins[column, item]
        for line in range(len(uses)):
            uses[line, place] = old.uses[line, item]
    return Node(program, own, prices, items, offset, decided, node.depth + 1)


@borrowing
def _restrict(node: Node, column: int, item: int, units: int, is_floor: bool) -> bool:
    """Give the column at least, or at most, so many units; tell whether the basis still serves.

    If that is not all or none of them, those units become the last item.
    """
    program, basis, bound = node.program, node.basis, item
    if 0 < units < program.counts[item]:
        last = len(node.items) - 1
        add_uses(program, basis.keys[item], item, 1.0 * units, basis.room)
        add_uses(program, column, item, -1.0 * units, basis.room)
        program.counts[item], program.counts[last] = program.counts[item] - units, units
        basis.keys[last], basis.ties[last], bound = column, 0, last if is_floor else item
    serves = True
    for other in range(len(program.gains)):
        if (other == column) != is_floor:
            serves &= bar(program, basis, other, bound)
    return serves


@borrowing
def _record(node: Node, plan: Floats, trail: Int64s, found: Int64s) -> None:
    for column in range(len(found)):
        for item in range(found.shape[1]):
            found[column, item] = 0
        for item in range(len(node.items)):
            found[column, node.items[item]] += whole(plan[column, item])
    for entry in range(node.decided):
        found[trail[entry, _COLUMN], trail[entry, _ITEM]] += trail[entry, _UNITS]


@kernel
def search(
    program: Program,
    prices: Floats,
    above: int,
    needed: int,
    most_gain: int,
    budget: int,
    costs: Floats,
    found: Int64s,
) -> tuple[int, int, bool, int]:
    """Seek the best plan that gains at least `needed`, which is not negative.

    `found` gets the best plan that it meets, if that gains more than `above`.
    It improves the `prices` and writes to the gains. `costs` has the pseudocosts by item and
    column: their sum and number, downwards and upwards. Even with no budget it bounds the root.

    Returns the root's bound, the plan's gain or -1, whether the search ended, and the work.
    """
    work, (columns, count), value = np.zeros(1, np.int64), program.gains.shape, -1
    stack = [Node(program, new_basis(program, work), prices, np.arange(count), 0, 0, 0)]
    start = restart(program, stack[0].basis, prices)
    descend(program, stack[0].basis, prices, start, short_of(needed, most_gain), 0.0)
    trail, root_bound, options = np.empty((count + _MOST_SPLITS, 3), np.int64), -1, count * columns
    while len(stack) and (stack[-1].depth == 0 or (work[0] < budget and options < _MOST_OPTIONS)):
        node = stack.pop()
        own, basis, count, short = node.program, node.basis, len(node.items), needed - node.offset
        options -= count * columns
        work[0] += _NODE_WORK + 2 * count * (4 * columns + len(own.terms))
        margins, plan = np.empty((columns + 2, count), np.int64), basis.rates
        scaled, exponent = certify(own, node.prices, most_gain, margins[:columns], margins[columns])
        bound = unscaled(scaled, exponent, most_gain)
        root_bound = root_bound if node.depth else bound
        if bound < max(0, short):
            continue
        gap = scaled - (max(0, short) << exponent) if exponent >= 0 else scaled
        choices = margins[columns + 1]
        staying = _fix(node, margins[:columns], margins[columns], gap, choices)
        write_plan(own, basis, plan)
        column, item, units = _choose(node, plan, costs)
        gain = round_plan(own, plan, basis.direction, basis.times[0])
        if gain >= 0 and node.offset + gain > max(above, value):
            _record(node, plan, trail, found)
            value = node.offset + gain
            needed = max(needed, value + 1)
        if node.offset + bound < needed or item < 0:
            continue
        if not budget or node.decided + count > len(trail):
            return root_bound, value, False, work[0]

        kept, limits = np.empty(staying + 1, np.int64), own.limits.copy()
        offset, decided, staying = node.offset, node.decided, 0
        for each in range(count):
            key = basis.keys[each]
            if choices[each] > 1:
                kept[staying], basis.heap[each], staying = each, staying, staying + 1
                continue
            add_uses(own, key, each, -own.counts[each], limits)
            offset += whole(own.counts[each] * own.gains[key, each])
            trail[decided, _ITEM], trail[decided, _COLUMN] = node.items[each], key
            trail[decided, _UNITS], decided = own.counts[each], decided + 1
        kept[staying], first, before = item, np.inf, math.ldexp(scaled, -exponent) + node.offset
        for side in range(2):
            limit = whole(units) + side
            child = _child(
                node, kept[: staying + (0 < limit < own.counts[item])], limits, offset, decided
            )
            serves = _restrict(child, column, basis.heap[item], limit, side == 1)
            start = before - offset
            if not (serves and child.depth % _RESTART_DEPTH and WHOLE < units % 1 != 0.5):
                start = restart(child.program, child.basis, child.prices)
            enough = short_of(needed - offset, most_gain)
            after = offset + descend(child.program, child.basis, child.prices, start, enough, 0.0)
            known = costs[node.items[item], column]
            known[2 * side] += max(0.0, before - max(after, offset + enough)) / abs(limit - units)
            known[2 * side + 1] += 1
            stack.append(child)
            options += len(child.items) * columns
            if side and first > after:
                stack[-1], stack[-2] = stack[-2], stack[-1]
            first = after
    return root_bound, value, not len(stack), work[0]
