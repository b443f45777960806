"""From labels back to blocks: deciding the vertices from the root of the tree down.

The *context* of a table is the list of labels of the tables that still wait beside it. With it
each choice is known to lead to a block, so the work grows with the number of blocks found.
"""

import math
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, inlined, whole
from covercut.base.randomness import RandomState, random_unit
from covercut.exact.blocks.sets.records import HEAD, Bytes, holds
from covercut.exact.blocks.sets.screening import Screen, may_pass, screening_work
from covercut.exact.blocks.trees.labels import (
    NO_LABEL,
    Goal,
    Labels,
    Sieve,
    choices,
    cost_of,
    merge,
    size_of,
    span_of,
)
from covercut.exact.blocks.trees.plan import (
    JOIN,
    LEFT,
    LEFT_BITS,
    RIGHT,
    RIGHT_BITS,
    SIZE_BELOW,
    VERTEX,
    Plan,
)
from covercut.exact.blocks.trees.relaxation import half_of, project
from covercut.graphs.adjacency import Adjacency
from covercut.graphs.nets import Nets

# What `Trace.frames` holds for each table: its entry and its context; what was chosen before it,
# and how much of `contexts` was in use; and whether its other choice is still to be tried.
_ENTRY, _START, _END, _CHOSEN, _USED, _IS_OPEN = range(6)
FRAME_LENGTH = 6
_NO_COST = 2**40  # above every true cost
NO_ROOM = -1
_REFUSED = NO_LABEL + 1


class Trace(NamedTuple):
    frames: Int64s
    contexts: Int64s
    line: Bytes  # the block so far; it starts with the fixed vertices
    found: Bytes
    costs: Int64s  # of those found
    random: RandomState
    no_bound: Int64s  # a multiplier and a limit that rule nothing out
    screen: Screen  # for enumeration; its steps are the tables
    closing: Adjacency  # by table: the nets whose vertex and pins are all decided with it
    nets: Nets
    first_net: int  # the vertex of net 0


@inlined
def _first_from(values: Int64s, size: int) -> int:
    low, high, key = 0, len(values), (size << 32) - 2**31
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if values[middle] < key else (low, middle)
    return low


@borrowing
def _least_cost(values: Int64s, context: Int64s, chosen: int, goal: Goal) -> int:
    """Return that of a block with the label `chosen` and one from each list."""
    best = _NO_COST
    for index in range(len(context)):
        rest = chosen + context[index]
        for place in range(_first_from(values, goal.least - size_of(rest)), len(values)):
            if size_of(rest + values[place]) > goal.most:
                break
            best = min(best, cost_of(rest + values[place]))
    return best


@inlined
def _cheapest(values: Int64s, rest: int, goal: Goal, place: int) -> tuple[int, int]:
    """Return the place of the label that best completes `rest`, and the cost with it.

    It is at or before the `place` for a smaller rest. Within the sizes that fit, a list's costs
    only fall and then rise, since a label between two cheaper ones was dropped.
    """
    while place >= 0 and size_of(rest + values[place]) > goal.most:
        place -= 1
    if place < 0 or size_of(rest + values[place]) < goal.least:
        return place, _NO_COST
    while place and size_of(rest + values[place - 1]) >= goal.least:
        if cost_of(values[place - 1]) > cost_of(values[place]):
            break
        place -= 1
    return place, cost_of(rest + values[place])


