"""Owns the state of one partitioning problem, in the user's terms."""

import hashlib
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.base.decimals import written
from covercut.certifying.attempt import Goal
from covercut.certifying.certifier import Certifier, Findings
from covercut.certifying.statement import INFEASIBLE, Statement
from covercut.genetic.options import GeneticOptions
from covercut.graphs.graph import Graph
from covercut.model.fingerprint import fingerprint_of
from covercut.model.formulation import Formulation
from covercut.model.incumbent import Incumbent
from covercut.model.measures import closest_numbering
from covercut.model.moves import Moves
from covercut.partitioning.dispatcher import Dispatcher
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.reporting import Reporter
from covercut.partitioning.result import Result
from covercut.partitioning.tie_breaking import TieBreaker
from covercut.runtime.tasks import Ending, Progress, Shared, Stopped, Task, call_by_name

_MOST_EXPLAINED = 100_000  # vertices
_explain = partial(call_by_name, "covercut.partitioning.explaining:explain")  # it loads engines


def estimate_memory(graph: Graph, options: PartitionOptions) -> int:
    """Return roughly the bytes that a job takes, in the coordinator and its workers together.

    Each method's own arrays have fixed caps, so the graph's size is what counts.
    """
    groups = [*(options.apart or ()), *(options.together or ()), *(options.allowed or {}).values()]
    groups += options.apart_zones or ()
    tables = [options.pin or (), options.initial or (), options.vertex_weights or ()]
    first = next(iter((options.vertex_weights or {}).values()), None)
    resources = len(first if isinstance(first, dict) else graph.sizes_by_resource)
    # A label that an option names costs about as much as a vertex, and so does a further resource.
    vertices = max(1, resources) * len(graph.labels) + sum(map(len, [*groups, *tables]))
    size = graph.arcs_and_pins * (2 if options.objective == "volume" else 1)
    arcs = size * (2 if options.connected else 1)
    arcs += size // 2 if options.initial else 0  # the second problem, for the moves
    arcs *= 1 if options.zones is None else 2  # for its two levels
    solving = 300 * vertices + 100 * arcs + (options.workers or 1) * (100 * vertices + 160 * arcs)
    # This is for writing a certificate. If its proof finds no room, that is only weaker.
    return solving + 250 * (vertices + size) * bool(options.certificate)


