"""What a coordinator and the scheduler say to each other."""

import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any, ClassVar, Literal, NamedTuple, Protocol, TypeVar

from covercut.base.archive import State
from covercut.base.arrays import Int32s

Stopped = Literal["proof", "time_limit", "cancelled", "converged", "generations", "target", "error"]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Arithmetic = Literal["exact", "floating"]

# Work is counted, not timed, in units of about a nanosecond. A shorter task would answer a stop
# sooner, and spend more of its time on the way to a worker and back.
TASK_WORK = 60_000_000
WORK_PER_SECOND = 10**9
TASK_SECONDS = TASK_WORK / WORK_PER_SECOND


@dataclass(frozen=True, eq=False)
class Shared:
    """Read-only input of many tasks. A worker fetches it once and caches it by its key."""

    value: Any
    key: str = field(default_factory=lambda: uuid.uuid4().hex)


@dataclass(eq=False)
class Task:
    """A call of ``function(shared.value, *args)`` on some worker.

    The function is defined at module level, changes none of its arguments and may run twice.
    It works for about 60 ms by a count, not a clock, so that one worker is reproducible.
    The callbacks run in the scheduler's thread and must be quick.
    """

    function: Callable[..., Any]
    shared: Shared
    args: tuple[Any, ...]
    on_done: Callable[[Any], None]
    long: bool = False  # a native call of unknown length: it gets a process that can be killed
    on_report: Callable[[Any], None] | None = None  # hears a long task's calls of `report`


def call_by_name(name: str, *arguments: Any) -> Any:
    """Call `module:function`, which spares the sender from importing it."""
    return resolve_name(name)(*arguments)


class Progress(NamedTuple):
    status: Status
    value: float | None  # the best cut, or modularity
    bound: float | None  # a proved bound on the optimum
    gap: float | None
    method: str
    fraction: float | None = None  # a rough estimate of the share of the work that is done
    arithmetic: Arithmetic = "exact"  # what the bound, and so a proof, rests on


class Ending(NamedTuple):
    """What the run knows and the result needs."""

    stopped: Stopped | None
    seconds: float
    history: list[tuple[float, float | None, float | None]]  # seconds, value, bound
    is_cancelled: bool = False  # in any phase, though the search may have ended before
    trouble: str | None = None  # with the machine, if that is what ended certifying


class Answer(Protocol):
    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def warnings(self) -> list[str]: ...

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document of the result."""


AnswerT = TypeVar("AnswerT", bound=Answer, covariant=True)


class Coordinator(Protocol[AnswerT]):
    """Owns all state of one problem and hands out its tasks. One thread uses it at a time."""

    labels: Sequence[str]
    initial: Int32s | None  # the earlier part of each, or -1, if the result lists what `moved`
    graph_summary: dict[str, int]  # vertices, edges
    warnings: list[str]  # known before solving
    certifies: bool  # whether a second pass is to write a certificate

    @property
    def fingerprint(self) -> str:
        """A hash of the problem as the caller stated it, which a checkpoint must share."""

    @property
    def stopped(self) -> Stopped | None:
        """Why no work is left, or None."""

    def next_task(self, width: int) -> Task | None:
        """Return a task, or None until one in flight returns. Up to `width` run at once."""

    def conclude(self, reason: Stopped) -> bool:
        """End the search, and tell whether tasks are left that break ties among equal answers.

        If so, the tasks in flight are dropped, and it is not `stopped` until those are done.
        """

    def certify(self, reason: Stopped, seconds: float) -> float:
        """Begin the second pass, and return how many of these seconds it may take; 0 for none.

        As with `conclude`, the tasks in flight are dropped if it takes any.
        """

    def progress(self) -> Progress:
        """Cheap: it is called after every task."""

    def result(self, ending: Ending) -> AnswerT:
        """Return the best answer so far, at any time, but leave out the fields with labels."""

    def assignment(self) -> Int32s | None:
        """Return the part of each of the `labels` in that answer."""

    def certificate(self) -> bytes | None:
        """Return the JSON that proves that answer, as far as it is certified, if it `certifies`."""

    def state(self) -> State:
        """Return the checkpoint, in which the tasks in flight count as not yet done."""

    def upgraded(self, checkpoint: State, is_own: bool) -> State | None:
        """Return a checkpoint of formats 1 to 3 in today's form; None if it is another's."""

    def restore(self, state: State) -> None:
        """Continue from `state`, before any task is handed out."""
