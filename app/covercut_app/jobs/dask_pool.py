"""The threads of a Dask cluster's workers, as a pool for the scheduler."""

import asyncio
import logging
import pickle
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Any

from distributed import Client

from covercut.runtime.process import OverdueError, WorkerLostError
from covercut_app.jobs.logs import log

_POLL_SECONDS = 0.5  # how soon a worker that joins, leaves or misses its deadline is noticed
_CONNECT_SECONDS = 5  # to wait for the scheduler, and before a failed warm-up is tried again
_DEADLINE_FACTOR = 4  # the deadline rises to so many times the longest task's processor time

WarmUp = Callable[[], object]


def _call(request: bytes) -> tuple[bytes, float]:
    """Run on a worker. Dask gets opaque bytes, so whatever it raises means a lost task.

    Also return the processor time, which unlike the clock leaves out a pause.
    """
    started = time.thread_time()
    try:
        function, args = pickle.loads(request)
        reply = pickle.dumps((function(*args), None))
    except Exception as error:
        reply = pickle.dumps((None, error))
    return reply, time.thread_time() - started


@dataclass
class _Deadline:
    """The seconds that a task may take. Tasks that truly need long raise it."""

    seconds: float

    def allow_for(self, needed: float) -> None:
        self.seconds = max(self.seconds, _DEADLINE_FACTOR * needed)


async def _warm_up_beside_tasks(warm_up: WarmUp, server_version: str) -> None:
    """Run on a worker, which keeps its task threads while this compiles."""
    if (own_version := version("covercut")) != server_version:
        raise RuntimeError(f"the worker has covercut {own_version}, the server {server_version}")
    await asyncio.to_thread(warm_up)


@dataclass(eq=False)
class _Member:
    """One Dask worker, for as long as it and our connection last."""

    client: Client
    address: str
    slots: list["_Slot"] = field(default_factory=list)
    warm: list[WarmUp] = field(default_factory=list)
    admitted: bool = False  # it has once run every warm-up
    gone: threading.Event = field(default_factory=threading.Event)


class _Slot(Executor):
    """One thread of one worker. Naming the worker keeps its cached input useful.

    Past the deadline, a task goes to another slot, and this one rests until the worker answers.
    """

    def __init__(self, member: _Member, deadline: _Deadline, on_loss: Callable[[], None]) -> None:
        self.is_overdue = False
        self._member, self._deadline, self._on_loss = member, deadline, on_loss
        self._thread = ThreadPoolExecutor(1, "dask")  # ends when the slot is collected

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        self._thread.submit(self._run, future, fn, args)
        return future

    def _run(
        self, future: Future[Any], function: Callable[..., Any], args: tuple[Any, ...]
    ) -> None:
        try:
            value, error = pickle.loads(self._exchange(future, pickle.dumps((function, args))))
        except Exception as failure:
            value, error = None, failure
        if self.is_overdue:
            self.is_overdue = False
        elif error is None:
            future.set_result(value)
        else:
            future.set_exception(error)

    def _exchange(self, future: Future[Any], request: bytes) -> bytes:
        member, sent = self._member, time.monotonic()
        try:
            with ExitStack() as stack:
                task = member.client.submit(_call, request, workers=[member.address], pure=False)
                stack.callback(task.release)
                # Dask would wait for ever for a named worker to come back.
                while not member.gone.is_set():
                    with suppress(TimeoutError):
                        reply, needed = task.result(timeout=_POLL_SECONDS)
                        self._deadline.allow_for(needed)
                        return bytes(reply)
                    if not self.is_overdue and time.monotonic() - sent > self._deadline.seconds:
                        self._give_up(future)
                raise ConnectionError("it left the cluster")
        except (Exception, asyncio.CancelledError) as cause:
            self._on_loss()
            raise WorkerLostError(
                f"the Dask worker {member.address} was lost ({cause!r})"
            ) from cause

    def _give_up(self, future: Future[Any]) -> None:
        self.is_overdue = True
        log("a Dask worker missed a deadline", logging.WARNING, worker=self._member.address)
        future.set_exception(OverdueError())


