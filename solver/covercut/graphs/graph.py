"""A graph as it was read."""

import json
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from covercut.base import archive
from covercut.base.arrays import Int32s, Written
from covercut.graphs.needs import UNNAMED
from covercut.graphs.nets import Nets

_WEIGHTS = ("weights", "vertex_weights", "volumes")
_WHOLE = re.compile("0|[1-9][0-9]{0,17}")


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """Labelled vertices and the arcs and nets between them, with direction, repeats and loops kept.

    `covercut.graphs.edges.merge_edges` turns them into the edges and nets that are solved.
    """

    labels: Sequence[str]  # unique
    sources: Int32s
    targets: Int32s
    weights: Written | None = None  # finite and not negative; None if unweighted
    vertex_weights: Written | None = None
    repeats: str = "auto"  # the rule for repeated pairs: auto, sum, max or error
    parts: int | None = None  # if the file gives a number of parts
    format: str | None = None
    warnings: tuple[str, ...] = ()
    undirected: bool = False  # the file says that its arcs have no direction
    nodes: Sequence[Hashable] | None = None  # a Python caller's value for each label; not stored
    resources: dict[str, Written] | None = None  # by name; the first is `vertex_weights`
    directed: bool = False  # the file says that its arcs have a direction
    reading: Mapping[str, Any] = field(default_factory=dict)  # options for side files; not stored
    nets: Nets | None = None  # of a hypergraph; their weights are finite and not negative
    volumes: Written | None = None  # what each vertex sends under the objective `volume`, if not 1

    def __repr__(self) -> str:
        nets = "" if self.nets is None else f", with {len(self.nets.weights)} nets"
        return f"<Graph of {len(self.labels)} vertices and {len(self.sources)} arcs{nets}>"

    @property
    def arcs_and_pins(self) -> int:
        """What the limit on edges counts."""
        return len(self.sources) + (0 if self.nets is None else len(self.nets.pins))

    @property
    def sizes_by_resource(self) -> dict[str, Written]:
        plain = {} if self.vertex_weights is None else {UNNAMED: self.vertex_weights}
        return self.resources or plain

    def with_warnings(self, warnings: Iterable[str]) -> "Graph":
        return replace(self, warnings=(*self.warnings, *warnings))

    def with_vertices(self, labels: Sequence[str]) -> "Graph":
        """Add vertices that have no edge, and the default size."""
        sizes = {name: _with_ones(own, len(labels)) for name, own in self.sizes_by_resource.items()}
        are_numbers = self.nodes is not None and isinstance(self.nodes[0], int | np.integer)
        nodes = (int(v) if are_numbers and _WHOLE.fullmatch(v) else v for v in labels)
        return replace(
            self,
            labels=[*self.labels, *labels],
            vertex_weights=next(iter(sizes.values()), None),
            resources=self.resources and sizes,
            volumes=None if self.volumes is None else _with_ones(self.volumes, len(labels)),
            nodes=None if self.nodes is None else [*self.nodes, *nodes],
        )

    def to_bytes(self, compress: bool = False) -> bytes:
        state = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        del state["nodes"], state["reading"]
        state |= {name: _packed(state[name]) for name in _WEIGHTS}
        if resources := state.pop("resources"):
            state["resources"] = [(name, _packed(sizes)) for name, sizes in resources.items()]
        if (nets := state.pop("nets")) is not None:
            state["nets"] = [nets.starts, nets.pins, _packed(nets.weights)]
        # One string keeps millions of labels away from the archive's per-object hook.
        return archive.pack("graph", state | {"labels": json.dumps(list(self.labels))}, compress)

    @classmethod
    def from_bytes(cls, data: bytes) -> "Graph":
        state = archive.unpack("graph", data)
        state["labels"] = json.loads(state["labels"])
        state["warnings"] = tuple(state["warnings"])
        state |= {name: _unpacked(state.get(name)) for name in _WEIGHTS}
        if "nets" in state:
            starts, pins, weights = state["nets"]
            state["nets"] = Nets(starts, pins, _unpacked(weights))
        if "resources" in state:
            state["resources"] = {name: _unpacked(sizes) for name, sizes in state["resources"]}
        return cls(**state)


def _with_ones(values: Written, count: int) -> Written:
    return np.append(values, np.ones(count, values.dtype))


def _packed(values: Written | None) -> Any:
    return values.tolist() if values is not None and values.dtype == object else values


def _unpacked(values: Any) -> Any:
    return np.array(values, object) if isinstance(values, list) else values
