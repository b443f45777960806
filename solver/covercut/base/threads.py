"""Keeping linear algebra on one thread, since the other cores have their own tasks."""

import sys
from contextlib import AbstractContextManager
from functools import cache

from threadpoolctl import ThreadpoolController


def one_thread() -> AbstractContextManager[object]:
    return _libraries("scipy.linalg" in sys.modules).limit(limits=1)


@cache
def _libraries(has_scipy: bool) -> ThreadpoolController:
    """Finding the BLAS libraries is slow, so it is repeated only once SciPy loads its own."""
    return ThreadpoolController()
