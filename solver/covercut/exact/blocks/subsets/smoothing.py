"""Better prices, by L-BFGS on a smoothed bound. Nothing here prunes, so floats are safe.

The best block of each kind becomes a soft maximum, and a twin class enters a block gradually, over
a band of gains around the block's multiplier. The temperature sets the softness of both.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.base.bits import lowest_bit
from covercut.base.compiling import borrowing, borrowing_kernel, whole
from covercut.exact.blocks.subsets.bits import KIND_SHIFT
from covercut.exact.blocks.subsets.profits import PricedItems, move_gains, room_left

HISTORY = 8  # the steps that L-BFGS remembers
_NEGLIGIBLE = 9.0  # temperatures below the best block
_MOST_TURNS = 64  # for one multiplier: enough to double across 32 bits, and to halve back
# A descent ends once so many steps gain less than so many temperatures for each part. Large twin
# classes make long, flat valleys, so a much larger gain would end it far from the bottom.
_STAGE_STEPS, _LEAST_GAIN = 7, 0.025


class Blend(NamedTuple):
    """The blocks that take part in the soft maximum, and scratch space."""

    blocks: Int64s
    multipliers: Int64s  # by block; improved in place
    shares: Floats  # by block: how many parts it makes up, once `descend` returns
    values: Floats  # by block
    facts: Int64s  # [block]: the weight among its hubs, its least and its most room
    gains: Int32s  # [block, twin class], before prices
    counts: Int64s  # parts, by kind
    tops: Floats  # two lines by kind: the best value, and the sum of the exponentials
    charges: Int32s  # by item: the rounded prices
    bands: Int32s  # by twin class
    slopes: NDArray[np.float32]  # by twin class: one over its band
    usage: NDArray[np.float32]  # by item
    band: int  # for a unit of volume
    temperature: float


@borrowing
def _soft_filling(priced: PricedItems, blend: Blend, index: int, floor: float) -> float:
    """Move a block's multiplier to where the twins fill its room; return their smoothed gain."""
    gains, charges, bands, band = blend.gains[index], blend.charges, blend.bands, blend.band
    least, most, multiplier = blend.facts[index, 1], blend.facts[index, 2], blend.multipliers[index]
    below, above, jump, value = -priced.reach, priced.reach, band, 0.0
    for _ in range(_MOST_TURNS):
        gained, filled, partial, start = (
            np.int32(0),
            np.int32(0),
            np.int32(0),
            multiplier - band // 2,
        )
        for twin in range(priced.twins):
            over = np.int32(gains[twin] - charges[twin] - start * priced.volumes[twin])
            over = max(over, np.int32(0))
            inside = min(over, bands[twin])
            curve = np.float32(inside) * np.float32(inside) * blend.slopes[twin]
            gained = np.int32(gained + over - inside + (np.int32(curve) >> 1))
            filled = np.int32(filled + inside)
            is_partial = np.int32((over > 0) & (over < bands[twin]))
            partial = np.int32(partial + (priced.volumes[twin] & -is_partial))
        # Room that may stay empty is one more twin class, which gains nothing.
        spare = max(start + band, 0)
        inside_spare = min(spare, band)
        value = gained + multiplier * least
        value += (most - least) * (spare - inside_spare + 0.5 * inside_spare**2 / band)
        excess = filled - least * band - (most - least) * inside_spare
        if value < floor or excess == 0:
            break
        curvature = partial + (most - least) * (0 < spare < band)
        step = jump if excess > 0 else -jump
        if curvature > 0:
            step = int(excess / curvature)
            if 6 * abs(step) <= band:
                multiplier, value = multiplier + step, value - 0.5 * step * excess / band
                break
        below, above = (multiplier, above) if excess > 0 else (below, multiplier)
        multiplier, jump = multiplier + step, 2 * jump
        if not below < multiplier < above:
            multiplier = (below + above) >> 1
    blend.multipliers[index] = max(-priced.reach, min(priced.reach, multiplier))
    return value


@borrowing
def _smoothed_bound(priced: PricedItems, blend: Blend, prices: Floats, gradient: Floats) -> float:
    charges, usage, tops, twins = blend.charges, blend.usage, blend.tops, priced.twins
    bound, margin = 0.0, _NEGLIGIBLE * blend.temperature
    for item in range(len(prices)):
        charges[item], usage[item] = math.floor(prices[item] + 0.5), 0
        bound += charges[item]
    for kind in range(len(blend.counts)):
        tops[0, kind], tops[1, kind] = -1e18, 0.0
    for index in range(len(blend.blocks)):
        kind, own = blend.blocks[index] >> KIND_SHIFT, blend.facts[index, 0]
        members = blend.blocks[index] - (kind << KIND_SHIFT)
        while members:
            own -= charges[twins + lowest_bit(members)]
            members &= members - 1
        value = own + _soft_filling(priced, blend, index, tops[0, kind] - margin - own)
        blend.values[index], tops[0, kind] = value, max(tops[0, kind], value)
    for index in range(len(blend.blocks)):
        kind = blend.blocks[index] >> KIND_SHIFT
        reduced_cost = tops[0, kind] - blend.values[index]
        blend.shares[index] = (
            math.exp(-reduced_cost / blend.temperature) if reduced_cost < margin else 0.0
        )
        tops[1, kind] += blend.shares[index]
    for kind in range(len(blend.counts)):
        bound += blend.counts[kind] * (tops[0, kind] + blend.temperature * math.log(tops[1, kind]))
    for index in range(len(blend.blocks)):
        if blend.shares[index] == 0:
            continue
        kind = blend.blocks[index] >> KIND_SHIFT
        blend.shares[index] *= blend.counts[kind] / tops[1, kind]
        share, gains = np.float32(blend.shares[index]), blend.gains[index]
        start = blend.multipliers[index] - blend.band // 2
        for twin in range(twins):
            over = np.int32(gains[twin] - charges[twin] - np.int32(start * priced.volumes[twin]))
            inside = min(max(over, np.int32(0)), blend.bands[twin])
            usage[twin] += share * blend.slopes[twin] * np.float32(inside)
        members = blend.blocks[index] - (kind << KIND_SHIFT)
        while members:
            usage[twins + lowest_bit(members)] += share
            members &= members - 1
    for item in range(len(prices)):
        gradient[item] = 1.0 - usage[item]
    return bound


