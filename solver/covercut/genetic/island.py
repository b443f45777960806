"""The state of one population, as it travels between the engine and the workers."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Floats, Int32s, Int64s

UNBORN = -1  # the fitness of a founder that is not made yet, or could not be made valid


def _empty(dtype: type, *shape: int) -> Any:
    return field(default_factory=lambda: np.zeros(shape, dtype))


@dataclass
class Annealing:
    """A local search under way. On a large graph it lasts for many tasks."""

    parts: Int32s
    prices: Floats
    heat: float  # the first temperature, in typical edge weights
    length: float
    stiffness: float = 0.0
    done: float = 0.0


@dataclass
class Island:
    """Valid individuals, one a row, and the brood that will join them once all of it is ripe."""

    number: int
    tasks: int = 0  # names the random stream of the next one
    generation: int = 0  # of the brood; the first founders are generation 0
    work: int = 0
    restarts: int = 0
    idle: int = 0  # generations since its best improved
    genes: Int32s = _empty(np.int32, 0, 0)
    fitness: Int64s = _empty(np.int64, 0)
    brood: Int32s = _empty(np.int32, 0, 0)
    brood_fitness: Int64s = _empty(np.int64, 0)
    parents: Int32s = _empty(np.int32, 0)  # each child's dominant one; empty for founders
    choices: Int32s = _empty(np.int32, 0, 3)  # of each child: crossed, mutated, which search
    ripe: int = 0
    annealing: Annealing | None = None
    records: dict[str, Floats] = field(default_factory=dict)  # of the choices that adapt

    def state(self) -> State:
        return vars(self) | {"annealing": self.annealing and vars(self.annealing)}

    @classmethod
    def from_state(cls, state: State) -> Self:
        island = cls(**state)
        island.annealing = Annealing(**state["annealing"]) if state["annealing"] else None
        return island


class Opening(NamedTuple):
    parts: Int32s | None
    next_stage: str = "islands"  # or a call of METIS: "metis", or "long metis" if it is slow
    slow_tasks: bool = False  # whether one step of an island may take seconds


class Order(NamedTuple):
    """What the engine asks of one task."""

    generations: int  # complete at most this many, not counting generation 0
    enough: int  # a fitness that ends the task
    to_beat: int  # the fitness of the best partition known
    immigrant: Int32s | None


class Generation(NamedTuple):
    number: int
    best_fitness: int  # UNBORN if there is no valid individual
    mean_fitness: float


class Harvest(NamedTuple):
    island: Island
    generations: list[Generation]
    best: Int32s | None  # if it beats the best known
