"""From cells that hold pins to a hypergraph."""

from itertools import chain

import numpy as np

from covercut.base.arrays import Int32s, Written
from covercut.base.errors import quote
from covercut.formats.context import Context
from covercut.formats.labels import doubts_about, joined_spellings, listed_in
from covercut.formats.tables.cells import Cells, label_columns
from covercut.formats.tables.table import table_of
from covercut.graphs.graph import Graph
from covercut.graphs.nets import Nets

_SAMPLE = 2000  # cells searched for lists of labels


def nets_graph(
    format: str, cells: Cells, owners: Int32s, weights: Written, context: Context
) -> Graph:
    """Return the hypergraph in which each cell is a pin of its owner. The owners ascend."""
    if len(cells) <= len(weights) and (sign := _list_sign(cells)):
        context.warn(f"read each cell as a list of labels, parted by {quote(sign)}")
        lists = [listed_in(text, sign) for text in cells.texts()]
        context.check_pins(sum(map(len, lists)))
        owners = owners.repeat([*map(len, lists)])
        cells = table_of([chain(*lists)], context).flattened()
    labels, (pins,) = label_columns([cells], context.limits)
    labels, pins, _ = joined_spellings(labels, pins, pins[:0], context)
    nets = Nets(np.append(0, np.bincount(owners, minlength=len(weights)).cumsum()), pins, weights)
    if nets.lengths.max() < 2:
        context.warn("no net has two pins; set separator if the labels have run together")
    elif cell := _joined_labels(labels[:_SAMPLE]):
        context.warn(f"took {quote(cell)} as one label, though its pieces are labels too")
    return context.graph(format, labels, nets=nets).with_warnings(doubts_about(labels))


def _list_sign(cells: Cells) -> str | None:
    """Return what parts the labels, where each net has one cell, and pieces of the cells recur."""
    texts = set(cells[:_SAMPLE].texts())
    for sign in ";|, ":
        pieces = [piece for text in texts for piece in listed_in(text, sign)]
        if len(pieces) > max(len(texts), len(set(pieces))):
            return sign
    return None


def _joined_labels(labels: list[str]) -> str | None:
    """Return a label that is a list of others, as where lines have different separators."""
    known = set(labels)
    for sign in (sign for sign in "\t;|," if sign in "".join(labels)):
        for label in labels:
            if sign in label and known.issuperset(listed_in(label, sign)):
                return label
    return None