@borrowing
def _gather(priced: PricedItems, blend: Blend) -> None:
    gains, previous, inside, size = blend.charges, whole(0), 0, 0  # no price is charged yet
    for index in range(len(blend.blocks)):
        block = blend.blocks[index]
        inside_change, size_change = move_gains(priced, gains, previous, block)
        previous, inside, size = block, inside + inside_change, size + size_change
        facts, copy = blend.facts[index], blend.gains[index]
        facts[0] = inside
        facts[1], facts[2] = room_left(priced, block >> KIND_SHIFT, size)
        for twin in range(priced.twins):
            copy[twin] = gains[twin]


@borrowing
def _dot(first: Floats, second: Floats) -> float:
    even = odd = 0.0
    for pair in range(len(first) // 2):
        even += first[2 * pair] * second[2 * pair]
        odd += first[2 * pair + 1] * second[2 * pair + 1]
    return even + odd


@borrowing
def _add(target: Floats, factor: float, source: Floats) -> None:
    for item in range(len(target)):
        target[item] += factor * source[item]


@borrowing_kernel
def descend(
    priced: PricedItems,
    blend: Blend,
    prices: Floats,
    terms: Floats,
    goal: float,
    steps: int,
    work: Floats,
) -> int:
    """Improve `prices` until the smoothed bound stalls or is below `goal`; return the steps.

    `terms` has three lines by item: the limit of its price, how far that moves beside others, and
    how far it would stray if no block wanted the item. `work` has 7 + 2 * HISTORY lines of zeros.
    """
    _gather(priced, blend)
    limits, masses, radius = terms[0], terms[1], terms[2, 0]
    gradient, trial, trial_gradient, direction, centre = work[0], work[1], work[2], work[3], work[4]
    curvatures, factors, moves, turns = work[5], work[6], work[7:], work[7 + HISTORY :]
    _add(centre, 1.0, prices)
    value, length, scale, known = 1e30, 0.0, 0.3 * blend.temperature, 0
    earlier, enough = value, 0.0
    for kind in range(len(blend.counts)):
        enough += _LEAST_GAIN * blend.temperature * blend.counts[kind]
    for step in range(steps):
        if step % _STAGE_STEPS == 0:
            if step and earlier - value < enough:
                break
            earlier = value
        for item in range(len(prices)):
            moved = prices[item] - length * direction[item]
            trial[item] = max(-limits[item], min(limits[item], moved))
        trial_value = _smoothed_bound(priced, blend, trial, trial_gradient)
        # A proximal penalty: far from the start, blocks that are not in the blend would be better.
        for item in range(len(prices)):
            pull = (trial[item] - centre[item]) / (radius * masses[item])
            trial_value += 0.5 * pull * (trial[item] - centre[item])
            trial_gradient[item] = (trial_gradient[item] + pull) * (limits[item] > 0)
        if trial_value > value + 0.02 * blend.temperature:
            length *= 0.3
            if length < 0.002:
                break
            continue
        move, turn, spread = moves[known % HISTORY], turns[known % HISTORY], 0.0
        for item in range(len(prices)):
            move[item], turn[item] = (
                trial[item] - prices[item],
                trial_gradient[item] - gradient[item],
            )
            prices[item], gradient[item] = trial[item], trial_gradient[item]
            direction[item] = gradient[item]
            spread += turn[item] * turn[item] * masses[item]
        value, length = trial_value, 1.0
        if value < goal or _dot(gradient, gradient) < 1e-3:
            return step + 1
        curvatures[known % HISTORY] = _dot(move, turn)
        if curvatures[known % HISTORY] > 1e-9:
            scale, known = curvatures[known % HISTORY] / spread, known + 1
        oldest = max(0, known - HISTORY + 1)
        for age in range(known - 1, oldest - 1, -1):
            slot = age % HISTORY
            factors[slot] = _dot(moves[slot], direction) / curvatures[slot]
            _add(direction, -factors[slot], turns[slot])
        for item in range(len(prices)):
            direction[item] *= scale * masses[item]
        for age in range(oldest, known):
            slot = age % HISTORY
            factor = factors[slot] - _dot(turns[slot], direction) / curvatures[slot]
            _add(direction, factor, moves[slot])
    if length < 1:  # the blend's shares and values are those of a trial that was rejected
        _smoothed_bound(priced, blend, prices, trial_gradient)
    return step + 1
