"""Which engine goes next: the one whose work, divided by its weight, is least (stride scheduling).

An engine's weight is in inverse proportion to the time that it should need, with a floor. All here
is a pure function of the reports, and those count work rather than time it, so one worker repeats.
"""

import math
from typing import NamedTuple

from covercut.partitioning.engines import Role
from covercut.runtime.tasks import TASK_SECONDS

LEAST_WEIGHT = 1 / 50  # what each rival costs the favourite, as insurance against wrong estimates
_BYSTANDER_WEIGHT = 1 / 16  # of a bound, beside a method that was asked for
_DOUBT = 6  # an engine that shows no progress is taken to need so many times what it has used
# A search whose gap is over so many times the least *lags*. Its share is divided by the square of
# the excess, up to a limit that bounds the harm to a search whose bound comes only at its end.
_CLOSE_GAPS, _MOST_LAG = 3, 8
_GRACE_SECONDS = 1.5  # of its own work, after which that sets in: a first bound takes time
_START_SHARE = 1 / 20  # of a first guess: the cost of loading the engine and of its first task
NEAR_SECONDS = 120.0  # beside any slower proof, a better partition is worth the same
_HOPELESS_SECONDS = 1e6  # a slower proof is no rival to the heuristic at all
_NEVER_SECONDS = 1e30  # stands in for infinity, so that times can be divided


class Report(NamedTuple):
    """What the scheduler knows of one engine. Times are seconds of one worker."""

    role: Role
    used: float  # with its tasks in flight; 0 before it starts
    left: float  # its own estimate, or a first guess
    gap: float = 0  # between the best cut and the best bound that this engine has proved
    closed: float = 0  # by how much it has raised that bound, in the later half of its work


class Terms(NamedTuple):
    is_asked: bool = False  # whether the caller named a method, which then runs whatever its hopes
    time_limit: float = math.inf


def in_turn(reports: dict[str, Report], terms: Terms) -> list[str]:
    """Return the engines that have a share, first the one that is furthest behind it."""
    strides = {}
    for name, weight in weights(reports, terms).items():
        start = 0 if terms.is_asked else _START_SHARE * reports[name].left
        if weight:
            strides[name] = ((reports[name].used or start) + TASK_SECONDS) / weight
    return sorted(strides, key=strides.__getitem__)


def weights(reports: dict[str, Report], terms: Terms) -> dict[str, float]:
    """The favourite has 1. An engine that would be below the floor does not start, and has 0."""
    bystanders = {name for name in reports if terms.is_asked and reports[name].role == "bound"}
    gaps = [each.gap for each in reports.values() if each.role == "search" and each.used]
    times = {
        name: _time_needed(report, terms, min(gaps, default=math.inf))
        for name, report in reports.items()
        if name not in bystanders
    }
    heuristics = {name for name in times if reports[name].role == "heuristic"}
    soonest = min((times[name] for name in times.keys() - heuristics), default=_NEVER_SECONDS)
    if not terms.is_asked:
        soonest = min(soonest, _HOPELESS_SECONDS)
    worth = {name: soonest / time for name, time in times.items()}
    worth |= {name: min(soonest, NEAR_SECONDS) / times[name] for name in heuristics}
    most, shares = max(worth.values(), default=1), {}
    for name, report in reports.items():
        weight = _BYSTANDER_WEIGHT if name in bystanders else worth[name] / most
        shares[name] = weight if weight >= LEAST_WEIGHT else LEAST_WEIGHT * (report.used > 0)
    return shares


def _time_needed(report: Report, terms: Terms, least_gap: float) -> float:
    """Believe its estimate, unless it has used far more, or its bound is rising faster.

    Work and pace promise less, the further a search's bound lags behind the best search's.
    """
    role, used, left, gap, closed = report
    if role == "heuristic":
        return max(left, TASK_SECONDS)
    if not (used or terms.is_asked) and _START_SHARE * left > terms.time_limit:
        return _NEVER_SECONDS
    excess = (1 + gap) / (1 + least_gap) / _CLOSE_GAPS if role == "search" else 0
    lag = min(max(1, min(excess, used / _GRACE_SECONDS)) ** 2, _MOST_LAG)
    doubt = lag**2  # time grows with work, so a share falls only by the root of this
    needed = max(left, _DOUBT * doubt * used)
    # A search's gap shrinks by a steady factor to the last unit. That of a relaxation levels off.
    if closed and role != "bound":
        pace = math.log1p(closed / (1 + gap)) / (used / 2)
        needed = min(needed, doubt * math.log1p(gap) / pace)
    return min(max(needed, TASK_SECONDS), _NEVER_SECONDS)
