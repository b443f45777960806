"""The open cases of a proof, and their stored form."""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s, Int64s
from covercut.exact.blocks.model import Model
from covercut.exact.blocks.rules import obedient
from covercut.exact.leaves import LeafResults

TASK_WORK = 60_000_000  # all work is counted in units of about a nanosecond


@dataclass(frozen=True, eq=False)
class Case:
    """The partitions that beat the incumbent and whose blocks obey some rules."""

    rules: Int64s
    prices: Int32s
    blocks: Int64s  # sorted
    most_kept: int  # proved
    promise: float  # the same with its fraction, to order the cases
    share: float = 1.0  # of the whole proof
    listed: bool = False  # whether `blocks` has every block of every such partition
    leaders: Int64s | None = None  # the best of a long list, which alone steer its prices
    # The rest steers the pricing of a case that is not listed.
    temperature: float = 0.0  # 0 before the first round
    trust: float = 1.0  # how far the prices may move in a round, in temperatures
    misses: int = 0  # scans that found a better block than it knew
    crowded_gap: float = 0.0  # one at which the blocks were too many to list; 0 for none

    def bounded(self, model: Model, bound: int) -> "Case":
        """Record a proved bound in fixed point."""
        most_kept, promise = model.most_kept(bound), float(bound / model.scale)
        return replace(
            self, most_kept=min(self.most_kept, most_kept), promise=min(self.promise, promise)
        )

    def halves(self, model: Model, sides: list[Int64s]) -> list["Case"]:
        return [
            replace(
                self,
                rules=rules,
                blocks=obedient(model, rules, self.blocks),
                leaders=None if self.leaders is None else obedient(model, rules, self.leaders),
                share=self.share / 2,
            )
            for rules in sides
        ]


_STORED = [entry.name for entry in fields(Case) if entry.name != "leaders"]


class CaseResult(NamedTuple):
    """What a search made of a case."""

    cases: list[Case]  # what is left of it
    leaves: LeafResults
    work: int


def store_cases(cases: list[Case]) -> State:
    """Return one array for each field, and the cases' blocks end to end."""
    names = [name for name in _STORED if name != "blocks"]
    state: State = {name: np.array([getattr(case, name) for case in cases]) for name in names}
    blocks = np.concatenate([np.zeros(0, np.int64), *(case.blocks for case in cases)])
    blocks = blocks.astype(np.min_scalar_type(blocks.max(initial=0)))
    return state | {"blocks": blocks, "ends": np.cumsum([len(case.blocks) for case in cases])}


def load_cases(state: State) -> list[Case]:
    if not len(state["ends"]):
        return []
    columns = {name: list(state[name]) for name in ("rules", "prices")}
    columns["blocks"] = [
        part.astype(np.int64) for part in np.split(state["blocks"], state["ends"][:-1])
    ]
    values = (columns[name] if name in columns else state[name].tolist() for name in _STORED)
    return [Case(**dict(zip(_STORED, row, strict=True))) for row in zip(*values, strict=True)]
