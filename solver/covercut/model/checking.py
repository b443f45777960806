"""Scoring a partition that came from anywhere."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from covercut.graphs.edges import merge_edges
from covercut.graphs.graph import Graph
from covercut.model.constraints import Constraints
from covercut.model.formulation import cut_weight
from covercut.model.options import ProblemOptions


@dataclass(frozen=True)
class Verdict:
    valid: bool
    cut: float
    parts: int
    sizes: list[float]
    broken: list[str]  # a sentence for each broken constraint
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def check_partition(graph: Graph, parts: Mapping[str, int], options: ProblemOptions) -> Verdict:
    """Score `parts`; without a number of parts, its highest one sets it."""
    if options.parts is None and graph.parts is None:
        options = options.replace(parts=max(parts.values(), default=0) + 1)
    rules, edges = Constraints(graph, options), merge_edges(graph, as_written=True)
    assignment = rules.assignment("the partition", parts)
    broken = rules.broken_by(assignment)
    sizes = [rules.size(load) for load in rules.loads(assignment)]
    cut = cut_weight(edges, assignment)
    return Verdict(not broken, cut, rules.parts, sizes, broken, list(edges.warnings))
