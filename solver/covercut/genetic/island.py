"""The state of one population, as it travels between the engine and the workers."""

from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.local_search.annealing_state import Annealing

UNBORN = -1  # the fitness of a founder that is not made yet, or could not be made valid
_STORED_AS = {"improved": "ripe", "temperature": "heat"}  # keys in a checkpoint


def _empty(dtype: type, *shape: int) -> Any:
    return field(default_factory=lambda: np.zeros(shape, dtype))


@dataclass
class Island:
    """Valid individuals, one a row, and the brood that joins them once each child is improved."""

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
    improved: int = 0  # children of the brood
    annealing: Annealing | None = None
    records: dict[str, Floats] = field(default_factory=dict)  # of the choices that adapt

    def state(self) -> State:
        return _stored(self) | {"annealing": self.annealing and _stored(self.annealing)}

    @classmethod
    def from_state(cls, state: State) -> Any:
        annealing = state["annealing"] and _loaded(Annealing, state["annealing"])
        return _loaded(cls, state | {"annealing": annealing})


def _stored(record: object) -> State:
    return {_STORED_AS.get(name, name): value for name, value in vars(record).items()}


def _loaded(form: Any, state: State) -> Any:
    return form(**{f.name: state[_STORED_AS.get(f.name, f.name)] for f in fields(form)})


class Construction(NamedTuple):
    parts: Int32s | None
    next_stage: str = "islands"  # or a call of METIS: "metis", or "long metis" if it is slow
    slow_tasks: bool = False  # whether one step of an island may take seconds


class Epoch(NamedTuple):
    """What one task does to an island: the generations between two chances to migrate."""

    generations: int  # complete at most this many, not counting generation 0
    enough: int  # a fitness that ends the task
    to_beat: int  # the fitness of the best partition known
    immigrant: Int32s | None
    zones: Int32s | None = None  # by vertex: the immigrant is first made to follow these


class Generation(NamedTuple):
    number: int
    best_fitness: int  # UNBORN if there is no valid individual
    mean_fitness: float


class EpochResult(NamedTuple):
    island: Island
    generations: list[Generation]
    best: Int32s | None  # if it beats the best known