@borrowing
def _extend_context(
    trace: Trace,
    waiting: Int64s,
    next_: Int64s,
    context: Int64s,
    chosen: int,
    goal: Goal,
    room: Int64s,
) -> int:
    """Write the context's sums with the waiting labels that suit some next one; count them."""
    count, reach = whole(0), goal.most - goal.least + 1
    sieve = Sieve(
        whole(0), goal.most, whole(_NO_COST), reach, trace.no_bound[:1], trace.no_bound[1:]
    )
    for index in range(len(context)):
        if 2 * (count + len(waiting)) > len(room):
            return NO_ROOM
        earlier = room[len(room) - count :]
        for place in range(count):
            earlier[place] = room[place]
        suited, found = room[len(room) - count - len(waiting) :], 0
        rest, other = chosen + context[index], len(next_) - 1
        first = _first_from(waiting, goal.least - size_of(rest + next_[-1]))
        for place in range(first, len(waiting)):
            other, cost = _cheapest(next_, rest + waiting[place], goal, other)
            if other < 0:
                break
            if cost <= goal.ceiling:
                suited[found], found = waiting[place], found + 1
        count = merge(earlier, whole(0), suited[:found], context[index], sieve, room)
    return count


@borrowing
def _draw_context(
    trace: Trace, waiting: Int64s, next_: Int64s, chosen: int, goal: Goal, temperature: float
) -> int:
    """Return one waiting label that suits a next one: the best, after noise on their costs."""
    drawn, lowest, other = whole(0), math.inf, len(next_) - 1
    first = _first_from(waiting, goal.least - size_of(chosen + next_[-1]))
    for place in range(first, len(waiting)):
        other, best = _cheapest(next_, chosen + waiting[place], goal, other)
        if other < 0:
            break
        if best <= goal.ceiling and best < lowest:
            noisy = best + (3 * temperature + 0.5) * random_unit(trace.random)
            if noisy < lowest:
                drawn, lowest = waiting[place], noisy
    return drawn


@inlined
def _decide(plan: Plan, labels: Labels, trace: Trace, table: int, is_in: bool | np.bool_) -> int:
    """Put the forgotten vertex in or out, and return the label of all that is chosen."""
    fact, frame, child = (
        plan.facts[table],
        trace.frames[table],
        trace.frames[plan.facts[table, LEFT]],
    )
    child[_ENTRY] = project(frame[_ENTRY], fact[LEFT_BITS]) + is_in * half_of(plan, fact[LEFT])
    child[_START], child[_END] = frame[_START], frame[_END]
    place, bit = HEAD + (fact[VERTEX] >> 3), 1 << (fact[VERTEX] & 7)
    trace.line[place] = (whole(trace.line[place]) & ~bit) | (is_in * bit)
    without, within = choices(plan, labels, table, frame[_ENTRY])
    return int(frame[_CHOSEN] + (within if is_in else without))


@inlined
def _repeats(trace: Trace, table: int) -> bool:
    """Tell whether a net's vertex is on the other side from all its pins, which only costs.

    The same block, with that vertex on their side, is found elsewhere.
    """
    nets = trace.nets
    for place in range(trace.closing.indptr[table], trace.closing.indptr[table + 1]):
        net, alike = whole(trace.closing.indices[place]), 0
        side = holds(trace.line, trace.first_net + net)
        for pin in range(nets.starts[net], nets.starts[net + 1]):
            alike += holds(trace.line, whole(nets.pins[pin])) == side
        if not alike:
            return True
    return False


