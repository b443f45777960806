"""A branch of exact pricing: the blocks of one kind in which some vertices are fixed."""

import numpy as np

from covercut.base.arrays import Int64s
from covercut.exact.blocks.prices import IMPOSSIBLE
from covercut.exact.blocks.sets.rules import Fixing

# A branch's line holds these, and then a byte for each vertex.
KIND, DEPTH, CEILING = range(3)
UNKNOWN = -IMPOSSIBLE  # the ceiling on its profits, until one is proved


def branch_with(kind: int, depth: int, ceiling: int, fixing: Fixing) -> Int64s:
    padded = np.pad(fixing, (0, -len(fixing) % 8))
    return np.append([kind, depth, ceiling], padded.view(np.int64))
