"""The best prices for a blend of blocks, near the present ones. Floats are safe here.

It is the dual of a proximal step: choose how many parts each block makes up, so that their reduced
costs and the squared errors in covering each vertex once are least. Mehrotra's interior point
method solves it, and stops early: prices inside the optimal face hold up better against new blocks.
"""

import numpy as np

from covercut.base.arrays import Floats, Int64s
from covercut.base.compiling import kernel
from covercut.base.threads import one_thread

_MOST_ITERATIONS = 30  # a guard against cycling in floats
_TO_BOUNDARY = 0.95  # the share of the longest feasible step that is taken


def proximal_step(
    errors: Floats, costs: Floats, kinds: Int64s, counts: Int64s, radii: Floats
) -> tuple[Floats, Floats, int]:
    """Return how far each price moves, each block's share, and the work.

    `errors` has a line for each block: what it holds, less an even share. Reduced `costs` and moves
    are in units of the tolerance. The price of a vertex that no block holds moves by its radius.
    A line of kind -1 is a slack, whose share is free.
    """
    with one_thread():
        roots = np.sqrt(radii)
        system = _System(errors * roots)
        shares = _minimise(system, costs, kinds, counts)
        return shares @ system.lines * roots, shares, system.work


class _System:
    """Solves (lines·linesᵀ + a diagonal)·x = y, in the smaller of the two dimensions."""

    def __init__(self, lines: Floats) -> None:
        self.lines, self._squares = lines, np.einsum("bv,bv->b", lines, lines)
        self._is_tall = 3 * lines.shape[1] < 2 * len(lines)
        self._gram = lines[:0] if self._is_tall else lines @ lines.T
        self.work = lines.size * (4 + len(self._gram) // 30)

    def factorise(self, diagonal: Floats) -> None:
        self._diagonal = diagonal + 1e-10 * self._squares.max()
        if self._is_tall:  # by Woodbury's identity
            scaled = self.lines / np.sqrt(self._diagonal)[:, None]
            matrix = scaled.T @ scaled + np.eye(scaled.shape[1])
            self.work += scaled.size * (4 + len(matrix) // 30)
        else:
            matrix = self._gram
            np.fill_diagonal(matrix, self._squares + self._diagonal)
        self._factor = np.linalg.cholesky(matrix)
        self.work += 200_000 + matrix.size * (8 + len(matrix) // 100)

    def solve(self, sides: Floats) -> Floats:
        if not self._is_tall:
            return _solved(self._factor, sides)
        inner = _solved(self._factor, sides / self._diagonal @ self.lines)
        return (sides - inner @ self.lines.T) / self._diagonal


def _minimise(system: _System, costs: Floats, kinds: Int64s, counts: Int64s) -> Floats:
    """Minimise costs·x + |x·lines|² / 2, with x ≥ 0 adding up to `counts` within each kind."""
    of_kind = (kinds == np.arange(len(counts))[:, None]).astype(float)
    shares = (counts / of_kind.sum(axis=1))[kinds]
    gradient = costs + system.lines @ (shares @ system.lines)
    slacks = gradient - gradient.min()
    slacks += 1 + slacks.mean() / 2
    # The multiplier of a kind makes up the same difference for its blocks.
    residuals = np.where(kinds < 0, gradient - slacks, 0)
    for _ in range(_MOST_ITERATIONS):
        if not (gap := shares @ slacks) + shares @ np.abs(residuals) >= 1:
            break
        try:
            system.factorise(slacks / shares)
            toward_kinds = system.solve(of_kind)
            balance = np.linalg.solve(of_kind @ toward_kinds.T, toward_kinds)
        except np.linalg.LinAlgError:  # floats can go no further
            break
        aims = np.zeros(len(shares))
        for _ in range(2):  # the predictor, and the corrector
            move = system.solve(aims[None] / shares - slacks - residuals)[0]
            move -= (of_kind @ move) @ balance
            slack_move = (aims - slacks * move) / shares - slacks
            steepest = max((-move / shares).max(), (-slack_move / slacks).max())
            length = _TO_BOUNDARY / max(_TO_BOUNDARY, steepest)
            left = (shares + length * move) @ (slacks + length * slack_move)
            aims = max(0.5, left**3 / gap**2) / len(shares) - length * move * slack_move
        shares, slacks = shares + length * move, slacks + length * slack_move
        residuals *= 1 - length
    return shares


def _solved(factor: Floats, lines: Floats) -> Floats:
    solved = lines.copy()
    substitute(factor, solved)
    return solved


@kernel
def substitute(factor: Floats, lines: Floats) -> None:
    """Solve factor·factorᵀ·x = line for each line, in place. NumPy has no triangular solver."""
    for index in range(len(lines)):
        line = lines[index]
        for row in range(len(line)):
            even, odd, entries = line[row], 0.0, factor[row]
            for pair in range(row // 2):
                even -= entries[2 * pair] * line[2 * pair]
                odd -= entries[2 * pair + 1] * line[2 * pair + 1]
            odd -= row % 2 * entries[row - 1] * line[row - 1]
            line[row] = (even + odd) / entries[row]
        for row in range(len(line) - 1, -1, -1):
            value, entries = line[row] / factor[row, row], factor[row]
            line[row] = value
            for column in range(row):
                line[column] -= value * entries[column]
