"""How the engines share the workers. Turns are counted, not timed, so runs repeat."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from covercut.partitioning.engines import ENGINES
from covercut.partitioning.portfolio import Portfolio
from covercut.runtime.tasks import TASK_SECONDS

# A first search that should end this soon gets its first turns without a rival.
_SOLO_TURNS = 10
_SOON_SECONDS = 0.4
_TURNS_BEFORE_SUITED = 3  # a small problem ends sooner than a reserve could start
FAR_SECONDS = 3.0  # bounds and reserves get their chance when no search should end sooner
_LONGEST_WAIT_SECONDS = 1e6
_LEAST_SHARE = 0.1  # of the favourite's, since estimates can be far out
_TURNS_OF_DOUBT = 100  # after so many turns of its own, an engine's estimate is believed more
_MOST_CREDIT = 3  # the turns that an engine can save up while it must wait
_MEMORY = 0.75  # the weight that an engine's past keeps, at each of its tasks
_STALL_TURNS, _STALL_SECONDS = 30, 60.0  # so many turns taken, and no end within so long
_FREE_MISSES = 1
_LONGEST_PAUSE = 30


@dataclass
class _Pace:
    """How fast an engine has lately closed the gap, by raising the bound."""

    closed: float = 0.0  # shares of the gap
    turns: float = 0.0

    def note(self, closed: float, turns: int) -> None:
        memory = _MEMORY if turns else 1
        self.closed, self.turns = memory * self.closed + closed, memory * self.turns + turns

    @property
    def seconds_left(self) -> float:
        return max(1, self.turns) * TASK_SECONDS / self.closed if self.closed else math.inf


class ProofTurns:
    """Weighted round robin among the engines that prove: the one asked for, or those of `auto`."""

    def __init__(self, portfolio: Portfolio, method: str, time_limit: float | None) -> None:
        self._portfolio, self.method = portfolio, method
        self._patience = min(_LONGEST_WAIT_SECONDS, 1000 * (time_limit or math.inf))
        self._start_patience = 20 * (time_limit or math.inf)
        self._taken: Counter[str] = Counter()
        self._credits: dict[str, float] = defaultdict(float)
        self._paces: dict[str, _Pace] = defaultdict(_Pace)
        self.soonest = 0.0  # the seconds that `auto` last expected its best search to need
        self.needs_reserve = True  # whether every search that `auto` last chose does

    @property
    def is_hopeless(self) -> bool:
        """Whether `auto` expects every proof to take far longer than anyone will wait."""
        if self.method != "auto" or self._taken.total() <= _SOLO_TURNS:
            return False
        started = self._portfolio.started
        searches = [n for n in started if ENGINES[n].role == "search" and self._is_in_time(n)]
        estimates = [started[name].seconds_left for name in searches]
        return all(left is not None and left > self._patience for left in estimates)

    @property
    def is_stalled(self) -> bool:
        has_tried = self._taken.total() > _STALL_TURNS or self.soonest == math.inf
        return has_tried and self.soonest > _STALL_SECONDS

    def shares(self, bounds_lead: Callable[[], bool] = lambda: False) -> dict[str, float]:
        """Return the engines to run now, each with its share of the turns.

        While `bounds_lead()`, a reserve joins only a problem that it suits.
        """
        portfolio = self._portfolio
        if self.method != "auto":
            return {} if ENGINES[self.method].role == "heuristic" else {self.method: 1}
        left: dict[str, float] = {}
        for name in filter(self._is_in_time, portfolio.usable("search")):
            left[name] = self._seconds_left(name)
            is_alone = sum(ENGINES[each].role == "search" for each in portfolio.started) == 1
            if is_alone and self._taken.total() < _SOLO_TURNS and left[name] < _SOON_SECONDS:
                break
        soonest, untried = min(left.values(), default=math.inf), []
        self.soonest = min(
            (max(s, portfolio[n].seconds_to_start) for n, s in left.items()), default=math.inf
        )
        self.needs_reserve = all(portfolio[name].needs_reserve for name in left)
        wants_reserve = soonest > FAR_SECONDS and not bounds_lead() and self.needs_reserve
        suited = portfolio.suited() if self._taken.total() >= _TURNS_BEFORE_SUITED else ()
        for name in portfolio.usable("reserve") if wants_reserve else suited:
            if portfolio[name].is_spent:
                continue
            if self._paces[name].turns:
                left[name] = self._paces[name].seconds_left
            elif portfolio[name].is_promising(self.is_stalled):
                untried.append(name)
        soonest = min(left.values(), default=math.inf)
        shares = {
            n: max(self._least_share(n), soonest / s) if s > soonest else 1 for n, s in left.items()
        }
        return shares | dict.fromkeys(untried, 1)

    def in_order(self, shares: dict[str, float]) -> list[str]:
        return sorted(shares, key=lambda name: -self._credits[name] - shares[name])

    def take(self, name: str, shares: dict[str, float]) -> None:
        self._taken[name] += 1
        for each, share in shares.items():
            earned = share / sum(shares.values())
            self._credits[each] = min(_MOST_CREDIT, self._credits[each] + earned)
        self._credits[name] -= 1

    def judge(self, name: str, closed: float, turns: int) -> None:
        """Hear that the engine closed this share of the gap, in a task as long as `turns`."""
        self._credits[name] -= max(0, turns - 1)
        self._paces[name].note(closed, turns)

    def _is_in_time(self, name: str) -> bool:
        return self._portfolio[name].seconds_to_start <= self._start_patience

    def _least_share(self, name: str) -> float:
        return _LEAST_SHARE if self._taken[name] < _TURNS_OF_DOUBT else _LEAST_SHARE / 3

    def _seconds_left(self, name: str) -> float:
        """Return the engine's estimate, or what its pace shows if that is sooner.

        An estimate that keeps being wrong is believed less and less.
        """
        spent = (1 + self._taken[name]) * TASK_SECONDS
        left = min(
            self._portfolio[name].seconds_left or 0,
            max(_SOON_SECONDS, self._paces[name].seconds_left),
        )
        return max(left, spent / 4)


@dataclass
class Backoff:
    """The genetic algorithm's pause beside a proof, which grows while it finds nothing."""

    turn_length: int  # how many turns of a proof one of its tasks lasts
    misses: int = 0
    pause: int = 0  # turns of the proof until it is due

    def restart(self) -> None:
        pause = min(_LONGEST_PAUSE, max(0, self.misses - _FREE_MISSES) * 2 + 1)
        self.pause = pause * self.turn_length

    def judge(self, has_improved: bool) -> None:
        self.misses += 1
        if has_improved:
            self.misses, self.pause = 0, min(self.pause, self.turn_length)
