"""What every way to solve or bound a problem is to the scheduler."""

from abc import ABC, abstractmethod
from typing import Any

from covercut.base.archive import State
from covercut.runtime.tasks import Task


class Engine(ABC):
    """Hands out tasks, whose callbacks tell the incumbent what they found.

    It is built from the incumbent, which has the problem, and the options; and from the skeleton
    and the elimination order too, if its row in the table of engines needs them. It only reports
    on itself: how much of the workers it gets is for the scheduler to say.
    """

    @abstractmethod
    def next_task(self, width: int) -> Task | None:
        """Return a task; None if it must wait for one in flight, or has nothing more to try."""

    @abstractmethod
    def state(self) -> State:
        """Return its checkpoint, in which the tasks in flight count as not yet done."""

    @abstractmethod
    def restore(self, state: State) -> None: ...

    @property
    @abstractmethod
    def work(self) -> int:
        """That of its finished tasks."""

    @property
    def fraction(self) -> float | None:
        """Roughly the share of its work that is done."""
        return None

    @property
    def seconds_left(self) -> float | None:
        """Roughly the time that one worker needs to close the gap; None if it cannot tell yet."""
        return None

    @property
    def is_spent(self) -> bool:
        """Whether it has ended without a proof."""
        return False

    def use_skeleton(self, skeleton: Any) -> None:  # noqa: B027
        """Hear of the cover. This is for an engine that gains from one, but does not need it."""
