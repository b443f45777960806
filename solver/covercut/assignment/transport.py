"""The transportation problem, solved in whole numbers from the side of its prices.

Row r has supply[r] units, each worth gains[j, r] in column j, which takes exactly capacity[j].
For ANY prices p, no plan is worth more than

    sum_j capacity[j] * p[j] + sum_r supply[r] * max_j (gains[j, r] - p[j]).

A row wants the columns at its maximum. While some set of columns is wanted by more than it holds,
raising that set's prices lowers the bound. When none is, the bound is the optimum, and a maximum
flow through the wanted columns is an optimal plan: the primal-dual method for min-cost flow.
"""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int64s
from covercut.base.compiling import borrowing, kernel, whole

FORBIDDEN = -(2**60)  # the gain of a pairing that must not be used
_LOWEST = -(2**62)
_MOST_LISTED_COLUMNS = 9  # up to here, trying every set of columns beats a flow
_LONG_STEPS = 400  # long steps can zigzag; short ones are slow but sure to end


class Transport(NamedTuple):
    """A problem and its scratch space. Calls use its first `rows` rows and `columns` columns."""

    gains: Int64s  # [column, row]
    supply: Int64s
    capacity: Int64s  # adds up to the supply, which can be placed without FORBIDDEN pairings
    prices: Int64s  # any to start with; improved in place
    flow: Int64s  # [column, row]: the plan, after `route`
    work: Int64s  # one counter of the entries visited
    best: Int64s  # by row
    spare: Int64s  # two lines of scratch, by row
    excess: Int64s  # by column
    crowded: Int64s  # by column: 1 in the set that is wanted too much
    trail: Int64s  # two lines of scratch, by column
    demand: Int64s  # by set of columns


def new_transport(rows: int, columns: int) -> Transport:
    def zeros(*shape: int) -> Int64s:
        return np.zeros(shape, np.int64)

    return Transport(
        gains=zeros(columns, rows),
        supply=zeros(rows),
        capacity=zeros(columns),
        prices=zeros(columns),
        flow=zeros(columns, rows),
        work=zeros(1),
        best=zeros(rows),
        spare=zeros(2, rows),
        excess=zeros(columns),
        crowded=zeros(columns),
        trail=zeros(2, columns),
        demand=zeros(1 << min(columns, _MOST_LISTED_COLUMNS)),
    )


@borrowing
def price_bound(problem: Transport, rows: int, columns: int) -> int:
    """Return the bound at the present prices, and leave each row's maximum in `best`."""
    best, total = problem.best, 0
    for row in range(rows):
        best[row] = _LOWEST
    for column in range(columns):
        gains, price = problem.gains[column], problem.prices[column]
        total += problem.capacity[column] * price
        for row in range(rows):
            best[row] = max(best[row], gains[row] - price)
    for row in range(rows):
        total += problem.supply[row] * best[row]
    problem.work[0] += (rows + 16) * (columns + 2)
    return total


@borrowing
def _crowding_by_listing(problem: Transport, rows: int, columns: int) -> int:
    """Mark the smallest set of columns that is most over capacity, and return by how much."""
    wanted, best, demand, sets = problem.spare[0], problem.best, problem.demand, 1 << columns
    for row in range(rows):
        wanted[row] = 0
    for chosen in range(sets):
        demand[chosen] = 0
    for column in range(columns):
        gains, price, bit = problem.gains[column], problem.prices[column], 1 << column
        demand[bit] = -problem.capacity[column]
        for row in range(rows):
            wanted[row] |= bit if gains[row] - price == best[row] else 0
    for row in range(rows):
        demand[np.uint64(wanted[row])] += problem.supply[row]
    # Sum over subsets: demand[S] becomes what can only go to S, less what S holds.
    for column in range(columns):
        bit = 1 << column
        for pair in range(sets >> 1):
            without = pair + (pair & -bit)
            demand[np.uint64(without + bit)] += demand[np.uint64(without)]
    most, worst = 0, 0
    for chosen in range(sets):
        if demand[chosen] > most:
            most, worst = demand[chosen], chosen
    for column in range(columns):
        problem.crowded[column] = (worst >> column) & 1
    problem.work[0] += sets * columns // 2
    return most


@borrowing
def _pour(problem: Transport, rows: int, columns: int) -> int:
    """Send each row to columns that it wants, and list the rows that want several."""
    flow, excess, torn, count = problem.flow, problem.excess, problem.spare[0], 0
    gains, prices, best = problem.gains, problem.prices, problem.best
    for column in range(columns):
        excess[column] = -problem.capacity[column]
    for row in range(rows):
        wanted, last = 0, 0
        for column in range(columns):
            flow[column, row] = 0
            if gains[column, row] - prices[column] == best[row]:
                wanted, last = wanted + 1, column
        if wanted == 1:
            flow[last, row] = problem.supply[row]
            excess[last] += problem.supply[row]
        elif problem.supply[row] > 0:
            torn[count] = row
            count += 1
    for index in range(count):
        row, last = torn[index], 0
        left = problem.supply[row]
        for column in range(columns):
            if gains[column, row] - prices[column] == best[row]:
                amount, last = max(0, min(left, -excess[column])), column
                flow[column, row] = amount
                excess[column] += amount
                left -= amount
        flow[last, row] += left
        excess[last] += left
    problem.work[0] += 3 * rows * columns
    return count


