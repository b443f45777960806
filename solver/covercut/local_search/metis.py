"""Founders from METIS (Karypis and Kumar), which knows neither exact limits nor constraints."""

from functools import cache
from importlib import import_module

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.randomness import RandomStreams
from covercut.local_search.initial import shares
from covercut.local_search.level import Level

_FEWEST_VERTICES = 500  # a smaller graph is left to growing and annealing
_FEWEST_IN_A_PART = 8  # with fewer, METIS may run out of vertices, and says so on standard output
_LARGEST_TOTAL = 2**30  # weights are scaled down to about this sum, which suits a 32-bit METIS too
_BUSIEST_SHARE = 0.01  # of the vertices, those of highest degree, that count as the busiest
_MOST_ENDS_AT_BUSIEST = 0.35  # if they hold this share of the edges' ends, hubs dominate
_TOLERANCES = (1, 500)  # least and most, in thousandths


def suits_metis(level: Level) -> bool:
    """Tell whether METIS is safe and worth its time; it is slow and poor when hubs dominate."""
    arrays = level.arrays
    if level.parts < 2 or level.vertices < _FEWEST_VERTICES or not len(arrays.indices):
        return False
    if level.moves is not None or shares(level).min() < _FEWEST_IN_A_PART * max(
        1, arrays.sizes[0].max()
    ):
        return False
    busiest = int(_BUSIEST_SHARE * level.vertices)
    ends = np.partition(np.diff(arrays.indptr), -busiest)[-busiest:].sum()
    return bool(ends < _MOST_ENDS_AT_BUSIEST * len(arrays.indices)) and _is_installed()


@cache
def _is_installed() -> bool:
    try:
        import_module("pymetis")
    except ImportError:  # some platforms have no wheel
        return False
    return True


def metis_founder(level: Level, rng: RandomStreams) -> Int32s:
    import pymetis

    arrays, loads = level.arrays, shares(level)
    tolerance = np.clip(1000 * ((arrays.max_size[0] / loads).min() - 1), *_TOLERANCES)
    even = loads.max() - loads.min() <= 1
    found = pymetis.part_graph(
        level.parts,
        pymetis.CSRAdjacency(arrays.indptr, arrays.indices.astype(np.int64)),
        vweights=_in_range(arrays.sizes.sum(axis=0)),
        eweights=_in_range(arrays.weights),
        tpwgts=None if even else (loads / loads.sum()).tolist(),
        recursive=False,
        options=pymetis.Options(seed=int(rng.numpy.integers(2**31)), ufactor=int(tolerance)),
    )
    parts = np.asarray(found.vertex_part).astype(np.int32)
    pinned = np.flatnonzero(arrays.pins >= 0)
    if even and len(pinned):
        parts = _labels_for_pins(parts[pinned], arrays.pins[pinned], level.parts)[parts]
    parts[pinned] = arrays.pins[pinned]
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
