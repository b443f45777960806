"""Prices for the rows of a `Program`: the dual simplex method, with long steps, in floats.

Each item has a *key*, a best column at the present prices, and so needs no row (generalised upper
bounding). The basis has one *slot* for each row. A slot holds a second best column of some item, a
row without a price, or a row that still has the price it was given. So any prices are a warm start.
Nothing here proves anything: see `bounding`.
"""

from typing import NamedTuple

import numpy as np

from covercut.assignment.constrained.program import BARRED, COLUMN, LINE, ROW, SIGN, Program
from covercut.base.arrays import Floats, Int64s
from covercut.base.compiling import borrowing, inlined, subkernel

UNPRICED, GIVEN = -1, -2  # in place of a slot's item; its column is then the row
_TOLERANCE = 1e-9  # uses are scaled to at most 1
_STEPS_PER_ROW, _SPARE_STEPS = 12, 40  # more would only follow rounding errors


class Basis(NamedTuple):
    keys: Int64s  # by item
    ties: Int64s  # by item: the slots that hold it
    slots: Int64s  # two lines: items and columns
    inverse: Floats
    units: Floats  # by slot
    room: Floats  # by row, with every item in its key
    margins: Floats  # [column, item]: the gain after paying the prices
    rates: Floats  # [column, item]: how fast the margin falls along the direction
    direction: Floats  # by row
    times: Floats  # three lines of scratch, by item
    heap: Int64s
    work: Int64s  # one counter


@subkernel
def new_basis(program: Program, work: Int64s) -> Basis:
    (columns, items), rows = program.gains.shape, len(program.limits)
    return Basis(
        np.empty(items, np.int64),
        np.empty(items, np.int64),
        np.empty((2, rows), np.int64),
        np.empty((rows, rows)),
        np.empty(rows),
        np.empty(rows),
        np.empty((columns, items)),
        np.empty((columns, items)),
        np.empty(rows),
        np.empty((3, items)),
        np.empty(items, np.int64),
        work,
    )


@borrowing
def add_uses(program: Program, column: int, item: int, units: float, by_row: Floats) -> None:
    terms = program.terms
    for term in range(len(terms)):
        if terms[term, COLUMN] == column:
            by_row[terms[term, ROW]] += (
                units * terms[term, SIGN] * program.uses[terms[term, LINE], item]
            )


