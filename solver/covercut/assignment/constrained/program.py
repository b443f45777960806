"""An integer program that spreads items over columns, subject to a few rows."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Floats, Int64s

BARRED = -np.inf  # the gain of an option that must not be used
ROW, COLUMN, LINE, SIGN = range(4)  # of a term
_NOISE = 1e-3  # the most that breaking ties may cost the bound
_FINEST_NOISE = 1e-12  # of the largest gain: less would drown in the rounding of the simplex method


class Program(NamedTuple):
    """Put each unit of each item in a column, for the most gain. A row's terms meet its limit.

    A term is its sign, times what the units in its column use of its line. All numbers but the
    noise are whole multiples of a power of two, and so are exact, as are their sums.
    """

    gains: Floats  # [column, item], of one unit; at least 0, or BARRED
    noise: Floats  # [column, item]: it breaks ties while prices are sought, and is in no bound
    counts: Floats
    uses: Floats  # [line, item], of one unit; at least 0
    terms: Int64s
    limits: Floats  # by row

    def with_row(self, column: int, uses: Floats, sign: int, limit: float) -> "Program":
        term = len(self.limits), column, len(self.uses), sign
        return self._replace(
            uses=np.vstack([self.uses, uses]),
            terms=np.vstack([self.terms, term]),
            limits=np.append(self.limits, limit),
        )

    def charges(self, prices: Floats) -> Floats:
        """Return what each option pays at these prices."""
        rates = np.zeros((len(self.gains), len(self.uses)))
        rows, columns, lines, signs = self.terms.T
        np.add.at(rates, (columns, lines), signs * prices[rows])
        return rates @ self.uses

    def sample(self, items: int, certain: int) -> "Program":
        """Return the first items, with weights that make them stand for all. It only gives prices.

        The items must be in `sampling_order`, but for the first `certain`.
        """
        gains, noise, counts, uses = (each[..., :items].copy() for each in self[:4])
        sample, rest = Program(gains, noise, counts, uses, *self[4:]), slice(certain, None)
        counts = sample.counts[rest]
        for _ in range(10):  # large classes stand for themselves, and the others equally for all
            missing = self.counts[rest].sum() - counts.sum()
            is_small = counts <= counts.min() + missing / len(counts)
            counts[is_small] += missing / np.count_nonzero(is_small)
        totals = self.uses[:, rest] @ self.counts[rest], sample.uses[:, rest] @ counts
        sample.uses[:, rest] *= (totals[0] / np.maximum(totals[1], 1e-300))[:, None]
        return sample


def sampling_order(counts: Int64s) -> Int64s:
    """Return a random order in which large classes tend to come first."""
    return np.argsort(np.random.default_rng(0).random(len(counts)) / counts)


def noise_for(columns: int, counts: Floats, largest_gain: int) -> Floats:
    amplitude = max(_NOISE / counts.sum(), _FINEST_NOISE * largest_gain)
    return amplitude * np.random.default_rng(0).random((columns, len(counts)))
