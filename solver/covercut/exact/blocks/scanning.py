"""One task's share of a scan."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.exact.blocks.bits import KIND_SHIFT
from covercut.exact.blocks.cases import TASK_WORK
from covercut.exact.blocks.lanes import Sieve
from covercut.exact.blocks.model import Model
from covercut.exact.blocks.scan import FRAME_LENGTH, Walk, explore

_MOST_FOUND = 100_000


class Query(NamedTuple):
    rules: Int64s
    prices: Int32s
    floors: Int64s  # by kind
    listing: bool  # whether all blocks that reach their floor are wanted, or just the best


class ScanResult(NamedTuple):
    branches: Int64s  # those that are left
    blocks: Int64s
    profits: Int64s
    work: int


def all_branches(model: Model) -> Int64s:
    kinds = np.arange(len(model.counts)) << KIND_SHIFT
    return np.stack([kinds, np.full_like(kinds, model.hubs)], axis=1)


def scan_branches(model: Model, query: Query, branches: Int64s, budget: int = 0) -> ScanResult:
    """Scan until the `budget` of work, or else that of a task, is spent."""
    edges, lanes = model.edges, model.lanes
    sieve = Sieve(
        margins=np.empty((3, model.pricer.rows), np.int32),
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
        listing=query.listing,
    )
    stack = np.concatenate([branches, np.zeros((model.hubs + 1, 2), np.int64)])
    pending, count, work = explore(
        model.pricer, edges, lanes, sieve, walk, stack, len(branches), budget or TASK_WORK
    )
    return ScanResult(
        stack[:pending], walk.found[0, :count].copy(), walk.found[1, :count].copy(), work
    )


def best_by_kind(profits: Int64s, scanned: ScanResult) -> Int64s:
    """Return `profits`, raised to those of the blocks found."""
    best = profits.copy()
    np.maximum.at(best, scanned.blocks >> KIND_SHIFT, scanned.profits)
    return best
