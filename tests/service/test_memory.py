"""The guard on real processes."""

import subprocess
import sys
import time

import psutil
import pytest

from covercut.runtime.process import WorkerLostError
from covercut_app.jobs.memory import MemoryGuard
from tests.service.servers import eventually, is_gone

MIB = 2**20


def hold(mib, seconds):
    held = b"x" * (mib * MIB)
    time.sleep(seconds)
    return len(held)


def test_past_the_limit_only_a_job_beyond_its_reservation_is_killed():
    guard = MemoryGuard(limit=1)
    with guard.process(150 * MIB) as greedy, guard.process(400 * MIB) as modest:
        kept = modest.process.submit(hold, 200, 1)
        with pytest.raises(WorkerLostError):
            greedy.process.submit(hold, 200, 60).result()
        assert (greedy.is_evicted, kept.result()) == (True, 200 * MIB)


def start_deaf_worker():
    return subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"]).pid


def test_a_jobs_workers_end_with_it():
    with MemoryGuard(limit=2**40).process(MIB) as job:
        worker = psutil.Process(job.process.submit(start_deaf_worker).result())
    eventually(lambda: is_gone(worker), 30)


def test_within_the_limit_nothing_is_killed():
    with MemoryGuard(limit=2**40).process(MIB) as job:
        assert job.process.submit(hold, 50, 0.3).result() == 50 * MIB
