"""The direct model as a file for other solvers."""

from dataclasses import replace
from pathlib import Path

from covercut.base.errors import InputError, LimitError, quote
from covercut.cover.finding import find_cover
from covercut.cover.skeleton import build_skeleton
from covercut.exact.milp.engine import modelled, refusal
from covercut.exact.milp.levels import Zoning
from covercut.exact.milp.model import MipModel
from covercut.model.formulation import Formulation
from covercut.model.objective import NetCut
from covercut.model.problem import Problem


def model_format_of(path: str) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in (".mps", ".lp"):
        raise InputError(f"a model is written as .mps or .lp, not as {quote(path)}")
    return suffix


def export_model(formulation: Formulation, suffix: str) -> bytes:
    """Return the model whose optimum is the least cut or cost, in the graph's own weights."""
    problem, weight, _ = formulation.stated(formulation.weights)
    skeleton = build_skeleton(problem, find_cover(problem.connections).vertices)
    if reason := refusal(problem, skeleton):
        raise LimitError(reason)
    numbers = (formulation.leaders + 1).tolist()
    true, unit = modelled(problem, skeleton).in_true_numbers
    zoning = Zoning.of(problem, skeleton)
    model = MipModel(true, weight / unit, numbers, problem, zoning, _true_net_cut(problem))
    return model.program.to_bytes(suffix)


def _true_net_cut(problem: Problem) -> NetCut | None:
    if (true := problem.unrounded) is None or not isinstance(true.objective, NetCut):
        return problem.net_cut
    nets = true.objective.nets._replace(weights=true.whole_weights()[0][len(true.weights) :])
    return replace(true.objective, nets=nets)
