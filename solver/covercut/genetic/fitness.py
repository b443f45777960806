"""Fitness, the weight that a partition keeps inside its parts and zones."""

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import kernel, whole
from covercut.local_search.arrays import LevelArrays, kept_between


@kernel
def inherit_fitness(
    level: LevelArrays, genes: Int32s, parents: Int32s, brood: Int32s, fitness: Int64s
) -> int:
    """Turn each parent's fitness into its child's, from the genes that differ; return the work."""
    work = 0
    for index in range(len(brood)):
        child, parent, change = brood[index], genes[parents[index]], 0
        for vertex in range(len(child)):
            if child[vertex] == parent[vertex]:
                continue
            work += level.indptr[vertex + 1] - level.indptr[vertex]
            for entry in range(level.indptr[vertex], level.indptr[vertex + 1]):
                other = level.indices[entry]
                counted_here = (other > vertex) | (child[other] == parent[other])
                gain = kept_between(level, whole(child[other]), whole(child[vertex]))
                gain -= kept_between(level, whole(parent[other]), whole(parent[vertex]))
                change += counted_here * gain * level.weights[entry]
        fitness[index] += change
    return work