@borrowing
def _descend(
    plan: Plan, labels: Labels, trace: Trace, goal: Goal, top: int, chosen: int, temperature: float
) -> tuple[int, int]:
    """Decide the tables from `top` down. Return the block's label and the work.

    At a negative temperature, a vertex stays out if it can, and the screen is asked wherever
    there is a choice. In place of a label, it may return _REFUSED, or NO_LABEL for lack of room.
    """
    frames, contexts = trace.frames, trace.contexts
    used, work, undecided = frames[top, _USED], 0, plan.facts[-1, SIZE_BELOW]
    screening = screening_work(trace.screen) if temperature < 0 else 0
    for table in range(top, 0, -1):
        if temperature < 0 and _repeats(trace, table + 1):
            return _REFUSED, work + 40
        fact, frame = plan.facts[table], frames[table]
        frame[_CHOSEN], frame[_USED], frame[_IS_OPEN] = chosen, used, 0
        context = contexts[frame[_START] : frame[_END]]
        entry = project(frame[_ENTRY], fact[LEFT_BITS])
        first = labels.values[span_of(plan, labels, fact[LEFT], entry)]
        work += 40 + 20 * len(context)
        if fact[VERTEX] == JOIN:
            left, right = frames[fact[LEFT]], frames[fact[RIGHT]]
            left[_ENTRY], left[_START], left[_END] = entry, frame[_START], frame[_END]
            right[_ENTRY] = project(frame[_ENTRY], fact[RIGHT_BITS])
            second = labels.values[span_of(plan, labels, fact[RIGHT], right[_ENTRY])]
            if temperature < 0:
                count = _extend_context(
                    trace, first, second, context, chosen, goal, contexts[used:]
                )
            else:  # a random block needs only one label in each context
                drawn = _draw_context(trace, first, second, chosen + context[0], goal, temperature)
                contexts[used], count = context[0] + drawn, 1
            if count == NO_ROOM:
                return NO_LABEL, work
            right[_START], right[_END], used = used, used + count, used + count
            work += 3 * len(context) * (len(first) + len(second) + count)
            continue
        without, within = choices(plan, labels, table, frame[_ENTRY])
        second = labels.values[span_of(plan, labels, fact[LEFT], entry + half_of(plan, fact[LEFT]))]
        if without != NO_LABEL:
            without = _least_cost(first, context, chosen + without, goal)
        if within != NO_LABEL:
            within = _least_cost(second, context, chosen + within, goal)
        is_in, work = within < without, work + len(context) * (len(first) + len(second)) // 2
        if max(within, without) <= goal.ceiling:
            work += screening
            if screening and not may_pass(trace.screen, trace.line, table + 1):
                return _REFUSED, work
            frame[_IS_OPEN] = 1
            is_in = False
            if temperature >= 0:
                # Among equals, take a vertex as often as the block still needs one.
                need = min(0.98, max(0.02, (goal.most - size_of(chosen)) / (undecided + 1)))
                draw = max(1e-9, random_unit(trace.random))
                odds = math.log(need / (1 - need) * (1 - draw) / draw)
                is_in = within - without < (temperature + 1e-3) * odds
        chosen = _decide(plan, labels, trace, table, is_in)
        undecided -= size_of(labels.singles[fact[VERTEX]])
    if temperature < 0 and _repeats(trace, whole(1)):
        return _REFUSED, work + 40
    if screening and not may_pass(trace.screen, trace.line, whole(0)):
        return _REFUSED, work + screening
    return chosen, work + screening


@borrowing_kernel
def trace_blocks(
    plan: Plan, labels: Labels, trace: Trace, goal: Goal, temperature: float, budget: int
) -> tuple[int, bool, int]:
    """Find blocks, of which there must be one. Return their count, whether all, and the work.

    At a negative temperature it finds all that pass the screen. Otherwise the first is the best,
    and the others are random, at ever higher temperatures up to this one. The count may be NO_ROOM.
    """
    frames, root, work = trace.frames, len(plan.facts) - 1, 0
    trace.contexts[0], frames[root, _ENTRY], frames[root, _START], frames[root, _END] = 0, 0, 0, 1
    top, chosen, frames[root, _USED] = root, whole(0), 1
    count = whole(0)
    while count < len(trace.found) and work <= budget:
        present = temperature if temperature < 0 else temperature * count / len(trace.found)
        label, cost = _descend(plan, labels, trace, goal, top, chosen, present)
        if label == NO_LABEL:
            return NO_ROOM, False, work
        work += cost
        if label != _REFUSED:
            trace.costs[count] = cost_of(label)
            for place in range(len(trace.line)):
                trace.found[count, place] = trace.line[place]
            count += 1
        if temperature < 0:
            table = 1
            while table <= root and not frames[table, _IS_OPEN]:
                table += 1
            if table > root:
                return count, True, work
            frames[table, _IS_OPEN], frames[table - 1, _USED] = 0, frames[table, _USED]
            top, chosen = table - 1, _decide(plan, labels, trace, table, np.bool_(True))
    return count, False, work