@borrowing
def _charge(program: Program, basis: Basis, prices: Floats) -> None:
    """Set the rates to what each option pays at these prices."""
    terms, (columns, items) = program.terms, program.gains.shape
    for column in range(columns):
        for item in range(items):
            basis.rates[column, item] = 0
    for term in range(len(terms)):
        price = terms[term, SIGN] * prices[terms[term, ROW]]
        if price != 0:
            rates, uses = basis.rates[terms[term, COLUMN]], program.uses[terms[term, LINE]]
            for item in range(items):
                rates[item] += price * uses[item]
    basis.work[0] += (items + 20) * (2 * columns + len(terms) // 4) + 2 * len(prices) ** 2


@borrowing
def restart(program: Program, basis: Basis, prices: Floats) -> float:
    """Build the basis that starts from these prices, and return their bound."""
    (columns, items), terms, best, value = program.gains.shape, program.terms, basis.times[0], 0.0
    _charge(program, basis, prices)
    for item in range(items):
        best[item], basis.keys[item], basis.ties[item] = BARRED, 0, 0
    for column in range(columns):
        for item in range(items):
            margin = program.gains[column, item] + program.noise[column, item]
            margin = basis.margins[column, item] = margin - basis.rates[column, item]
            basis.keys[item] = column if margin > best[item] else basis.keys[item]
            best[item] = max(best[item], margin)
    for item in range(items):
        value += program.counts[item] * best[item]
    for row in range(len(prices)):
        value += prices[row] * program.limits[row]
        basis.room[row] = program.limits[row]
        basis.slots[0, row], basis.slots[1, row] = GIVEN if prices[row] > 0 else UNPRICED, row
        for other in range(len(prices)):
            basis.inverse[row, other] = row == other
    for line in range(len(program.uses) if items else 0):
        loads = basis.rates[:, 0]
        for column in range(columns):
            loads[column] = 0
        for item in range(items):
            loads[basis.keys[item]] += program.counts[item] * program.uses[line, item]
        for term in range(len(terms)):
            if terms[term, LINE] == line:
                basis.room[terms[term, ROW]] -= terms[term, SIGN] * loads[terms[term, COLUMN]]
    basis.work[0] += 3 * items * (columns + len(program.uses))
    return value


@borrowing
def _leaving_slot(program: Program, basis: Basis, leeway: float) -> int:
    """Find the units of the slots; return the one that is furthest out of its range, or -1."""
    rows, units, inverse, items = len(basis.room), basis.units, basis.inverse, basis.slots[0]
    chosen, steepest, is_key = -1, 0.0, False
    for slot in range(rows):
        units[slot] = 0
        for row in range(rows):
            units[slot] += inverse[slot, row] * basis.room[row]
    for slot in range(rows):
        item, excess, overdraft = items[slot], -units[slot], 0.0
        if item == GIVEN or (item >= 0 and program.gains[basis.slots[1, slot], item] == BARRED):
            excess = abs(excess)
        elif item >= 0:
            overdraft = -program.counts[item]
            for other in range(rows):
                overdraft += units[other] * (items[other] == item)
        if max(excess, overdraft) > leeway + _TOLERANCE:
            norm = 0.0
            for row in range(rows):
                norm += inverse[slot, row] ** 2
            if max(excess, overdraft) ** 2 > steepest * norm:
                chosen, steepest = slot, max(excess, overdraft) ** 2 / norm
                is_key = overdraft > excess
    if is_key:
        _swap_key(program, basis, chosen)
    return chosen


@inlined
def _move_key(program: Program, basis: Basis, item: int, column: int) -> None:
    add_uses(program, basis.keys[item], item, program.counts[item], basis.room)
    add_uses(program, column, item, -program.counts[item], basis.room)
    basis.keys[item] = column


@borrowing
def _swap_key(program: Program, basis: Basis, slot: int) -> None:
    """Make the slot's column the key of its item, and put the key in the slot."""
    item, column, inverse = basis.slots[0, slot], basis.slots[1, slot], basis.inverse
    basis.slots[1, slot] = basis.keys[item]
    _move_key(program, basis, item, column)
    for row in range(len(inverse)):
        inverse[slot, row] = -inverse[slot, row]
    basis.units[slot] = program.counts[item] - basis.units[slot]
    for other in range(len(inverse)):
        if other != slot and basis.slots[0, other] == item:
            basis.units[slot] -= basis.units[other]
            for row in range(len(inverse)):
                inverse[slot, row] -= inverse[other, row]


@borrowing
def _next_tie(basis: Basis, item: int) -> tuple[float, int]:
    """Return when another column catches up with the item's key, and which."""
    key, soonest, chosen = basis.keys[item], np.inf, -1
    for column in range(len(basis.margins)):
        pace = basis.rates[key, item] - basis.rates[column, item]
        if pace > _TOLERANCE:
            time = (basis.margins[key, item] - basis.margins[column, item]) / pace
            if time < soonest:
                soonest, chosen = time, column
    return soonest, chosen


@borrowing
def _sift(heap: Int64s, times: Floats, place: int, length: int) -> None:
    item = heap[place]
    while 2 * place + 1 < length:
        child = 2 * place + 1
        child += child + 1 < length and times[heap[child + 1]] < times[heap[child]]
        if times[heap[child]] >= times[item]:
            break
        heap[place], place = heap[child], child
    heap[place] = item


@borrowing
def _queue_ties(basis: Basis, horizon: float) -> int:
    """Make a heap of the items whose key changes before the horizon; return its length."""
    (columns, items), length = basis.margins.shape, 0
    times, best, own = basis.times[0], basis.times[1], basis.times[2]
    for item in range(items):
        key = np.uint64(basis.keys[item])
        times[item], best[item], own[item] = (
            np.inf,
            basis.margins[key, item],
            basis.rates[key, item],
        )
    for column in range(columns):
        margins, rates = basis.margins[column], basis.rates[column]
        for item in range(items):
            pace = own[item] - rates[item]
            time = (best[item] - margins[item]) / pace if pace > _TOLERANCE else np.inf
            times[item] = time if time < times[item] else times[item]
    for item in range(items):
        basis.heap[length] = item
        length += times[item] < horizon
    for place in range(length // 2 - 1, -1, -1):
        _sift(basis.heap, times, place, length)
    basis.work[0] += 3 * items + 8 * length
    return length


@borrowing
def _pivot(program: Program, basis: Basis, slot: int, item: int, column: int) -> None:
    rows, inverse, entering, along = len(basis.room), basis.inverse, basis.direction, basis.units
    for row in range(rows):
        entering[row] = item == UNPRICED and row == column
    if item >= 0:
        add_uses(program, column, item, 1.0, entering)
        add_uses(program, basis.keys[item], item, -1.0, entering)
        basis.ties[item] += 1
    if basis.slots[0, slot] >= 0:
        basis.ties[basis.slots[0, slot]] -= 1
    for other in range(rows):
        along[other] = 0
        for row in range(rows):
            along[other] += inverse[other, row] * entering[row]
    for row in range(rows):
        inverse[slot, row] /= along[slot]
    for other in range(rows):
        if other != slot and along[other] != 0:
            for row in range(rows):
                inverse[other, row] -= along[other] * inverse[slot, row]
    basis.slots[0, slot], basis.slots[1, slot] = item, column


@borrowing
def _step(program: Program, basis: Basis, prices: Floats, slot: int, most: float) -> float:
    """Move the prices while the bound falls, but by no more than `most`; return its fall."""
    direction, heap, times, slope = basis.direction, basis.heap, basis.times[0], basis.units[slot]
    horizon, item, column, now, fall = np.inf, UNPRICED, -1, 0.0, 0.0
    leaving = basis.slots[0, slot]
    for row in range(len(prices)):
        along = basis.inverse[slot, row] * (1 if slope < 0 else -1)
        direction[row] = along if abs(along) > _TOLERANCE**1.5 else 0
        if along < -_TOLERANCE and prices[row] < horizon * -along:
            horizon, column = prices[row] / -along, row
    _charge(program, basis, direction)
    length, slope = _queue_ties(basis, horizon), -abs(slope)
    while True:
        time = max(now, times[heap[0]]) if length else horizon
        if fall - slope * (time - now) >= most:
            now, fall = now + (fall - most) / slope, most
            break
        now, fall = time, fall - slope * (time - now)
        if not length:
            break
        first = heap[0]
        rival = _next_tie(basis, first)[1]
        if rival < 0:  # the margins are no longer numbers
            return most
        pace = basis.rates[basis.keys[first], first] - basis.rates[rival, first]
        slope += program.counts[first] * pace
        if slope > -_TOLERANCE or basis.ties[first] > (first == leaving):
            item, column = first, rival
            break
        _move_key(program, basis, first, rival)
        times[first] = _next_tie(basis, first)[0]
        if times[first] >= horizon:
            length -= 1
            heap[0] = heap[length]
        _sift(heap, times, 0, length)
        basis.work[0] += 60 + 2 * len(program.terms)
    for row in range(len(prices)):
        prices[row] = max(0.0, prices[row] + now * direction[row])
    if fall < most:
        for each in range(len(basis.margins)):
            for other in range(len(times)):
                basis.margins[each, other] -= now * basis.rates[each, other]
        _pivot(program, basis, slot, item, column)
    return fall


@borrowing
def descend(
    program: Program, basis: Basis, prices: Floats, value: float, enough: float, leeway: float
) -> float:
    """Improve the prices until their bound, now `value`, is least or is `enough`; return it.

    With a `leeway`, the plan may break a row by so much of a large item, which saves many steps.
    """
    for _ in range(_SPARE_STEPS + _STEPS_PER_ROW * len(prices)):
        slot = _leaving_slot(program, basis, leeway)
        if slot < 0 or not value > enough:
            break
        most = value - enough
        fall = _step(program, basis, prices, slot, most)
        value = value - fall if fall < most else enough
    for row in range(len(prices)):
        if not prices[row] < 1e100:  # a singular basis has spoilt them
            prices[row] = 0
    return value


@borrowing
def bar(program: Program, basis: Basis, column: int, item: int) -> bool:
    """Bar an option, and tell whether the basis still serves. A slot that holds it must leave."""
    program.gains[column, item] = basis.margins[column, item] = BARRED
    for slot in range(len(basis.room)):
        is_open = (
            basis.slots[0, slot] == item and program.gains[basis.slots[1, slot], item] > BARRED
        )
        if is_open and basis.keys[item] == column:
            _swap_key(program, basis, slot)
    return bool(basis.keys[item] != column)
