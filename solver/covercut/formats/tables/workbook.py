"""Excel workbooks: the sheet with the graph becomes a table."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, time
from typing import Any

from openpyxl import load_workbook

from covercut.base.errors import InputError, LimitError, listed, quote
from covercut.base.options import names_in_text
from covercut.formats.column_names import choose, find_ends, folded
from covercut.formats.context import Context
from covercut.formats.structured.markup import check_xml
from covercut.formats.tables.headers import Body
from covercut.formats.tables.layouts import table_graph
from covercut.formats.tables.table import Table, split_table
from covercut.formats.unpacking import check_zip_method
from covercut.graphs.graph import Graph

_MOST_ROWS = 2**20  # in a sheet of Excel
_NO_VALUE = "a formula that no spreadsheet has calculated yet"
_BARE_FORMULA = re.compile(rb'<c (?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(<v ?/>|<v></v>)?</c>')
_GROUPED_TEXT = re.compile(rb'(?<! )"[1-9]\d{0,2}\.\d{3}"')  # `_cell` puts a space before a number
_EDGE_SHEETS = ("edges", "edge list", "edgelist", "links", "connections", "matrix")
_NET_SHEETS = ("nets", "pins", "hyperedges", "baskets", "transactions")


# Its warnings are about styles and other looks.
warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")


def read_workbook(data: bytes, context: Context) -> Graph:
    """Read the sheet that the options name, else the only one that holds a graph."""
    sheets = read_sheets(data, context)
    graphs: dict[str, Graph] = {}
    for name in _likeliest(sheets, context):
        own = replace(context, warnings=list(context.warnings))
        try:
            graphs[name] = table_graph(sheets[name], own)
        except InputError as error:
            if not graphs:  # a fault in the longest sheet is no reason to read a lesser one
                raise type(error)(f"sheet {quote(name)}: {error}") from None
    if len(graphs) > 1:
        raise InputError(f"the sheets {listed(list(graphs))} could each hold the graph; set sheet")
    [(name, graph)] = graphs.items()
    if _NO_VALUE in graph.labels:
        raise InputError(f"sheet {quote(name)}: a label is {_NO_VALUE}")
    note = f"read the sheet {quote(name)} and no other; sheet chooses another"
    return graph.with_warnings([note] * (len(sheets) > 1))


def read_sheets(data: bytes, context: Context) -> dict[str, Table]:
    """Return the visible sheets that are not empty; for a graph, only any that `sheet` names."""
    try:
        texts = _sheet_texts(data, context)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl fails on damaged input in many ways
        raise InputError(f"the file is not a readable xlsx workbook: {quote(str(error))}") from None
    tables = {name: split_table(text, ",", context.limits) for name, text in texts.items()}
    for name in filter(lambda name: _GROUPED_TEXT.search(texts[name]), texts):
        tables[name] = replace(tables[name], separator=";")  # as a sign of a locale with commas
    if not any(map(len, tables.values())):
        raise InputError("the workbook is empty")
    return {name: table for name, table in tables.items() if len(table)}


def named_sheets(titles: list[str], context: Context) -> list[str]:
    """Return the titles that `sheet` names. Other names are ignored: they may be another file's."""
    wanted = {*map(folded, names_in_text(context.options.sheet, titles))}
    return [title for at, title in enumerate(titles, 1) if wanted & {folded(title), str(at)}]


def _sheet_texts(data: bytes, context: Context) -> dict[str, bytes]:
    """Return the sheets as CSV, in which line numbers are row numbers."""
    lacks_values = _check_archive(data, context)
    book = _load(data, data_only=True)
    formulas = _load(data, data_only=False) if lacks_values else None
    titles = [sheet.title for sheet in book.worksheets]
    wanted = names_in_text(context.options.sheet, titles)
    if wanted and context.known is None:
        titles = [titles[choose("sheet", wanted[0], titles, len(titles))]]
    else:
        named = named_sheets(titles, context)
        titles = [t for t in titles if book[t].sheet_state == "visible" or t in named]
    texts, size = {}, 0
    for title in titles:
        rows = _rows(book[title])
        if formulas is not None:
            rows = map(_marked, rows, _rows(formulas[title]))
        lines, width = [], 0
        for row in rows:
            is_filled = row.count(None) < len(row)
            width = max(width, len(row)) if is_filled else width
            context.limits.check("bytes", size := size + len(row))
            # A sheet leaves out the blank cells at the end of a row.
            cells = (_cell(value, context.mark) for value in row)
            lines.append(",".join(cells) + "," * (width - len(row)) if is_filled else "")
            size += len(lines[-1]) - len(row) * is_filled
        texts[title] = "\n".join(lines).encode(errors="replace")
    return texts


def _load(data: bytes, data_only: bool) -> Any:
    return load_workbook(io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False)


def _check_archive(data: bytes, context: Context) -> bool:
    """Apply the limits and refuse XML entities. Return whether a formula lacks its value."""
    lacks_values = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        context.limits.check("bytes", sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            check_zip_method(member)
            with archive.open(member) as file:
                content = file.read(member.file_size)
            check_xml(content, context.limits)
            lacks_values |= b"</f>" in content and bool(_BARE_FORMULA.search(content))
    return lacks_values


def _rows(sheet: Any) -> Iterator[Sequence[Any]]:
    sheet.reset_dimensions()  # some writers declare wrong ones
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        if number >= _MOST_ROWS:
            raise LimitError(f"the sheet {quote(sheet.title)} has over {_MOST_ROWS} rows")
        yield row


def _marked(values: Sequence[Any], formulas: Sequence[Any]) -> Sequence[Any]:
    pairs = zip(values, formulas, strict=True)
    return [
        _NO_VALUE if value is None and formula is not None else value for value, formula in pairs
    ]


def _cell(value: Any, mark: str) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        # Fifteen digits, as Excel shows it: 0.1 + 0.2 is 0.3.
        return str(int(value)) if value.is_integer() else f' "{value:.15g}"'.replace(".", mark)
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    text = str(value).strip().replace("\0", "").replace('"', '""')
    return f'"{text}"' if text[:2] != "# " else text.replace(",", " ").replace("\n", " ")


def _likeliest(sheets: dict[str, Table], context: Context) -> list[str]:
    """Return the sheets with the best sign of holding edges, the longest first."""

    def has_edge_header(table: Table) -> bool:
        found = (find_ends(table.row(row, most=200)) for row in range(min(len(table), 30)))
        return any(ends and ends.is_certain for ends in found)

    def pairs_labels(body: Body) -> bool:  # as no table of sizes or parts does
        return bool(context.beside and body.labels(0) & body.labels(1))

    names = sorted(sheets, key=lambda name: -len(sheets[name]))
    usual = _NET_SHEETS if context.options.format in ("nets", "pins") else _EDGE_SHEETS
    return (
        [name for name in names if folded(name) in usual]
        or [name for name in names if has_edge_header(sheets[name])]
        or [name for name in names if pairs_labels(Body(sheets[name]))]
        or [name for name in names if sheets[name].widths.max() > 1]
        or names
    )
