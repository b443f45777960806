"""Mutations that permute the free genes, of which there are at least two."""

from covercut.base.arrays import Int32s
from covercut.base.compiling import inlined, kernel
from covercut.base.randomness import RandomState, random_below, random_unit


@inlined
def _swap_with_another(child: Int32s, free: Int32s, place: int, random: RandomState) -> None:
    one, other = free[place], free[(place + 1 + random_below(random, len(free) - 1)) % len(free)]
    child[one], child[other] = child[other], child[one]


@kernel
def swap(brood: Int32s, mutants: Int32s, free: Int32s, random: RandomState) -> None:
    """Exchange two random genes."""
    for index in mutants:
        _swap_with_another(brood[index], free, random_below(random, len(free)), random)


@kernel
def uniform(brood: Int32s, mutants: Int32s, free: Int32s, rate: float, random: RandomState) -> None:
    """Exchange each gene, with chance `rate`, with another."""
    for index in mutants:
        for place in range(len(free)):
            if random_unit(random) < rate:
                _swap_with_another(brood[index], free, place, random)


@kernel
def shift(brood: Int32s, mutants: Int32s, free: Int32s, copy: Int32s, random: RandomState) -> None:
    """Rotate the genes by a random distance."""
    for index in mutants:
        distance = 1 + random_below(random, len(free) - 1)
        for place in range(len(free)):
            copy[(place + distance) % len(free)] = brood[index, free[place]]
        for place in range(len(free)):
            brood[index, free[place]] = copy[place]
