"""The functions that tasks name. They load the kernels on the worker, not in the engine."""

from solver.arrays import Int32s
from solver.genetic.habitat import Habitat
from solver.genetic.island import Harvest, Island, Opening, Order


def open_search(habitat: Habitat, initial: Int32s | None) -> Opening:
    from solver.genetic.opening import first_answer

    return first_answer(habitat, initial)


def call_metis(habitat: Habitat) -> Opening:
    from solver.genetic.opening import metis_answer

    return metis_answer(habitat)


def evolve_island(habitat: Habitat, island: Island, order: Order) -> Harvest:
    from solver.genetic.evolution import evolve

    return evolve(habitat, island, order)
