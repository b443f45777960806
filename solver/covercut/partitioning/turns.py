"""The genetic algorithm's place beside a proof: its share shrinks while it finds nothing."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.cover.skeleton import Skeleton
from covercut.genetic.options import GeneticOptions
from covercut.model.incumbent import Incumbent
from covercut.partitioning.options import PartitionOptions
from covercut.runtime.tasks import Stopped, Task

if TYPE_CHECKING:
    from covercut.genetic.engine import GeneticEngine

_FREE_MISSES = 1
_LONGEST_PAUSE = 30  # turns of the exact methods
_EDGES_PER_TURN = 100_000  # on a larger graph, one generation outlasts a turn


class Estimator:
    """Starts the genetic algorithm when it is first needed, and says when its turn has come."""

    def __init__(
        self,
        incumbent: Incumbent,
        options: PartitionOptions,
        initial: Int32s | None,
        target: int | None,
    ) -> None:
        self._incumbent = incumbent
        self._arguments = (incumbent, options, initial, target)
        self._settings = {name: getattr(options, name) for name in GeneticOptions.model_fields}
        self._engine: GeneticEngine | None = None
        self._skeleton: Skeleton | None = None
        self._saved: State | None = None
        self._turn_length = 1 + len(incumbent.problem.sources) // _EDGES_PER_TURN
        self._misses = self._pause = 0
        if options.population is not None:
            self._start()  # refuses one that is too large for the graph

    @property
    def stopped(self) -> Stopped | None:
        return self._engine.stopped if self._engine else None

    @property
    def is_due(self) -> bool:
        return self._pause <= 0

    @property
    def log(self) -> list[dict[str, Any]]:
        return self._engine.log if self._engine else []

    def wait_for(self, task: Task) -> None:
        self._pause = 0 if task.long else self._pause - 1

    def use_skeleton(self, skeleton: Skeleton) -> None:
        self._skeleton = skeleton
        if self._engine is not None:
            self._engine.use_skeleton(skeleton)

    def next_task(self, width: int) -> Task | None:
        self._engine = self._engine or self._start()
        if self._engine.stopped or (task := self._engine.next_task(width)) is None:
            return None
        pause = min(_LONGEST_PAUSE, max(0, self._misses - _FREE_MISSES) * 2 + 1)
        self._pause = pause * self._turn_length
        task.on_done = partial(self._judge, task.on_done)
        return task

    def state(self) -> State:
        engine = self._engine.state() if self._engine else self._saved
        return {"settings": self._settings, "engine": engine, "misses": self._misses}

    def restore(self, state: State) -> None:
        # A population bred under other settings is dropped; the best partition is on the board.
        if all(self._settings.get(name) == value for name, value in state["settings"].items()):
            self._saved, self._misses = state["engine"], state["misses"]

    def _start(self) -> "GeneticEngine":
        from covercut.genetic.engine import GeneticEngine  # a quick proof never loads it

        engine = GeneticEngine(*self._arguments)
        if self._skeleton is not None:
            engine.use_skeleton(self._skeleton)
        if self._saved is not None:
            engine.restore(self._saved)
        return engine

    def _judge(self, on_done: Callable[[Any], None], outcome: Any) -> None:
        cut = self._incumbent.cut
        on_done(outcome)
        self._misses += 1
        if self._incumbent.cut < cut:
            self._misses, self._pause = 0, min(self._pause, self._turn_length)
