"""A stored result in the format that a caller asks for."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from covercut.base.arrays import Int32s
from covercut.base.files import compact_json
from covercut.formats.writers.writing import moves_pieces, partition_pieces
from covercut.graphs.membership import moved_vertices
from covercut_app.jobs.stored import StoredJob

_LABELS_IN_A_PIECE = 2**15  # encoded at a time, so a large result is never whole in memory as text


def result_pieces(stored: StoredJob, output_format: str) -> Iterator[bytes]:
    document, parts = stored.partition("write")
    graph, names = stored.open_graph(in_server=False), document.get("part_names")
    if output_format == "moves":
        return moves_pieces(moved_vertices(graph.labels, stored.initial(graph), parts), names)
    if output_format != "json":
        return partition_pieces(graph, parts, output_format, document)
    initial = None if document.get("moves") is None else stored.initial(graph)
    return _json_pieces(document, graph.labels, parts, initial)


def _json_pieces(
    document: dict[str, Any], labels: Sequence[str], parts: Int32s, initial: Int32s | None
) -> Iterator[bytes]:
    if initial is not None:
        document.pop("moved", None)
    yield compact_json(document)[:-1] + b',"assignment":{'
    yield from _members(zip(labels, parts.data, strict=True), dict)
    if initial is None:
        yield b"}}"
        return
    yield b'},"moved":['
    yield from _members(moved_vertices(labels, initial, parts), list)
    yield b"]}"


def _members(entries: Iterator[Any], container: type) -> Iterator[bytes]:
    """Yield what stands between the brackets of a JSON array or object."""
    comma = b""
    while some := container(islice(entries, _LABELS_IN_A_PIECE)):
        yield comma + compact_json(some)[1:-1]
        comma = b","
