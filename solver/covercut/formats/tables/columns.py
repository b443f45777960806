"""Choosing the columns of an edge list's sources, targets and weights."""

import re
from typing import NamedTuple

from covercut.base.errors import InputError, quote
from covercut.formats.column_names import (
    choose,
    find_ends,
    is_counter,
    is_measure,
    is_noun,
    is_unnamed,
    is_weight,
)
from covercut.formats.context import Context
from covercut.formats.tables.headers import MISSING, TIME, Body

_UNIX_TIME = re.compile(
    r"([89]|1\d)\d{8}((\d{3}){0,3}|\.\d+)|(19|20)\d\d[01]\d[0-3]\d"
)  # or YYYYMMDD
_ARROWS = ("->", "--", "-", "<->", "-->", "=>", "→")


class Columns(NamedTuple):
    source: int
    target: int
    weight: int | None


def choose_columns(body: Body, context: Context) -> Columns:
    options, names = context.options, body.names or []
    source, target, weight = (
        None if wanted is None else choose(option, wanted, names, max(body.width, 2))
        for option, wanted in (
            ("source_column", options.source_column),
            ("target_column", options.target_column),
            ("weight_column", None if context.ignores_weights else options.weight_column),
        )
    )
    width = max(int(body.rows.widths.max()), len(names), 2)
    names = names + [""] * (width - len(names))
    free = [column for column in range(width) if column not in (source, target, weight)]
    if weight is None:
        weight = _named_weight(names, free, context)
        free = [column for column in free if column != weight]
    if (source is None or target is None) and _starts_with_counter(body, names, free):
        free = free[1:]
        if body.names is None and body.is_numeric(1):
            context.warn("ignored column 1, which counts the rows; source_column chooses it")
    elif source is None and target is None and _starts_with_time(body, names, free):
        free = free[1:]
        context.warn("ignored column 1, which holds times; source_column chooses it")
    if body.names is None and len(free) > 2 and set(body.sample(1)) in ({a} for a in _ARROWS):
        free = [column for column in free if column != 1]
    if source is None or target is None:
        given = source, target
        source, target = _guess_ends(body, names, free, *given, context)
        for column in {source, target}.difference(given):
            if is_measure(names[column]) and body.is_numeric(column):
                _doubt_end(names[column], context)
    if len({source, target, weight}) < 3:
        raise InputError("source_column, target_column and weight_column must be different columns")
    others = [column for column in free if column not in (source, target)]
    third = max(source, target) + 1
    is_third = others[:1] == [third] and (abs(source - target) == 1 or 1 not in free)
    if weight is None and is_third and is_unnamed(names[third]) and not context.ignores_weights:
        weight = third if _holds_weights(body, source, third, context) else None
    unused = [
        names[column] or f"#{column + 1}"
        for column in others
        if column != weight and body.is_numeric(column) and not _only_counts(body, names, column)
    ]
    context.warn_unused("column", unused)
    return Columns(source, target, None if context.ignores_weights else weight)


def _doubt_end(name: str, context: Context) -> None:
    choice = "source_column and target_column choose the edges' ends"
    if is_weight(name):
        raise InputError(
            f"the table has weights in {quote(name)}, but not both a source and a target; {choice}"
        )
    context.warn(f"took the numbers in the column {quote(name)} as vertices; {choice}")


def _named_weight(names: list[str], free: list[int], context: Context) -> int | None:
    found = [column for column in free if is_weight(names[column])]
    if len(found) > 1:
        found = [column for column in found if len(names[column]) > 2] or found
    if len(found) > 1 and not context.ignores_weights:
        first, second = (f"{quote(names[column])} ({column + 1})" for column in found[:2])
        raise InputError(f"the columns {first} and {second} both hold weights; set weight_column")
    return found[0] if found and (len(free) > 2 or context.options.source_column) else None


def _only_counts(body: Body, names: list[str], column: int) -> bool:
    is_index = column == 0 and not names[0] and body.names is not None
    return is_index or (is_counter(names[column]) and body.counts(column))


def _starts_with_counter(body: Body, names: list[str], free: list[int]) -> bool:
    if len(free) < 3 or free[0] != 0 or not is_counter(names[0]):
        return False
    if body.names is not None:
        is_counted = body.counts(0) or (find_ends(names[1:3]) and not is_noun(names[0]))
        is_entry = names[0].lower() == "row" and names[1].lower().startswith("col")  # of a matrix
        return not names[0] or bool(is_counted and not is_unnamed(names[1]) and not is_entry)
    if len(free) == 3:  # in `1,2,5` and `1,b,5` the last cell is a weight
        return not body.is_numeric(2) and not body.is_numeric(1) and body.counts(0)
    return len(body.rows) > 2 and body.counts(0)


def _starts_with_time(body: Body, names: list[str], free: list[int]) -> bool:
    times = body.sample(0)
    is_time = times and (
        all(map(TIME.fullmatch, times)) or (names[0] and all(map(_UNIX_TIME.fullmatch, times)))
    )
    if not is_time or free[:3] != [0, 1, 2] or find_ends(names):
        return False
    return _share_labels(body, 1, 2) and not _share_labels(body, 0, 1)


def _share_labels(body: Body, first: int, second: int) -> bool:
    return not body.labels(first).isdisjoint(body.labels(second))


def _guess_ends(
    body: Body,
    names: list[str],
    free: list[int],
    source: int | None,
    target: int | None,
    context: Context,
) -> tuple[int, int]:
    ends = find_ends(names)
    nouns = [column for column in free if is_noun(names[column])]
    is_telling = ends and (ends.is_certain or not body.is_numeric(ends.source) or len(nouns) < 2)
    candidates = [end for end in ends[:2] if end in free] if ends and is_telling else []
    is_certain = bool(ends and ends.is_certain and len(candidates) == 2)
    candidates += (nouns if len(nouns) == 2 else []) + free
    candidates = list(dict.fromkeys(candidates))
    if len(candidates) < (source is None) + (target is None):
        what = ("nets", "vertices") if context.options.format == "pins" else ("sources", "targets")
        raise InputError(f"the table needs a column of {what[0]} and a column of {what[1]}")
    source = candidates.pop(0) if source is None else source
    target = candidates.pop(0) if target is None else target
    is_first_pair = sorted((source, target)) == free[:2]
    is_usual = is_first_pair and (ends is not None or is_unnamed(names[source]))
    if body.names and candidates and not is_certain and not is_usual:
        context.warn(
            f"took the columns {quote(names[source])} and {quote(names[target])} as the edges' "
            "ends; source_column and target_column choose others"
        )
    return source, target


def _holds_weights(body: Body, source: int, third: int, context: Context) -> bool:
    """Whether an unnamed third column is meant as weights, rather than as a note on each edge."""
    sample = body.sample(third)
    if sample and all(map(_UNIX_TIME.fullmatch, sample)) and len(set(sample)) > 1:
        context.warn(
            f"took column {third + 1} as weights, though {sample[0]} looks like a time; "
            "weight_column none ignores it"
        )
    if body.is_numeric(third) or len(sample) < min(len(body.rows), 40) or len(body.rows) < 2:
        return True
    if any(text.lower() in MISSING or text.replace(".", "").isdigit() for text in sample):
        return True
    if body.labels(third) & (body.labels(source) | body.labels(third - 1)):
        raise InputError(
            f"columns {source + 1} to {third + 1} all hold labels; "
            "set source_column and target_column, or set format to adjlist or nets"
        )
    context.warn(f"ignored column {third + 1}, which holds text such as {quote(sample[0])}")
    return False
