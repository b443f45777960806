"""One task's share of exact pricing."""

import numpy as np

from covercut.base.arrays import Int64s
from covercut.exact.blocks.prices import PricingResult, Query
from covercut.exact.blocks.subsets.branching import FRAME_LENGTH, Walk, explore
from covercut.exact.blocks.subsets.lanes import Sieve
from covercut.exact.blocks.subsets.model import Model

_MOST_FOUND = 100_000  # blocks that one task returns


def price_branches(model: Model, query: Query, branches: Int64s, budget: int) -> PricingResult:
    """Search until the `budget` of work is spent."""
    edges, lanes = model.edges, model.lanes
    sieve = Sieve(
        margins=np.empty((3, model.priced.twins), np.int32),
        sums=np.zeros((3, 1 << lanes.width), np.int32),
        offsets=np.empty(1 << lanes.width, np.int32),
        bounds=np.empty((2, 1 << lanes.width), np.int64),
        passed=np.empty(1 << lanes.hubs, np.int64),
    )
    walk = Walk(
        rules=query.rules,
        gains=-query.prices,
        loads=-query.prices,
        splits=np.zeros(len(edges.facts), np.int64),
        frames=np.zeros((model.hubs + 1, FRAME_LENGTH), np.int64),
        floors=query.floors.copy(),
        found=np.empty((2, _MOST_FOUND), np.int64),
        enumerating=query.enumerating,
    )
    stack = np.concatenate([branches, np.zeros((model.hubs + 1, 2), np.int64)])
    pending, count, work = explore(
        model.priced, edges, lanes, sieve, walk, stack, len(branches), budget
    )
    return PricingResult(
        stack[:pending], walk.found[0, :count].copy(), walk.found[1, :count].copy(), work
    )
