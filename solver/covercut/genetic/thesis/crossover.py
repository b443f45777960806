"""One-point crossover that keeps the number of vertices in each part."""

from covercut.base.arrays import Bools, Int32s, Int64s
from covercut.base.compiling import borrowing, kernel
from covercut.base.randomness import RandomState, random_below, shuffle


@borrowing
def _restore_counts(
    child: Int32s, side: Int32s, lacking: Int64s, stack: Int32s, sign: int, random: RandomState
) -> None:
    """Hand the side's genes of overfull parts to the parts that lack some, in random order.

    `sign` times `lacking` is the difference vector; it is as before on return. The thesis also
    changes genes of the parts that lack some, which would break the size limit.
    """
    parts, height = len(lacking) >> 1, 0
    for part in range(parts):
        lacking[parts + part] = sign * lacking[part]
        for _ in range(sign * lacking[part]):
            stack[height] = part
            height += 1
    shuffle(random, stack, height)
    for gene in side:
        if lacking[parts + child[gene]] < 0:
            lacking[parts + child[gene]] += 1
            height -= 1
            child[gene] = stack[height]


@kernel
def one_point(
    brood: Int32s, crossed: Bools, free: Int32s, lacking: Int64s, stack: Int32s, random: RandomState
) -> None:
    """Swap the shorter side of the `free` genes within each crossed couple, and repair it.

    `lacking`, twice as long as there are parts, and `stack` are scratch space.
    """
    for index in range(0, len(brood), 2):
        if not crossed[index]:
            continue
        first, second = brood[index], brood[index + 1]
        point = 1 + random_below(random, len(free) - 1)
        side = free[:point] if 2 * point <= len(free) else free[point:]
        for part in range(len(lacking)):
            lacking[part] = 0
        for gene in side:
            lacking[first[gene]] += 1
            lacking[second[gene]] -= 1
            first[gene], second[gene] = second[gene], first[gene]
        for which in range(2):
            _restore_counts(brood[index + which], side, lacking, stack, 1 - 2 * which, random)
