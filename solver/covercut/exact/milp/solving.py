"""Solving the direct model with HiGHS."""

import math
import tempfile
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import highspy

from covercut.base import highs
from covercut.base.arrays import Int32s
from covercut.exact.milp.model import MipModel, Relaxed
from covercut.runtime.worker import report

# HiGHS prunes with an absolute tolerance of 10**-6, which the rounding of a larger sum would drown.
HEAVIEST_OBJECTIVE = 10**8


class Attempt(NamedTuple):
    assignment: Int32s | None  # rounded from floats, so it may break a limit
    bound: float  # on the cut; infinite if there is no partition
    iterations: int = 0


def load(mps: bytes, grain: int = 1) -> highspy.Highs:
    # Cuts are whole numbers, here in units of 1/grain, so a gap below one unit is closed.
    solver = highs.new_model(mip_abs_gap=0.99 / grain)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.mps")
        path.write_bytes(mps)
        if solver.readModel(str(path)) == highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS refused the model")
    return solver


def attempt(relaxed: Relaxed, start: Int32s | None) -> Attempt:
    """Solve from the partition `start`, reporting each better partition and bound."""
    skeleton, problem, zoning, net_cut = relaxed
    worst = skeleton.total_weight * (1 if zoning is None else zoning.objective.dearest)
    worst += 0 if net_cut is None else int(net_cut.nets.weights @ net_cut.most_times)
    grain = 1 << (worst // HEAVIEST_OBJECTIVE).bit_length()
    model = MipModel(skeleton, Fraction(1, grain), problem=problem, zoning=zoning, net_cut=net_cut)
    solver = load(model.program.to_bytes(".mps"), grain)
    names = solver.getLp().col_names_
    # A start without flows would make HiGHS solve a smaller MIP first, and report its bounds.
    if start is not None and (problem is None or problem.connected is None):
        values, solution = model.values_of(start), highspy.HighsSolution()
        solution.col_value = [values.get(name, 0.0) for name in names]
        solver.setSolution(solution)

    def partition(values: Any) -> Int32s | None:
        return model.assignment_of(dict(zip(names, values, strict=True)))

    solver.cbMipImprovingSolution.subscribe(
        lambda event: report(Attempt(partition(event.data_out.mip_solution), 0))
    )
    solver.cbMipInterrupt.subscribe(_bound_reporter(grain))
    highs.run(solver)
    if highs.is_infeasible(solver):
        return Attempt(None, float("inf") if start is None else 0)
    solution, info = solver.getSolution(), solver.getInfo()
    return Attempt(
        partition(solution.col_value) if solution.value_valid else None,
        _safe_bound(info.mip_dual_bound, grain),
        info.simplex_iteration_count,
    )


def _safe_bound(bound: float, grain: int) -> int:
    return math.ceil(grain * highs.weakened_minimum(bound)) if math.isfinite(bound) else 0


def _bound_reporter(grain: int) -> Callable[[Any], None]:
    reported = 0

    def listen(event: Any) -> None:
        nonlocal reported
        if (bound := _safe_bound(event.data_out.mip_dual_bound, grain)) > reported:
            reported = bound
            report(Attempt(None, bound))

    return listen
