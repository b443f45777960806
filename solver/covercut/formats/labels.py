"""Checks on the labels that a table gave, whatever its layout."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.errors import quote
from covercut.formats.context import Context
from covercut.graphs.spellings import as_seen

_SAMPLE = 1000  # labels checked from each end of the list, so the check is quick at any size
_DECIMAL = re.compile(r"\d*[.,]\d*[1-9]\d*")
_ATTRIBUTE = re.compile(r"""\{?['"]\w+['"]:.*|(weight|w|cost)=.*""")


def joined_spellings(
    labels: list[str], sources: Int32s, targets: Int32s, context: Context
) -> tuple[list[str], Int32s, Int32s]:
    """Join the labels that no eye can tell apart, and renumber the ends."""
    text = "\0".join(labels)
    if text.isascii() or as_seen(text) == text:
        return labels, sources, targets
    spellings: dict[str, str] = {}
    joined = [spellings.setdefault(as_seen(label).strip(" "), label) for label in labels]
    for new, old in zip(joined, labels, strict=True):
        if new != old:
            is_equal = unicodedata.normalize("NFC", new) == unicodedata.normalize("NFC", old)
            how = (
                "Unicode counts as equal"
                if is_equal
                else "differ only by a no-break or invisible space"
            )
            context.warn(f"joined labels that {how}, such as {quote(new)}")
            break
    index = {label: vertex for vertex, label in enumerate(spellings.values())}
    renumbered = np.array([index[label] for label in joined], np.int32)
    return list(index), renumbered[sources], renumbered[targets]


def listed_in(cell: str, sign: str) -> list[str]:
    """Return the labels in a cell such as `a,b` or `['a', 'b']`."""
    return [label for entry in cell.strip("[]{}").split(sign) if (label := entry.strip(" '\""))]


def doubts_about(labels: Sequence[str]) -> Iterator[str]:
    """Warn if many labels look like something else: a sign that the file was misread."""
    sample = [*labels[:_SAMPLE], *labels[_SAMPLE:][-_SAMPLE:]]
    pieces = [label for label in sample if _is_unbalanced(label) or _ATTRIBUTE.fullmatch(label)]
    if 5 * len(pieces) >= len(sample):
        yield (
            f"labels such as {quote(pieces[0])} look like pieces of brackets or attributes; "
            "set separator, or put each label in double quotes"
        )
    decimals = list(filter(_DECIMAL.fullmatch, sample))
    if len(sample) <= 5 * len(decimals) and 10 * len(decimals) < 9 * len(sample):
        yield (
            f"labels such as {quote(decimals[0])} look like weights; if they are, set "
            "source_column and target_column, or format to matrix or weighted-adjlist"
        )


def _is_unbalanced(label: str) -> bool:
    return sum(map(label.count, "([{")) != sum(map(label.count, ")]}"))
