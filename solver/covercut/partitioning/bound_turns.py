"""How many of the turns go to the bounds, and to which of them."""

import math
from collections import defaultdict

from covercut.partitioning.engines import ENGINES
from covercut.partitioning.portfolio import Portfolio
from covercut.partitioning.turns import FAR_SECONDS, ProofTurns

_FEWEST_HUBS = 45  # with fewer, an exact method gives better bounds unless it stalls
_USUAL_SHARE, _EVEN_SHARE, _PROVING_SHARE, _MOST_SHARE = 1 / 8, 1 / 2, 2 / 3, 7 / 8
_YOUTH_TURNS = 300  # later, better cuts gain little beside better bounds
_LEAST_SHARE = 0.1  # of the favourite's
_SIZE_PER_MISS = 300  # a larger graph gets more time between two better cuts
_MOST_CREDIT = 2
_DOUBT = 4  # a search with no estimate of its own is taken to be nearly done
_CHEAP_START_SECONDS = 2.0  # a dearer bound is not tried beside a search that suits the graph
_NEAR_SECONDS, _HOPELESS_SECONDS = 120.0, 3600.0


class BoundTurns:
    """The bounds get a small share, unless they *lead*: no search should close the gap sooner."""

    def __init__(self, portfolio: Portfolio, proofs: ProofTurns, hubs: int, size: int) -> None:
        self._portfolio, self._proofs = portfolio, proofs
        self._is_wanted = hubs >= _FEWEST_HUBS or proofs.method == "genetic"
        self._patience = 1 + size / _SIZE_PER_MISS
        self._credit, self._turns = 0.0, 0
        self._used: dict[str, float] = defaultdict(float)  # turns, each divided by its share

    def lead(self) -> bool:
        soonest = self._proofs.soonest
        return soonest > FAR_SECONDS and self._soonest < min(soonest, _HOPELESS_SECONDS)

    @property
    def are_worth_waiting_for(self) -> bool:
        return self._proofs.method == "auto" and self._soonest < _NEAR_SECONDS

    def is_due(self, misses: int) -> bool:
        """Count a turn. `misses` are the genetic algorithm's tasks since it found a better cut."""
        share, self._turns = _USUAL_SHARE, self._turns + 1
        if self.lead():
            by_misses = min(_MOST_SHARE, misses / (misses + self._patience))
            by_age = min(_EVEN_SHARE, self._turns / (_YOUTH_TURNS + 4 * self._patience))
            share = max(share, by_misses, by_age)
        near = min(_NEAR_SECONDS, _DOUBT * self._proofs.soonest)
        if any((self._portfolio[name].seconds_left or near) < near for name in self._names()):
            share = max(share, _PROVING_SHARE)
        self._credit = min(_MOST_CREDIT, self._credit + share * self._is_wanted)
        return self._credit >= 1

    def in_order(self) -> list[str]:
        return sorted(self._names(), key=self._used.__getitem__)

    def charge(self, name: str, turns: int) -> None:
        """Count turns against an engine: the more, the later it should close the gap."""
        left, soonest = self._estimate(name), self._soonest
        share = max(_LEAST_SHARE, soonest / left) if left > soonest else 1
        self._credit -= turns
        self._used[name] += turns / share

    @property
    def _soonest(self) -> float:
        return min(map(self._estimate, self._names()), default=math.inf)

    def _estimate(self, name: str) -> float:
        """Return the seconds in which it should close the gap. One on trial is believed quick."""
        engine = self._portfolio[name]
        return engine.seconds_to_close or engine.seconds_to_start

    def _names(self) -> list[str]:
        """Return the bounds that can still rise, and could start before a search ends."""
        self._is_wanted |= self._proofs.is_stalled
        portfolio, is_auto = self._portfolio, self._proofs.method == "auto"
        wait = self._proofs.soonest if is_auto else math.inf
        if not (self._proofs.needs_reserve or self._proofs.is_stalled):
            wait = min(wait, _CHEAP_START_SECONDS)
        return [
            name
            for name in (portfolio.usable("bound") if self._is_wanted else ())
            if (is_auto or not ENGINES[name].needs_auto)
            and not portfolio[name].is_spent
            and portfolio[name].seconds_to_start <= wait
        ]