class DaskPool:
    """Follows the cluster as workers come and go, and reconnects to its scheduler."""

    is_cold = False

    def __init__(self, address: str, task_seconds: float) -> None:
        self._address = address
        self._deadline = _Deadline(task_seconds)
        self._members: dict[str, _Member] = {}
        self._warm_ups: list[WarmUp] = []
        self._doubts = self._doubts_settled = 0
        self._closed = threading.Event()
        self._watcher = threading.Thread(target=self._watch, name="dask", daemon=True)
        self._watcher.start()

    @property
    def size(self) -> int:
        return max(1, sum(len(member.slots) for member in self._members.values()))

    def ready(self) -> Sequence[Executor]:
        # After a loss, others may be dead too, and each would count against the same task.
        if self._doubts != self._doubts_settled:
            return []
        members = self._members.values()
        slots = (slot for member in members if member.admitted for slot in member.slots)
        return [slot for slot in slots if not slot.is_overdue]

    def prepare(self, warm_up: WarmUp) -> None:
        """Add a warm-up, and wait until the admitted workers, but for late ones, have run it."""
        self._warm_ups.append(warm_up)
        last_cold = time.monotonic()
        while not self._closed.wait(0.05):
            warm = [warm_up in member.warm for member in self._members.values() if member.admitted]
            last_cold = last_cold if any(warm) else time.monotonic()
            if all(warm) or time.monotonic() - last_cold > self._deadline.seconds:
                return

    def close(self) -> None:
        self._closed.set()
        self._watcher.join(_POLL_SECONDS * 4)

    def _doubt(self) -> None:
        self._doubts += 1

    def _watch(self) -> None:
        is_logged = False
        while not self._closed.is_set():
            try:
                with Client(
                    self._address, timeout=_CONNECT_SECONDS, set_as_default=False
                ) as client:
                    log("connected to the Dask scheduler")
                    is_logged = False
                    self._follow(client)
            except Exception as error:
                if not is_logged:
                    log("cannot reach the Dask scheduler", logging.ERROR, cause=repr(error))
                is_logged = True
                self._closed.wait(_POLL_SECONDS)

    def _follow(self, client: Client) -> None:
        try:
            while not self._closed.is_set():
                doubts = self._doubts
                if client.status != "running":
                    raise ConnectionError("the connection was lost")
                self._update(client, client.nthreads(callback_timeout=_CONNECT_SECONDS))
                self._doubts_settled = doubts
                self._closed.wait(_POLL_SECONDS)
        finally:
            self._update(client, {})

    def _update(self, client: Client, threads: dict[str, int]) -> None:
        before = self._members
        self._members = {
            address: before.get(address) or self._enrol(client, address, count)
            for address, count in threads.items()
        }
        for address in before.keys() - threads.keys():
            log("a Dask worker left", worker=address)
            before[address].gone.set()

    def _enrol(self, client: Client, address: str, threads: int) -> _Member:
        member = _Member(client, address)
        member.slots = [_Slot(member, self._deadline, self._doubt) for _ in range(threads)]
        threading.Thread(target=self._keep_warm, args=(member,), daemon=True).start()
        return member

    def _keep_warm(self, member: _Member) -> None:
        while not member.gone.wait(0.05):
            pending = [warm_up for warm_up in self._warm_ups if warm_up not in member.warm]
            if not pending:
                if member.warm and not member.admitted:
                    member.admitted = True
                    log("a Dask worker joined", worker=member.address)
                continue
            try:
                member.client.run(
                    _warm_up_beside_tasks, pending[0], version("covercut"), workers=[member.address]
                )
                member.warm.append(pending[0])
            except Exception as error:
                member.admitted = False
                log("cannot use a Dask worker", logging.ERROR, error, worker=member.address)
                member.gone.wait(_CONNECT_SECONDS)
