"""How options are declared, once, for Python, the command line and the API."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any, NamedTuple, Self

from covercut.base.errors import InputError, nearest_match, quote

Schema = dict[str, Any]


class Kind:
    """The values that an option takes."""

    def check(self, name: str, value: Any) -> Any:
        """Return `value` in its normal, JSON-ready form, or raise InputError."""
        raise NotImplementedError

    def from_text(self, name: str, text: str) -> Any:
        """Return the value that a flag or form field spells; `check` judges it later."""
        return text

    def schema(self) -> Schema:
        raise NotImplementedError


def _refusal(name: str, allowed: str, value: object) -> InputError:
    return InputError(f"{name} must be {allowed}, not {quote(value)}")


def _number_from_text(text: str) -> Any:
    for convert in (int, float):
        try:
            return convert(text)
        except ValueError:
            continue
    return text


def _json_from_text(name: str, text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON: {error}") from None


@dataclass(frozen=True)
class Number(Kind):
    low: float = 0
    high: float = 1e15
    whole: bool = False
    above_low: bool = False

    def check(self, name: str, value: Any) -> Any:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if (
            not is_number
            or not self.low <= value <= self.high
            or (self.above_low and value == self.low)
            or (self.whole and value != math.floor(value))
        ):
            noun = "a whole number" if self.whole else "a number"
            low, high = f"{self.low:.16g}", f"{self.high:.16g}"
            span = f"above {low}, up to {high}" if self.above_low else f"from {low} to {high}"
            raise _refusal(name, f"{noun} {span}", value)
        return int(value) if self.whole or isinstance(value, Integral) else float(value)

    def from_text(self, name: str, text: str) -> Any:
        return _number_from_text(text)

    def schema(self) -> Schema:
        lowest = "exclusiveMinimum" if self.above_low else "minimum"
        kind = "integer" if self.whole else "number"
        return {"type": kind, lowest: self.low, "maximum": self.high}


def integer(low: int = 0, high: int = 10**15) -> Number:
    return Number(low, high, whole=True)


@dataclass(frozen=True)
class Choice(Kind):
    choices: tuple[str, ...]

    def check(self, name: str, value: Any) -> Any:
        if not isinstance(value, str) or value not in self.choices:
            refusal = _refusal(name, f"one of {', '.join(self.choices)}", value)
            raise InputError(f"{refusal}{nearest_match(str(value), self.choices)}")
        return value

    def schema(self) -> Schema:
        return {"type": "string", "enum": list(self.choices)}


class Flag(Kind):
    def check(self, name: str, value: Any) -> Any:
        if not isinstance(value, bool):
            raise _refusal(name, "true or false", value)
        return value

    def from_text(self, name: str, text: str) -> Any:
        return {"true": True, "1": True, "false": False, "0": False}.get(text.lower(), text)

    def schema(self) -> Schema:
        return {"type": "boolean"}


def label_text(name: str, value: Any) -> str:
    """Return a vertex label as text: the number 7 is "7"."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if value is None or isinstance(value, list | dict):
        raise _refusal(f"a label in {name}", "text or a number", value)
    return str(value)


class Text(Kind):
    def check(self, name: str, value: Any) -> Any:
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise _refusal(name, "text", value)
        return str(value)

    def schema(self) -> Schema:
        return {"type": "string"}


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


@dataclass(frozen=True)
class OneOrList(Kind):
    """One number, or a list of them; `40,30,30` as text."""

    item: Number

    def check(self, name: str, value: Any) -> Any:
        if _is_list(value):
            return [self.item.check(name, entry) for entry in value]
        return self.item.check(name, value)

    def from_text(self, name: str, text: str) -> Any:
        if text.lstrip().startswith("["):
            return _json_from_text(name, text)
        values = [_number_from_text(entry) for entry in text.split(",")]
        return values if len(values) > 1 else values[0]

    def schema(self) -> Schema:
        return {"anyOf": [self.item.schema(), {"type": "array", "items": self.item.schema()}]}


@dataclass(frozen=True)
class ByLabel(Kind):
    """An object from vertex labels to numbers; JSON as text."""

    item: Number

    def check(self, name: str, value: Any) -> Any:
        if not isinstance(value, Mapping):
            raise _refusal(name, "an object keyed by vertex label", value)
        return {
            label_text(name, label): self.item.check(f"{name} of {quote(label)}", entry)
            for label, entry in value.items()
        }

    def from_text(self, name: str, text: str) -> Any:
        return _json_from_text(name, text)

    def schema(self) -> Schema:
        return {"type": "object", "additionalProperties": self.item.schema()}


class Groups(Kind):
    """Lists of vertex labels; JSON as text."""

    def check(self, name: str, value: Any) -> Any:
        groups = list(value) if _is_list(value) else None
        if groups is None or not all(_is_list(group) for group in groups):
            raise _refusal(name, "a list of lists of vertex labels", value)
        return [[label_text(name, label) for label in group] for group in groups]

    def from_text(self, name: str, text: str) -> Any:
        return _json_from_text(name, text)

    def schema(self) -> Schema:
        labels = {"type": "array", "items": {"type": ["string", "number"]}}
        return {"type": "array", "items": labels}


class Declaration(NamedTuple):
    name: str
    kind: Kind
    default: Any
    help: str


def option(default: Any, kind: Kind, help: str) -> Any:
    """Declare a field of an `Options` dataclass."""
    return field(default=default, metadata={"kind": kind, "help": help})


@dataclass(frozen=True, kw_only=True)
class Options:
    """Base of the frozen, keyword-only dataclasses whose fields are made by `option`.

    None always stands for the default.
    """

    def __post_init__(self) -> None:
        for name, kind, default, _ in self.declarations():
            value = getattr(self, name)
            object.__setattr__(self, name, default if value is None else kind.check(name, value))

    @classmethod
    def declarations(cls) -> list[Declaration]:
        return [
            Declaration(entry.name, entry.metadata["kind"], entry.default, entry.metadata["help"])
            for entry in fields(cls)
        ]

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """Build the options from a mapping, refusing a misspelt name with the nearest match."""
        return cls(**split_options(values, cls)[0])

    def to_dict(self) -> dict[str, Any]:
        """Return the options that differ from their defaults, ready for JSON and `parse`."""
        return {
            entry.name: getattr(self, entry.name)
            for entry in self.declarations()
            if getattr(self, entry.name) != entry.default
        }


def split_options(values: Mapping[str, Any], *groups: type[Options]) -> list[dict[str, Any]]:
    """Return the values that belong to each group, refusing a name that none declares."""
    names = [{entry.name for entry in fields(group)} for group in groups]
    known = set().union(*names)
    for name in values:
        if name not in known:
            raise InputError(f"unknown option {quote(name)}{nearest_match(name, sorted(known))}")
    return [{name: value for name, value in values.items() if name in own} for own in names]


@dataclass(frozen=True, kw_only=True)
class RunOptions(Options):
    """What every kind of job takes."""

    time_limit: float | None = option(
        None,
        Number(0, 1e9, above_low=True),
        "wall seconds, not counting queueing or compiling; then the best answer so far",
    )
    workers: int | None = option(None, integer(1, 4096), "workers (default: the usable cores)")
    seed: int = option(
        0, integer(0, 2**53), "with one worker and no time limit, equal seeds give equal answers"
    )
