"""A knapsack for each column: a bound on the generalised assignment, and a search that it guides.

Give each item ANY price. No plan is worth more than the prices plus, for each column, the best
knapsack of gains less prices (Fisher, Jaikumar and Van Wassenhove). A knapsack is a list of
undominated (size, profit) states (Nemhauser and Ullmann). States that cannot be part of a plan
worth `needed` are dropped, and a list that is too long is thinned in a way that only overstates.

A column that is short of items is held to its least load instead, by negating it and the sizes.
"""

import math
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Floats, Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, inlined, whole

NOTHING = -(2**62)
ROUNDING = 2.0**-50  # more than the relative error of a product of a float and a whole number


class Knapsacks(NamedTuple):
    """An option is an item in one column. The options of an item are consecutive."""

    starts: Int64s  # by item: its first option
    columns: Int64s  # by option, as are the next three
    gains: Int64s
    sizes: Int64s  # zero in a column that cannot overflow
    alive: Int64s
    prices: Int64s  # by item; improved in place
    lowest: Int64s  # by item: the range of its price, which keeps all sums within 64 bits
    highest: Int64s
    most: Int64s  # by column, as is the next
    profits: Int64s
    # A list for each option, over the items on one side of it; then a growing one for each column.
    lists: Int64s  # [list, size or profit, state]
    lengths: Int64s
    merged: Int64s  # scratch for a list of twice the length
    scores: Int64s  # two lines of scratch, by option
    work: Int64s  # one counter


@inlined
def _charge(rate: float, size: int) -> int:
    """Return a lower bound on their product."""
    return math.floor(rate * size - abs(rate * size) * ROUNDING)


@inlined
def _growing(sacks: Knapsacks, column: int) -> int:
    return len(sacks.columns) + column


@borrowing
def _empty_lists(sacks: Knapsacks) -> None:
    for column in range(len(sacks.most)):
        own = _growing(sacks, column)
        sacks.lists[own, 0, 0], sacks.lists[own, 1, 0], sacks.lengths[own] = 0, 0, 1


@borrowing
def _extend(sacks: Knapsacks, option: int, profit: int) -> int:
    """Merge its column's growing list with a copy that takes the option; return the length."""
    own, size = _growing(sacks, sacks.columns[option]), sacks.sizes[option]
    sizes, profits, length = sacks.lists[own, 0], sacks.lists[own, 1], sacks.lengths[own]
    takers = length if profit > 0 or size < 0 else 0
    while takers and size > 0 and sizes[takers - 1] + size > sacks.most[sacks.columns[option]]:
        takers -= 1
    without = taken = count = 0
    top = last = NOTHING
    while without < length or taken < takers:
        if taken == takers or (without < length and sizes[without] <= sizes[taken] + size):
            next_size, next_profit = sizes[without], profits[without]
            without += 1
        else:
            next_size, next_profit = sizes[taken] + size, profits[taken] + profit
            taken += 1
        if next_profit > top:
            count += next_size > last
            top, last = next_profit, next_size
            sacks.merged[0, count - 1], sacks.merged[1, count - 1] = last, top
    sacks.work[0] += 40 + 8 * (length + takers)
    return count


@borrowing
def _advance(sacks: Knapsacks, option: int, count: int) -> None:
    """Give the option its column's growing list, and replace that by the merged states."""
    own, lists, merged = _growing(sacks, sacks.columns[option]), sacks.lists, sacks.merged
    sacks.lengths[option] = sacks.lengths[own]
    for state in range(sacks.lengths[own]):
        lists[option, 0, state], lists[option, 1, state] = (
            lists[own, 0, state],
            lists[own, 1, state],
        )
    step, length, ceiling = 0, 0, NOTHING
    if count > lists.shape[2]:
        step = (merged[1, count - 1] - merged[1, 0]) // (lists.shape[2] - 1)
    for state in range(count):
        if merged[1, state] > ceiling:
            lists[own, 0, length], ceiling = merged[0, state], merged[1, state] + step
            length += 1
        lists[own, 1, length - 1] = merged[1, state]
    sacks.lengths[own] = length


@inlined
def _best_within(sacks: Knapsacks, line: int, room: int) -> int:
    low, count = 0, sacks.lengths[line]
    if count == 0 or sacks.lists[line, 0, 0] > room:
        return NOTHING
    while count > 1:
        half = count >> 1
        low += half if sacks.lists[line, 0, np.uint64(low + half)] <= room else 0
        count -= half
    return sacks.lists[line, 1, low]


@borrowing
def _best_pair(sacks: Knapsacks, option: int, room: int) -> int:
    """Return the best profit in `room` of the items before and after the option's."""
    own, lists, best = _growing(sacks, sacks.columns[option]), sacks.lists, NOTHING
    other = sacks.lengths[option] - 1
    for state in range(sacks.lengths[own]):
        while other >= 0 and lists[option, 0, other] > room - lists[own, 0, state]:
            other -= 1
        if other < 0:
            break
        best = max(best, lists[own, 1, state] + lists[option, 1, other])
    sacks.work[0] += 3 * (sacks.lengths[own] + sacks.lengths[option])
    return best


