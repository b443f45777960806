"""Best-only replacement."""

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import kernel


@kernel
def best_only(fitness: Int64s, parents: Int32s, survivors: Int32s) -> None:
    """Keep the two fittest of each couple and its two children; children win ties.

    `fitness` is that of the population and then of the brood, and `survivors` index it.
    """
    first_child = len(fitness) - len(parents)
    for index in range(0, len(parents), 2):
        best, second = first_child + index, first_child + index + 1
        if fitness[second] > fitness[best]:
            best, second = second, best
        for member in range(index, index + 2):
            parent = int(parents[member])
            if fitness[parent] > fitness[best]:
                best, second = parent, best
            elif fitness[parent] > fitness[second]:
                second = parent
        survivors[index], survivors[index + 1] = best, second
