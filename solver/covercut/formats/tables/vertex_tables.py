"""Choosing the columns of a table that has a vertex, and its sizes or its part, in each row."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from covercut.base.errors import InputError, listed
from covercut.base.options import names_in_text
from covercut.formats import column_names as headings
from covercut.formats.context import Context
from covercut.formats.tables.headers import TOTAL, Body, without_repeated_header
from covercut.formats.tables.table import Table
from covercut.formats.values import is_amount
from covercut.formats.writers.escaping import restore_formula
from covercut.graphs.spellings import loosely, respelt

NO_NEED = ("<none>", "-", "–")  # as kubectl and spreadsheets show a size of 0
_MOST_KEYS, _SAMPLE = 200, 40  # columns that are tried as the key; cells that show a type
_SIZE_NAME = re.compile(r"size|(vertex|node)[ _]?weight", re.I)
_ROW_NUMBER = re.compile(r"|objectid|fid|index|unnamed: 0", re.I)
_SUMMARY = re.compile(rf"{TOTAL.pattern}|(.+ )?(sub)?total:?|total .+|average|mean", re.I)


@dataclass
class VertexTable:
    body: Body
    known: set[str]  # the graph's labels
    context: Context
    limited: Collection[str] = ()  # the names of the resources that have limits

    @cached_property
    def names(self) -> list[str]:
        names = self.body.names or [""] * self.body.width
        return names + [""] * (2 - len(names))

    @cached_property
    def keys(self) -> list[int]:
        """The columns that match the graph's labels, the likeliest first."""
        names, values = self.names, [*self.limited, *self._asked, "part", "weight", "size"]
        taken = {at for name in values for at in headings.matching(name, names)}
        columns = [at for at in range(len(names))[:_MOST_KEYS] if at not in taken] or [0]
        labels = {at: {*map(restore_formula, self.body.labels(at))} for at in columns}
        matches = {at: len(labels[at] & self.known) for at in columns}
        if 2 * max(matches.values()) < max(map(len, labels.values())):  # zeros may be lost
            loose = set(loosely([*self.known]))
            matches = {at: len(loose.intersection(loosely([*labels[at]]))) for at in columns}
        best = max(matches.values())
        columns = [at for at in columns if 2 * matches[at] > best] or columns
        distinct = max(len(labels[at]) for at in columns)

        def rank(at: int) -> tuple[int, int]:
            """A name of vertices goes first. Numbers under a name of sizes go last."""
            name = names[at]
            if self._counts_rows(at):
                return (1 if _ROW_NUMBER.fullmatch(name) else 3), matches[at]
            if headings.is_key(name) or not self.is_numeric(at):
                return 4, matches[at]
            may_be_key = matches[at] == best and names[2:] and not headings.is_heading(name)
            return (2 if may_be_key else 0), 0

        return sorted((at for at in columns if len(labels[at]) == distinct), key=rank, reverse=True)

    def rows(self, columns: list[int]) -> tuple[Table, list[str]]:
        """Return the rows of vertices and their labels, once `columns` are chosen for values."""
        (key, *rivals), warn = self.keys, self.context.warn
        rows = without_repeated_header(self.body, [key, columns[0]], self.context)
        labels = rows.column(key).texts()
        for rival in [at for at in rivals if self.names[at] and [at] != columns][:1]:
            if (other := rows.column(rival).texts()) != labels and self.known.issuperset(other[:1]):
                warn(
                    f"took the vertices from the column {self.titles([key])}, though "
                    f"{self.titles([rival])} matches the graph's labels too"
                )
        is_spare = np.zeros(len(rows), bool)
        restored = [*map(restore_formula, labels)] if "'" in "".join(labels) else labels
        if not (are_known := self.known.issuperset(restored)) and not self.known.issuperset(labels):
            labels = respelt(restored, self.known, warn)
        labels = restored if are_known else labels
        for row in () if are_known else (n for n, v in enumerate(labels) if v not in self.known):
            first, *rest = filter(None, rows.row(row))
            is_summary = _SUMMARY.fullmatch(labels[row] or first) is not None
            is_spare[row] = is_summary or (" " in first and not rest)
        if is_spare.any():
            warn(f"skipped line {rows.lines[is_spare][0]}, which holds totals or a note")
            rows, labels = rows[~is_spare], [labels[row] for row in np.flatnonzero(~is_spare)]
        fits = rows.widths <= len(self.names)
        if rows.separator == " " or not self.body.names:  # nothing shows which cell is missing
            fits &= rows.spans > max(key, *columns)
        rows.require(fits, f"a vertex and its values, in {len(self.names)} cells")
        return rows, labels

    def titles(self, columns: list[int]) -> str:
        return listed([self.names[at] or at + 1 for at in columns])

    def size_columns(self, may_lack: bool) -> list[int]:
        """Return the columns of `size_attribute`, unless it `may_lack` them, or of any sizes."""
        names, asked = self.names, self._asked
        named = [at for name in self.limited for at in headings.matching(name, names)]
        if any(headings.matching(name, names) for name in asked) or (asked and not may_lack):
            header = self.body.names or []
            chosen = [headings.choose("size_attribute", n, header, len(names)) for n in asked]
            return list(dict.fromkeys([*chosen, *named]))
        others = self._others
        numeric = [at for at in others if self.is_numeric(at)]
        usual = [at for at in others if headings.is_weight(names[at])]
        usual += [at for at in others if _SIZE_NAME.fullmatch(names[at])]
        sizes = sorted({*named, *(at for at in numeric if not self._holds_codes(at))})
        chosen = usual[:1] if usual and not named else sizes
        if not chosen and (numeric or len(others) != 1):
            codes = f", but only codes or coordinates ({self.titles(numeric)})" * bool(numeric)
            raise InputError(f"no column holds sizes{codes}; size_attribute chooses one")
        left = [
            at for at in others if at not in chosen and re.search(r"^\W?\d", self._sample(at)[0])
        ]
        if chosen and (left or chosen[1:]) and not set(chosen) <= set(named):
            self.context.warn(
                f"balanced {'each of the columns' if chosen[1:] else 'the column'} "
                f"{self.titles(chosen)}{f', and not {self.titles(left)}' * bool(left)}; "
                "size_attribute chooses the columns"
            )
        return chosen or others  # a lone column of text is refused cell by cell

    def part_column(self, part_names: Collection[str], count: int | None) -> tuple[int, bool]:
        """Return the column, and whether its name or its values show that it holds parts."""

        def signs(at: int) -> tuple[bool, bool, bool, bool, int]:
            values, words = self.body.labels(at), headings.words_of(self.names[at])
            word = next((n for n, word in enumerate(headings.PART_WORDS) if word in words), None)
            is_named, fits = word is not None, 1 < len(values) <= (count or 0)
            has_names = 2 * len(values.intersection(part_names)) > len(values)
            return words == ["part"], has_names, is_named and fits, is_named or fits, -(word or 0)

        ranks = sorted(((signs(at), at) for at in self._others), reverse=True)
        if len(ranks) != 1 and (not ranks or ranks[0][0] == ranks[1][0]):
            raise InputError("expected a vertex and its one part; name that column 'part'")
        (best, column), *rivals = ranks
        if rivals and not best[0] and (rivals[0][0][3] or not best[2]):
            self.context.warn(f"took the parts from the column {self.titles([column])}")
        return column, any(best[:4])

    @cached_property
    def _asked(self) -> list[str]:
        asked = names_in_text(self.context.options.size_attribute, self.names)
        return [name for name in asked if name.lower() != "none"]

    @cached_property
    def _others(self) -> list[int]:
        """The columns that could hold values."""
        columns = (at for at in range(len(self.names)) if at != self.keys[0] and self._sample(at))
        return [at for at in columns if len(self.names) == 2 or not self._counts_rows(at)]

    def _sample(self, column: int) -> list[str]:
        cells = self.body.rows.column(column)
        return cells[np.flatnonzero(~cells.blank())[:_SAMPLE]].texts()

    def is_numeric(self, column: int) -> bool:
        sample = [text for text in self._sample(column) if text not in NO_NEED]
        return 2 * sum(map(is_amount, sample)) >= len(sample) > 0

    def _counts_rows(self, column: int) -> bool:
        name = self.names[column]
        is_counter = headings.is_counter(name) and self.body.counts(column)
        return bool(self.body.names) and (is_counter or _ROW_NUMBER.fullmatch(name) is not None)

    def _holds_codes(self, column: int) -> bool:
        has_zeros = any(re.fullmatch(r"0\d+", text) for text in self._sample(column))
        return has_zeros or headings.is_code(self.names[column], self.names)
