"""The size and lettering of each node."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from covercut.drawing.lettering import shortened, text_width
from covercut.drawing.sketch import BUNDLE, MOST_HUBS, Sketch

_MOST_NAMED = 80  # in a graph of more vertices, only hubs show their labels
_LONGEST_TEXT = 22  # characters of a node's label; longer ones would push the nodes apart
_LONGEST_INSIDE = 3  # characters; if no label has more, they go inside the circles, not below
_SMALL_FONT = 11
_CLEARANCE = 5


class Mark(NamedTuple):
    width: float
    height: float
    text: str = ""
    font_size: float = 0
    is_inside: bool = True  # otherwise the text hangs below

    @property
    def text_height(self) -> float:
        """What the text adds to the height."""
        return 0 if self.is_inside else self.font_size + 4

    @property
    def footprint(self) -> complex:
        """The width and height to keep free of other nodes."""
        width = max(self.width, text_width(self.text, self.font_size))
        return complex(width + _CLEARANCE, self.height + self.text_height + _CLEARANCE)


def mark_nodes(sketch: Sketch, labels: Sequence[str]) -> list[Mark]:
    texts = shortened(["" if v == BUNDLE else labels[v] for v in sketch.vertices], _LONGEST_TEXT)
    names_all = len(texts) <= _MOST_NAMED
    are_short = max(map(len, texts)) <= _LONGEST_INSIDE
    hub_degrees = np.sort(sketch.degrees[sketch.in_cover])[::-1]
    unnamed_degree = 0 if names_all or len(hub_degrees) <= MOST_HUBS else hub_degrees[MOST_HUBS]
    prominence = sketch.degrees / max(sketch.degrees.max(), 1)

    marks = []
    for node, text in enumerate(texts):
        if sketch.vertices[node] == BUNDLE:
            marks.append(_bundle(sketch, node))
        elif sketch.in_cover[node]:
            is_named = sketch.degrees[node] > unnamed_degree
            marks.append(_hub(text, float(prominence[node])) if is_named else Mark(11, 11))
        elif not names_all:
            marks.append(Mark(10, 10))
        elif are_short:
            diameter = max(22, text_width(text, _SMALL_FONT) + 6)
            marks.append(Mark(diameter, diameter, text, _SMALL_FONT))
        else:
            marks.append(Mark(11, 11, text, _SMALL_FONT, is_inside=False))
    return marks


def _hub(text: str, prominence: float) -> Mark:
    size = round(10.5 + 4 * prominence**0.7, 1)
    height = size + 7 + 6 * prominence
    return Mark(max(height, text_width(text, size) + 11), height, text, size)


def _bundle(sketch: Sketch, node: int) -> Mark:
    count = int(sketch.counts[node])
    has_hubs = np.count_nonzero(sketch.groups == sketch.groups[node]) > 1
    text = f"{'+' if has_hubs else ''}{count:,}"
    largest = 76 if len(sketch.parts) <= 12 else 56
    diameter = largest * float(count / sketch.counts.max()) ** 0.5
    diameter = max(diameter, text_width(text, 13) + 14, 28)
    return Mark(diameter, diameter, text, 13)
