"""The best value and its bound over time, as SVG."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from covercut.base.errors import InputError, quote
from covercut.drawing.lettering import figure, text_width
from covercut.drawing.markup import FAINT_INK, RULE, document, element, text_at
from covercut.drawing.tally import objective_in
from covercut.formats.writers.colours import part_colour

_WIDTH, _HEIGHT = 720, 380
_TOP, _RIGHT, _BOTTOM = 56, 690, 324
_FONT_SIZE = 12
_MOST_TICKS = 6  # steps over an axis's range, before its ends are rounded outwards
_LARGEST = 1e300  # larger values are refused, since the arithmetic of the axes could overflow
_MEASURES = (("cut", "lower_bound"), ("modularity", "upper_bound"))
_STROKES: tuple[dict[str, Any], ...] = (
    {"stroke": part_colour(0), "stroke_width": 2.2},
    {"stroke": part_colour(5), "stroke_width": 2.2, "stroke_dasharray": "7 4"},
)


class _Axis(NamedTuple):
    ticks: list[float]
    start: float
    end: float

    def pixel(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return self.start + share * (self.end - self.start)


def chart_as_svg(result: Any) -> bytes:
    """Draw the `history` of a result document, of a partition or of communities.

    Raises
    ------
    InputError
        If there is no such history, or it holds no figure.
    """
    series = _read_series(result)
    points = [point for steps in series.values() for point in steps]
    ending = max(_number(result.get("seconds", 0)), *(seconds for seconds, _ in points))
    values = [value for _, value in points]
    vertical = _Axis(_ticks(min(values), max(values)), _BOTTOM, _TOP)
    left = 24 + max(text_width(figure(tick), _FONT_SIZE) for tick in vertical.ticks)
    horizontal = _Axis(_ticks(0, ending or 1), left, _RIGHT)

    nouns = {"cut": objective_in(result) if result.get("zones") is None else "cost"}
    marks, x = list(_grid(horizontal, vertical)), left
    for (name, steps), stroke in zip(series.items(), _STROKES, strict=True):
        if not steps:
            continue
        corners = [(horizontal.pixel(seconds), vertical.pixel(value)) for seconds, value in steps]
        path = "M{:.1f} {:.1f}".format(*corners[0])
        path += "".join("H{:.1f}V{:.1f}".format(*corner) for corner in corners[1:])
        end = horizontal.pixel(ending)
        caption = f"{nouns.get(name, name.replace('_', ' '))} {figure(steps[-1][1])}"
        marks += [
            element("path", class_=name, d=f"{path}H{end:.1f}", fill="none", **stroke),
            element("circle", cx=end, cy=corners[-1][1], r=3.5, fill=stroke["stroke"]),
            element("line", x1=x, y1=26, x2=x + 26, y2=26, **stroke),
            text_at(caption, x + 32, 26, _FONT_SIZE + 1),
        ]
        x += 56 + text_width(caption, _FONT_SIZE + 1)
    first = next(iter(series))
    return document(
        f"The {nouns.get(first, first)} and its bound over time", _WIDTH, _HEIGHT, marks
    )


def _read_series(result: Any) -> dict[str, list[tuple[float, float]]]:
    history = result.get("history") if isinstance(result, dict) else None
    if not isinstance(history, list) or not all(isinstance(entry, dict) for entry in history):
        raise InputError("the result has no history; save one with `covercut solve -o RESULT.json`")
    series = {
        name: [
            (_number(entry.get("seconds")), _number(entry[name]))
            for entry in history
            if entry.get(name) is not None
        ]
        for name in _MEASURES["modularity" in result]
    }
    if not any(series.values()):
        raise InputError("the result's history holds no value and no bound to draw")
    return series


def _number(value: Any) -> float:
    if isinstance(value, int | float) and abs(value) < _LARGEST:
        return float(value)
    raise InputError(f"the result's history must hold numbers, not {quote(value)}")


def _ticks(low: float, high: float) -> list[float]:
    """Return round values that enclose `low` and `high`."""
    if high - low <= max(1e-9 * abs(high), 1 / _LARGEST):
        low, high = min(low, 0), high if high > 1 / _LARGEST else 1
    rough = (high - low) / _MOST_TICKS
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= rough)
    return [step * tick for tick in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _grid(horizontal: _Axis, vertical: _Axis) -> Iterator[str]:
    left = horizontal.start
    for tick in vertical.ticks:
        y = vertical.pixel(tick)
        yield element("line", x1=left, y1=y, x2=_RIGHT, y2=y, stroke=RULE)
        yield text_at(figure(tick), left - 8, y, _FONT_SIZE, text_anchor="end", fill=FAINT_INK)
    centred = {"text_anchor": "middle", "fill": FAINT_INK}
    for tick in horizontal.ticks:
        yield text_at(figure(tick), horizontal.pixel(tick), _BOTTOM + 16, _FONT_SIZE, **centred)
    yield text_at("seconds", (left + _RIGHT) / 2, _BOTTOM + 36, _FONT_SIZE, **centred)
