"""Labels that differ only as a slip of the hand, or of a spreadsheet, would make them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from covercut.base.errors import quote

_ODD_SPACE = re.compile("[\xa0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\xad\u200b\u2060\ufeff]")
_ACCENT = re.compile("[\u0300-\u036f]")
_SLIP = "letter case, a leading zero, a full stop, a space or the form of a letter in Unicode"
# A sign that is quick to rule out, and what to drop. A NUL stands before and after each label.
_SLIPS = (
    ("\x1b", re.compile(r"\x1b\[[\d;]*m")),  # a terminal's colours
    (".", re.compile(r"\.(?:0+(?=\0)|(?!\d))")),
    (" ", re.compile(r" (?:(?=[ \0])|(?<=\0 ) *)")),
    ("\x000", re.compile(r"0(?<=\x000)0*(?=\d)")),
)


def as_seen(text: str) -> str:
    return _INVISIBLE.sub("", _ODD_SPACE.sub(" ", unicodedata.normalize("NFC", text)))


def loosely(labels: Sequence[str]) -> Sequence[str]:
    """Drop letter case and width, accents, leading zeros, full stops, a last .0 and spare spaces.

    Returns `labels` itself if they have none.
    """
    text = loose = "\0".join(["", *labels, ""])
    if not text.isascii():
        loose = _ACCENT.sub("", unicodedata.normalize("NFKD", as_seen(text)))
    loose = loose.casefold()
    for sign, slip in _SLIPS:
        loose = slip.sub("", loose) if sign in loose else loose
    keys = labels if loose == text else loose.split("\0")[1:-1]
    return keys if len(keys) == len(labels) else labels


def near_duplicates(labels: Sequence[str]) -> str | None:
    """Return a warning if two vertices could be one."""
    if (keys := loosely(labels)) is labels:
        return None
    hashes = np.sort(np.fromiter(map(hash, keys), np.int64, len(keys)))  # thrice as quick as a set
    if np.diff(hashes).all() or not (count := len(keys) - len(set(keys))):
        return None
    key = Counter(keys).most_common(1)[0][0]
    first, second, *_ = (quote(label) for label, k in zip(labels, keys, strict=True) if k == key)
    more = f" ({count} labels have such a double)" * (count > 1)
    return f"{first} and {second} are two vertices, though they differ only in {_SLIP}{more}"


def respelt(labels: list[str], known: set[str], warn: Callable[[str], None]) -> list[str]:
    """Replace another spelling of a `known` label by that, unless `labels` has it too."""
    if known.issuperset(labels):
        return labels
    strangers = [label for label in dict.fromkeys(labels) if label not in known]
    by_key: dict[str, list[str]] = {}
    for group in ([*known.difference(labels)], strangers):
        for key, label in zip(loosely(group), group, strict=True):
            by_key.setdefault(key, []).append(label)
    pairs = (pair for pair in by_key.values() if len(pair) == 2 and pair[0] in known)
    if not (meant := {label: vertex for vertex, label in pairs if label not in known}):
        return labels
    first = next(label for label in strangers if label in meant)
    more = f" ({len(meant)} labels were taken so)" * (len(meant) > 1)
    warn(f"took {quote(first)} for {quote(meant[first])}, as they differ only in {_SLIP}{more}")
    return [meant.get(label, label) for label in labels]
