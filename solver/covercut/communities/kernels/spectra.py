"""Iterating with a group's modularity matrix, which is never formed.

The matrix is the sparse links, less 2 · outflow · inflowᵀ, less a `diagonal` that makes each row
sum to zero.
"""

import numpy as np

from covercut.base.arrays import Floats
from covercut.base.compiling import borrowing, kernel
from covercut.communities.kernels.network import Network


@borrowing
def _multiply(group: Network, diagonal: Floats, vector: Floats, product: Floats) -> None:
    flow = 0.0
    for v in range(len(vector)):
        flow += 2 * group.inflow[v] * vector[v]
    for v in range(len(vector)):
        total = -group.outflow[v] * flow - diagonal[v] * vector[v]
        for arc in range(group.starts[v], group.starts[v + 1]):
            total += group.links[arc] * vector[group.neighbours[arc]]
        product[v] = total


@kernel
def lanczos_steps(
    group: Network, diagonal: Floats, basis: Floats, least: float
) -> tuple[Floats, Floats]:
    """Extend the unit vector basis[0] to a Krylov basis; return the tridiagonal's two diagonals.

    The second has one entry too many, the norm of what is left over. It stops if that is `least`.
    """
    steps, n = len(basis) - 1, basis.shape[1]
    alphas, betas = np.zeros(steps), np.zeros(steps)
    for step in range(steps):
        current, following = basis[step], basis[step + 1]
        _multiply(group, diagonal, current, following)
        if step:
            for v in range(n):
                following[v] -= betas[step - 1] * basis[step - 1, v]
        alpha, squares = 0.0, 0.0
        for v in range(n):
            alpha += following[v] * current[v]
        for v in range(n):
            following[v] -= alpha * current[v]
            squares += following[v] * following[v]
        alphas[step], betas[step] = alpha, np.sqrt(squares)
        if betas[step] <= least:
            return alphas[: step + 1], betas[: step + 1]
        for v in range(n):
            following[v] /= betas[step]
    return alphas, betas


@kernel
def power_steps(
    group: Network, diagonal: Floats, vector: Floats, shift: float, steps: int, least: float
) -> None:
    """Multiply `vector` by the matrix plus `shift` · I, until no entry changes by `least`."""
    product = np.empty(len(vector))
    for _ in range(steps):
        _multiply(group, diagonal, vector, product)
        largest, change = 0.0, 0.0
        for v in range(len(vector)):
            product[v] += shift * vector[v]
            largest = max(largest, abs(product[v]))
        if largest == 0:
            return
        for v in range(len(vector)):
            change = max(change, abs(product[v] / largest - vector[v]))
            vector[v] = product[v] / largest
        if change < least:
            return
