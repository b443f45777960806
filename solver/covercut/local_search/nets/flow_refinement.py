"""Improving a partition of nets by minimum cuts between pairs of parts, as in KaHyPar."""

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.randomness import RandomStreams
from covercut.graphs.flows import Network
from covercut.local_search.corridor import Corridor
from covercut.local_search.flow_cutting import cut_within
from covercut.local_search.nets.corridor import NetCorridor, build_network
from covercut.local_search.nets.level import NetLevel
from covercut.local_search.nets.refinement import CALL_WORK
from covercut.local_search.steps import TASK_STEPS

_WIDTHS = (0.3, 0.6, 0.85)  # of a corridor, in each part's load; wider finds more, and more slowly
_WIDEST_SPAN = 8  # a net in more parts marks no border, since it would mark too many


def refine_by_flows(
    level: NetLevel, parts: Int32s, work: int, rng: RandomStreams
) -> tuple[int, int]:
    """Move the borders in place while that pays and `work` lasts; return the gain and the work.

    No load ends further outside its limits than it was.
    """
    arrays, state, count = level.level.arrays, _new_corridor(level), level.level.parts
    corridor, least, most = state.corridor, arrays.min_size[0], arrays.max_size[0]
    loads = np.bincount(parts, arrays.sizes[0], count).astype(np.int64)
    width, is_active, gain, done = rng.numpy.choice(_WIDTHS), np.ones(count, bool), 0, 0
    while is_active.any() and done < work:
        borders, was_active, is_active = _borders(level, parts), is_active, np.zeros(count, bool)
        done += level.sweep_work + CALL_WORK
        for place in rng.numpy.permutation(len(borders)).tolist():
            (first, second), border = borders[place]
            if done >= work or not (was_active[first] or was_active[second]):
                continue
            rooms = int(width * loads[first]), int(width * loads[second])
            vertices, nodes, cost, spent = build_network(
                arrays, level.arrays, state, parts, border, (first, second), rooms
            )
            sizes = corridor.sizes[:vertices]
            size = int(sizes @ corridor.homes[:vertices])
            given = max(0, int(min(most[first] - loads[first], loads[second] - least[second])))
            taken = max(0, int(min(most[second] - loads[second], loads[first] - least[first])))
            budget = min(work - done, TASK_STEPS)
            saved, flowing = cut_within(
                corridor, nodes, (size - given, size + taken), cost, budget, rng.state
            )
            done += int(spent + flowing) + CALL_WORK
            if saved >= 0:
                sides = corridor.leanings[:vertices]
                parts[corridor.members[:vertices]] = np.where(sides, second, first)
                shift = int(sizes @ sides) - size
                loads[first], loads[second] = loads[first] - shift, loads[second] + shift
                is_active[[first, second]] |= saved > 0
                gain += int(saved)
    return gain, done


def _new_corridor(level: NetLevel) -> NetCorridor:
    vertices, nets = level.level.vertices, len(level.nets.weights)
    nodes = vertices + 2 * nets
    corridor = Corridor(
        Network.with_room(nodes, 4 * len(level.nets.pins)),
        *np.full((2, vertices), -1, np.int32),
        *np.empty((2, nodes), np.int64),
        *np.empty((2, nodes), np.int8),
    )
    return NetCorridor(corridor, *np.zeros((2, nets), np.int32))


def _borders(level: NetLevel, parts: Int32s) -> list[tuple[tuple[int, int], Int32s]]:
    """Return the pairs of parts that could save a net's weight between them, with those nets."""
    touched = level.nets.renumbered(parts)._replace(weights=np.arange(len(level.nets.weights)))
    widest = _WIDEST_SPAN if level.counts_parts else 2
    firsts, seconds, nets = touched.only(
        (touched.lengths > 1) & (touched.lengths <= widest)
    ).pairs()
    keys = firsts.astype(np.int64) * level.level.parts + seconds
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    pairs = [divmod(key, level.level.parts) for key in distinct.tolist()]
    return list(zip(pairs, np.split(nets[order].astype(np.int32), starts[1:]), strict=False))