class PartitionCoordinator:
    """States the problem in whole numbers, and again if a known cut lets it clip heavy edges.

    Raises
    ------
    InputError
        If the options do not fit the graph.
    """

    def __init__(self, graph: Graph, options: PartitionOptions) -> None:
        self.labels, self._options = graph.labels, options
        self._unclipped = formulation = Formulation(graph, options)
        rules = formulation.constraints
        self.initial = rules.initial
        self.warnings = [*formulation.edges.warnings, *rules.warnings]
        self._is_explaining = False
        self._ties: tuple[Stopped, TieBreaker] | None = None  # with why the search ended
        self._untied: str | None = None  # a checkpoint's `_answer_digest`, if its ties were broken
        self.certifies = bool(options.certificate)
        self._certifying: Stopped | None = None  # why the search ended, once the second pass runs
        self._begin(formulation)
        self.graph_summary = self._reporter.graph_summary
        if rules.initial is not None:
            self.start_from(rules.initial)
        if formulation.obstacle:
            self._incumbent.raise_bound(formulation.problem.infeasible)
        else:
            self._dispatcher.find_first_answer()
        if options.time_limit is not None:
            _ = self._in_force  # hashing long tables takes seconds, which must not follow the limit

    def next_task(self, width: int) -> Task | None:
        if self._certifying is not None:
            return self._certifier.next_task(width)
        if self._ties is not None:
            return self._ties[1].next_task(width)
        if self._awaits_explanation:
            return self._explanation_task()
        cut = self._formulation.scale.weight(self._incumbent.true_cut)
        if self._formulation.is_worth_clipping(cut) and not self.stopped:
            self._clip(cut)
        return self._dispatcher.next_task(width)

    @property
    def stopped(self) -> Stopped | None:
        if self._certifying is not None:
            return self._certifying if self._certifier.is_done else None
        if self._ties is not None:
            return self._ties[0] if self._ties[1].is_done else None
        return None if self._awaits_explanation else self._dispatcher.stopped

    def conclude(self, reason: Stopped) -> bool:
        formulation, incumbent = self._formulation, self._incumbent
        rules = formulation.constraints
        if rules.initial is None or incumbent.best is None or self._untied == self._answer_digest():
            return False
        renumbered = closest_numbering(incumbent.best[formulation.merged], rules.initial, rules)
        if not rules.moves(renumbered):
            return False
        incumbent.substitute(renumbered[formulation.leaders])
        cut = formulation.scale.weight(incumbent.true_cut)
        # A heavier edge that is clipped to the cut would pass for a tie.
        if formulation.ceiling is not None and formulation.ceiling <= cut:
            formulation = self._unclipped.clipped(2 * cut)
        moves = Moves.of(rules.initial, 0).merged(formulation.merged)
        self._ties = reason, TieBreaker(incumbent, formulation.problem, moves, self._options.seed)
        return True

    def certify(self, reason: Stopped, seconds: float) -> float:
        formulation, certifier = self._formulation, self._certifier
        problem, unit = formulation.problem, formulation.scale.unit
        if formulation.scale.long_step > 1:  # prices need weights in proportion to the true ones
            problem, unit, _ = formulation.stated(formulation.weights)
        findings = self._findings()
        goal = Goal(certifier.statement, findings.claim, problem, unit, self._incumbent.best)
        self._certifying = reason
        return certifier.begin(goal, findings, seconds)

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint_of(self._unclipped)

    def progress(self) -> Progress:
        progress = self._reporter.progress(self._dispatcher.leader, self._dispatcher.fraction)
        return progress if self._certifying is None else self._certifier.raised(progress)

    def result(self, ending: Ending) -> Result:
        dispatcher = self._dispatcher
        warnings = self.warnings + dispatcher.warnings
        result = self._reporter.result(
            ending, dispatcher.leader, dispatcher.cover, warnings, dispatcher.log, self._in_force
        )
        if not self.certifies:
            return result
        now, findings = self.progress(), self._findings()
        result = replace(result, cut=now.value, lower_bound=now.bound, gap=now.gap)
        result.warnings.extend(self._certifier.warnings(findings, ending))
        return replace(result, certified_bound=self._certifier.bound(findings))

    def assignment(self) -> Int32s | None:
        return self._reporter.assignment()

    def certificate(self) -> bytes | None:
        if not self.certifies:
            return None
        return self._certifier.document(self.assignment(), self._findings())

    def state(self) -> State:
        ceiling, explanation = self._formulation.ceiling, self._reporter.explanation
        is_untied = self._ties is not None and self._ties[1].is_done
        return self._dispatcher.state() | {
            "certified": self._certifier.state() if self.certifies else None,
            "untied": self._answer_digest() if is_untied else self._untied,
            "ceiling": ceiling and ceiling.as_integer_ratio(),
            "explanation": explanation,
            "explained": explanation and self._in_force,
        }

    def upgraded(self, checkpoint: State, is_own: bool) -> State | None:
        from covercut.partitioning.upgrading import upgraded  # most runs never pay for this

        return upgraded(checkpoint, self._unclipped, self._options.imbalance or 0, is_own)

    def restore(self, state: State) -> None:
        if state["ceiling"]:
            self._incumbent.offer(state["board"]["best"])
            self._clip(Fraction(*state["ceiling"]))
        self._dispatcher.restore(state)
        self._untied = state.get("untied")
        if self.certifies and state.get("certified"):
            self._certifier.restore(state["certified"])
        saved, best = state["board"]["best"], self._incumbent.best
        if saved is not None and best is not None and self._moves(saved) < self._moves(best):
            self._incumbent.substitute(saved)
        # It speaks in the terms of the options, which may differ though the problem does not.
        if state.get("explained") and state["explained"] == self._in_force:
            self._reporter.explanation = state["explanation"]

    @cached_property
    def _in_force(self) -> dict[str, Any]:
        rules = self._unclipped.constraints
        options = self._options.replace(parts=rules.parts)
        if not all(each.has_own_limits for each in rules.resources):
            options = options.replace(imbalance=options.imbalance or 0)
        return options.in_force(
            idle=() if options.method == "genetic" else GeneticOptions.model_fields
        )

    @cached_property
    def _certifier(self) -> Certifier:
        statement = Statement.of(self._unclipped, self._options.part_names)
        if statement.zones is None:
            return Certifier(statement)
        from covercut.partitioning.zone_certifier import ZoneCertifier

        return ZoneCertifier(
            statement, self._options, lambda: self._dispatcher.state()["engines"].get("levels")
        )

    def _findings(self) -> Findings:
        if self._certifier.final is not None:
            return self._certifier.final
        incumbent, formulation = self._incumbent, self._formulation
        cut = None if incumbent.best is None else formulation.scale.weight(incumbent.true_cut)
        if incumbent.best is not None and formulation.is_computed:  # a certificate has decimals
            cut = self._certifier.statement.cut(incumbent.best[formulation.merged])
        bound = INFEASIBLE if incumbent.closed else formulation.scale.weight(incumbent.bound)
        return Findings(cut, bound if cut is None else min(bound, cut), formulation.is_computed)

    def _moves(self, assignment: Int32s) -> int:
        return self._formulation.constraints.moves(assignment[self._formulation.merged]) or 0

    def _answer_digest(self) -> str:
        """Hash all that decides whether breaking ties could gain anything more."""
        incumbent = self._incumbent
        assert incumbent.best is not None and self.initial is not None
        facts = incumbent.closed, str(incumbent.true_cut), self._moves(incumbent.best)
        return hashlib.sha256(self.initial.tobytes() + repr(facts).encode()).hexdigest()

    def _begin(self, formulation: Formulation) -> None:
        target = self._options.target
        self._formulation = formulation
        self._incumbent = Incumbent(
            formulation.problem, -1 if target is None else formulation.scale.units(written(target))
        )
        self._dispatcher = Dispatcher(self._incumbent, self._options)
        self._reporter = Reporter(formulation, self._incumbent, self._options)

    def _clip(self, cut: Fraction) -> None:
        """Start again with lighter weights. Tasks in flight report to engines that are dropped."""
        old = self._incumbent
        assert old.best is not None
        bound = self._formulation.scale.weight(old.exact_bound)
        self._begin(self._unclipped.clipped(cut))
        new = self._incumbent
        new.hint, new.rough, new.stats = old.hint, old.rough, old.stats.copy()
        new.offer(old.best)
        new.raise_bound(self._formulation.scale.units(bound) // 1)

    def start_from(self, initial: Int32s) -> None:
        self._incumbent.hint = initial[self._formulation.leaders]
        if (initial < 0).any():
            return  # the genetic algorithm completes it
        if not (broken := self._formulation.constraints.broken_by(initial)):
            self._incumbent.offer(self._incumbent.hint)
        elif self._options.max_moves is None:  # which counts from it all the same
            self.warnings.append(f"initial is only a hint, since it breaks {broken[0]}")

    @property
    def _awaits_explanation(self) -> bool:
        if self._incumbent.best is not None or not self._incumbent.closed:
            return False
        rules = self._formulation.constraints
        largest = max(max(each.total, *each.min_size) for each in rules.resources)
        is_modest = len(rules.labels) <= _MOST_EXPLAINED and largest < 1e300
        return is_modest and self._reporter.explanation is None

    def _explanation_task(self) -> Task | None:
        if self._is_explaining:
            return None
        self._is_explaining, formulation = True, self._formulation
        done = partial(setattr, self._reporter, "explanation")
        return Task(_explain, Shared(formulation.constraints), (formulation.obstacle,), done)
