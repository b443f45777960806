"""Reading the checkpoints of earlier formats."""

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.exact.milp.engine import LARGEST_SIZE
from covercut.model.formulation import Formulation


def from_format_1(state: State, formulation: Formulation) -> State:
    """Keep the partition, and of the proof all that did not rest on floats."""
    board, engines, problem = state["board"], dict(state["engines"]), formulation.problem
    bound, upgraded = board["bound"], state | {"ceiling": None}
    if board["best"] is not None and not problem.allows(board["best"]):
        board = board | {"best": None}  # the default limit for sizes below 1 was too loose
    if not _pruned_soundly(formulation, board["best"]):
        estimator = state["estimator"] | {"engine": None}
        upgraded |= {"hubs": None, "cover": None, "estimator": estimator}
        bound, engines = 0, {}
    elif "sizes" in problem.features and board["stats"].get("mip_solves"):
        # HiGHS may have placed the rows of unequal sizes.
        bound, engines = 0, {name: engines[name] for name in {*engines} - {"fpt", "enumerate"}}
    elif "milp" in engines and problem.sizes.max() > LARGEST_SIZE:
        bound = 0
    if "blocks" in engines:
        engines["blocks"] = engines["blocks"] | {"leaves": {"waiting": []}}
    exact_bound = 0 if "milp" in engines else bound
    bounds = {"bound": bound, "exact_bound": exact_bound, "cut": problem.total_weight + 1}
    return upgraded | {"board": board | bounds, "engines": engines}


def _pruned_soundly(formulation: Formulation, best: Int32s | None) -> bool:
    """Format 1 may have stated another problem, dropped edges, or pruned by a rounded cut."""
    problem, true = formulation.problem, formulation.problem.unrounded
    if formulation.fingerprint != problem.fingerprint:
        return False
    if true is None:
        return True
    if best is None or len(true.sources) > len(problem.sources):
        return False
    return true.bound_that_proves(true.cut(best), problem.cut(best)) == problem.cut(best)
