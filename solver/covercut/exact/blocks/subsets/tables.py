"""The tables of exact pricing, which depend on no price."""

import numpy as np

from covercut.exact.blocks.subsets.branching import HubEdges
from covercut.exact.blocks.subsets.lanes import RATIO_BITS, Lanes
from covercut.exact.blocks.subsets.profits import PricedItems

_GROUP_HUBS = 7  # in each of the two groups; their table of pairs takes 64 KiB


def list_edges(priced: PricedItems) -> HubEdges:
    hubs, twins, volumes = len(priced.sizes), priced.twins, priced.volumes.astype(np.int64)
    owners, others = np.nonzero(np.tril(priced.weights, twins - 1))
    masses = np.maximum(volumes, 1)
    ratios = (masses[others] << RATIO_BITS) // (masses[others] + masses[twins + owners])
    room_below = np.full((hubs + 1, 2), [priced.twin_volume, 0])
    hub_volumes = volumes[twins:][:hubs]
    room_below[1:] += np.stack([hub_volumes, priced.sizes - hub_volumes], axis=1).cumsum(axis=0)
    return HubEdges(
        starts=np.searchsorted(owners, np.arange(hubs + 1)),
        facts=np.stack([others, priced.weights[owners, others], ratios], axis=1),
        room_below=room_below,
    )


def lay_out_lanes(priced: PricedItems) -> Lanes:
    twins, hubs = priced.twins, min(len(priced.sizes), 2 * _GROUP_HUBS)
    width = -(-hubs // 2)
    subsets = np.arange(1 << width)
    members = (np.stack([subsets, subsets << width])[:, :, None] >> np.arange(hubs)) & 1
    to_twins = priced.weights[:hubs, :twins].astype(np.int64)
    to_hubs, twin_volumes = priced.weights[:hubs, twins : twins + hubs], priced.volumes[:twins]
    # A hub that touches many twin classes raises the multiplier by about its mean weight.
    is_broad = 8 * ((to_twins > 0) @ twin_volumes) > priced.twin_volume
    rises = is_broad * (to_twins @ (twin_volumes > 0)) // max(1, priced.twin_volume)
    shifts, gains = members @ rises, members @ to_twins
    shifts -= shifts[:, -1:] // 2
    centres = gains[:, -1:] // 2
    gains -= centres + shifts[:, :, None] * twin_volumes
    spreads = gains.std(axis=1)
    volumes = members @ priced.volumes[twins : twins + hubs]
    cross = members[1] @ to_hubs @ members[0].T
    cross -= np.outer(shifts[1], volumes[0]) + np.outer(volumes[1], shifts[0])
    return Lanes(
        centres=centres.sum(axis=(0, 1)).astype(np.int32),
        ratios=(spreads[0] / np.maximum(spreads.sum(axis=0), 1e-9) * 2**RATIO_BITS).astype(
            np.int32
        ),
        gains=np.ascontiguousarray(gains.transpose(0, 2, 1), np.int32),
        shifts=shifts,
        volumes=volumes,
        inner=(members @ to_hubs * members).sum(axis=2) // 2,
        cross=cross.astype(np.int32),
        width=width,
        hubs=hubs,
    )
