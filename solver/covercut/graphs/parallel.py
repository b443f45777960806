"""Adding up parallel edges. Workers import this, and so are spared `Graph`."""

import numpy as np

from covercut.base.arrays import Int32s, Written, sums_by


def join_parallel(
    sources: Int32s, targets: Int32s, weights: Written
) -> tuple[Int32s, Int32s, Written]:
    between = sources != targets
    low, high = np.minimum(sources, targets)[between], np.maximum(sources, targets)[between]
    keys, inverse = np.unique((low.astype(np.int64) << 32) | high, return_inverse=True)
    joined = sums_by(inverse, weights[between], len(keys))
    return (keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32), joined
