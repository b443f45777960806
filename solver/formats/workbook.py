"""Excel workbooks: the sheet with the graph becomes a table."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, time
from typing import Any

from solver.errors import InputError, LimitError, quote
from solver.formats.column_names import choose, find_ends, folded
from solver.formats.context import Context, listed
from solver.formats.markup import check_xml
from solver.formats.table import Table, split_table
from solver.formats.tables import table_graph
from solver.formats.unpacking import check_zip_method
from solver.graph import Graph

_MOST_ROWS = 2**20  # in a sheet of Excel
_EDGE_SHEETS = ("edges", "edge list", "edgelist", "links", "connections", "matrix")


def read_workbook(data: bytes, context: Context) -> Graph:
    """Read the sheet that the options name, else the only one that holds a graph."""
    sheets = read_sheets(data, context)
    graphs: dict[str, Graph] = {}
    for name in _likeliest(sheets):
        own = replace(context, warnings=list(context.warnings))
        try:
            graphs[name] = table_graph(sheets[name], own)
        except InputError as error:
            if not graphs:  # a fault in the longest sheet is no reason to read a lesser one
                raise type(error)(f"sheet {quote(name)}: {error}") from None
    if len(graphs) > 1:
        raise InputError(f"the sheets {listed(list(graphs))} could each hold the graph; set sheet")
    [(name, graph)] = graphs.items()
    if len(sheets) > 1:
        note = f"read the sheet {quote(name)} and no other; sheet chooses another"
        return replace(graph, warnings=(*graph.warnings, note))
    return graph


def read_sheets(data: bytes, context: Context) -> dict[str, Table]:
    """Return the visible sheets that are not empty, or only the one that the options name."""
    from openpyxl import load_workbook

    with _damage_refused():
        _check_archive(data, context)
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        sheets = book.worksheets
        if context.options.sheet is None:
            sheets = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
        else:
            titles = [sheet.title for sheet in sheets]
            sheets = [sheets[choose("sheet", context.options.sheet, titles, len(titles))]]
        texts, size = {}, 0
        for sheet in sheets:
            lines = []
            for line in _lines(sheet):
                context.limits.check("bytes", size := size + len(line) + 1)
                lines.append(line)
            texts[sheet.title] = "\n".join(lines).encode(errors="replace")
    tables = {name: split_table(text, ",", context.limits) for name, text in texts.items()}
    if not any(map(len, tables.values())):
        raise InputError("the workbook is empty")
    return {name: table for name, table in tables.items() if len(table)}


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and other looks
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl fails on damaged input in many ways
        raise InputError(f"the file is not a readable xlsx workbook: {quote(str(error))}") from None


def _check_archive(data: bytes, context: Context) -> None:
    """Apply the limits, and refuse XML entities, before openpyxl sees anything."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        context.limits.check("bytes", sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            check_zip_method(member)
            with archive.open(member) as file:
                check_xml(file.read(member.file_size), context.limits)


def _lines(sheet: Any) -> Iterator[str]:
    """Yield each row as a line of CSV, so that line numbers are row numbers."""
    sheet.reset_dimensions()  # some writers declare wrong ones
    width = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        if number >= _MOST_ROWS:
            raise LimitError(f"the sheet {quote(sheet.title)} has over {_MOST_ROWS} rows")
        filled = row.count(None) < len(row)
        width = max(width, len(row)) if filled else width
        # A sheet leaves out the blank cells at the end of a row.
        yield ",".join(map(_cell, row)) + "," * (width - len(row)) if filled else "," * len(row)


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        # Fifteen digits, as Excel shows it: 0.1 + 0.2 is 0.3.
        return str(int(value)) if value.is_integer() else f"{value:.15g}"
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    text = str(value).strip().replace("\0", "").replace('"', '""')
    return f'"{text}"' if text[:2] != "# " else text.replace(",", " ").replace("\n", " ")


def _likeliest(sheets: dict[str, Table]) -> list[str]:
    """Return the sheets with the best sign of holding edges, the longest first."""

    def has_edge_header(table: Table) -> bool:
        found = (find_ends(table.row(row, most=200)) for row in range(min(len(table), 30)))
        return any(ends and ends.is_certain for ends in found)

    names = sorted(sheets, key=lambda name: -len(sheets[name]))
    return (
        [name for name in names if folded(name) in _EDGE_SHEETS]
        or [name for name in names if has_edge_header(sheets[name])]
        or [name for name in names if sheets[name].widths.max() > 1]
        or names
    )
