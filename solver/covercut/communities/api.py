"""Finding communities from Python."""

import os
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from covercut.base.options import split_options
from covercut.communities.coordinator import CommunityCoordinator
from covercut.communities.methods import CODE, METHODS
from covercut.communities.options import CommunityOptions
from covercut.communities.refusal import refuse_nets
from covercut.communities.result import CommunityResult
from covercut.communities.search import search_class
from covercut.communities.truth import read_truth, truth_scores
from covercut.formats.objects import as_graph
from covercut.formats.options import ReadOptions
from covercut.runtime.driving import ProgressCallback, drive


def find_communities(
    graph: Any,
    *,
    truth: Any = None,
    on_progress: ProgressCallback | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    **options: Any,
) -> CommunityResult:
    """Split a graph into communities, whose number and sizes the search decides.

    Parameters
    ----------
    graph
        Anything that `covercut.partition` takes, such as a path or a NetworkX graph.
    truth
        The true groups, as a partition file or a mapping from labels. The result's `truth` then
        holds the normalised mismatch error, the Jaccard similarity and the NMI.
    on_progress
        Called about ten times a second with the best modularity and its bound.
    checkpoint
        A file to resume from, if it exists, and to save to.
    **options
        `method`, `resolution`, `directed`, `target`, `time_limit`, `workers`, `seed`, the
        method's own settings (see docs/communities.md), and the options of `read_graph`.

    Raises
    ------
    InputError
        If the graph or an option cannot be used, or the graph has nets or is too large for the
        method.

    Examples
    --------
    >>> find_communities([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 3)]).sizes
    [3, 3]
    """
    reading, searching = split_options(options, ReadOptions, CommunityOptions)
    settings = CommunityOptions(**searching)
    parsed = as_graph(graph, **reading)
    refuse_nets(parsed)
    true_groups = None if truth is None else read_truth(truth, parsed)
    parallel = search_class(settings.method).parallel
    result = drive(
        partial(CommunityCoordinator, parsed, settings),
        settings if parallel else settings.replace(workers=1),
        code=[CODE[settings.method]],
        warm_up=partial(load_method, settings.method),
        on_progress=on_progress,
        checkpoint=checkpoint,
        nodes=parsed.nodes,
    )
    if true_groups is not None:
        found = np.fromiter(result.assignment.values(), np.int32)
        result = replace(result, truth=truth_scores(found, true_groups))
    return result.with_nodes(parsed.nodes)


def warm_up() -> None:
    """Compile or load the kernels of every method."""
    for method in METHODS:
        load_method(method)


def load_method(method: str) -> None:
    search_class(method).warm_up()
