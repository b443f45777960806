"""The incumbent, in the user's terms."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.decimals import plain_number
from covercut.model.formulation import Formulation
from covercut.model.incumbent import Incumbent
from covercut.model.measures import closest_numbering, measures
from covercut.model.scale import Scale
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.result import Result
from covercut.runtime.tasks import Arithmetic, Ending, Progress, Status

_WEIGHTS_IN_LOG = ("best_fitness", "mean_fitness", "best_cut")


class _Described(NamedTuple):
    best: Int32s
    parts: Int32s
    fields: dict[str, Any]


class Reporter:
    def __init__(
        self, formulation: Formulation, incumbent: Incumbent, options: PartitionOptions
    ) -> None:
        self._formulation = formulation
        self._incumbent = incumbent
        self._options = options
        self._described: _Described | None = None
        self.explanation: str | None = None  # of infeasibility
        labels, edges = formulation.constraints.labels, formulation.edges.sources
        self.graph_summary = {"vertices": len(labels), "edges": len(edges)}
        if formulation.nets_read is not None:
            self.graph_summary["nets"] = formulation.nets_read

    def progress(self, method: str, fraction: float | None) -> Progress:
        incumbent, weight = self._incumbent, self._formulation.scale.weight
        rest = method, 1.0 if incumbent.closed else fraction, self._arithmetic()
        if incumbent.best is None and incumbent.closed:
            return Progress("infeasible", None, None, None, *rest)
        if incumbent.best is None:
            return Progress("unknown", None, plain_number(weight(incumbent.bound)), None, *rest)
        # A bound above every rounded cut has left no partition unexamined.
        is_exhausted = incumbent.bound == incumbent.problem.infeasible
        cut = weight(incumbent.true_cut)
        bound = cut if is_exhausted else min(cut, weight(incumbent.bound))
        gap, value = float(1 - bound / cut) if cut else 0.0, plain_number(cut)
        status: Status = "optimal" if incumbent.closed else "feasible"
        return Progress(status, value, min(plain_number(bound), value), gap, *rest)

    def assignment(self) -> Int32s | None:
        return None if self._incumbent.best is None else self._describe(self._incumbent.best).parts

    def result(
        self,
        ending: Ending,
        method: str,
        cover: dict[str, Any] | None,
        warnings: list[str],
        log: list[dict[str, Any]],
        in_force: dict[str, Any],
    ) -> Result:
        progress, rules = self.progress(method, None), self._formulation.constraints
        fields: dict[str, Any] = {"sizes": None}
        if (best := self._incumbent.best) is not None:
            _, parts, fields = self._describe(best)
            warnings = warnings + _empty_part_warnings(parts, rules.parts)
        return Result(
            status=progress.status,
            stopped=ending.stopped,
            cut=progress.value,
            lower_bound=progress.bound,
            gap=progress.gap,
            parts=rules.parts,
            assignment=None,
            graph=self.graph_summary,
            cover=cover or {"size": None, "minimum": False},
            method=method,
            seconds=round(ending.seconds, 6),
            warnings=warnings,
            reason=self._reason() if best is None else None,
            stats={name: int(count) for name, count in self._incumbent.stats.items()},
            history=[
                {"seconds": seconds, "cut": cut, "lower_bound": bound}
                for seconds, cut, bound in ending.history
            ],
            generation_log=[self._rescaled(line) for line in log],
            arithmetic=progress.arithmetic,
            options=dict(in_force),
            part_names=self._options.part_names,
            zones=self._options.zones,
            **fields,
        )

    def _describe(self, best: Int32s) -> _Described:
        """Check and measure a partition once, however many snapshots hold it."""
        if self._described is None or self._described.best is not best:
            rules, parts = self._formulation.constraints, best[self._formulation.merged]
            if rules.initial is not None:
                parts = closest_numbering(parts, rules.initial, rules)
            if broken := rules.broken_by(parts):
                raise RuntimeError(f"the answer breaks {broken[0]}")
            fields = measures(self._formulation.edges, rules, parts)
            self._described = _Described(best, parts, fields)
        return self._described

    def _arithmetic(self) -> Arithmetic:
        incumbent = self._incumbent
        is_infeasible = incumbent.best is None and incumbent.closed
        is_rounded = self._formulation.is_computed and not is_infeasible
        is_on_trust = incumbent.exact_bound < min(incumbent.bound, incumbent.cut)
        return "floating" if is_rounded or is_on_trust else "exact"

    def _reason(self) -> str:
        if not self._incumbent.closed:
            return "no partition was found before the run stopped; one may still exist"
        plain = self._formulation.obstacle
        return self.explanation or plain or "no partition meets all the constraints at once"

    def _rescaled(self, line: dict[str, Any]) -> dict[str, Any]:
        if (scale := self._formulation.scale) == Scale(Fraction(1)):
            return line
        return line | {name: float(scale.weight(Fraction(line[name]))) for name in _WEIGHTS_IN_LOG}


def _empty_part_warnings(assignment: Int32s, parts: int) -> list[str]:
    empty = parts - np.count_nonzero(np.bincount(assignment))
    if not empty:
        return []
    verb = "is" if empty == 1 else "are"
    return [f"{empty} of the {parts} parts {verb} empty; set min_size to 1 to forbid that"]