@borrowing
def _keep_promising(sacks: Knapsacks, option: int, count: int, floor: int) -> int:
    """Keep the merged states that reach `floor` together with the items still to come."""
    lists, merged, room = sacks.lists, sacks.merged, sacks.most[sacks.columns[option]]
    other, kept = sacks.lengths[option] - 1, 0
    for state in range(count):
        while other >= 0 and lists[option, 0, other] > room - merged[0, state]:
            other -= 1
        if other < 0:
            break
        merged[0, kept], merged[1, kept] = merged[0, state], merged[1, state]
        kept += merged[1, state] + lists[option, 1, other] >= floor
    return kept


@borrowing
def _first_sweep(sacks: Knapsacks, rates: Floats, gap: int) -> int:
    """Build the lists from the last item back, without states that lose more than the LP's gap."""
    _empty_lists(sacks)
    surpluses, merged, bound = sacks.profits, sacks.merged, 0
    for item in range(len(sacks.prices) - 1, -1, -1):
        bound += sacks.prices[item]
        for option in range(sacks.starts[item], sacks.starts[item + 1]):
            column, profit, kept = (
                sacks.columns[option],
                sacks.gains[option] - sacks.prices[item],
                0,
            )
            surpluses[column] += max(0, profit - _charge(rates[column], sacks.sizes[option]))
            for state in range(_extend(sacks, option, profit)):
                merged[0, kept], merged[1, kept] = merged[0, state], merged[1, state]
                surplus = merged[1, state] - _charge(rates[column], merged[0, state])
                kept += surplus >= surpluses[column] - gap
            if kept == 0:
                return NOTHING
            _advance(sacks, option, whole(kept))
    for column in range(len(sacks.most)):
        sacks.profits[column] = _best_within(sacks, _growing(sacks, column), sacks.most[column])
        if sacks.profits[column] == NOTHING:
            return NOTHING
        bound += sacks.profits[column]
    return bound


@borrowing
def _reprice(sacks: Knapsacks, item: int, bound: int, needed: int) -> int:
    """Drop the item's hopeless options, and give it the price with the least bound; return that."""
    without, bids = sacks.scores[0], sacks.scores[1]
    first, end = sacks.starts[item], sacks.starts[item + 1]
    # A knapsack that cannot do without the item is taken to lose just too much.
    too_much, bound = bound - needed + 1, bound - sacks.prices[item]
    for option in range(first, end):
        if sacks.alive[option]:
            column, size = sacks.columns[option], sacks.sizes[option]
            without[option] = _best_pair(sacks, option, sacks.most[column])
            rest = _best_pair(sacks, option, sacks.most[column] - size)
            without[option] = max(without[option], sacks.profits[column] - too_much)
            bound += without[option] - sacks.profits[column]
            sacks.profits[column], sacks.alive[option] = without[option], rest > NOTHING
            bids[option] = sacks.gains[option] + rest - without[option]
    best = second = free = NOTHING
    for option in range(first, end):
        sacks.alive[option] = sacks.alive[option] and bound + bids[option] >= needed
        if sacks.alive[option]:
            best, second = max(best, bids[option]), max(second, min(best, bids[option]))
            free = max(free, bids[option]) if sacks.sizes[option] == 0 else free
    if best == NOTHING:
        return NOTHING
    # Any price between the two best bids is optimal. A column without a limit needs no margin.
    second = max(second, needed - bound - 1)
    price = free if free >= second else second + (best - second) // 2
    sacks.prices[item] = price = max(sacks.lowest[item], min(sacks.highest[item], price))
    for option in range(first, end):
        margin = max(0, bids[option] - price) if sacks.alive[option] else 0
        sacks.profits[sacks.columns[option]] += margin
        bound += margin
    return bound + price


@borrowing
def _sweep(sacks: Knapsacks, bound: int, needed: int, backwards: bool) -> int:
    _empty_lists(sacks)
    for step in range(len(sacks.prices)):
        item = len(sacks.prices) - 1 - step if backwards else step
        bound = _reprice(sacks, item, bound, needed)
        if bound < needed:
            break
        for option in range(sacks.starts[item], sacks.starts[item + 1]):
            if sacks.alive[option]:
                count = _extend(sacks, option, sacks.gains[option] - sacks.prices[item])
                floor = sacks.profits[sacks.columns[option]] - (bound - needed)
                _advance(sacks, option, _keep_promising(sacks, option, count, floor))
    return bound


