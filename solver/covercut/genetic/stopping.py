"""The stop rules that count generations or work."""

import math
from dataclasses import asdict, dataclass

from covercut.base.archive import State
from covercut.genetic.settings import GeneticSettings
from covercut.runtime.tasks import Stopped

_UNLIMITED = 2**40
# Without any limit, the run ends when this much work, times the root of the graph's size, has not
# lowered the cut by this share.
_PATIENCE = 5_000_000
_REAL_PROGRESS = 0.002


@dataclass
class _Tally:
    founded: bool = False  # whether an island has finished generation 0
    generations: int = 0
    idle_generations: int = 0
    lowest: int | None = None  # the lowest cut of any generation
    idle_work: int = 0
    milestone: int | None = None  # the cut at the last real progress


class StopRules:
    """Counts the generations of all islands together."""

    def __init__(self, settings: GeneticSettings, size: int, *, has_time_limit: bool) -> None:
        self._generations, self._stall = settings.generations, settings.stall
        endless = not has_time_limit and self._generations is None and self._stall is None
        self._patience = _PATIENCE * math.sqrt(size + 1) if endless else math.inf
        self._tally = _Tally()

    @property
    def stopped(self) -> Stopped | None:
        tally = self._tally
        if tally.founded and self.generations_left <= 0:
            return "generations" if self.fraction == 1 else "converged"
        return "converged" if tally.idle_work >= self._patience else None

    @property
    def fraction(self) -> float | None:
        if self._generations is None:
            return None
        return min(1.0, self._tally.generations / self._generations) if self._generations else 1.0

    @property
    def idle_steps(self) -> int:
        """Those since the cut last fell by more than _REAL_PROGRESS."""
        return self._tally.idle_work

    @property
    def generations_left(self) -> int:
        """How many may still follow if none of them improves the cut."""
        tally = self._tally
        return min(
            _UNLIMITED if self._generations is None else self._generations - tally.generations,
            _UNLIMITED if self._stall is None else self._stall - tally.idle_generations,
        )

    def count_generation(self, number: int, cut: int) -> None:
        tally = self._tally
        tally.founded = True
        tally.generations += number > 0
        tally.idle_generations += number > 0
        if tally.lowest is None or cut < tally.lowest:
            tally.lowest, tally.idle_generations = cut, 0

    def count_work(self, work: int, best_cut: int) -> None:
        tally = self._tally
        tally.idle_work += work
        if tally.milestone is None or best_cut < tally.milestone * (1 - _REAL_PROGRESS):
            tally.milestone, tally.idle_work = best_cut, 0

    def state(self) -> State:
        return asdict(self._tally)

    def restore(self, state: State) -> None:
        self._tally = _Tally(**state)
