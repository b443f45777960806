"""The functions that tasks name. They load the kernels on the worker, not in the engine."""

from covercut.base.arrays import Int32s
from covercut.genetic.island import Construction, Epoch, EpochResult, Island
from covercut.genetic.space import SearchSpace


def construct(space: SearchSpace, initial: Int32s | None) -> Construction:
    from covercut.genetic.construction import first_answer

    return first_answer(space, initial)


def call_metis(space: SearchSpace) -> Construction:
    from covercut.genetic.construction import metis_answer

    return metis_answer(space)


def evolve_island(space: SearchSpace, island: Island, epoch: Epoch) -> EpochResult:
    from covercut.genetic.evolution import evolve

    return evolve(space, island, epoch)
