"""The pieces that SVG files are made of."""

from collections.abc import Iterable

from covercut.formats.writers.escaping import xml_attribute

INK, FAINT_INK, PAPER, RULE = "#1c2430", "#566070", "#ffffff", "#d9dee5"
_FONTS = "Helvetica, Arial, 'Liberation Sans', sans-serif"


def element(name: str, children: Iterable[str] = (), /, **attributes: object) -> str:
    """`children` are markup. In an attribute's name, `_` becomes `-`, or is dropped if last."""
    settings = "".join(
        f" {key.rstrip('_').replace('_', '-')}={xml_attribute(_value(value))}"
        for key, value in attributes.items()
    )
    body = "\n".join(children)
    return f"<{name}{settings}>{body}</{name}>" if body else f"<{name}{settings}/>"


def text_element(name: str, text: str, **attributes: object) -> str:
    return element(name, [xml_attribute(text)[1:-1]], **attributes)


def text_at(text: str, x: float, y: float, size: float, /, **attributes: object) -> str:
    """`y` is the middle of the line: not every viewer knows `dominant-baseline`."""
    return text_element("text", text, x=x, y=y + 0.35 * size, font_size=size, **attributes)


def document(title: str, width: float, height: float, children: Iterable[str]) -> bytes:
    """Return a file with its own paper, so that it reads on any background."""
    paper = element(
        "rect", x=0.5, y=0.5, width=width - 1, height=height - 1, rx=8, fill=PAPER, stroke=RULE
    )
    svg = element(
        "svg",
        [text_element("title", title), paper, *children],
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {_value(width)} {_value(height)}",
        width=width,
        height=height,
        role="img",
        font_family=_FONTS,
        fill=INK,
    )
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{svg}\n'.encode()


def _value(value: object) -> str:
    return f"{round(value, 2):g}" if isinstance(value, float) else str(value)
