"""Annealing rows of odd sizes into tight limits, which a MIP solver finds very hard."""

import math

import numpy as np

from covercut.base.arrays import Int64s
from covercut.base.compiling import inlined, kernel
from covercut.base.randomness import RandomState, random_below, random_state, random_unit

_CYCLE = 1_000_000  # moves, over which the penalty rises from mild to prohibitive


@inlined
def _overflow(load: int, least: int, most: int) -> int:
    return max(0, load - most, least - load)


@kernel
def anneal(
    gains: Int64s,
    sizes: Int64s,
    limits: Int64s,
    columns: Int64s,
    best: Int64s,
    goal: int,
    unit: float,
    moves: int,
    state: RandomState,
) -> int:
    """Move and swap items, and return the best value of a plan within the limits, or -1.

    `gains` is [item, column], `limits` holds the least, the most and the present load of each
    column, and `columns` the column of each item. The best plan goes to `best`. `unit` is a
    small gain. The search ends at `goal`.
    """
    least, most, loads = limits[0], limits[1], limits[2]
    items, value, found, over, total_size = len(sizes), 0, -1, 0, 1
    for item in range(items):
        value += gains[item, columns[item]]
        total_size += sizes[item]
    for column in range(len(loads)):
        over += _overflow(loads[column], least[column], most[column])
    mild = unit * items / total_size
    growth, penalty = (4 * max(unit, value / items) / mild) ** (1 / _CYCLE), mild
    for move in range(moves):
        if over == 0 and value > found:
            found = value
            for item in range(items):
                best[item] = columns[item]
            if found >= goal:
                break
        penalty = penalty * growth if move % _CYCLE else mild
        item, other = random_below(state, items), random_below(state, items)
        is_swap = move % 4 != 0
        source = columns[item]
        target = columns[other] if is_swap else random_below(state, len(loads))
        if source == target:
            continue
        shift = sizes[item] - is_swap * sizes[other]
        gain = gains[item, target] - gains[item, source]
        gain += is_swap * (gains[other, source] - gains[other, target])
        excess = (
            _overflow(loads[source] - shift, least[source], most[source])
            + _overflow(loads[target] + shift, least[target], most[target])
            - _overflow(loads[source], least[source], most[source])
            - _overflow(loads[target], least[target], most[target])
        )
        loss = (penalty * excess - gain) * 10 / unit
        if loss <= 0 or (loss < 15 and random_unit(state) < math.exp(-loss)):
            columns[item], value, over = target, value + gain, over + excess
            loads[source], loads[target] = loads[source] - shift, loads[target] + shift
            if is_swap:
                columns[other] = source
    return found


def warm_up() -> None:
    one, limits = np.ones(1, np.int64), np.ones((3, 1), np.int64)
    anneal(limits[:1], one, limits, 0 * one, 0 * one, 1, 1.0, 1, random_state(0))
