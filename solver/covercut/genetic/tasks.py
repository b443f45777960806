"""The functions that tasks name. They load the kernels on the worker, not in the engine."""

from covercut.base.arrays import Int32s
from covercut.genetic.island import Harvest, Island, Opening, Order
from covercut.genetic.space import Habitat


def open_search(habitat: Habitat, initial: Int32s | None) -> Opening:
    from covercut.genetic.construction import first_answer

    return first_answer(habitat, initial)


def call_metis(habitat: Habitat) -> Opening:
    from covercut.genetic.construction import metis_answer

    return metis_answer(habitat)


def evolve_island(habitat: Habitat, island: Island, order: Order) -> Harvest:
    from covercut.genetic.evolution import evolve

    return evolve(habitat, island, order)
