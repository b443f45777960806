"""Parts as users call them: by a name, or by a number from 0."""

from collections.abc import Mapping, Sequence
from itertools import count as numbers_from
from itertools import islice
from typing import Any, NamedTuple

from covercut.base.errors import InputError, listed, nearest_match, quote
from covercut.graphs.edges import counted

_LONGEST_NUMBER = 18  # digits; longer text is not taken for a part's number, nor converted


class PartNames:
    """Text is tried as a name first, then as a number; an integer the other way round."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._numbers = {name: number for number, name in enumerate(names)}

    def __contains__(self, name: str) -> bool:
        return name in self._numbers

    def number(self, part: int | str, count: int) -> int | None:
        if isinstance(part, int) and 0 <= part < count:
            return part
        if (text := str(part)) in self._numbers:
            return self._numbers[text]
        is_number = bool(self.names) and text.isdecimal() and len(text) <= _LONGEST_NUMBER
        return int(text) if is_number and int(text) < count else None

    def unknown(self, part: int | str, count: int) -> str:
        """Say which parts there are, to someone who asked for another."""
        if self.names:
            return f"the parts are {listed(self.names)}{nearest_match(str(part), self.names)}"
        if isinstance(part, str):
            return "parts are numbers from 0, unless part_names names them"
        return f"the parts are 0 to {count - 1}"


class Partition(NamedTuple):
    values: dict[str, int]  # each vertex's part, from 0
    names: list[str] | None  # the parts' own, where the request gave none
    claims: dict[str, Any]  # the other fields of a result
    warnings: list[str]


class GivenPartition(NamedTuple):
    """A partition whose parts are still as its writer called them."""

    values: dict[str, int | str]
    numbers: Mapping[int | str, float | None]  # what each part spells, if that is a number
    claims: dict[str, Any]
    source: str  # what messages call it
    lines: Mapping[int | str, int]  # where each part first stands, in a table
    warnings: list[str]

    def numbered(self, part_names: Sequence[str] | None, count: int | None) -> Partition:
        """Names win wherever both sides have them. `count` is the number of parts, if known."""
        parts, warnings = list(dict.fromkeys(self.values.values())), list(self.warnings)
        own = self._own_names(parts, set(part_names or ()), len(part_names or ()) or count)
        names = list(dict.fromkeys(own.values()))
        if names and not part_names:
            used = {own.get(part) for part in parts}
            if count is not None and (extra := [name for name in names[count:] if name in used]):
                raise InputError(
                    f"{self.source}: it has {listed(names[:count], 3)} and also {listed(extra)}, "
                    f"but there are only {counted(count, 'part')}; to empty one, limit it to 0"
                )
            names = padded(names[:count], count or 0)
        elif names and part_names and set(names).isdisjoint(part_names) and self._is_ordered(names):
            warnings.append(
                f"{self.source}: it calls its parts {listed(names)}, which were taken in this "
                f"order to be {listed(part_names)}"
            )
            own |= {part: part_names[n] for n, part in enumerate(own) if n < len(part_names)}
        known = PartNames(part_names or names)
        numbers = {part: self._number(part, own.get(part), known) for part in parts}
        values: dict[str, Any] = self.values
        if any(part != number for part, number in numbers.items()):
            values = dict(zip(values, map(numbers.__getitem__, values.values()), strict=True))
        return Partition(values, None if part_names else names or None, self.claims, warnings)

    def _own_names(self, parts: list[Any], asked: set[str], count: int | None) -> dict[Any, str]:
        """Return the parts' names in order: a result's, words as they come, or numbers from 1 up.

        Numbers from 0 have none.
        """
        if recorded := names_in(self.claims):
            return dict(enumerate(recorded))
        if words := [part for part in parts if self.numbers[part] is None]:
            if asked:
                return {p: p for p in parts if self.numbers[p] is None or p in asked}
            if len(words) == 1 < len(parts) - 1 or int in map(type, parts):
                raise self._refusal(words[0], "that is a name among numbers; give part_names")
            return {part: part for part in parts}
        numbers = {part: self.numbers[part] or 0 for part in parts}
        order = sorted(set(numbers.values()))
        if not order or any(number % 1 for number in order):
            return {}
        names = {p: str(p) if str(p).isdecimal() else f"{numbers[p]:.0f}" for p in parts}
        names |= {part: part for part in parts if part in asked}
        may_be_names = int not in map(type, parts) or order[-1] >= len(asked)
        are_asked = may_be_names and asked >= set(names.values())
        are_from_1 = order[0] >= 1 and len(order) == (count or order[-1]) and not self.claims
        in_order = sorted(parts, key=numbers.__getitem__) if are_asked or are_from_1 else ()
        return {part: names[part] for part in in_order}

    def _is_ordered(self, names: list[str]) -> bool:
        """Whether the writer put these names in an order: a result's, or that of 1, 2, 3."""
        counts = [name.lstrip("0") for name in names] == [*map(str, range(1, len(names) + 1))]
        return counts or bool(names_in(self.claims))

    def _number(self, part: int | str, name: str | None, known: PartNames) -> int:
        count, number = len(known.names), self.numbers[part]
        if name is not None and name in known:
            return known.number(name, count) or 0
        if (
            name is None
            and number is not None
            and 0 <= number < (count or 2**53)
            and number % 1 == 0
        ):
            return int(number)
        why = known.unknown(name or part, count) if count else "a part is a whole number from 0"
        raise self._refusal(part, why, name)

    def _refusal(self, part: int | str, why: str, name: int | str | None = None) -> InputError:
        label = next(label for label, own in self.values.items() if own == part)
        shown = quote(part if name is None else name)
        place = f": line {self.lines[part]}: " if part in self.lines else ": "
        return InputError(f"{self.source}{place}{quote(label)} is in part {shown}, but {why}")


def names_in(claims: Mapping[str, Any]) -> list[str] | None:
    """Return the part names of a result that came from anywhere, if it has sound ones."""
    names = claims.get("part_names")
    return names if isinstance(names, list) and all(isinstance(n, str) for n in names) else None


def padded(names: Sequence[str], count: int) -> list[str]:
    """Return `count` names or more, with made-up ones for the parts that have none."""
    spare = (f"part {number}" for number in numbers_from(len(names)))
    taken = set(names)
    return [*names, *islice((n for n in spare if n not in taken), max(count - len(names), 0))]
