"""Reading the checkpoints of formats 1 to 3, which carry a hash of the reduced problem only."""

import hashlib
import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.exact.milp.engine import LARGEST_SIZE
from covercut.model.formulation import Formulation
from covercut.model.measures import cut_weight
from covercut.model.problem import Problem
from covercut.model.rounding import Weights
from covercut.model.unrounded import Unrounded

_HASHED_FIRST = ("sources", "targets", "weights", "sizes", "max_size", "min_size", "pins")
_HASHED_IF_USED = ("allowed", "connected", "max_moves", "resources")
_MISWRITTEN_TOTAL = 10**8  # from this weight on, HiGHS may have been given wrong costs
_ROUNDING = 1e-6  # of a cut in the history of format 1, relative to that cut


def upgraded(
    checkpoint: State, formulation: Formulation, imbalance: float, is_own: bool
) -> State | None:
    """Return it in today's form, or None if it belongs to another problem.

    It keeps its partition. Unless it `is_own`, and so cannot be another problem's, it keeps its
    proof only if that can be tied to this one.
    """
    state, problem = checkpoint["coordinator"], formulation.problem
    former = reduced_hash(_as_format_1_stated_it(formulation, imbalance))
    present = reduced_hash(problem)
    is_restated = former != present
    rest = None
    if problem.unrounded is not None or is_restated:
        rest = _true_hash(problem.unrounded) if problem.unrounded else present
        rest += f" {formulation.scale.long_step}"
    if checkpoint["fingerprint"] != former or state.get("unrounded", rest) != rest:
        return None
    if "ceiling" not in state:
        state = _from_format_1(state, problem, is_restated)
    if problem.total_weight >= _MISWRITTEN_TOTAL:
        state = state | {"board": state["board"] | {"bound": state["board"]["exact_bound"]}}
    if formulation.obstacle and state["board"]["best"] is not None:
        return None
    if is_own or _is_tied(state, checkpoint["history"], formulation):
        return checkpoint | {"coordinator": state}
    return checkpoint | {"coordinator": _without_proof(state, problem), "history": []}


def _is_tied(state: State, history: list[list[Any]], formulation: Formulation) -> bool:
    """An unfinished proof is about the reduced problem, and so holds for all that share that.

    But a finished one may stem from a constraint that the reduction dropped as impossible, and
    the ceiling of clipped weights and the history are in a unit that the hash leaves out.
    """
    board, best = state["board"], state["board"]["best"]
    if formulation.obstacle or state["ceiling"] or board["bound"] >= board["cut"]:
        return False
    bound = formulation.scale.weight(board["bound"])
    if not math.isclose(max(point[2] or 0 for point in history), bound, rel_tol=_ROUNDING):
        return False
    if best is None:
        return board["bound"] < formulation.problem.infeasible
    cut = cut_weight(formulation.edges, best[formulation.merged])
    least = min((point[1] for point in history if point[1] is not None), default=math.inf)
    is_open = board["bound"] < formulation.problem.cut(best)
    return bool(is_open and math.isclose(least, cut, rel_tol=_ROUNDING))


def _without_proof(state: State, problem: Problem) -> State:
    bounds = {"bound": 0, "exact_bound": 0, "cut": problem.infeasible}
    return state | {
        "board": state["board"] | bounds,
        "engines": {},
        "estimator": state["estimator"] | {"engine": None},
        **dict.fromkeys(("hubs", "cover", "ceiling")),
    }


def _from_format_1(state: State, problem: Problem, is_restated: bool) -> State:
    """Keep the partition, and of the proof all that did not rest on floats."""
    board, engines = state["board"], dict(state["engines"])
    if board["best"] is not None and not problem.allows(board["best"]):
        board = board | {"best": None}  # the default limit for sizes below 1 was too loose
    if is_restated or not _pruned_soundly(problem, board["best"]):
        return _without_proof(state | {"board": board}, problem)
    bound = board["bound"]
    if "sizes" in problem.features and board["stats"].get("mip_solves"):
        # HiGHS may have placed twins of unequal sizes.
        bound, engines = 0, {name: engines[name] for name in {*engines} - {"fpt", "enumerate"}}
    elif "milp" in engines and problem.sizes.max() > LARGEST_SIZE:
        bound = 0
    if "blocks" in engines:
        engines["blocks"] = engines["blocks"] | {"leaves": {"waiting": []}}
    exact_bound = 0 if "milp" in engines else bound
    bounds = {"bound": bound, "exact_bound": exact_bound, "cut": problem.infeasible}
    return state | {"ceiling": None, "board": board | bounds, "engines": engines}


def _pruned_soundly(problem: Problem, best: Int32s | None) -> bool:
    """Format 1 may have dropped edges, or pruned by a rounded cut."""
    if (true := problem.unrounded) is None:
        return True
    if best is None or len(true.sources) > len(problem.sources):
        return False
    return true.bound_that_proves(true.cut(best), problem.cut(best)) == problem.cut(best)


def _as_format_1_stated_it(formulation: Formulation, imbalance: float) -> Problem:
    """Its default limits were whole, and weights with no exact unit in 53 bits became floats."""
    first, weights = formulation.constraints.resources[0], formulation.weights
    if not first.has_own_limits:
        limits = first.shared_out(imbalance, 10**first.places, first.total)
        formulation = formulation.with_first_limits(limits)
    problem, _, is_exact = formulation.stated(weights)
    if formulation.is_computed or (is_exact and weights.values.dtype == np.int64):
        return problem
    return formulation.stated(Weights(formulation.edges.weights.astype(float), Fraction(1)))[0]


def reduced_hash(problem: Problem) -> str:
    digest = hashlib.sha256()

    def take(value: Any) -> None:
        for array in _arrays_in(value):
            digest.update(repr(array.shape).encode())
            digest.update(array.ravel().data)

    take(tuple(getattr(problem, name) for name in _HASHED_FIRST))
    # The conflicts count as one array of pairs, which can be too many to hold.
    digest.update(repr((sum(map(len, problem.conflicts.pairs())), 2)).encode())
    for pairs in problem.conflicts.pairs():
        digest.update(pairs.ravel().data)
    for name in _HASHED_IF_USED:
        if (value := getattr(problem, name)) is not None:
            digest.update(name.encode())
            take(value)
    return digest.hexdigest()


def _true_hash(true: Unrounded) -> str:
    digest = hashlib.sha256()
    first = true.sources, true.targets, true.weights, true.sizes, true.min_size, true.max_size
    for values in chain(first, *true.resources):
        digest.update(
            repr(values.tolist()).encode() if values.dtype == object else values.tobytes()
        )
    return digest.hexdigest()


def _arrays_in(value: Any) -> Iterator[np.ndarray]:
    if isinstance(value, tuple):
        for entry in value:
            yield from _arrays_in(entry)
    else:
        yield np.asarray(value)
