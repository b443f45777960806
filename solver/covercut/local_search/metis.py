"""Founders from METIS (Karypis and Kumar), which knows neither exact limits nor constraints."""

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.local_search.initial import shares
from covercut.local_search.level import Dice, Terrain

_FEWEST_VERTICES = 500
_FEWEST_IN_A_PART = 8  # with fewer, METIS may run out of vertices, and says so on standard output
_LARGEST_TOTAL = 2**30
_BUSIEST_SHARE = 0.01
_MOST_ENDS_AT_BUSIEST = 0.35
_TOLERANCES = (1, 500)  # least and most, in thousandths


def suits_metis(terrain: Terrain) -> bool:
    """Tell whether METIS is safe and worth its time; it is slow and poor when hubs dominate."""
    level = terrain.level
    if terrain.parts < 2 or terrain.vertices < _FEWEST_VERTICES or not len(level.indices):
        return False
    if shares(terrain).min() < _FEWEST_IN_A_PART * max(1, level.sizes.max()):
        return False
    busiest = int(_BUSIEST_SHARE * terrain.vertices)
    ends = np.partition(np.diff(level.indptr), -busiest)[-busiest:].sum()
    return bool(ends < _MOST_ENDS_AT_BUSIEST * len(level.indices))


def metis_founder(terrain: Terrain, dice: Dice) -> Int32s:
    import pymetis

    level, loads = terrain.level, shares(terrain)
    tolerance = np.clip(1000 * ((level.max_size / loads).min() - 1), *_TOLERANCES)
    even = loads.max() - loads.min() <= 1
    found = pymetis.part_graph(
        terrain.parts,
        pymetis.CSRAdjacency(level.indptr, level.indices.astype(np.int64)),
        vweights=_in_range(level.sizes),
        eweights=_in_range(level.weights),
        tpwgts=None if even else (loads / loads.sum()).tolist(),
        recursive=False,
        options=pymetis.Options(seed=int(dice.numpy.integers(2**31)), ufactor=int(tolerance)),
    )
    parts = np.asarray(found.vertex_part).astype(np.int32)
    pinned = np.flatnonzero(level.pins >= 0)
    if even and len(pinned):
        parts = _labels_for_pins(parts[pinned], level.pins[pinned], terrain.parts)[parts]
    parts[pinned] = level.pins[pinned]
    return parts


def _in_range(values: Int64s) -> Int64s:
    divisor = int(values.sum()) // _LARGEST_TOTAL + 1
    return np.maximum(1, values // divisor)


def _labels_for_pins(found: Int32s, pins: Int32s, parts: int) -> Int32s:
    """Return new labels under which as many pinned vertices as possible are already at home."""
    labels = np.full(parts, -1, np.int32)
    labels[found] = pins
    labels[labels < 0] = np.setdiff1d(np.arange(parts), labels)
    return labels
