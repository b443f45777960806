"""Tournament selection."""

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import kernel
from covercut.base.randomness import RandomState, random_below, random_unit

TRIES_FOR_A_MATE = 8  # draws to find a second parent that is not the first; then the same will do


@kernel
def tournament(fitness: Int64s, rate: float, parents: Int32s, random: RandomState) -> None:
    """Fill `parents` with couples; the fitter of two random individuals wins with chance `rate`."""
    for index in range(len(parents)):
        for _ in range(TRIES_FOR_A_MATE):
            one, other = random_below(random, len(fitness)), random_below(random, len(fitness))
            fitter_wins = random_unit(random) < rate
            parents[index] = one if (fitness[one] >= fitness[other]) == fitter_wins else other
            if index & 1 == 0 or parents[index] != parents[index - 1]:
                break
