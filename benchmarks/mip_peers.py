"""General solvers on the direct model: twins merged, symmetry broken, no starting answer.

Their caps are in processor seconds and leave out building the model. Each runs in a process of
its own, because OR-Tools and highspy cannot be loaded together.
"""

import math
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

import covercut
from benchmarks.data import Instance
from covercut.exact.milp.exporting import export_model
from covercut.model.formulation import Formulation
from covercut.model.options import ProblemOptions
from covercut.runtime.process import WorkerProcess

_CP_SAT_THREADS = 8  # it needs that many for its full set of strategies


class Outcome(NamedTuple):
    cut: int | None
    bound: int
    seconds: float

    @property
    def gap(self) -> str:
        if self.cut is None:
            return "no answer"
        return "proved" if self.bound >= self.cut else f"{1 - self.bound / self.cut:.1%}"


Peer = Callable[[bytes, float], Outcome]


def run_peer(peer: Peer, instance: Instance, cap: float) -> Outcome:
    formulation = Formulation(
        covercut.read_graph(instance.path), ProblemOptions(parts=instance.parts)
    )
    model = export_model(formulation, ".mps")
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
    program.cbMipInterrupt.subscribe(lambda e: e.interrupt(time.process_time() - started > cap))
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


def _outcome(cut: float, bound: float, started: float) -> Outcome:
    whole_bound = math.ceil(bound - 1e-6) if math.isfinite(bound) else 0
    seconds = time.process_time() - started
    return Outcome(round(cut) if math.isfinite(cut) else None, max(0, whole_bound), seconds)
