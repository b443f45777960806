"""Text in a drawing: made safe, short and measured."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence

_NARROW = frozenset(" !'(),-./:;I[]fijlrt|")
_WIDE = frozenset("%@MWmw…")
_CONTROLS = ("Cc", "Cs")


def shortened(labels: Sequence[str], longest: int) -> list[str]:
    """Return the labels within `longest` characters, cut in the middle, and safe for XML.

    Labels that would then read the same keep the place where they differ.
    """
    alike = defaultdict(list)
    for label in labels:
        alike[_both_ends(label, longest)].append(label)
    texts = {}
    for text, group in alike.items():
        pairs = enumerate(zip(min(group), max(group), strict=False))
        fork = next((place for place, (first, last) in pairs if first != last), None)
        for label in group:
            texts[label] = text if fork is None else _around(label, fork, longest)
    return [_legible(texts[label]) for label in labels]


def text_width(text: str, size: float) -> float:
    """Estimate the width in a font like Arial; the viewer's own cannot be measured from here."""
    return size * sum(map(_char_width, text))


def figure(value: float) -> str:
    return f"{value:,.12g}"


def amount(count: int, one: str, many: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def _both_ends(text: str, longest: int) -> str:
    end = longest // 2
    return text if len(text) <= longest else f"{text[: longest - end - 1]}…{text[-end:]}"


def _around(text: str, place: int, longest: int) -> str:
    start = longest // 4
    return f"{text[:start]}…{text[max(start, place - start) :][: longest - start - 2]}…"


def _legible(text: str) -> str:
    return "".join(
        "\ufffd" if unicodedata.category(char) in _CONTROLS or char in "\ufffe\uffff" else char
        for char in text
    )


def _char_width(char: str) -> float:
    if char in _WIDE or unicodedata.east_asian_width(char) in "WF":
        return 1.0
    return 0.34 if char in _NARROW else 0.73 if char.isupper() else 0.59
