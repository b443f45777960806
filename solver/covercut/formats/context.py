"""What every reader is given, and how it hands back a graph."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from covercut.base.decimals import as_written
from covercut.base.errors import InputError, LimitError, listed
from covercut.base.limits import Limits
from covercut.formats.options import ReadOptions, options_for
from covercut.graphs.graph import Graph
from covercut.graphs.nets import Nets
from covercut.graphs.spellings import near_duplicates


@dataclass
class Context:
    options: ReadOptions
    limits: Limits
    extension: str = ""  # in lower case, with its dot, and without that of a compression
    warnings: list[str] = field(default_factory=list)
    beside: Collection[str] = ()  # the options that give this graph side files
    known: set[str] | None = None  # for a side file, the labels of its graph

    @property
    def mark(self) -> str:
        """The decimal mark with which to turn numbers into cells."""
        return "," if self.options.decimal == "comma" else "."

    @property
    def own_options(self) -> set[str]:
        """The options that were given, less those that a side file may take."""
        return self.options.to_dict().keys() - options_for(self.beside)

    @property
    def ignores_weights(self) -> bool:
        return (self.options.weight_column or "").lower() == "none"

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def warn_of_idle(self, options: Sequence[str], what: str) -> None:
        for name in options:
            if name in self.own_options:
                self.warn(f"{name} has no effect on {what}")

    def warn_unused(self, noun: str, names: Sequence[str]) -> None:
        """Say that these columns or attributes hold numbers which were not taken as weights."""
        if names and self.options.weight_column is None:
            plural = "s" if len(names) > 1 else ""
            self.warn(
                f"ignored the numeric {noun}{plural} {listed(names)}; "
                "weight_column chooses the weights"
            )

    def check_pins(self, pins: int, arcs: int = 0) -> None:
        """Pins count against the limit on edges."""
        try:
            self.limits.check("edges", pins + arcs)
        except LimitError:
            raise LimitError(
                f"too many {'edges and pins' if arcs else 'pins'}: {pins + arcs}, "
                f"and the limit is {self.limits.max_edges} (COVERCUT_MAX_EDGES)"
            ) from None

    def graph(
        self,
        format: str | None,
        labels: Sequence[str],
        sources: ArrayLike = (),
        targets: ArrayLike = (),
        weights: ArrayLike | None = None,
        *,
        vertex_weights: ArrayLike | Mapping[str, ArrayLike] | None = None,
        parts: int | None = None,
        multigraph: bool = False,
        directed: bool | None = None,  # if the file says
        nets: Nets | None = None,
        volumes: ArrayLike | None = None,
    ) -> Graph:
        if not labels:
            raise InputError("the graph is empty: it has no vertices")
        sources = np.ascontiguousarray(sources, np.int32)
        self.limits.check("vertices", len(labels))
        self.limits.check("edges", len(sources))
        if nets is not None:
            self.check_pins(len(nets.pins), len(sources))
            given = np.ones(len(nets.weights)) if self.ignores_weights else nets.weights
            nets = nets._replace(weights=as_written(given)) if len(given) else None
        if doubt := near_duplicates(labels):
            self.warn(doubt)
        resources = None
        if isinstance(vertex_weights, Mapping):
            resources = {name: as_written(sizes) for name, sizes in vertex_weights.items()}
            vertex_weights = next(iter(resources.values()))
        return Graph(
            labels,
            sources,
            np.ascontiguousarray(targets, np.int32),
            None if weights is None or self.ignores_weights else as_written(weights),
            None if vertex_weights is None else as_written(vertex_weights),
            "sum" if multigraph and self.options.repeats == "auto" else self.options.repeats,
            parts,
            format,
            tuple(self.warnings),
            undirected=directed is False,
            directed=directed is True,
            resources=resources,
            reading=self.options.shared(),
            nets=nets,
            volumes=None if volumes is None else as_written(volumes),
        )


def at_line(line: int, problem: str) -> InputError:
    return InputError(f"line {line}: {problem}")


@contextmanager
def refusals_at(place: Callable[[], str]) -> Iterator[None]:
    """Put the place, as it is by then, before the message of any refusal."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place()}: {error}") from None


def line_of(text: str, position: int) -> int:
    """Return the line, from 1, of a position in text with any kind of line end."""
    breaks = text.count("\n", 0, position) + text.count("\r", 0, position)
    return 1 + breaks - text.count("\r\n", 0, position)


def numbered_labels(count: int, first: int = 1) -> list[str]:
    return [f"{number}" for number in range(first, first + count)]
