"""Single labels and numbers, as files and callers give them."""

import math
import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from covercut.base.decimals import LARGEST_EXACT_TOTAL, parse_quantity
from covercut.base.errors import InputError, quote

_PLAIN = re.compile(r"[+-]?((\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|nan|inf|infinity)", re.I | re.A)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?", re.A),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?", re.A),
}
_SURROGATE = re.compile("[\ud800-\udfff]")
_MOST_DIGITS = 100  # of a count or a numeric label; converting long numbers takes quadratic time
_TOO_LONG = 10**_MOST_DIGITS
_FLOAT_DIGITS = 17  # significant digits, the most that printing a float needs


def parse_number(text: str, mark: str = ".") -> float | None:
    """Return the number that `text` spells with this decimal mark, or None."""
    if not text.isascii():  # full-width digits, no-break spaces, a true minus
        if any(unicodedata.category(sign) == "No" for sign in text):
            return None  # 10² must not become 102
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    text = text.strip()
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^-\d{mark}]", "", text)
    if mark == ",":
        if "." in text:
            return None
        text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text):
        return None
    number = float(text)
    if not LARGEST_EXACT_TOTAL <= number < math.inf:
        return number
    exact = Decimal(text)
    is_printed_float = "e" in text.lower() and len(exact.as_tuple().digits) <= _FLOAT_DIGITS
    return number if is_printed_float else _with_all_digits(exact, number)


def _with_all_digits(value: Any, number: float) -> float:
    """Return the float `number`, or `value` as an int if it is whole and a float loses digits."""
    is_long = LARGEST_EXACT_TOTAL <= number < math.inf and not isinstance(value, float)
    return int(value) if is_long and int(value) == value else number


def is_number(text: str) -> bool:
    """Whether `text` spells a number with either decimal mark."""
    return parse_number(text) is not None or parse_number(text, ",") is not None


def is_amount(text: str) -> bool:
    return is_number(text) or parse_quantity(text) is not None


def whole_number(text: str) -> int | None:
    """Return the count that `text` spells in plain digits, or None."""
    return int(text) if text.isascii() and text.isdigit() and len(text) <= _MOST_DIGITS else None


def as_weight(value: Any, *, from_text: bool = False) -> float:
    """Return a finite weight that is not negative, or raise InputError."""
    number = None
    if type(value) is float:
        number = value
    elif isinstance(value, str):
        # Outside a table nothing tells what the comma of 1,234 means.
        number = parse_number(value) if from_text and "," not in value else None
    elif isinstance(value, int | Real | Decimal) and not isinstance(value, bool):
        try:
            number = _with_all_digits(value, float(value))
        except (OverflowError, ValueError):
            raise InputError("a weight is too large: it must be finite") from None
    if number is None or not 0 <= number < math.inf:
        raise InputError(weight_fault(value, number))
    return abs(number)  # -0.0 becomes 0.0


def weight_fault(value: object, number: float | None) -> str:
    """Say what is wrong with a weight that was written as `value`."""
    if isinstance(value, list | tuple):
        return f"several weights per vertex or edge, as in {quote(value)}, are not supported"
    if number is None:
        has_unit = re.fullmatch(r"[$€£] ?[\d.,]+|\d[\d.,]* ?[^\d.,]{1,9}", str(value)[:40])
        return f"the weight {quote(value)} is not a number" + "; drop its unit" * bool(has_unit)
    if math.isnan(number):
        return f"the weight {quote(value)} is NaN; weights must be finite numbers"
    if math.isinf(number):
        return f"the weight {quote(value)} is infinite; weights must be finite numbers"
    return (
        f"the weight {quote(value)} is negative; weights must be 0 or more "
        "(weight_column none ignores those of edges)"
    )


def as_label(value: Any) -> str:
    """Return text or a number as a label: the number 7 is "7"."""
    if isinstance(value, str):
        if not value:
            raise InputError("a label is empty")
        if not value.isascii() and _SURROGATE.search(value):
            raise InputError(f"the label {quote(value)} is not valid Unicode")
        return str(value)
    if type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool)):
        if abs(int(value)) >= _TOO_LONG:
            raise InputError(f"a number of over {_MOST_DIGITS} digits cannot be a label")
        return str(int(value))
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"a label must be text or a number, not {quote(value)}")
    if not math.isfinite(value):
        raise InputError(f"a label must be text or a finite number, not {quote(value)}")
    return str(int(float(value))) if float(value).is_integer() else str(value)


def as_size(value: Any, *, from_text: bool = True) -> float:
    """Return a vertex's weight, which may have a unit as in 500m."""
    quantity = parse_quantity(value) if isinstance(value, str) else None
    return as_weight(value, from_text=from_text) if quantity is None else quantity


def as_need(value: object) -> float | dict[str, float]:
    """Return a vertex's weight, or its weights by resource."""
    if isinstance(value, Mapping):
        return {as_label(name): as_size(size, from_text=False) for name, size in value.items()}
    return as_size(value, from_text=False)
