"""The cores and the memory that this process may use, within the limits of its container."""

import math
import os
from functools import cache

import proclimits


def usable_cores() -> int:
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return min(cores, math.ceil(_cpu_quota() or cores))


@cache
def _cpu_quota() -> float | None:
    """Reading it takes a tenth as long as a small proof."""
    return proclimits.get_cpu_limit()


def usable_memory() -> tuple[int, int]:
    """Return the bytes in all, and those that are free."""
    import psutil  # a run on a warm cache never asks

    machine = psutil.virtual_memory()
    if (budget := proclimits.get_memory_budget()) is None:
        return machine.total, machine.available
    return min(machine.total, budget.limit), min(machine.available, budget.available)
