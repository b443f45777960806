"""General solvers on the direct model: twins merged, symmetry broken, no starting answer.

Their caps are in processor seconds, which for HiGHS's one thread are those of the clock, and leave
out building the model. Each runs in a process of its own, because OR-Tools and highspy cannot be
loaded together.
"""

import math
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import covercut
from covercut.exact.milp.exporting import export_model
from covercut.model.formulation import Formulation
from covercut.model.objective import NetCut
from covercut.model.options import ProblemOptions
from covercut.model.problem import FREE, Problem
from covercut.runtime.process import WorkerProcess

_CP_SAT_THREADS = 8  # it needs that many for its full set of strategies


class Outcome(NamedTuple):
    cut: float | None
    bound: float
    seconds: float
    is_infeasible: bool = False

    @property
    def cell(self) -> float | str:
        """The seconds to a proof, or else the gap."""
        return self.seconds if self.gap == "proved" else self.gap

    @property
    def gap(self) -> str:
        if self.cut is None:
            return "proved" if self.is_infeasible else "no answer"
        return "proved" if self.bound >= self.cut else f"{1 - self.bound / self.cut:.1%}"


Peer = Callable[[bytes, float], Outcome]


def run_peer(peer: Peer, path: Path, cap: float, **options: Any) -> Outcome:
    formulation = Formulation(covercut.read_graph(path), ProblemOptions(**options))
    if (zones := formulation.problem.zones) is None or zones.inner == 1:
        return in_own_process(peer, export_model(formulation, ".mps"), cap)
    # Peers round their bounds up, so a decimal zone_cost is scaled until every cost is whole.
    formulation.weights = formulation.weights._replace(unit=formulation.weights.unit * zones.inner)
    outcome = in_own_process(peer, export_model(formulation, ".mps"), cap)
    cut = None if outcome.cut is None else outcome.cut / zones.inner
    return outcome._replace(cut=cut, bound=outcome.bound / zones.inner)


def in_own_process(peer: Callable[[Any, float], Outcome], model: Any, cap: float) -> Outcome:
    worker = WorkerProcess()
    try:
        outcome: Outcome = worker.submit(peer, model, cap).result()
        return outcome
    finally:
        worker.shutdown()


def highs(model: bytes, cap: float) -> Outcome:
    from covercut.exact.milp.solving import load

    program = load(model)
    started = time.process_time()
    program.setOptionValue("time_limit", float(cap))  # a callback goes unheard during a long LP
    program.run()
    info = program.getInfo()
    return _outcome(info.objective_function_value, info.mip_dual_bound, started)


def cp_sat(model: bytes, cap: float) -> Outcome:
    from ortools.linear_solver.python import model_builder, model_builder_helper

    program = model_builder.Model()
    program.import_from_mps_string(model.decode())
    for variable in program.get_variables():
        variable.is_integral = True
    engine = model_builder_helper.ModelSolverHelper("sat")
    engine.set_solver_specific_parameters(f"num_workers: {_CP_SAT_THREADS}")
    started = time.process_time()
    thread = threading.Thread(target=engine.solve, args=(program.helper,))
    thread.start()
    while thread.is_alive():
        thread.join(0.05)
        if time.process_time() - started > cap:
            engine.interrupt_solve()
    if not engine.has_solution():
        return _outcome(math.inf, 0, started)
    return _outcome(engine.objective_value(), engine.best_objective_bound(), started)


