"""A picture as SVG."""

from collections.abc import Iterator
from typing import Any

from covercut.drawing.lettering import text_width
from covercut.drawing.markup import FAINT_INK, INK, PAPER, document, element, text_at, text_element
from covercut.drawing.picture import Junction, Link, Node, Picture, Text

_NOTE_SIZE = 12
_LINE_HEIGHT = 20
_SAMPLE_WIDTH = 28
_ENTRY_GAP = 18
_SAMPLE_COLOUR = "#aab2bd"


def picture_as_svg(picture: Picture) -> bytes:
    entries = [_SAMPLE_WIDTH + text_width(text, _NOTE_SIZE) for text in picture.legend.values()]
    legend_width = sum(entries) + _ENTRY_GAP * (len(entries) - 1)
    notes_width = max(legend_width, *(text_width(text, _NOTE_SIZE) for text in picture.captions))
    width = max(picture.width, notes_width + 2 * _ENTRY_GAP)

    notes, x, y = [], (width - legend_width) / 2, picture.height + _LINE_HEIGHT / 2
    for (mark, meaning), entry_width in zip(picture.legend.items(), entries, strict=True):
        notes += [_sample(mark, x, y), text_at(meaning, x + _SAMPLE_WIDTH, y, _NOTE_SIZE)]
        x += entry_width + _ENTRY_GAP
    for caption in picture.captions:
        y += _LINE_HEIGHT
        notes.append(text_at(caption, width / 2, y, _NOTE_SIZE, text_anchor="middle"))
    centred = f"translate({(width - picture.width) / 2:.1f})"
    layers = [
        element("g", _drawing(picture), transform=centred, text_anchor="middle"),
        element("g", notes, fill=FAINT_INK),
    ]
    return document(picture.captions[0], width, y + _LINE_HEIGHT, layers)


def _drawing(picture: Picture) -> Iterator[str]:
    for zone in picture.zones:
        corner = {"x": zone.x - zone.width / 2, "y": zone.y - zone.height / 2}
        box = {"width": zone.width, "height": zone.height, "rx": 14}
        yield element("rect", (), class_="zone", **corner, **box, fill="none", stroke=FAINT_INK)
    for group in picture.groups:
        paint = {"fill": group.colour, "fill_opacity": 0.09, "stroke": group.colour}
        yield element("circle", class_="group", cx=group.x, cy=group.y, r=group.radius, **paint)
    for link in picture.links:
        yield _link(picture, link)
    for junction in picture.junctions:
        yield _junction(picture, junction)
    for title in [zone.title for zone in picture.zones] + [g.title for g in picture.groups]:
        yield from _text(title, is_bold=True)
    for node in picture.nodes:
        yield _node(node, picture.groups[node.group].colour)


def _link(picture: Picture, link: Link) -> str:
    source, target = picture.nodes[link.source], picture.nodes[link.target]
    return element(
        "line",
        [text_element("title", link.description)],
        class_="cut" if link.cut else "kept",
        x1=source.x,
        y1=source.y,
        x2=target.x,
        y2=target.y,
        opacity=link.opacity,
        **_stroke(link.cut, picture.groups[source.group].colour, link.width),
    )


def _junction(picture: Picture, junction: Junction) -> str:
    pins, x, y = [picture.nodes[pin] for pin in junction.pins], junction.x, junction.y
    colour = picture.groups[pins[0].group].colour
    lines = element(
        "path",
        d="".join(f"M{x} {y}L{pin.x} {pin.y}" for pin in pins),
        opacity=junction.opacity,
        **_stroke(junction.cut, colour, junction.width),
    )
    mark = _diamond(junction.cut, x, y, junction.size, colour)
    kind = "cut-junction" if junction.cut else "junction"
    return element("g", [text_element("title", junction.description), lines, mark], class_=kind)


def _diamond(is_cut: bool, x: float, y: float, size: float, colour: str) -> str:
    half = size / 2
    path = f"M{x - half:.1f} {y:.1f}l{half} {-half} {half} {half} {-half} {half}z"
    if is_cut:
        return element("path", d=path, fill=PAPER, stroke=INK, stroke_width=1.5)
    return element("path", d=path, fill=colour)


def _stroke(is_cut: bool, colour: str, width: float) -> dict[str, Any]:
    dashes = {"stroke": INK, "stroke_dasharray": f"{4 + width:.1f} {3 + width / 2:.1f}"}
    return (dashes if is_cut else {"stroke": colour}) | {"stroke_width": width}


def _node(node: Node, colour: str) -> str:
    shape = _shape(node.kind, node.x, node.y, node.width, node.height, colour)
    text = _text(node.text, is_bold=node.kind != "vertex") if node.text else ()
    return element("g", [text_element("title", node.description), shape, *text], class_=node.kind)


def _shape(kind: str, x: float, y: float, width: float, height: float, colour: str) -> str:
    if kind != "cover":
        return element("circle", cx=x, cy=y, r=width / 2, fill=colour, stroke=PAPER)
    box = {"x": x - width / 2, "y": y - height / 2, "width": width, "height": height}
    return element("rect", (), **box, rx=height / 6, fill=colour, stroke=INK, stroke_width=1.5)


def _text(text: Text, *, is_bold: bool) -> Iterator[str]:
    place = (text.content, text.x, text.y, text.size)
    weight = "bold" if is_bold else "normal"
    if text.colour is None:  # a halo lifts it off the lines; few viewers know `paint-order`
        halo = {"stroke": PAPER, "stroke_width": 3, "stroke_linejoin": "round", "opacity": 0.85}
        yield text_at(*place, font_weight=weight, aria_hidden="true", **halo)
    yield text_at(*place, font_weight=weight, fill=text.colour or INK)


def _sample(mark: str, x: float, y: float) -> str:
    if mark in ("kept", "cut"):
        stroke = _stroke(mark == "cut", _SAMPLE_COLOUR, 1.5)
        return element("line", x1=x, y1=y, x2=x + _SAMPLE_WIDTH - 6, y2=y, **stroke)
    if mark in ("junction", "cut-junction"):
        return _diamond(mark != "junction", x + _SAMPLE_WIDTH / 2, y, 9, _SAMPLE_COLOUR)
    size = 16 if mark == "bundle" else 11
    return _shape(mark, x + _SAMPLE_WIDTH / 2, y, size, size, _SAMPLE_COLOUR)
