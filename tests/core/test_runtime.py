"""The scheduler, its workers and the stored form, on a toy problem."""

import io
import itertools
import os
import pickle
import threading
import time
import zipfile
from unittest.mock import Mock

import numpy as np
import proclimits
import pytest

from covercut import InputError
from covercut.base import archive
from covercut.base.cache import NotCompiledError
from covercut.runtime import machine
from covercut.runtime.cold_start import ColdPool, EarlyWorker
from covercut.runtime.pools import CallerPool, ProcessPool
from covercut.runtime.process import WorkerLostError
from covercut.runtime.run import Run
from covercut.runtime.scheduler import Scheduler
from covercut.runtime.tasks import Progress, Shared, Task


class Repeater:
    """Runs one function a number of times, and adds up what it returns."""

    certifies = False

    def __init__(self, function, value, times=1, long=False):
        self.function, self.shared, self.long = function, Shared(value), long
        self.unsent = self.undone = times
        self.total = 0

    @property
    def stopped(self):
        return None if self.undone else "proof"

    def next_task(self, width):
        if not self.unsent:
            return None
        self.unsent -= 1
        return Task(self.function, self.shared, (), self.add, self.long)

    def conclude(self, reason):
        return False

    def add(self, value):
        self.undone -= 1
        self.total += value or 0

    def progress(self):
        return Progress("feasible", self.total, None, None, "toy")


def test_a_run_that_cannot_conclude_fails_alone():
    class Failing(Repeater):
        def conclude(self, reason):
            raise MemoryError

    scheduler, run = Scheduler(CallerPool(1)), Run(Failing(int, 0, times=10**9), time_limit=0.01)
    scheduler.add(run)
    while not scheduler.step(0.05):
        pass
    scheduler.close()
    assert isinstance(run.error, MemoryError)


def die_the_first_time(marker):
    if not marker.exists():
        marker.touch()
        os._exit(1)
    return 1


@pytest.fixture
def finish():
    """Serves runs on one worker process until the last of them is finished."""
    scheduler = Scheduler(ProcessPool(1))

    def serve(*runs):
        for run in runs:
            scheduler.add(run)
        while not runs[-1].finished:
            scheduler.step(0.05)

    yield serve
    scheduler.close()


def test_a_task_whose_worker_dies_runs_again(finish, tmp_path):
    finish(run := Run(Repeater(die_the_first_time, tmp_path / "died", 3)))
    assert (run.stopped, run.coordinator.total) == ("proof", 3)


def test_a_task_that_keeps_killing_its_worker_fails_its_own_run_only(finish):
    finish(bystander := Run(Repeater(abs, -1, 3)), killer := Run(Repeater(os._exit, 1)))
    assert isinstance(killer.error, WorkerLostError)
    assert bystander.error is None


def test_a_long_task_blocks_no_other_run_and_ends_at_its_time_limit(finish):
    sleeper = Run(Repeater(time.sleep, 1000, long=True))
    finish(sleeper, quick := Run(Repeater(abs, -1, 5)))
    assert (quick.stopped, sleeper.finished) == ("proof", False)
    finish(limited := Run(Repeater(time.sleep, 1000, long=True), time_limit=0.2))
    assert limited.stopped == "time_limit"


def test_a_task_that_overruns_holds_up_no_new_run(finish):
    finish(Run(Repeater(abs, -1)))
    sleeper = Run(Repeater(time.sleep, 1000))
    finish(sleeper, quick := Run(Repeater(abs, -1, 5)))
    assert (quick.stopped, sleeper.finished) == ("proof", False)


def spin(ended):
    try:
        while True:
            time.sleep(0.001)
    finally:
        ended.set()


def test_a_task_in_the_callers_thread_ends_with_its_run():
    scheduler, ended = Scheduler(CallerPool(1)), threading.Event()
    scheduler.add(run := Run(Repeater(spin, ended), time_limit=0.2))
    while not scheduler.step(0.05):
        pass
    scheduler.close()
    assert run.stopped == "time_limit" and ended.wait(60)


@pytest.mark.parametrize(("workers", "order"), [(1, [0, 0, 1, 2]), (2, [0, 1, 2, 0])])
def test_a_task_that_lacks_its_kernels_is_postponed_and_one_worker_keeps_its_order(
    workers, order, monkeypatch
):
    monkeypatch.setattr("covercut.runtime.scheduler._RETRY_SECONDS", 1000)
    tried, looks = [], itertools.count()

    class Numbered(Repeater):
        def next_task(self, width):
            task = super().next_task(width)
            return task and Task(attempt, self.shared, (2 - self.unsent,), self.add)

    def attempt(_, number):
        tried.append(number)
        if tried == [0]:
            raise NotCompiledError

    def is_warm():
        return len(tried) > 2 * (workers - 1) and next(looks) > 5

    scheduler = Scheduler(ColdPool(CallerPool(workers), is_warm, EarlyWorker(False)))
    scheduler.add(run := Run(Numbered(None, None, 3)))
    while not scheduler.step(0.05):
        pass
    scheduler.close()
    assert (run.stopped, tried) == ("proof", order)


def test_the_usable_cores_and_memory_keep_to_a_containers_limits(monkeypatch):
    assert machine.usable_memory()[0] > 2**28
    monkeypatch.setattr(proclimits, "get_cpu_limit", lambda: 0.5)
    monkeypatch.setattr(machine, "_cpu_quota", machine._cpu_quota.__wrapped__)
    monkeypatch.setattr(proclimits, "get_memory_budget", lambda: Mock(limit=2**28, available=9))
    assert (machine.usable_cores(), machine.usable_memory()) == (1, (2**28, 9))


def test_history_is_thinned_but_keeps_its_ends(finish):
    finish(run := Run(Repeater(abs, -1, 1000)))
    assert len(run.history) <= 200
    assert (run.history[0][1], run.history[-1][1]) == (0, 1000)


def test_stored_state_comes_back_whole():
    state = {"array": np.arange(3), "nested": [{"big": 2**70, "none": None}], "one": np.int32(1)}
    loaded = archive.unpack("checkpoint", archive.pack("checkpoint", state))
    assert loaded.pop("array").tolist() == [0, 1, 2]
    assert loaded == {"nested": [{"big": 2**70, "none": None}], "one": 1}


def test_a_newer_damaged_or_pickled_archive_is_refused(monkeypatch):
    good = archive.pack("checkpoint", {"array": np.arange(3)})
    pickled = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(good)) as source, zipfile.ZipFile(pickled, "w") as target:
        for name in source.namelist():
            target.writestr(name, pickle.dumps([1]) if name.endswith("npy") else source.read(name))
    for data in (good[:-30], pickled.getvalue()):
        with pytest.raises(InputError, match="damaged"):
            archive.unpack("checkpoint", data)
    with monkeypatch.context() as patch:
        patch.setattr(archive, "FORMAT_VERSION", archive.FORMAT_VERSION + 1)
        newer = archive.pack("checkpoint", {})
    with pytest.raises(InputError, match="newer covercut"):
        archive.unpack("checkpoint", newer)