@borrowing
def _path_to_room(problem: Transport, torn_rows: int, columns: int) -> int:
    """Search from the overfull columns, marking those reached; return one with room, or -1."""
    queue, came_from = problem.trail[0], problem.trail[1]
    reached, head, tail = problem.crowded, 0, 0
    for column in range(columns):
        reached[column] = problem.excess[column] > 0
        if reached[column]:
            queue[tail], came_from[column] = column, -1
            tail += 1
    while head < tail:
        source = queue[head]
        head += 1
        problem.work[0] += 2 * torn_rows
        for index in range(torn_rows):
            row = problem.spare[0, index]
            if problem.flow[source, row] == 0:
                continue
            for column in range(columns):
                wanted = problem.gains[column, row] - problem.prices[column] == problem.best[row]
                if wanted and not reached[column]:
                    reached[column], came_from[column] = 1, source
                    if problem.excess[column] < 0:
                        return column
                    queue[tail] = column
                    tail += 1
    return -1


@borrowing
def _shift(
    problem: Transport, torn_rows: int, source: int, target: int, most: int, move: int
) -> int:
    """Return how much, up to `most`, can go from one column to another; send it if `move` is 1."""
    flow, found = problem.flow, 0
    for index in range(torn_rows):
        row = problem.spare[0, index]
        if problem.gains[target, row] - problem.prices[target] == problem.best[row]:
            amount = min(most - found, flow[source, row])
            flow[source, row] -= amount * move
            flow[target, row] += amount * move
            found += amount
            if found == most:
                break
    return found


@borrowing
def route(problem: Transport, rows: int, columns: int) -> int:
    """Fill `flow` through wanted columns only, after `price_bound`.

    Returns what does not fit, 0 at optimal prices, and marks the columns where it is stuck.
    """
    torn_rows, came_from = _pour(problem, rows, columns), problem.trail[1]
    while True:
        end = _path_to_room(problem, torn_rows, columns)
        if end < 0:
            break
        start = end
        while came_from[start] >= 0:
            start = came_from[start]
        amount = min(-problem.excess[end], problem.excess[start])
        for move in range(2):
            column = end
            while column != start:
                amount = _shift(problem, torn_rows, came_from[column], column, amount, move)
                column = came_from[column]
        problem.excess[start] -= amount
        problem.excess[end] += amount
    stuck = 0
    for column in range(columns):
        stuck += max(0, problem.excess[column])
    return stuck


@borrowing
def _price_rise(problem: Transport, rows: int, columns: int, leaving: int) -> int:
    """Return the least rise of the crowded columns' prices that sends `leaving` units away."""
    margins, amounts, count = problem.spare[0], problem.spare[1], 0
    for row in range(rows):
        margins[row] = _LOWEST
    for column in range(columns):
        if not problem.crowded[column]:
            gains, price = problem.gains[column], problem.prices[column]
            for row in range(rows):
                margins[row] = max(margins[row], gains[row] - price)
    for row in range(rows):
        margin = problem.best[row] - margins[row]
        margins[np.uint64(count)], amounts[np.uint64(count)] = margin, problem.supply[row]
        count += margin > 0
    # Weighted quickselect, without branches on the data.
    while True:
        pivot, below, equal = margins[count >> 1], 0, 0
        for index in range(count):
            below += amounts[index] if margins[index] < pivot else 0
            equal += amounts[index] if margins[index] == pivot else 0
        if below < leaving <= below + equal:
            return pivot
        side, kept = (1 if below < leaving else -1), 0
        if side > 0:
            leaving -= below + equal
        for index in range(count):
            margin = margins[index]
            margins[np.uint64(kept)], amounts[np.uint64(kept)] = margin, amounts[index]
            kept += (margin - pivot) * side > 0
        problem.work[0] += 2 * count
        count = kept


@borrowing
def tighten(problem: Transport, rows: int, columns: int, enough: int, patience: int) -> int:
    """Improve the prices and return their bound.

    Stops at the optimum, or once the bound is at most `enough`. With a positive `patience` it
    also stops when that many steps like the last would not get there.
    """
    bound, steps = price_bound(problem, rows, columns), 0
    while bound > enough:
        if columns <= _MOST_LISTED_COLUMNS:
            stuck = _crowding_by_listing(problem, rows, columns)
        else:
            stuck = route(problem, rows, columns)
        if stuck == 0:
            break
        steps += 1
        rise = _price_rise(problem, rows, columns, stuck if steps <= _LONG_STEPS else 1)
        cheapest = -_LOWEST
        for column in range(columns):
            problem.prices[column] += rise * problem.crowded[column]
            cheapest = min(cheapest, problem.prices[column])
        for column in range(columns):
            problem.prices[column] -= cheapest  # only differences matter
        previous, bound = bound, price_bound(problem, rows, columns)
        if patience > 0 and previous - bound < (bound - enough) // patience:
            break
    return bound


@kernel
def solve_transport(problem: Transport, rows: int, columns: int) -> int:
    """Return the optimum, and leave optimal prices in `prices` and an optimal plan in `flow`."""
    value = tighten(problem, rows, columns, whole(_LOWEST), whole(0))
    route(problem, rows, columns)
    return value
