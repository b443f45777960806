"""What a format can hold, and numbers as text."""

from fractions import Fraction

import numpy as np

from covercut.base.decimals import plain_number
from covercut.base.errors import InputError
from covercut.formats.context import numbered_labels
from covercut.graphs.graph import Graph


def require(holds: bool, format: str, what: str, instead: str = ".json or .graphml") -> None:
    if not holds:
        raise InputError(f"{format} cannot hold this graph's {what}; write {instead}")


def require_numbers(graph: Graph, format: str, first: int) -> None:
    is_numbered = list(graph.labels) == numbered_labels(len(graph.labels), first)
    require(is_numbered, format, f"labels, as it numbers the vertices from {first}", ".json")


def require_whole(format: str, *weights: np.ndarray | None) -> None:
    for values in weights:
        is_whole = values is None or bool(((values % 1 == 0) & (values < 2**53)).all())
        require(is_whole, format, "decimal weights", ".json")


def number_texts(values: np.ndarray) -> list[str]:
    plain = (plain_number(v) if isinstance(v, Fraction) else v for v in values.tolist())
    return [repr(value).removesuffix(".0") for value in plain]
