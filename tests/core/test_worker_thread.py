"""A task in the caller's own process ends with its run."""

import threading
from typing import NamedTuple

import numpy as np
import pytest

from covercut.base.cache import Abandoned
from covercut.base.compiling import kernel
from covercut.runtime.thread import WorkerThread


class Sum(NamedTuple):
    terms: int
    total: float


@kernel
def add_sines(terms):
    total = 0.0
    for term in range(terms):
        total += np.sin(term)
    return Sum(terms, total)


@pytest.mark.parametrize("step", [lambda: add_sines(10_000_000), lambda: sum(range(100))])
def test_an_endless_task_is_ended_within_a_kernel_or_outside(step):
    add_sines(1)
    worker, started = WorkerThread(), threading.Event()

    def task():
        while True:
            started.set()
            step()

    future = worker.submit(task)
    started.wait()
    worker.shutdown()
    assert isinstance(future.exception(60), Abandoned)
    assert add_sines(1) == (1, 0)  # other threads go on
