"""Pairing the parts of two partitions, zone with zone, so that they have the most in common."""

from collections import defaultdict

import numpy as np

from covercut.base.arrays import Floats, Int32s, Int64s


def best_partners(gains: Floats | Int64s, classes: Int64s, zones: Int32s) -> Int32s:
    """Return the permutation of parts with the largest sum of `gains[part, partner]`.

    A part's partner is of its class, and the partners of a zone's parts make up a zone. No gain is
    negative.
    """
    from scipy.optimize import linear_sum_assignment  # slow to import

    def paired(block: Floats) -> tuple[Int64s, Int64s]:
        return linear_sum_assignment(-block)

    members, twins = defaultdict(list), defaultdict(list)
    for part in np.argsort(classes, kind="stable").tolist():
        members[zones[part]].append(part)
    for parts in members.values():
        twins[*classes[parts].tolist()].append(parts)
    partners = np.arange(len(zones), dtype=np.int32)
    for kinds, group in twins.items():
        lines = np.array(group)  # a line of parts for each of these interchangeable zones
        blocks = gains[lines[:, None, :, None], lines[None, :, None, :]]  # [zone, zone, part, part]
        totals = blocks.max(axis=(2, 3)).astype(float)
        blocks = np.where(np.equal.outer(kinds, kinds), blocks, -np.inf)
        for old, new in np.argwhere(totals).tolist() if lines.shape[1] > 1 else ():
            totals[old, new] = blocks[old, new][paired(blocks[old, new])].sum()
        for old, new in zip(*paired(totals), strict=True):
            partners[lines[old]] = lines[new][paired(blocks[old, new])[1]]
    return partners
