"""What the names in a header row mean."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from typing import NamedTuple

from covercut.base.errors import InputError, listed, nearest_match, quote


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# Words for an edge's two ends, the more telling first. Only the first pair leaves no doubt.
_ENDS = (
    (_set("source src from"), _set("target tgt trg dst dest destination to")),
    (
        _set("source from origin orig sender tail parent caller citing follower"),
        _set("target to destination dest sink receiver recipient head child callee cited followee"),
    ),
    (_set("src source focal client"), _set("nbr neighbor neighbour server")),
    (
        _set("von quelle de origen origem origine desde da van источник"),
        _set("nach ziel vers à a destino cible destination hasta para naar цель"),
    ),
    (_set("start begin"), _set("end stop")),
    (_set("1"), _set("2")),
    (_set("0"), _set("1")),
    (_set("a"), _set("b")),
    (_set("u"), _set("v")),
    (_set("i"), _set("j")),
    (_set("x"), _set("y")),
    (_set("first left"), _set("second right")),
)
_VERTEX = _set("id ids node nodes vertex name label index idx key code")
_NOT_VERTICES = _set(
    "time date year timestamp lat lon lng latitude longitude type port weight score count color"
)
_NOUNS = _VERTEX | _set(
    """account actor actress address agent airline airport alter article artist author book buyer
    carrier category character city class club col column company contact country county course
    customer dependency destination device director disease district doc document drug ego employee
    entity event film follower friend from gene group host institution interactor item keyword link
    location manager member module movie neighbor neighbour object org organisation organization
    origin package page paper parent partner patient person place plant player pollinator precinct
    product project protein region repo room row seller service site skill source species state
    station student subject supplier tag target task teacher team term to topic tract user ward
    word area peer pod pupil town"""
)
_MEASURES = _set("amount capacity cost count distance frequency score size value volume")
_SIZES = _set("cpu memory gpu people population pop load")
PART_WORDS = (
    *("part", "partition", "block", "community", "cluster", "group", "class", "membership"),
    *("truth", "district", "node", "host", "shard", "zone", "region", "team", "assignment"),
)
# The last word of a column whose numbers name, place or date a vertex.
_CODES = frozenset(PART_WORDS) | _set(
    """age category cd cnty code county date fid fips grade idx index key label long month name
    no nr oid plz port postcode precinct rank state suid timestamp tract type uid uuid version vtd
    ward year z zcta zip"""
)
_PLACES = _set("centroid coord easting lat latitude lng lon longitude northing")
_JOINED_CODE = re.compile(
    r"(aff|object|row|block)?(geo)?id(fq)?|[a-z]+(fp|fips|code)|(tract|block|blkgrp|group|zcta)ce"
    r"|(state|county)ns|intpt(lat|lon)|[xy]coord|coordinate"
)
# Words for the two columns of a table of pins, the more telling first.
_NETS = (
    *("net", "hyperedge", "edge", "transaction", "txn", "tx", "basket", "query", "order"),
    *("invoice", "signal", "wire"),
)
_PINS = ("vertex", "node", "cell", "gate", "pin", "key", "item", "member", "product")
_IDS = _set("id name no nr number label")
_WEIGHT = re.compile(r"((edge|link|net) )?(weights?|w|wt)( [(\[].*|: ?\w+)?")
_UNNAMED = re.compile(r"(unnamed: ?\d+|(v|x|col|column|field|var)[ _]?\d+|[0-3]|#|)", re.I)
_COUNTER = re.compile(
    r"(edge|row|link|object|ogc f|f|o)? ?(id|index|idx|no|nr|number|key)|edge|row"
)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+")
_JOINED = re.compile(r"(source|src|from|target|tgt|dst|dest|to)((?:node|vertex)?(?:id)?)")
_BRACKETED = re.compile(r" ?[(\[].*")
_MOST_COLUMNS = 200  # searched for the names of an edge's ends; a wide matrix would be slow


class Ends(NamedTuple):
    source: int
    target: int
    is_certain: bool  # the names could hardly be labels, or mean anything else
    in_words: bool  # they are not told apart by a mere letter or digit


def folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()


def words_of(name: str) -> list[str]:
    """Split "FromNodeId", "from_node_id" or "FROMNODEID" into words in lower case."""
    words = [word.lower() for word in _WORD.findall(unicodedata.normalize("NFKC", name[:80]))]
    if len(words) == 1 and (joined := _JOINED.fullmatch(words[0])):
        return [joined[1], *re.findall("node|vertex|id", joined[2])]
    return words


def find_ends(names: list[str]) -> Ends | None:
    """Find two names that differ only in a pair of words like "source" and "target"."""
    columns = [words_of(name) for name in names[:_MOST_COLUMNS]]
    for rank, (first, second) in enumerate(_ENDS):
        sources, targets = _by_other_words(columns, first), _by_other_words(columns, second)
        shared = [
            rest
            for rest in sources
            if sources[rest] != targets.get(rest, sources[rest])
            and not _NOT_VERTICES.intersection(rest)
            and (rest or not next(iter(first)).isdigit())
        ]
        if shared:
            rest = min(shared, key=lambda rest: (not _VERTEX.issuperset(rest), len(rest)))
            is_certain = rank == 0 and _VERTEX.issuperset(rest)
            return Ends(sources[rest], targets[rest], is_certain, in_words=len(first) > 1)
    return None


def _by_other_words(columns: list[list[str]], role: frozenset[str]) -> dict[tuple[str, ...], int]:
    found: dict[tuple[str, ...], int] = {}
    for column, words in enumerate(columns):
        if len(rest := tuple(word for word in words if word not in role)) == len(words) - 1:
            found.setdefault(rest, column)
    return found


def find_pin_columns(
    names: list[str], net_words: Sequence[str] = _NETS
) -> tuple[int, int | None] | None:
    """Find the column of nets, and that of vertices if its name tells, in a table of pins."""
    nouns = [*map(_bare_noun, names[:_MOST_COLUMNS])]
    net, vertex = (
        next((nouns.index(word) for word in words if word in nouns), None)
        for words in (net_words, _PINS)
    )
    if net is None and net_words is _NETS and vertex is not None and nouns[vertex] in _PINS[:2]:
        others = [at for at, name in enumerate(names) if name and not is_weight(name)]
        net = sum(others) - vertex if len(others) == 2 and not find_ends(names) else None
    return None if net is None or len(names) < 2 else (net, vertex)


def is_net_column(name: str) -> bool:
    return _bare_noun(name) in (*_NETS, "id", "tid")


def numbers_pins(names: list[str]) -> bool:
    """Whether this is a header like `item1,item2,item3`, perhaps after a column of names."""
    is_counted = is_series(names[1:]) and (is_series(names) or len(names) > 3)
    return is_counted and _bare_noun(names[1][:-1]) in _PINS


def _bare_noun(name: str) -> str:
    """Return "net" for "Net", "net_id" or "nets"."""
    words = words_of(name)
    words = words[:-1] if len(words) == 2 and words[1] in _IDS else words
    return " ".join(words).removesuffix("s")


def is_series(names: list[str]) -> bool:
    """Whether the names differ only in a number that counts them, as item1, item2, item3 do."""
    if len(names) < 2 or not names[0].endswith(("0", "1", "2")):
        return False
    stem, first = names[0][:-1], int(names[0][-1])
    return names == [f"{stem}{first + at}" for at in range(len(names))]


def is_noun(name: str) -> bool:
    """Whether this is a usual name for a column of vertices, such as "user_id"."""
    words = [word for word in words_of(name) if len(word) > 1 and not word.isdigit()]
    return bool(words) and all(word in _NOUNS or word.removesuffix("s") in _NOUNS for word in words)


def is_weight(name: str) -> bool:
    plain = re.sub(r"[_.]|(?<=edge)(?=w)|(?<=\w)(?=[(\[])", " ", folded(name))
    return bool(_WEIGHT.fullmatch(plain))


def is_measure(name: str) -> bool:
    """Whether this names amounts, which are hardly vertices."""
    return (is_weight(name) and len(name) > 2) or folded(name) in _MEASURES


def is_code(name: str, beside: Collection[str] = ()) -> bool:
    """Whether numbers under this name are codes or coordinates, which do not add up."""
    words = [word for word in words_of(_BRACKETED.sub("", name)) if not word.isdigit()]
    if not words or not {"by", "per", "in", "of"}.isdisjoint(words[1:]):
        return False
    if words[1:] and words[-1] in ("num", "number"):  # "county number", but not "pupil number"
        words.pop()
    if not _PLACES.isdisjoint(words):
        return True
    if (last := words[-1]) in ("x", "y"):  # R calls a lone column x
        return sum(words_of(other)[-1:] in (["x"], ["y"]) for other in beside) > 1
    is_id = last.endswith("id") and last[:-2] in _NOUNS
    return last in _CODES or is_id or bool(_JOINED_CODE.fullmatch(last))


def is_key(name: str) -> bool:
    """Whether this names a column of labels or codes. A plural, such as "users", counts them."""
    return is_code(name) or (is_noun(name) and words_of(name)[-1] in _NOUNS)


def is_heading(name: str) -> bool:
    """Whether this is a usual name for any column of a table of vertices."""
    return is_noun(name) or is_code(name) or is_measure(name) or folded(name) in _SIZES


def is_unnamed(name: str) -> bool:
    """Whether this is no name, or one that a program made up, such as "V3"."""
    return bool(_UNNAMED.fullmatch(name.strip()))


def is_counter(name: str) -> bool:
    return is_unnamed(name) or bool(_COUNTER.fullmatch(" ".join(words_of(name))))


def matching(wanted: str, names: Sequence[str]) -> list[int]:
    """Return where a name stands: as it is, else in any letter case, else before a (unit)."""
    plain = [folded(name) for name in names]
    return (
        [at for at, name in enumerate(names) if name == wanted]
        or [at for at, name in enumerate(plain) if name == folded(wanted)]
        or [at for at, name in enumerate(plain) if _BRACKETED.sub("", name) == folded(wanted)]
    )


def choose(option: str, wanted: str, names: list[str], count: int) -> int:
    """Return the column or sheet that an option gives by name, or by position from 1."""
    matches = matching(wanted, names)
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise InputError(f"{option}: {len(matches)} are named {quote(wanted)}; give a position")
    if wanted in map(str, range(1, count + 1)):
        return int(wanted) - 1
    known = f"; the names are {listed(names)}" if names else f"; give a position from 1 to {count}"
    raise InputError(f"{option}: {quote(wanted)} not found{nearest_match(wanted, names) or known}")
