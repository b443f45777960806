"""Collects a graph one vertex, edge or net at a time."""

import unicodedata
from array import array
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager

import numpy as np

from covercut.base.decimals import as_written
from covercut.base.errors import InputError, listed, nearest_match, quote
from covercut.formats.context import Context, refusals_at
from covercut.formats.structured.vertex_attributes import Attributes, VertexAttributes, is_numeric
from covercut.formats.values import as_weight
from covercut.graphs.edges import counted
from covercut.graphs.graph import Graph
from covercut.graphs.nets import Nets

NESTED = "flattened nested graphs; each group node is a vertex too"
NET_MARK = "covercut_net"  # the attribute of a node that stands for a net in our own output
_NOT_MEASURES = frozenset(("id", "key", "source", "target", "from", "to", "networkx_key"))


class Builder:
    """Readers set `position` as they go, and `describe` turns it into "line 7" for a refusal."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.position = 0
        self.describe: Callable[[int], str] = "line {}".format
        self.format: str | None = None  # if the content shows a more specific one
        self.multigraph = False
        self.directed: bool | None = None  # if the file says
        self.has_default_weight = False  # the format says that an edge without one weighs 1
        self.index: dict[str, int] = {}
        self.vertices = VertexAttributes(context)
        self.sources, self.targets = array("i"), array("i")
        self.weights: list[float] = []  # not an array, which would round long whole numbers
        self._pins, self._starts = array("i"), array("q", [0])
        self._net_weights: list[float] = []
        self._weight_name = context.options.weight_column or "weight"
        self._weighted = False
        self._weightless = 0  # edges or nets
        self._undeclared: dict[str, int] = {}  # where each was first used
        self._other_attributes: dict[str, bool] = {}  # whether each began with a number

    def locating(self) -> AbstractContextManager[None]:
        return refusals_at(lambda: self.describe(self.position))

    def vertex(self, label: str) -> int:
        """Return the vertex with this label, adding it if it is new."""
        vertex = self.index.get(label)
        if vertex is None:
            vertex = self.index[label] = len(self.index)
            if vertex >= self.context.limits.max_vertices:
                self.context.limits.check("vertices", vertex + 1)
        return vertex

    def declare(self, label: str, attributes: Attributes | None = None) -> int:
        """Add a vertex of a format that lists each vertex once."""
        if label in self.index and self._undeclared.pop(label, None) is None:
            raise InputError(f"the vertex {quote(label)} is declared twice")
        vertex = self.vertex(label)
        if attributes:
            self.vertices.note(vertex, attributes)
        return vertex

    def refer(self, label: str) -> int:
        """Return a vertex that must be declared, before or after this use."""
        if label not in self.index:
            composed = unicodedata.normalize("NFC", label)
            for spelling in (composed, unicodedata.normalize("NFD", label)):
                if spelling in self.index:
                    return self.index[spelling]
            self._undeclared[label] = self.position
        return self.vertex(label)

    def weight_in(self, attributes: Attributes) -> float | None:
        """Return the weight among an edge's attributes, and take note of the others."""
        if self.context.ignores_weights:
            return None
        value = attributes.get(self._weight_name)
        for key, other in attributes.items():
            name = str(key)
            if type(other) is dict and name.lower() != self._weight_name.lower():
                inner = self.weight_in({f"{name}.{step}": each for step, each in other.items()})
                value = inner if value is None else value
            elif name.lower() == self._weight_name.lower():
                value = other if value is None else value
            elif name not in self._other_attributes:
                self._other_attributes[name] = (
                    is_numeric(other) and name.lower() not in _NOT_MEASURES
                )
        if value is None or (isinstance(value, str) and not value.strip()):
            return None
        self._weighted = True
        return as_weight(value, from_text=True)

    def edge(self, source: int, target: int, weight: float | None = None) -> None:
        if len(self.sources) >= self.context.limits.max_edges:
            self.context.limits.check("edges", len(self.sources) + 1)
        self.sources.append(source)
        self.targets.append(target)
        self.weights.append(1.0 if weight is None else weight)
        if weight is None:
            self._weightless += 1
        else:
            self._weighted = True

    def fan(self, source: int, targets: Sequence[int], weight: float | None) -> None:
        """Add an edge from `source` to each target."""
        self.context.limits.check("edges", len(self.sources) + len(targets))
        self.sources.extend(array("i", [source]) * len(targets))
        self.targets.extend(targets)
        self.weights.extend([1.0 if weight is None else weight] * len(targets))
        self._weighted |= weight is not None

    def net(self, pins: Sequence[int], weight: float | None) -> None:
        self.context.check_pins(len(self._pins) + len(pins), len(self.sources))
        self._pins.extend(pins)
        self._starts.append(len(self._pins))
        self._net_weights.append(1.0 if weight is None else weight)
        self._weightless += weight is None

    def finish(self, format: str | None) -> Graph:
        if self.vertices.has(NET_MARK):
            raise InputError(
                "the file draws nets as nodes, so it gives a partition but not the hypergraph; "
                "read the hypergraph from its own file"
            )
        self._check_references()
        self._check_attributes()
        labels = self.labels()
        vertex_weights = self.vertices.vertex_weights(labels)
        return self.context.graph(
            self.format or format,
            labels,
            self.sources,
            self.targets,
            self.weights if self._weighted and self.sources else None,
            vertex_weights=vertex_weights,
            multigraph=self.multigraph,
            directed=self.directed,
            nets=Nets(np.array(self._starts), np.array(self._pins), as_written(self._net_weights)),
        )

    def labels(self) -> list[str]:
        return self.vertices.labels(list(self.index))

    def _check_references(self) -> None:
        # A file that declares no vertex at all is only a list of edges.
        if 0 < len(self._undeclared) < len(self.index):
            label, position = next(iter(self._undeclared.items()))
            declared = (name for name in self.index if name not in self._undeclared)
            raise InputError(
                f"{self.describe(position)}: an edge ends at {quote(label)}, which is not "
                f"declared as a vertex{nearest_match(label, declared)}"
            )

    def _check_attributes(self) -> None:
        others = list(self._other_attributes)
        wanted = self.context.options.weight_column
        has_any = self.sources or self._net_weights
        if wanted and has_any and not self._weighted and not self.context.ignores_weights:
            hint = nearest_match(wanted, others) or (others and f"; there are {listed(others)}")
            raise InputError(f"no edge has the attribute {quote(wanted)}{hint or ''}")
        if (
            self._weighted
            and self._weightless
            and not (self.has_default_weight or self.context.ignores_weights)
        ):
            edges = counted(self._weightless, "net" if self._net_weights else "edge")
            self.context.warn(f"gave weight 1 to {edges} whose weight is missing, or NaN")
        self.context.warn_unused("attribute", [n for n in others if self._other_attributes[n]])