def cp_sat_on_booleans(
    problem: Problem,
    cap: float,
    together: Sequence[Sequence[int]] = (),
    threads: int = _CP_SAT_THREADS,
) -> Outcome:
    """The model that people write for CP-SAT. Its cap and its time are by the wall clock."""
    from ortools.sat.python import cp_model

    model, parts = cp_model.CpModel(), range(problem.parts)
    placed = [[model.new_bool_var("") for _ in parts] for _ in range(problem.vertices)]
    cuts = [model.new_bool_var("") for _ in problem.weights]
    for choices in placed:
        model.add_exactly_one(choices)
    for part in parts:
        inside = [choices[part] for choices in placed]
        for sizes, least, most in problem.all_resources:
            load = cp_model.LinearExpr.weighted_sum(inside, sizes.tolist())
            model.add_linear_constraint(load, int(least[part]), int(most[part]))
        is_open = (problem.pins == FREE) | (problem.pins == part)
        is_open &= problem.allowed is None or problem.allowed.permits(part)
        model.add_bool_and(~inside[vertex] for vertex in np.flatnonzero(~is_open))
        for first, *others in together:
            for other in others:
                model.add(inside[first] == inside[other])
        for group in problem.conflicts.groups():
            model.add_at_most_one(inside[vertex] for vertex in group)
        for cut, source, target in zip(cuts, problem.sources, problem.targets, strict=True):
            model.add(cut >= inside[source] - inside[target])
            model.add(cut >= inside[target] - inside[source])
    if (moves := problem.max_moves) is not None:
        stays = [placed[v][home] for v, home in zip(moves.vertices, moves.homes, strict=True)]
        staying = cp_model.LinearExpr.weighted_sum(stays, moves.counts.tolist())
        model.add(staying >= int(moves.counts.sum()) - moves.most)
    if problem.connected is not None:
        _add_spanning_trees(model, problem, placed, cuts)
    cost = cp_model.LinearExpr.weighted_sum(cuts, problem.weights.tolist())
    if (zones := problem.zones) is not None:
        crossings = _add_zones(model, problem, placed)
        between = cp_model.LinearExpr.weighted_sum(crossings, problem.weights.tolist())
        cost = zones.inner * cost + zones.outer * between
    if problem.net_cut is not None:
        cost += _add_nets(model, problem.net_cut, placed)
    model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = threads, cap
    status = solver.solve(model)
    cut = round(solver.objective_value) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    bound = math.ceil(solver.best_objective_bound - 1e-6)
    return Outcome(cut, bound, solver.wall_time, status == cp_model.INFEASIBLE)


def _add_nets(model: Any, net_cut: NetCut, placed: list[Any]) -> Any:
    """Return their cost. Each net and part have a Boolean: it touches the part, or is all in it."""
    cost = 0
    for pins, weight in zip(net_cut.nets.lists(), net_cut.nets.weights.tolist(), strict=True):
        marks = [model.new_bool_var("") for _ in placed[0]]
        for pin in pins:
            for mark, inside in zip(marks, placed[pin], strict=True):
                model.add_implication(*(inside, mark) if net_cut.counts_parts else (mark, inside))
        cost += weight * (sum(marks) - 1 if net_cut.counts_parts else 1 - sum(marks))
    return cost


def _add_zones(model: Any, problem: Problem, placed: list[Any]) -> list[Any]:
    """Keep `apart_zones` apart, and return for each edge whether it runs between zones."""
    assert problem.zones is not None
    crossings = [model.new_bool_var("") for _ in problem.weights]
    for zone in range(problem.zones.count):
        parts = np.flatnonzero(problem.zones.zones == zone)
        inside = [sum(choices[part] for part in parts) for choices in placed]
        for group in problem.apart_zones.groups() if problem.apart_zones else ():
            model.add(sum(inside[vertex] for vertex in group) <= 1)
        for crosses, *ends in zip(crossings, problem.sources, problem.targets, strict=True):
            for first, second in (ends, ends[::-1]):
                model.add(crosses >= inside[first] - inside[second])
    return crossings


def _add_spanning_trees(model: Any, problem: Problem, placed: list[Any], cuts: list[Any]) -> None:
    """Each part has one root, and every other vertex a parent across an edge that is not cut."""
    depths = [model.new_int_var(0, problem.vertices, "") for _ in placed]
    roots = [[model.new_bool_var("") for _ in choices] for choices in placed]
    supports = [list(each) for each in roots]
    for cut, *ends in zip(cuts, problem.sources, problem.targets, strict=True):
        for child, parent in (ends, ends[::-1]):
            supports[child].append(arc := model.new_bool_var(""))
            model.add_implication(arc, ~cut)
            model.add(depths[child] > depths[parent]).only_enforce_if(arc)
    for choices, own, support in zip(placed, roots, supports, strict=True):
        model.add_bool_or(support)
        for choice, root in zip(choices, own, strict=True):
            model.add_implication(root, choice)
    for candidates in zip(*roots, strict=True):
        model.add_at_most_one(candidates)


def _outcome(cut: float, bound: float, started: float) -> Outcome:
    whole_bound = math.ceil(bound - 1e-6) if math.isfinite(bound) else 0
    seconds = time.process_time() - started
    return Outcome(round(cut) if math.isfinite(cut) else None, max(0, whole_bound), seconds)
