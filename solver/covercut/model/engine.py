"""What every way to solve or bound a problem is to the coordinator."""

from abc import ABC, abstractmethod
from typing import Any

from covercut.base.archive import State
from covercut.runtime.tasks import Task


class Engine(ABC):
    """Hands out tasks, whose callbacks tell the incumbent what they found.

    It is built from the incumbent, which has the problem, and the options; and from the skeleton
    and the elimination order too, if its row in the table of engines needs them.
    """

    turns_used = 0  # the work of its long tasks, in ordinary ones
    needs_reserve = True  # whether a reserve engine may do better, should it prove slow
    seconds_to_start = 0.0  # roughly how long it must work before its bound is any good

    @abstractmethod
    def next_task(self, width: int) -> Task | None:
        """Return a task; None if it must wait for one in flight, or has nothing more to try."""

    @abstractmethod
    def state(self) -> State:
        """Return its checkpoint, in which the tasks in flight count as not yet done."""

    @abstractmethod
    def restore(self, state: State) -> None: ...

    @property
    def fraction(self) -> float | None:
        """A rough estimate of the share of its work that is done."""
        return None

    @property
    def seconds_left(self) -> float | None:
        """A rough estimate for one worker, from counts of work rather than a clock."""
        return None

    @property
    def seconds_to_close(self) -> float | None:
        """How long a bound needs to reach the cut at its latest pace; None while it is on trial."""
        return self.seconds_left

    @property
    def need_for_answers(self) -> int:
        """How fast the genetic algorithm's pause runs out while it leads; 0 keeps that waiting."""
        return 1

    @property
    def is_spent(self) -> bool:
        """Whether it has ended without a proof."""
        return False

    def is_promising(self, others_stall: bool) -> bool:
        """Tell whether it deserves a first turn that nobody asked for."""
        return True

    def use_skeleton(self, skeleton: Any) -> None:  # noqa: B027
        """Hear of the cover. This is for an engine that gains from one, but does not need it."""
