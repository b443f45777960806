"""Improving a partition by minimum cuts between pairs of parts, as in KaFFPa and Mt-KaHyPar."""

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.randomness import RandomStreams
from covercut.graphs.adjacency import Adjacency, row_of_entries
from covercut.graphs.flows import Network
from covercut.local_search.corridor import Corridor
from covercut.local_search.flow_cutting import recut
from covercut.local_search.level import Level

_DEPTHS = (2, 4, 8)  # of a corridor, in edges
_CALL_WORK = 4000  # steps charged for the Python around each pair's kernel call
_FLOW_WORK = 2  # of the flows' own units in one of ours


def suits_flows(level: Level) -> bool:
    """A flow knows one resource, and nothing of moves or of connected parts."""
    return len(level.resources.sizes) == 1 and level.moves is None and level.links is None


def refine(level: Level, parts: Int32s, work: float, rng: RandomStreams) -> int:
    """Move the borders of `parts` in place, while that pays and `work` lasts; return the work."""
    arrays, count, depth = level.arrays, level.vertices, int(rng.numpy.choice(_DEPTHS))
    corridor = Corridor(
        Network.with_room(count, len(arrays.indices)),
        *np.full((2, count), -1, np.int32),
        *np.empty((2, count), np.int64),
        *np.empty((2, count), np.int8),
    )
    loads = np.bincount(parts, arrays.sizes[0], level.parts).astype(np.int64)
    tails, done = row_of_entries(Adjacency(*arrays[:3])), 0
    is_active, budget = np.ones(level.parts, bool), int(_FLOW_WORK * work)
    while is_active.any() and done < work:
        pairs, borders = _borders(tails, arrays.indices, parts, level.parts)
        was_active, is_active = is_active, np.zeros(level.parts, bool)
        done += level.sweep_work // 2
        for place in rng.numpy.permutation(len(pairs)).tolist():
            pair = divmod(pairs[place], level.parts)
            if done < work and (was_active[pair[0]] or was_active[pair[1]]):
                saved, spent = recut(
                    arrays, corridor, parts, loads, borders[place], pair, depth, budget, rng.state
                )
                done += _CALL_WORK + int(spent) // _FLOW_WORK
                if saved:
                    is_active[pair[0]] = is_active[pair[1]] = True
    return done


def _borders(
    tails: Int32s, heads: Int32s, parts: Int32s, count: int
) -> tuple[list[int], list[Int32s]]:
    """Return the pairs of adjacent parts, each as one number, and the ends of their cut edges."""
    cut = np.flatnonzero(parts.take(tails) != parts.take(heads))
    own, other = parts[tails[cut]].astype(np.int64), parts[heads[cut]]
    pairs = np.minimum(own, other) * count + np.maximum(own, other)
    order = np.argsort(pairs, kind="stable")
    distinct, starts = np.unique(pairs[order], return_index=True)
    return distinct.tolist(), np.split(tails[cut[order]], starts[1:])
