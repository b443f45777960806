"""One problem being solved: its coordinator, clock and history."""

import math
import time
from dataclasses import replace
from typing import Generic

from covercut.base import archive
from covercut.base.errors import InputError
from covercut.runtime.tasks import AnswerT, Coordinator, Ending, Progress, Stopped

_LONGEST_HISTORY = 200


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
        self._last_second = math.inf if time_limit is None else time_limit
        self._paused: float | None = None
        self._ended: float | None = None
        self._stopped: Stopped | None = None
        self.history: list[tuple[float, float | None, float | None]] = []
        if checkpoint is not None:
            self._restore(checkpoint, is_own)
        self.record()

    @property
    def finished(self) -> bool:
        return self._ended is not None

    @property
    def stopped(self) -> Stopped | None:
        return self._stopped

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
        if not self.finished:
            if self.progress().status == "infeasible":  # only its explanation is cut short
                reason = "proof"
            self._stopped, self._ended = reason, time.monotonic()

    def fail(self, error: BaseException) -> None:
        if not self.finished:
            self.error, self._ended = error, time.monotonic()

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
        return replace(
            result, assignment=dict(zip(self.coordinator.labels, parts.tolist(), strict=True))
        )

    def unlabelled_result(self) -> AnswerT:
        """Return the result without its assignment, whose dictionary can take seconds to build."""
        stopped = self._stopped if self.error is None else "error"
        return self.coordinator.result(Ending(stopped, self.seconds, list(self.history)))

    def checkpoint(self, compress: bool = False) -> bytes:
        state = {
            "problem": self.coordinator.fingerprint,
            "seconds": self.seconds,
            "history": self.history,
            "coordinator": self.coordinator.state(),
        }
        return archive.pack("checkpoint", state, compress)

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
        self._last_second += state["seconds"]
        self.history = [tuple(point) for point in state["history"]]