@borrowing_kernel
def tighten(sacks: Knapsacks, rates: Floats, gap: int, needed: int, patience: int) -> int:
    """Improve the prices by coordinate descent, and return the bound.

    `rates` are the LP's prices for a unit of size, and `gap` its bound at `prices` less `needed`.
    It stops when `patience` rounds like the last would not bring the bound below `needed`.
    """
    bound = _first_sweep(sacks, rates, gap)
    while bound >= needed:
        before = bound
        for turn in range(2):
            bound = _sweep(sacks, bound, needed, turn == 1) if bound >= needed else bound
        if bound >= needed and before - bound <= (bound - needed) // patience:
            break
    return bound


class Path(NamedTuple):
    """The state of the depth-first search."""

    sizes: Int64s  # by item
    twins: Int64s  # by column: an earlier one that is interchangeable with it, or -1
    least: Int64s  # by column, as are the next two
    most: Int64s
    signs: Int64s  # -1 where the knapsack is negated
    loads: Int64s  # by column; zeros to start with
    offered: Int64s  # by column: the size of the undecided items that it may take
    chosen: Int64s  # by item: its option
    best: Int64s  # by item: its column in the best plan
    profits: Int64s  # three lines by option: its column's before, without and with it
    unit: int  # a better plan is better by at least this


@borrowing
def _open(sacks: Knapsacks, path: Path, item: int, bound: int, needed: int) -> None:
    """Bound each option of the next item, and take the item out of the knapsacks."""
    first, end, bounds = sacks.starts[item], sacks.starts[item + 1], sacks.scores[0]
    too_much, bound, needy, wanted = bound - needed + 1, bound - sacks.prices[item], 0, 0
    for option in range(first, end):
        if sacks.alive[option]:
            column = sacks.columns[option]
            room = sacks.most[column] - path.signs[column] * path.loads[column]
            path.offered[column] -= path.sizes[item]
            if path.loads[column] + path.offered[column] < path.least[column]:
                needy, wanted = needy + 1, option
            before = sacks.profits[column]
            without = max(_best_within(sacks, option, room), before - too_much)
            path.profits[0, option], path.profits[1, option] = before, without
            path.profits[2, option] = _best_within(sacks, option, room - sacks.sizes[option])
            sacks.profits[column], bound = without, bound + without - before
    for option in range(first, end):
        column, bounds[option] = sacks.columns[option], NOTHING
        twin, load = path.twins[column], path.loads[column]
        if needy > (option == wanted) or load + path.sizes[item] > path.most[column]:
            continue
        if twin >= 0 and path.loads[twin] == load:
            continue
        if sacks.alive[option] and path.profits[2, option] > NOTHING:
            change = path.profits[2, option] - path.profits[1, option]
            bounds[option] = bound + sacks.gains[option] + change
    sacks.work[0] += 20 + 25 * (end - first)


@borrowing
def _take(sacks: Knapsacks, path: Path, item: int, sign: int) -> int:
    option = path.chosen[item]
    path.loads[sacks.columns[option]] += sign * path.sizes[item]
    sacks.profits[sacks.columns[option]] = path.profits[2 if sign > 0 else 1, option]
    return sign * sacks.gains[option]


@borrowing_kernel
def search(sacks: Knapsacks, path: Path, needed: int, budget: int) -> tuple[bool, bool]:
    """After `tighten`, find the best plan worth `needed` or more, until the work is `budget`.

    Returns whether there is one in `path.best`, and whether the search was complete.
    """
    items, bounds, found = len(sacks.prices), sacks.scores[0], False
    item, value, bound = whole(0), 0, 0
    for column in range(len(sacks.most)):
        bound += sacks.profits[column]
    for each in range(items):
        bound += sacks.prices[each]
        for option in range(sacks.starts[each], sacks.starts[each + 1]):
            path.offered[sacks.columns[option]] += sacks.alive[option] * path.sizes[each]
    _open(sacks, path, item, bound, needed)
    while sacks.work[0] < budget:
        first, end = sacks.starts[item], sacks.starts[item + 1]
        choice = first
        for option in range(first + 1, end):
            choice = option if bounds[option] > bounds[choice] else choice
        if bounds[choice] < needed:
            for option in range(first, end):
                if sacks.alive[option]:
                    sacks.profits[sacks.columns[option]] = path.profits[0, option]
                    path.offered[sacks.columns[option]] += path.sizes[item]
            if item == 0:
                return found, True
            item -= 1
            value += _take(sacks, path, item, whole(-1))
            continue
        path.chosen[item], bound, bounds[choice] = choice, bounds[choice], NOTHING
        value += _take(sacks, path, item, whole(1))
        if item + 1 < items:
            item += 1
            _open(sacks, path, item, bound, needed)
            continue
        is_better = value >= needed
        for column in range(len(sacks.most)):
            is_better &= path.loads[column] >= path.least[column]
        if is_better:
            found, needed = True, value + path.unit
            for each in range(items):
                path.best[each] = sacks.columns[path.chosen[each]]
        value += _take(sacks, path, item, whole(-1))
    return found, False
