"""Shares a pool of workers among runs."""

import math
import queue
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from covercut.base.cache import NotCompiledError
from covercut.runtime.pools import Pool
from covercut.runtime.process import OverdueError, WorkerLostError, WorkerProcess
from covercut.runtime.run import Phase, Run
from covercut.runtime.tasks import TASK_SECONDS, Task
from covercut.runtime.worker import forget, run_task

_MOST_CRASHES_OF_A_TASK = 3  # then the task is taken to be the cause, and its run fails
_USAGE_HALF_LIFE_SECONDS = 5.0  # how fast past work fades; longer favours a new run for longer
_LONG_TASKS_PER_WORKER = 4  # caps the processes outside the pool, each of which takes memory
_WORTH_FORGETTING_SECONDS = 0.5  # after a longer run, the workers are told to drop its input
_STUCK_SECONDS = 1.0  # with no free worker, before a new job gets a process; about its start-up
_GRACE_SECONDS = 3.0  # for a finished run's task; about what a new worker costs
_RETRY_SECONDS = 0.5  # for a task whose kernels were not compiled yet


@dataclass(eq=False)
class _Account:
    """What the scheduler knows about one run."""

    run: Run[Any]
    phase: Phase
    usage: float = 0.0  # recent worker seconds
    in_flight: int = 0
    retired_at: float = math.inf
    waiting: list[Task] = field(default_factory=list)  # lost, or long and without a process
    postponed: deque[tuple[float, Task]] = field(default_factory=deque)  # with the time to retry
    crashes: dict[Task, int] = field(default_factory=dict)
    sent: set[str] = field(default_factory=set)  # keys of shared input

    @property
    def is_closed(self) -> bool:
        """Whether the run has no more use for the tasks that were handed out on this account."""
        return self.run.finished or self.run.phase != self.phase

    @property
    def is_new(self) -> bool:
        """Whether it has hardly been served lately."""
        return not self.in_flight and self.usage < TASK_SECONDS


