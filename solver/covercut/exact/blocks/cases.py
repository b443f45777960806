"""The open cases of a proof, and their stored form."""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s, Int64s
from covercut.exact.blocks.pricer import Pricer
from covercut.exact.blocks.prices import Blocks, Mixture
from covercut.exact.leaves import LeafResults


@dataclass(frozen=True, eq=False)
class Case:
    """The partitions that beat the incumbent and whose blocks obey some rules."""

    rules: Int64s
    prices: Int32s
    blocks: Blocks  # sorted
    most_kept: int  # proved
    promise: float  # the same with its fraction, to order the cases
    share: float = 1.0  # of the whole proof
    listed: bool = False  # whether `blocks` has every block of every such partition
    aim: int = -1  # if it is listed, the partitions that keep no more are left to another case
    leaders: Blocks | None = None  # the best of many blocks, which steer its prices
    # The rest steers the pricing of a case that is not listed.
    temperature: float = 0.0  # 0 before the first round
    trust: float = 1.0  # how far the prices may move in a round, in temperatures
    misses: int = 0  # scans that found a better block than it knew
    crowded_gap: float = 0.0  # one at which the blocks were too many to list; 0 for none
    centre: Int32s | None = None  # the prices to fall back on, while its own are on trial

    def bounded(self, pricer: Pricer, bound: int) -> "Case":
        """Record a proved bound in fixed point."""
        most_kept, promise = pricer.most_kept(bound), float(bound / pricer.scale)
        return replace(
            self, most_kept=min(self.most_kept, most_kept), promise=min(self.promise, promise)
        )

    def halves(self, pricer: Pricer, sides: list[Int64s]) -> list["Case"]:
        return [
            replace(
                self,
                rules=rules,
                blocks=pricer.obedient(rules, self.blocks),
                leaders=None if self.leaders is None else pricer.obedient(rules, self.leaders),
                share=self.share / len(sides),
            )
            for rules in sides
        ]


_STORED = [e.name for e in fields(Case) if e.name not in ("leaders", "centre")]


class Estimate(NamedTuple):
    """What pricing made of a case."""

    case: Case
    best_profits: Int64s | None  # of the blocks that were met; None until a scan is due
    sides: list[Int64s]  # the rules of the two cases to split it into
    work: int = 0
    mixture: Mixture | None = None  # one that is worth rounding

    def gap(self, pricer: Pricer, kept: int) -> int:
        """Return how much of its bound a partition may lose and still keep more than `kept`."""
        assert self.best_profits is not None
        return pricer.bound(self.case.prices, self.best_profits) - pricer.least_bound(kept)


class CaseResult(NamedTuple):
    """What a search made of a case."""

    cases: list[Case]  # what is left of it
    leaves: LeafResults
    work: int


def store_cases(cases: list[Case]) -> State:
    """Return one array for each field, and the cases' blocks end to end."""
    names = [name for name in _STORED if name not in ("blocks", "rules")]
    state: State = {name: np.array([getattr(case, name) for case in cases]) for name in names}
    centres = {str(i): case.centre for i, case in enumerate(cases) if case.centre is not None}
    longest = max((len(case.rules) for case in cases), default=0)
    state["rules"] = np.array(
        [np.pad(case.rules, (0, longest - len(case.rules))) for case in cases]
    )
    blocks = np.concatenate([case.blocks for case in cases] or [np.zeros(0, np.int64)])
    if blocks.dtype == np.int64:
        blocks = blocks.astype(np.min_scalar_type(blocks.max(initial=0)))
    ends = np.cumsum([len(case.blocks) for case in cases])
    return state | {"blocks": blocks, "ends": ends, "centres": centres}


def load_cases(state: State) -> list[Case]:
    if not len(state["ends"]):
        return []
    state = {"aim": np.full(len(state["ends"]), -1)} | state
    columns = {name: list(state[name]) for name in ("rules", "prices")}
    blocks = state["blocks"]
    form = np.int64 if np.issubdtype(blocks.dtype, np.integer) else blocks.dtype
    columns["blocks"] = [part.astype(form) for part in np.split(blocks, state["ends"][:-1])]
    values = (columns[name] if name in columns else state[name].tolist() for name in _STORED)
    rows = (dict(zip(_STORED, row, strict=True)) for row in zip(*values, strict=True))
    centres = state.get("centres", {})
    return [Case(**row, centre=centres.get(str(index))) for index, row in enumerate(rows)]
