"""A network in SciPy, which is slow to import: only the methods that use it load it."""

import numpy as np
from scipy.sparse import csgraph, csr_array

from covercut.base.arrays import Int32s
from covercut.communities.kernels.network import Network


def link_matrix(network: Network) -> csr_array:
    return csr_array((network.links, network.neighbours, network.starts), (network.size,) * 2)


def components(network: Network) -> Int32s:
    """Return each vertex's connected component."""
    return csgraph.connected_components(link_matrix(network), directed=False)[1].astype(np.int32)
