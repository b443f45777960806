"""Reading a graph from a file or from bytes."""

import gzip
import os
from typing import Any, BinaryIO

import numpy as np

from solver.errors import InputError
from solver.formats.options import ReadOptions
from solver.graph import Graph
from solver.limits import Limits


def read_graph(source: str | os.PathLike[str] | BinaryIO, **options: Any) -> Graph:
    """Read a graph from a path or a binary file."""
    settings, limits = ReadOptions.parse(options), Limits.from_environment()
    if not isinstance(source, str | os.PathLike):
        return parse_graph(source.read(), None, settings, limits)
    try:
        with open(source, "rb") as file:
            return parse_graph(file.read(), os.fspath(source), settings, limits)
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror}") from None


def warm_up() -> None:
    """Compile what large files need."""


def parse_graph(data: bytes, name: str | None, options: ReadOptions, limits: Limits) -> Graph:
    """Read a graph from bytes; `name` is only a hint."""
    text = (gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data).decode()
    rows = [line.split("," if "," in line else None) for line in text.splitlines()]
    rows = [row for row in rows if not row or row[0][:1] not in "#%"]
    labels, parts = [], None
    try:
        if (name or "").endswith(".graph"):
            labels = [str(vertex + 1) for vertex in range(int(rows[0][0]))]
            step = 2 if rows[0][2:3] in (["1"], ["001"]) else 1
            rows = [
                [label, *row[at : at + step]]
                for label, row in zip(labels, rows[1:], strict=False)
                for at in range(0, len(row), step)
            ]
        elif len(rows[0]) == 1:
            parts, labels = int(rows[0][0]), [str(v + 1) for v in range(int(rows[1][0]))]
            rows = rows[2:]
        elif rows[0][0].lower() in ("source", "from"):
            rows = rows[1:]
        rows = [row for row in rows if row]
        index = {label: vertex for vertex, label in enumerate(labels)}
        ends = np.array(
            [index.setdefault(x, len(index)) for row in rows for x in row[:2]], np.int32
        )
        weights = np.array([float(row[2]) for row in rows]) if rows and rows[0][2:] else None
    except (ValueError, IndexError) as error:
        raise InputError(f"cannot read the graph: {error}") from None
    return Graph(
        list(index), ends[::2].copy(), ends[1::2].copy(), weights, None, options.repeats, parts
    )
