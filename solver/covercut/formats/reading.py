"""Reading a graph from a file or from bytes."""

from collections.abc import Collection
from dataclasses import replace
from pkgutil import resolve_name
from typing import Any

from covercut.base.errors import InputError, LimitError
from covercut.base.limits import Limits
from covercut.formats.binary import looks_binary, read_binary
from covercut.formats.context import Context
from covercut.formats.decoding import to_utf8
from covercut.formats.detection import detect_format, is_json_of_lists
from covercut.formats.options import VERTEX_OPTIONS, ReadOptions
from covercut.formats.structured.builder import Builder
from covercut.formats.tables.cells import COMPILED_FROM
from covercut.formats.unpacking import Source, is_workbook, read_source, unpack
from covercut.graphs.graph import Graph

# Each format's module:function, imported when needed. These return a graph...
_READERS = {
    "thesis": "tables.numbered:read_thesis",
    "gwt": "tables.numbered:read_gwt",
    "dimacs": "tables.numbered:read_dimacs",
    "pace": "tables.numbered:read_dimacs",
    "mtx": "tables.numbered:read_matrix_market",
    "metis": "tables.metis:read_metis",
    "hmetis": "tables.hmetis:read_hmetis",
    "pajek": "tables.pajek:read_pajek",
}
# ...and these fill a Builder.
_BUILDERS = {
    "gml": "structured.gml:read_gml",
    "graphml": "structured.xml_graphs:read_graphml",
    "gexf": "structured.xml_graphs:read_gexf",
    "dot": "structured.dot:read_dot",
    "json": "structured.json_graphs:read_json",
    "hif": "structured.json_graphs:read_hif",
}
# Counting these refuses a huge file in a moment, where parsing up to the limit takes a minute.
_SIGNS: dict[str, dict[str, tuple[bytes, ...]]] = {
    "gml": {"vertices": (b"node [", b"node[")},
    "graphml": {"vertices": (b"<node ",)},
    "gexf": {"vertices": (b"<node ",)},
    "dot": {"edges": (b"--", b"->")},
}
_SURELY_NOT_COMMENTS = 1_000_000  # signs; fewer might be in comments, so the parser counts those
_TABLE_OPTIONS = ("source_column", "target_column", "separator", "header")


def read_file(source: Source, beside: Collection[str] = (), /, **options: Any) -> Graph:
    """Read a graph from a path or a binary file, in any supported format, compressed or not."""
    settings, limits = ReadOptions(**options), Limits.from_environment()
    return parse_graph(*read_source(source, limits), settings, limits, beside)


def parse_graph(
    data: bytes,
    name: str | None,
    options: ReadOptions,
    limits: Limits,
    beside: Collection[str] = (),
) -> Graph:
    """Read a graph from bytes. `name` is only a hint at the format; it is never opened."""
    try:
        data, extension = unpack(data, name, limits)
        return _parse(data, Context(options, limits, extension, beside=beside))
    except MemoryError:
        raise LimitError("the file is too large for the memory that is available") from None
    except RecursionError:
        raise LimitError("the file is nested too deeply") from None


def build(text: bytes, format: str, context: Context) -> Builder:
    """Read one of the formats whose vertices have attributes."""
    for what, signs in _SIGNS.get(format, {}).items():
        if (count := sum(map(text.count, signs))) > _SURELY_NOT_COMMENTS:
            context.limits.check(what, count)
    builder = Builder(context)
    _function(_BUILDERS[format])(text, builder)
    return builder


def warm_up() -> None:
    """Compile, or load, the code that reads large files."""
    text = b"source,target,weight\n1,a long label,0.5\n" + b"\n" * COMPILED_FROM
    parse_graph(text, None, ReadOptions(), Limits())


def _parse(data: bytes, context: Context) -> Graph:
    format = context.options.format
    if format == "xlsx" or is_workbook(data):
        context.warn_of_idle(VERTEX_OPTIONS, "a workbook")
        return _function("tables.workbook:read_workbook")(data, context)
    if format == "binary" or (not format and not context.options.encoding and looks_binary(data)):
        context.warn_of_idle(VERTEX_OPTIONS, "a binary file")
        return read_binary(data, context)
    text = to_utf8(data, context)
    if not text or text.isspace():
        raise InputError("the file is empty")
    format = format or detect_format(text, context.extension)
    if format == "nets" and is_json_of_lists(text):
        _function("structured.json_graphs:read_json_nets")(text, builder := Builder(context))
        return builder.finish(format)
    if format not in _BUILDERS and format not in _READERS:
        context.warn_of_idle(VERTEX_OPTIONS, "a table")
        context = replace(context, options=context.options.replace(format=format))
        return _function("tables.layouts:read_text_table")(text, context)
    _warn_of_idle_options(format, context)
    if format in _BUILDERS:
        return build(text, format, context).finish(format)
    return _function(_READERS[format])(text, context)


def _warn_of_idle_options(format: str, context: Context) -> None:
    idle = [*(_TABLE_OPTIONS[2:] if format == "json" else _TABLE_OPTIONS)]
    if format in _READERS:
        idle += [*VERTEX_OPTIONS, *["weight_column"] * (not context.ignores_weights)]
    context.warn_of_idle(idle, f"a {format} file")


def _function(path: str) -> Any:
    return resolve_name(f"{__package__}.{path}")
