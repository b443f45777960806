"""The course of a bound that rises step by step: how fast, and whether it is worth going on."""

import math

from covercut.model.incumbent import Incumbent
from covercut.runtime.tasks import WORK_PER_SECOND

_LEAST_GAIN = 0.001  # of the cut; a bound that is to gain less has levelled off
_SLOWING = 10  # the time left over what the latest pace suggests, since every bound slows down
_HOPE = 2  # what is still to come, in gains of the latest half of the steps


class Ascent:
    """Hears the bound after each step, as a float. No proof depends on it."""

    def __init__(self, incumbent: Incumbent, trial_steps: int) -> None:
        self._incumbent, self._trial_steps = incumbent, trial_steps
        self._values: list[float] = []  # the best up to each step
        self.work = 0

    def note(self, value: float, work: int) -> None:
        self._values.append(max([value, *self._values[-1:]]))
        self.work += work

    @property
    def seconds_left(self) -> float | None:
        """The time to reach the cut, judged by the latest pace; None during the trial."""
        if len(self._values) < self._trial_steps:
            return None
        gap, gain = max(1, self._incumbent.cut - self._values[-1]), self._gain
        return _SLOWING * gap / gain * self.work / 2 / WORK_PER_SECOND if gain else math.inf

    @property
    def has_ended(self) -> bool:
        """Whether it has levelled off, or will not pass the best bound."""
        if len(self._values) < self._trial_steps:
            return False
        incumbent, value = self._incumbent, self._values[-1]
        wanted = min(value + _LEAST_GAIN * incumbent.cut, incumbent.cut - 1)
        return value + _HOPE * self._gain <= max(incumbent.bound, wanted)

    @property
    def _gain(self) -> float:
        return self._values[-1] - self._values[(len(self._values) - 1) // 2]
