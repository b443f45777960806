"""The public function for partitioning."""

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from importlib import import_module
from typing import Any

from covercut.base.errors import InputError, quote
from covercut.base.files import check_writable
from covercut.base.options import split_options
from covercut.formats.objects import as_graph
from covercut.formats.options import ReadOptions
from covercut.partitioning.coordinator import PartitionCoordinator
from covercut.partitioning.option_files import side_options, with_files_read
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.result import Result
from covercut.partitioning.warming import CODE, code_for, load, sure_needs
from covercut.runtime.driving import ProgressCallback, drive

ByPart = Sequence[float] | Mapping[str, float]
Sizes = float | ByPart | Mapping[str, float | ByPart] | None
_OPTIONS = ReadOptions.model_fields.keys() | PartitionOptions.model_fields.keys()


def partition(
    graph: Any,
    parts: int | None = None,
    *,
    imbalance: float | None = None,
    shares: ByPart | None = None,
    max_size: Sizes = None,
    min_size: Sizes = None,
    vertex_weights: Any = None,
    part_names: Sequence[str] | None = None,
    pin: Mapping[Any, int | str] | None = None,
    allowed: Mapping[Any, Iterable[int | str]] | None = None,
    together: Iterable[Iterable[Any]] | None = None,
    apart: Iterable[Iterable[Any]] | None = None,
    objective: str | None = None,
    zones: Sequence[Any] | Mapping[str, Any] | None = None,
    zone_cost: float | None = None,
    apart_zones: Iterable[Iterable[Any]] | None = None,
    connected: bool | None = None,
    initial: Any = None,
    max_moves: int | None = None,
    method: str | None = None,
    time_limit: float | None = None,
    target: float | None = None,
    workers: int | None = None,
    seed: int | None = None,
    weight_column: str | int | None = None,
    size_attribute: str | Sequence[str] | None = None,
    label_attribute: str | None = None,
    on_progress: ProgressCallback | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    certificate: str | os.PathLike[str] | None = None,
    **options: Any,
) -> Result:
    """Split a graph into parts of bounded size, cut the least weight, and prove it.

    A time limit, a signal, lost workers and an impossible request are not errors: see the
    result's ``status``, ``stopped`` and ``warnings``.

    Parameters
    ----------
    graph
        A path, what `read_graph` returns, a NetworkX graph, a pandas table, a SciPy sparse
        matrix, a square NumPy array, each vertex's neighbours, or edges as ``(u, v)`` or
        ``(u, v, weight)``. A hypergraph is ``{"nets": [["a", "b", "c"], ...]}``.
    parts
        The number of parts; by default that of `shares`, `part_names` or `zones`, or the file's.
    imbalance, shares
        A part holds at most (1 + imbalance) times its share of the total size; 0.03 is 3%.
        The shares are equal unless given.
    max_size, min_size
        Limits on a part's size, in place of those: one, or one for each part, in order or by
        its name; or a mapping of that by resource.
    vertex_weights, initial
        The sizes of vertices, and a partition to start from: a mapping or Series by node, a list
        or array in vertex order, or a path. `initial` may also be a result. With several resources,
        a size is a mapping such as ``{"cpu": 2, "memory": 4}``, or a table has a column for each.
    part_names
        A name for each part, which `pin`, `allowed` and `initial` then take too.
    pin, together, apart
        Nodes fixed to a part; groups that share a part; groups of which no two do.
    allowed
        The parts that a node may use.
    objective
        ``cut``, the weight of the edges and nets that span several parts; ``connectivity``, each
        net's weight times the parts that it spans, less one; or ``volume``, a graph's communication
        volume. The result's ``cut`` is its value.
    zones, zone_cost, apart_zones
        The zone of each part, in order or by its name; what a unit of weight costs between zones,
        where it costs 1 between the parts of one; and groups of which no two share a zone. The
        ``cut`` is then that cost, and ``zone_cut`` the plain weight between zones.
    connected
        Whether every part that is not empty must be connected.
    max_moves
        The most nodes that may end in another part than in `initial`.
    method
        ``auto``, ``fpt``, ``blocks``, ``milp``, ``enumerate`` or ``genetic``.
    time_limit, target
        Stop after so many seconds, or at a cut of this or less.
    workers, seed
        How many cores to use. With one and no time limit, equal seeds give equal answers, unless
        the time for finding the fewest moves from `initial` runs out.
    weight_column, size_attribute, label_attribute
        The column or attribute of edge weights; that of vertex sizes, or several; and the
        attribute of a vertex's label.
    on_progress
        Called a few times a second with the ``value`` (cut), ``bound`` and ``gap`` so far.
    checkpoint
        A file to resume from, if it exists, and to save to every few seconds.
    certificate
        A file to write a proof to, which `verify_certificate` checks; gzipped if it ends in
        ``.gz``. The result's ``certified_bound`` says how much it proves.
    **options
        The other options of ``covercut solve``.

    Returns
    -------
    Result
        With ``status``, ``cut`` and ``lower_bound``, and the parts as ``by_node``, ``groups``,
        ``membership`` or ``to_frame()``.

    Warns
    -----
    CovercutWarning
        For each of the result's ``warnings``.

    Raises
    ------
    InputError
        If the graph or an option cannot be used.

    Examples
    --------
    >>> partition([("a", "b"), ("b", "c"), ("c", "d")], 2).cut
    1
    """
    named = {name: value for name, value in locals().items() if name in _OPTIONS}
    if certificate is not None:
        if not isinstance(certificate, str | os.PathLike):
            raise InputError(f"certificate must be the path of a file, not {quote(certificate)}")
        check_writable(certificate)
        named["certificate"] = True
    reading, own = split_options(named | options, ReadOptions, PartitionOptions)
    graph, own = with_files_read(as_graph(graph, side_options(own), **reading), own)
    checked = PartitionOptions(**own)
    if checked.together or len(set((pins := checked.pin or {}).values())) < len(pins):
        import_module("scipy.sparse.csgraph")  # merging vertices needs it; load it off the clock
    return drive(
        partial(PartitionCoordinator, graph, checked),
        checked,
        code=list(CODE.values()),
        needed_code=partial(code_for, graph, checked),
        warm_up=partial(load, *sure_needs(graph, checked)),
        on_progress=on_progress,
        checkpoint=checkpoint,
        certificate=certificate,
        nodes=graph.nodes,
    )
