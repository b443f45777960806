"""Scoring a partition against the true groups."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.errors import InputError, quote
from covercut.base.options import label_text
from covercut.communities.networks import by_first_vertex
from covercut.graphs.graph import Graph


def read_truth(source: Any, graph: Graph) -> Int32s:
    """Return each vertex's true group, from a partition file or a mapping from labels to names.

    Raises
    ------
    InputError
        Unless the source gives a group to exactly the vertices of the graph.
    """
    labels = graph.labels
    if not isinstance(source, Mapping):
        from covercut.formats.partitions import read_partition  # most runs never pay for this
        from covercut.formats.side_files import Side

        source = read_partition(Side(source, graph, "truth")).numbered(None, None).values
    given = {label_text("truth", label): group for label, group in source.items()}
    if unknown := given.keys() - set(labels):
        raise InputError(f"truth names {quote(min(unknown))}, which is not a vertex of the graph")
    numbers: dict[Hashable, int] = {}
    for label in labels:
        if given.get(label) is None or not isinstance(given[label], Hashable):
            raise InputError(f"truth must give every vertex one group, and {quote(label)} has none")
        numbers.setdefault(given[label], len(numbers))
    return np.array([numbers[given[label]] for label in labels], np.int32)


def truth_scores(found: Int32s, truth: Int32s) -> dict[str, float]:
    """Return the normalised mismatch error, Jaccard similarity and NMI of two partitions.

    Jaccard similarity counts pairs: those together in both over those together in either.
    Mutual information is normalised by the mean of the two entropies.
    """
    found, truth = by_first_vertex(found), by_first_vertex(truth)
    cells, overlaps = np.unique(found.astype(np.int64) << 32 | truth, return_counts=True)
    found_sizes, true_sizes = np.bincount(found), np.bincount(truth)
    both = _pairs(overlaps)
    either = _pairs(found_sizes) + _pairs(true_sizes) - both
    entropies = _entropy(found_sizes) + _entropy(true_sizes)
    matched = _best_matching(cells >> 32, cells & 0xFFFFFFFF, overlaps)
    return {
        "mismatch_error": (len(found) - matched) / len(found),
        "jaccard": both / either if either else 1.0,
        "nmi": max(0.0, 2 - 2 * _entropy(overlaps) / entropies) if entropies else 1.0,
    }


def _pairs(sizes: Int64s) -> int:
    return int((sizes * (sizes - 1) // 2).sum())


def _entropy(sizes: Int64s) -> float:
    shares = sizes / sizes.sum()
    return float(-(shares * np.log(shares)).sum())


def _best_matching(rows: Int64s, columns: Int64s, overlaps: Int64s) -> int:
    """Return the most vertices that a one-to-one matching of the groups gets right."""
    from scipy.sparse import coo_array, eye_array, hstack
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    # Every row must be matched, so each gets a spare column; adding 1 keeps those entries stored.
    table = coo_array((overlaps + 1.0, (rows.astype(np.int32), columns.astype(np.int32))))
    padded = hstack([table, eye_array(table.shape[0])], format="csr")
    chosen = min_weight_full_bipartite_matching(padded, maximize=True)
    return round(padded[chosen].sum()) - int(table.shape[0])
