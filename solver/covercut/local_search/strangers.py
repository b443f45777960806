"""Random parts to offer a vertex, in addition to the parts of its neighbours."""

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import inlined, whole
from covercut.local_search.arrays import LevelArrays, home_of
from covercut.local_search.connectivity import Linking
from covercut.model.allowed import ANY


@inlined
def _below(bits: np.uint64, count: int) -> int:
    return whole(((bits & np.uint64(0xFFFFFFFF)) * np.uint64(count)) >> np.uint64(32))


@inlined
def stranger_for(
    level: LevelArrays, linking: Linking, parts: Int32s, loads: Int64s, vertex: int, bits: np.uint64
) -> int:
    """Return a random part that the vertex might join, though no weight draws it there."""
    allowed = level.allowed
    if len(linking.owners):
        part = _below(bits >> np.uint64(16), loads.shape[1])
        if loads[0, part] == 0 < level.sizes[0, vertex]:  # it has no border to grow from
            return part
        first, last = linking.indptr[vertex], linking.indptr[vertex + 1]
        node = (
            whole(linking.indices[first + _below(bits, last - first)]) if first < last else vertex
        )
        return whole(parts[linking.owners[node]])
    home = home_of(level, vertex, whole(parts[vertex]))
    if home != parts[vertex] and bits & np.uint64(1):
        return home
    if len(allowed.lists) and allowed.lists[vertex] != ANY:
        first, last = (
            allowed.starts[allowed.lists[vertex]],
            allowed.starts[allowed.lists[vertex] + 1],
        )
        return whole(allowed.parts[first + _below(bits, last - first)])
    return _below(bits, loads.shape[1])
