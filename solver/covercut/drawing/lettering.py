"""Text in a drawing: made safe, short and measured."""

import unicodedata

_NARROW = frozenset(" !'(),-./:;I[]fijlrt|")
_WIDE = frozenset("%@MWmw…")
_CONTROLS = ("Cc", "Cs")


def legible(text: str, longest: int) -> str:
    """Return `text` cut to `longest` characters, with a sign for each that XML cannot hold."""
    if len(text) > longest:
        text = text[: longest - 1] + "…"
    return "".join(
        "\ufffd" if unicodedata.category(char) in _CONTROLS or char in "\ufffe\uffff" else char
        for char in text
    )


def text_width(text: str, size: float) -> float:
    """Estimate the width in a font like Arial; the viewer's own cannot be measured from here."""
    return size * sum(map(_char_width, text))


def figure(value: float) -> str:
    return f"{value:,.12g}"


def amount(count: int, one: str, many: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def _char_width(char: str) -> float:
    if char in _WIDE or unicodedata.east_asian_width(char) in "WF":
        return 1.0
    return 0.34 if char in _NARROW else 0.73 if char.isupper() else 0.59
