"""Simulated annealing of single vertices."""

import numpy as np

from covercut.base.arrays import Floats, Int32s
from covercut.base.compiling import kernel
from covercut.base.randomness import RandomState, random_unit
from covercut.communities.kernels.leiden import gather_links
from covercut.communities.kernels.network import Network

_NEGLIGIBLE = -9.0  # the logarithm of a chance that is not worth computing


@kernel
def anneal(network: Network, groups: Int32s, temperatures: Floats, state: RandomState) -> None:
    """Sweep once at each temperature: a vertex draws a nearby group with odds e^(gain / T)."""
    outflow, inflow = network.outflow, network.inflow
    n = len(groups)
    total_out, total_in, link_to = np.zeros(n), np.zeros(n), np.zeros(n)
    nearby, odds = np.empty(n + 1, np.int32), np.empty(n + 1)
    for v in range(n):
        total_out[groups[v]] += outflow[v]
        total_in[groups[v]] += inflow[v]
    for sweep in range(len(temperatures)):
        coldness = 1 / temperatures[sweep]
        for v in range(n):
            total_out[groups[v]] -= outflow[v]
            total_in[groups[v]] -= inflow[v]
            count = gather_links(network, groups, v, nearby, link_to)
            most = -np.inf
            for index in range(count):
                group = nearby[index]
                expected = outflow[v] * total_in[group] + inflow[v] * total_out[group]
                odds[index] = (link_to[group] - expected) * coldness
                most = max(most, odds[index])
                link_to[group] = 0
            total = 0.0
            for index in range(count):
                if odds[index] == most:
                    total += 1
                elif odds[index] - most > _NEGLIGIBLE:
                    total += np.exp(odds[index] - most)
                odds[index] = total
            drawn = random_unit(state) * total
            for index in range(count):
                if drawn < odds[index]:
                    groups[v] = nearby[index]
                    break
            total_out[groups[v]] += outflow[v]
            total_in[groups[v]] += inflow[v]