class Scheduler:
    """Gives each free worker to the run that has used the least lately.

    A new job therefore overtakes long ones. A long task gets a process outside the pool, so it
    holds up no other run; so does a new job, if tasks that overran hold every worker. One thread
    calls every method but `wake`.
    """

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._ready: Sequence[Executor] = ()
        self._accounts: list[_Account] = []
        self._busy: dict[Executor, _Account] = {}
        self._long: set[WorkerProcess] = set()
        self._spare: WorkerProcess | None = None
        self._events: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._decayed = self._last_free = time.monotonic()

    @property
    def ready_workers(self) -> int:
        return len(self._ready)

    @property
    def busy_workers(self) -> int:
        return len(self._busy) - len(self._long)

    def add(self, run: Run[Any]) -> None:
        """Serve `run` until it is finished; `run.stop` ends it early."""
        self._accounts.append(_Account(run, run.phase))

    def wake(self) -> None:
        """Make a waiting `step` return. Safe from any thread or a signal handler."""
        self._events.put(lambda: None)

    def step(self, timeout: float) -> list[Run[Any]]:
        """Hand out tasks, wait up to `timeout` for news, and return the runs that finished."""
        self._dispatch()
        for account in self._accounts:
            timeout = 0 if account.is_closed else min(timeout, max(0, account.run.seconds_left))
        try:
            self._events.get(timeout=timeout)()
        except queue.Empty:
            pass
        else:
            while not self._events.empty():
                self._events.get()()
        return self._retire()

    def close(self) -> None:
        for worker in [*self._long, self._spare]:
            if worker is not None:
                worker.shutdown()
        self._pool.close()

    def _dispatch(self) -> None:
        now = time.monotonic()
        decay = 0.5 ** ((now - self._decayed) / _USAGE_HALF_LIFE_SECONDS)
        self._decayed = now
        for account in self._accounts:
            account.usage *= decay
        self._ready = self._pool.ready()
        for account in self._accounts:
            account.run.pause(self._pool.is_cold)
        free = [worker for worker in self._ready if worker not in self._busy]
        if free or not self._ready or self._pool.is_cold:
            self._last_free = now
        is_stuck = now - self._last_free > _STUCK_SECONDS
        waiting = [account for account in self._accounts if not is_stuck or account.is_new]
        while waiting and (free or is_stuck):
            account = min(waiting, key=lambda a: a.usage + a.in_flight * TASK_SECONDS)
            task = self._next_task(account)
            is_apart = task is not None and (task.long or is_stuck)
            if task and is_apart and len(self._long) >= _LONG_TASKS_PER_WORKER * self._pool.size:
                account.waiting.append(task)
                task = None
            if task is None:
                waiting.remove(account)
                continue
            account.in_flight += 1
            worker = self._long_worker(account, task) if is_apart else free.pop(0)
            if is_stuck:
                waiting.remove(account)
            self._busy[worker] = account
            self._submit(account, task, worker, with_input=task.shared.key not in account.sent)

    def _next_task(self, account: _Account) -> Task | None:
        run = account.run
        width = min(run.workers or self._pool.size, self._pool.size)
        if account.is_closed or account.in_flight >= width:
            return None
        if account.waiting:
            return account.waiting.pop()
        if account.postponed:
            if not self._pool.is_cold or account.postponed[0][0] <= time.monotonic():
                return account.postponed.popleft()[1]
            if width == 1:  # one worker keeps to the order of its tasks, so that runs repeat
                return None
        try:
            task = run.coordinator.next_task(width)
            if task is None and not account.in_flight and not account.postponed:
                run.record()
                if not account.is_closed:
                    run.fail(RuntimeError("the coordinator has no task, yet has not stopped"))
        except Exception as error:
            run.fail(error)
            return None
        return task

    def _long_worker(self, account: _Account, task: Task) -> WorkerProcess:
        worker, self._spare = self._spare, None
        if worker is not None and not worker.alive:
            worker.shutdown(wait=False)
            worker = None
        worker = worker or WorkerProcess()
        worker.on_report = lambda note: self._events.put(
            partial(self._deliver, account, task.on_report, note)
        )
        self._long.add(worker)
        return worker

    def _submit(self, account: _Account, task: Task, worker: Executor, with_input: bool) -> None:
        account.sent.add(task.shared.key)
        shared = task.shared if with_input else task.shared.key
        future = worker.submit(run_task, task.function, shared, task.args)
        future.add_done_callback(
            lambda done: self._events.put(partial(self._collect, account, task, worker, done))
        )

    def _collect(
        self, account: _Account, task: Task, worker: Executor, future: Future[Any]
    ) -> None:
        error = WorkerLostError("a task was cancelled") if future.cancelled() else None
        failure = error or future.exception()
        outcome = None if failure else future.result()
        if not failure and outcome is None and not account.is_closed:
            self._submit(account, task, worker, with_input=True)
            return
        account.in_flight -= 1
        self._release(worker)
        if isinstance(failure, NotCompiledError):
            account.postponed.append((time.monotonic() + _RETRY_SECONDS, task))
        elif isinstance(failure, OverdueError):
            account.waiting.append(task)
        elif isinstance(failure, WorkerLostError):
            crashes = account.crashes[task] = account.crashes.get(task, 0) + 1
            account.waiting.append(task)
            if crashes >= _MOST_CRASHES_OF_A_TASK:
                reason = f"the same task killed its worker {crashes} times: {failure}"
                account.run.fail(WorkerLostError(reason))
        elif failure:
            account.run.fail(failure)
        elif outcome is not None:
            account.crashes.pop(task, None)
            account.usage += outcome.seconds
            self._deliver(account, task.on_done, outcome.value)

    def _release(self, worker: Executor) -> None:
        del self._busy[worker]
        if isinstance(worker, WorkerProcess) and worker in self._long:
            self._long.remove(worker)
            if worker.alive and self._spare is None:
                self._spare = worker
            else:
                worker.shutdown(wait=False)

    def _deliver(
        self, account: _Account, callback: Callable[[Any], None] | None, value: Any
    ) -> None:
        if account.is_closed or callback is None:
            return
        try:
            callback(value)
            account.run.record()
        except Exception as error:
            account.run.fail(error)

    def _retire(self) -> list[Run[Any]]:
        now = time.monotonic()
        for account in self._accounts:
            if account.run.seconds_left <= 0:
                account.run.stop("time_limit")
        closed = [account for account in self._accounts if account.is_closed]
        for account in closed:
            self._accounts.remove(account)
            if not account.run.finished:
                self.add(account.run)
            account.retired_at = now
            forget(account.sent)
            # A quick run's input is small, and soon falls out of the workers' caches.
            if account.run.seconds > _WORTH_FORGETTING_SECONDS:
                for worker in self._ready:
                    worker.submit(forget, account.sent)
        for worker, account in self._busy.items():
            grace = 0 if worker in self._long else _GRACE_SECONDS
            if isinstance(worker, WorkerProcess) and now >= account.retired_at + grace:
                worker.shutdown(wait=False)
        return [account.run for account in closed if account.run.finished]
