"""Compiling and loading the partitioning kernels before any clock starts."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from covercut.partitioning.engines import ENGINES, resolve
from covercut.runtime.compiler import Code

if TYPE_CHECKING:  # a worker starts sooner without pydantic
    from covercut.graphs.graph import Graph
    from covercut.partitioning.options import PartitionOptions

_WARM_UPS = {
    **{name: spec.warm_up for name, spec in ENGINES.items() if spec.warm_up},
    "elimination": "cover.elimination:warm_up",
    "sizes": "assignment.generalised.solving:warm_up",
    "side rows": "exact.strings.exploring:warm_up_constrained",
    "moves": "local_search.fewer_moves:warm_up",
    "certificates": "certifying.part_prices:warm_up",
    "multilevel nets": "genetic.warming:warm_up_nets",
    "thesis": "genetic.warming:warm_up_thesis",
}
CODE = {name: Code(name, f"covercut.{warm_up}") for name, warm_up in _WARM_UPS.items()}
_FEW_HUBS = 40  # about the most that a search of the cover copes with


def warm_up() -> None:
    """Compile or load every kernel, and the code of the first task."""
    load(*_WARM_UPS)
    resolve("partitioning.presolve")


def code_for(graph: "Graph", options: "PartitionOptions") -> list[Code]:
    """Return what a run may need, first what most likely gives its proof, or else its answer.

    The cover is not known yet, so the degrees stand in for it. A wrong guess only costs time.
    """
    from covercut.cover.elimination import MOST_VERTICES  # the server starts without numba

    count = len(graph.labels)
    degrees = sum(np.bincount(ends, minlength=count) for ends in (graph.sources, graph.targets))
    has_hubs = np.sort(degrees)[-_FEW_HUBS:].sum() >= len(graph.sources)
    needs = next(iter((options.vertex_weights or {}).values()), graph.sizes_by_resource)
    has_resources = isinstance(needs, dict) and len(needs) > 1
    has_side_rows = options.connected or options.max_moves is not None or has_resources
    has_side_rows = has_side_rows or options.zones is not None
    likely = ["fpt", "elimination"]  # the presolve needs both
    has_nets = _has_nets(graph, options)
    if options.method == "genetic":
        likely += ["genetic"] + ["multilevel nets"] * has_nets
    elif has_nets:
        likely += ["nets"] + ["trees"] * (count <= MOST_VERTICES)
        likely += ["genetic", "multilevel nets"]
    elif has_hubs and has_side_rows:
        likely += ["side rows", "genetic"]
    elif has_hubs:
        likely += ["sizes"] * bool(options.vertex_weights or graph.sizes_by_resource)
        likely += ["subsets", "genetic"]
    else:
        likely += ["trees", "genetic"] if count <= MOST_VERTICES else ["genetic"]
    likely += ["side rows"] * has_side_rows
    likely += ["moves"] * (options.initial is not None)
    idle = {"trees", "flows", "knapsacks", "semidefinite"} if count > MOST_VERTICES else set()
    idle |= set() if options.uses_thesis_operators else {"thesis"}
    idle |= {"moves"} if options.initial is None else set()
    idle |= set() if options.certificate else {"certificates"}
    idle |= set() if has_nets else {"nets", "multilevel nets"}
    return [CODE[name] for name in dict.fromkeys([*likely, *CODE]) if name not in idle]


def sure_needs(graph: "Graph", options: "PartitionOptions") -> list[str]:
    """Return the code to load ahead; a quick proof should not wait for the rest."""
    needs = ["fpt"] + ["subsets"] * (options.method == "blocks")
    if options.method not in ("auto", "fpt") or options.time_limit is not None:
        needs.append("thesis" if options.uses_thesis_operators else "genetic")
    if _has_nets(graph, options):
        needs += ["nets"] + ["multilevel nets"] * bool({"genetic", "thesis"} & set(needs))
    needs += ["certificates"] * bool(options.certificate)
    return needs + ["moves"] * (options.initial is not None)


def _has_nets(graph: "Graph", options: "PartitionOptions") -> bool:
    return graph.nets is not None or options.objective == "volume"


def load(*names: str) -> None:
    for name in names:
        _load_once(name)


@cache
def _load_once(name: str) -> None:
    resolve(_WARM_UPS[name])()
