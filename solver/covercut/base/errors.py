"""Refusals of bad input."""

from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches
from itertools import islice

_MOST_CANDIDATES = 50_000  # names compared for a "did you mean"; more would slow the refusal
_LONGEST_QUOTE = 80  # characters of a user's value in a message, so that it stays readable


class InputError(ValueError):
    """A graph, option or stored file that cannot be used. The message names the cause."""


class LimitError(InputError):
    """Input past a size or memory limit."""


def quote(value: object) -> str:
    """Return a user's value as it appears in a message: escaped and of bounded length."""
    text = repr(value)
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "..."


def listed(values: Sequence[object], most: int = 5) -> str:
    more = f" and {len(values) - most} more" if len(values) > most else ""
    return ", ".join(map(quote, values[:most])) + more


def nearest_match(name: str, known: Iterable[str], cutoff: float = 0.5) -> str:
    """Return "; did you mean 'x'?" for the closest known name, or nothing."""
    if len(name) > _LONGEST_QUOTE:
        return ""
    by_folded = {text.casefold(): text for text in islice(known, _MOST_CANDIDATES)}
    matches = get_close_matches(name.casefold(), by_folded, n=1, cutoff=cutoff)
    return f"; did you mean {quote(by_folded[matches[0]])}?" if matches else ""


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        hint = nearest_match(str(value), choices)
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {quote(value)}{hint}")
    return value
