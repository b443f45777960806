"""The cases that wait for a worker, within a budget of memory."""

import math
import os
from collections.abc import Iterator
from dataclasses import replace

from covercut.base.errors import InputError, quote
from covercut.exact.blocks.cases import Case

_SETTING = "COVERCUT_POOL_MIB"
_DEFAULT_MIB = 64
_MOST_CASES_BEST_FIRST = 500


def pool_budget(block_bytes: int) -> int:
    """Return how many blocks the waiting cases may hold."""
    text = os.environ.get(_SETTING) or str(_DEFAULT_MIB)
    try:
        mebibytes = float(text)
    except ValueError:
        mebibytes = math.nan
    if not 0 < mebibytes < math.inf:
        raise InputError(f"{_SETTING} must be a positive number, not {quote(text)}")
    return int(min(mebibytes, 2**30) * 2**20) // block_bytes


class CaseStore:
    """Serves the case with the weakest bound while there is room, and else the newest."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        # A depth-first search holds a few times the list that it started from.
        self.longest_list = budget // 4
        self._cases: list[Case] = []

    def __iter__(self) -> Iterator[Case]:
        return iter(self._cases)

    def add(self, cases: list[Case]) -> None:
        """Past the budget, the oldest cases lose their blocks; a scan will find them again."""
        older = len(self._cases)
        self._cases += cases
        excess = self._stored() - self.budget
        for index in range(older):
            if excess <= 0:
                break
            case = self._cases[index]
            excess -= len(case.blocks)
            self._cases[index] = replace(
                case, blocks=case.blocks[:0].copy(), listed=False, aim=-1, leaders=None, centre=None
            )

    def prune(self, kept: int) -> None:
        self._cases = [case for case in self._cases if case.most_kept > kept]

    def take(self) -> Case | None:
        if not self._cases:
            return None
        case = self._cases[-1]
        if len(self._cases) < _MOST_CASES_BEST_FIRST and self._stored() < self.budget // 16:
            case = max(reversed(self._cases), key=lambda case: case.promise)
        self._cases.remove(case)
        return case

    def _stored(self) -> int:
        return sum(len(case.blocks) for case in self._cases)
