"""The public function for partitioning."""

import os
from functools import partial
from importlib import import_module
from typing import Any

from covercut.base.options import split_options
from covercut.formats.objects import as_graph
from covercut.formats.options import ReadOptions
from covercut.partitioning.coordinator import PartitionCoordinator
from covercut.partitioning.option_files import with_files_read
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.result import Result
from covercut.partitioning.warming import code_for, load, sure_needs
from covercut.runtime.driving import ProgressCallback, drive


def partition(
    graph: Any,
    parts: int | None = None,
    *,
    on_progress: ProgressCallback | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Result:
    """Split a graph into parts of bounded size, cut the least weight, and prove it.

    A time limit, a signal, lost workers and an impossible request are not errors: see the
    result's ``status``, ``stopped`` and ``warnings``.

    Parameters
    ----------
    graph
        A path, what `read_graph` returns, a NetworkX graph, a SciPy sparse matrix, a square
        NumPy array, or edges as ``(u, v)`` or ``(u, v, weight)``. Labels become text.
    parts
        The number of parts; by default the file's, if it has one.
    on_progress
        Called a few times a second with the ``value`` (cut), ``bound`` and ``gap`` so far.
    checkpoint
        A file to resume from, if it exists, and to save to every few seconds.
    **options
        Those of ``covercut solve``, such as ``time_limit``, ``imbalance`` or ``pin``.
        ``initial`` and ``vertex_weights`` are mappings by label, or paths.

    Raises
    ------
    InputError
        If the graph or an option cannot be used.

    Examples
    --------
    >>> partition([("a", "b"), ("b", "c"), ("c", "d")], 2).cut
    1
    """
    reading, own = split_options(options, ReadOptions, PartitionOptions)
    graph = as_graph(graph, **reading)
    checked = PartitionOptions(**with_files_read(graph, own), parts=parts)
    if checked.together or len(set((pins := checked.pin or {}).values())) < len(pins):
        import_module("scipy.sparse.csgraph")  # merging vertices needs it; load it off the clock
    return drive(
        partial(PartitionCoordinator, graph, checked),
        checked,
        code=code_for(checked),
        warm_up=partial(load, *sure_needs(checked)),
        on_progress=on_progress,
        checkpoint=checkpoint,
    )
