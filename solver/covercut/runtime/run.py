"""One problem being solved: its coordinator, clock and history."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, Literal

from covercut.base import archive
from covercut.base.errors import InputError
from covercut.graphs.membership import moved_vertices
from covercut.runtime.process import WorkerLostError
from covercut.runtime.tasks import AnswerT, Coordinator, Ending, Progress, Stopped

_LONGEST_HISTORY = 200  # points; then every second one goes, to keep results and checkpoints small
# Ties are broken for as long again as a proof took, or at least for the first of these. The second
# is for a local search, which even a run that is cancelled or out of time gets.
_TIE_SECONDS, _GRACE_SECONDS = 1.0, 0.5
_SEARCH_SHARE = 2 / 3  # of the time limit, if a certificate has to follow
_CANCELLED_SECONDS = 3.0  # for certifying what a cancelled search has found

MACHINE_TROUBLE = (WorkerLostError, MemoryError, OSError)
Phase = Literal["search", "ties", "certifying"]


class Run(Generic[AnswerT]):
    """A coordinator under a time limit.

    Parameters
    ----------
    time_limit
        Seconds from now; those spent before `checkpoint` was taken do not count.
    workers
        Most tasks in flight at once; None for as many as the pool has workers.
    checkpoint
        What `checkpoint()` returned for the same problem.
    is_own
        Whether `checkpoint` was stored with this very problem, so that it cannot be another's.
    started
        When the clock started, by `time.monotonic`, if before now.
    """

    def __init__(
        self,
        coordinator: Coordinator[AnswerT],
        *,
        time_limit: float | None = None,
        workers: int | None = None,
        checkpoint: bytes | None = None,
        is_own: bool = False,
        started: float | None = None,
    ) -> None:
        self.coordinator = coordinator
        self.workers = workers
        self.error: BaseException | None = None
        self._started = time.monotonic() if started is None else started
        self._limit = math.inf if time_limit is None else time_limit
        self._last_second = self._limit * (_SEARCH_SHARE if coordinator.certifies else 1)
        self.phase: Phase = "search"
        self._paused: float | None = None
        self._ended: float | None = None
        self.stopped: Stopped | None = None
        self._reason: Stopped | None = None  # why the search ended
        self._is_cancelled = False
        self._trouble: str | None = None
        self.history: list[tuple[float, float | None, float | None]] = []
        if checkpoint is not None:
            self._restore(checkpoint, is_own)
        self.record()

    @property
    def finished(self) -> bool:
        return self._ended is not None

    @property
    def seconds(self) -> float:
        """Seconds of solving, those before a checkpoint included."""
        return (self._paused or self._ended or time.monotonic()) - self._started

    @property
    def seconds_left(self) -> float:
        return self._last_second - self.seconds

    def pause(self, is_paused: bool) -> None:
        """Stop the clock, or let it go on."""
        if self.finished:
            return
        if is_paused:
            self._paused = self._paused or time.monotonic()
        elif self._paused is not None:
            self._started += time.monotonic() - self._paused
            self._paused = None

    def stop(self, reason: Stopped) -> None:
        """End the phase. The run ends with the last of them, or when it is cancelled twice."""
        if self.finished:
            return
        may_wait = reason != "cancelled" or self._paused is None  # no clock would end the wait
        if self.phase == "search" and may_wait and self._asked(self.coordinator.conclude, reason):
            proved_at = self.history[-1][0]  # earlier than now, if this run resumes among the ties
            allowed = max(_TIE_SECONDS, 2 * proved_at - self.seconds) if reason == "proof" else 0
            # Tie-breaking may find a better cut and so refute a proof in floats; then time ran out.
            self._reason = "time_limit" if reason == "proof" else reason
            self._begin("ties", max(_GRACE_SECONDS, min(allowed, self.seconds_left)))
            return
        self._is_cancelled |= reason == "cancelled"
        if self.phase != "certifying":
            status = self.progress().status
            is_proved = status == "infeasible" or (status == "optimal" and self.phase == "ties")
            # If so, at most its explanation, or the ties, were cut short.
            self._reason = "proof" if is_proved else self._reason or reason
            if may_wait and (reason != "cancelled" or self.phase == "search") and self._certifies():
                return
        self.stopped, self._ended = self._reason, time.monotonic()

    def fail(self, error: BaseException) -> None:
        """End the run. Trouble with the machine while certifying only leaves a weaker proof."""
        if self.finished:
            return
        if self.phase == "certifying" and isinstance(error, MACHINE_TROUBLE):
            self.stopped, self._trouble = self._reason, str(error) or "out of memory"
        else:
            self.error = error
        self._ended = time.monotonic()

    def record(self) -> None:
        """Note the coordinator's progress, and stop if it is done."""
        progress = self.progress()
        point = (progress.value, progress.bound)
        if not self.history or self.history[-1][1:] != point:
            if len(self.history) >= _LONGEST_HISTORY:
                del self.history[1:-1:2]
            self.history.append((round(self.seconds, 4), *point))
        if reason := self.coordinator.stopped:
            self.stop(reason)

    def progress(self) -> Progress:
        return self.coordinator.progress()

    def result(self) -> AnswerT:
        result = self.unlabelled_result()
        if (parts := self.coordinator.assignment()) is None:
            return result
        labels, initial = self.coordinator.labels, self.coordinator.initial
        fields: dict[str, Any] = {"assignment": dict(zip(labels, parts.tolist(), strict=True))}
        if initial is not None:
            fields["moved"] = list(moved_vertices(labels, initial, parts))
        return replace(result, **fields)

    def unlabelled_result(self) -> AnswerT:
        """Return the result without `assignment` and `moved`, which can take seconds to build."""
        stopped = self.stopped if self.error is None else "error"
        is_cut = self._is_cancelled or stopped == "cancelled"
        ending = Ending(stopped, self.seconds, list(self.history), is_cut, self._trouble)
        return self.coordinator.result(ending)

    def checkpoint(self, compress: bool = False) -> bytes:
        state = {
            "problem": self.coordinator.fingerprint,
            "seconds": self.seconds,
            "history": self.history,
            "coordinator": self.coordinator.state(),
        }
        return archive.pack("checkpoint", state, compress)

    def _begin(self, phase: Phase, seconds: float) -> None:
        self.phase, self._last_second = phase, self.seconds + seconds

    def _certifies(self) -> bool:
        seconds = self._limit - self.seconds
        if self._is_cancelled or self._reason == "cancelled":
            seconds = min(seconds, _CANCELLED_SECONDS)
        if self.coordinator.certifies and not self.finished:
            allowed = self._asked(self.coordinator.certify, self._reason, seconds)
            if allowed > 0:
                self._begin("certifying", allowed)
        return self.phase == "certifying"

    def _asked(self, method: Callable[..., float], *arguments: Any) -> float:
        try:
            return method(*arguments)
        except Exception as error:  # the scheduler's thread must go on serving other runs
            self.fail(error)
            return 0

    def _restore(self, checkpoint: bytes, is_own: bool) -> None:
        stored, state = archive.unpack("checkpoint", checkpoint), None
        if "problem" not in stored:
            state = self.coordinator.upgraded(stored, is_own)
        elif stored["problem"] == self.coordinator.fingerprint:
            state = stored
        if state is None:
            raise InputError("the checkpoint belongs to another graph or other constraints")
        self.coordinator.restore(state["coordinator"])
        self._started -= state["seconds"]
        self._limit += state["seconds"]
        self._last_second += state["seconds"]
        self.history = [tuple(point) for point in state["history"]]
