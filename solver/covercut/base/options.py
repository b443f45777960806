"""Options are pydantic models, declared once for Python, the command line and the API."""

import copy
import csv
import hashlib
import json
import re
from collections.abc import Container, Iterable, Mapping
from contextlib import suppress
from functools import cache
from numbers import Integral, Real
from typing import Annotated, Any, NamedTuple, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    GetPydanticSchema,
    PlainValidator,
    ValidationError,
    WrapValidator,
)
from pydantic.json_schema import GenerateJsonSchema
from pydantic_core import core_schema

from covercut.base.errors import InputError, nearest_match, quote

Schema = dict[str, Any]
_NOUNS = {"boolean": "true or false", "string": "text", "object": "an object keyed by vertex label"}
# What NetworkX, scikit-learn, METIS and KaHIP call our options.
_OTHER_NAMES = {
    "parts": ("k", "nparts", "n_parts", "n_clusters", "num_parts", "blocks", "nblocks"),
    "weight_column": ("weight", "weights", "edge_weight", "edge_weights", "edge_attr"),
    "seed": ("random_state", "random_seed", "rng"),
    "workers": ("n_jobs", "jobs", "threads", "num_threads", "processes", "cores"),
    "time_limit": ("timeout", "max_time", "seconds"),
    "imbalance": ("epsilon", "eps", "ufactor", "tolerance"),
    "vertex_weights": ("vweights", "vwgt", "node_weights", "sizes"),
    "size_attribute": ("node_weight", "pop_col"),
    "shares": ("tpwgts",),
    "initial": ("partition", "init"),
}
_TYPE_TAG = re.compile(r"^(function-\w+|list|dict)\[.*\]$|^\[key\]$")
_GROUPED = re.compile(r"[1-9]\d{0,2}((,\d{3})+(\.\d+)?|\.\d{3})", re.A)
_MOST_SHOWN = 20  # entries of an option in a result
_LONGEST_SHOWN = 2000  # characters of their JSON


def _number(value: Any, validate: Any) -> Any:
    """Take NumPy's numbers too, but no text or truth value. An int stays one, as it is hashed."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError
    checked = validate(value)
    return int(value) if isinstance(value, Integral) else checked


def label_text(name: str, value: Any) -> str:
    """Return a vertex label as text: the number 7 is "7"."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if value is None or isinstance(value, list | dict):
        raise InputError(f"a label in {name} must be text or a number, not {quote(value)}")
    return str(value)


def _text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError
    return str(value)


def _names(value: Any) -> str:
    is_list = isinstance(value, list | tuple) and value
    return json.dumps([*map(_text, value)], ensure_ascii=False) if is_list else _text(value)


def _name(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError
    return str(value)


Number = Annotated[float, WrapValidator(_number)]
Whole = Annotated[int, WrapValidator(_number)]
Share = Annotated[Number, Field(ge=0, le=1)]
Count = Annotated[Whole, Field(ge=0, le=10**15)]
Seed = Annotated[Whole, Field(ge=0, le=2**53)]
Seconds = Annotated[Number, Field(gt=0, le=1e9)]
# Plain validators, since pydantic's own refuses the lone surrogates that a label may hold.
Text = Annotated[str, PlainValidator(_text, json_schema_input_type=str)]
Names = Annotated[str, PlainValidator(_names, json_schema_input_type=str)]  # see `names_in_text`
Label = Annotated[
    str, PlainValidator(lambda value, at: label_text(at.field_name, value), str | float)
]
Part = Count | Annotated[str, PlainValidator(_name, json_schema_input_type=str)]


def one_of(names: Iterable[str]) -> GetPydanticSchema:
    """Annotate a `str` as a `Literal` whose names come from a table."""
    return GetPydanticSchema(lambda *_: core_schema.literal_schema(list(names)))


def option(default: Any, help: str, **limits: Any) -> Any:
    return Field(default, description=help, **limits)


class OptionsSchema(GenerateJsonSchema):
    """Leaves out the fields' titles, and null, which only stands for the default."""

    def nullable_schema(self, schema: core_schema.NullableSchema) -> Schema:
        return self.generate_inner(schema["schema"])

    def generate_inner(self, schema: Any) -> Schema:
        # After a validator, pydantic would write `ge` where JSON Schema has `minimum`.
        names, inner = self.ValidationsMapping.numeric, super().generate_inner(schema)
        return {names.get(key, key): value for key, value in inner.items() if value is not None}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


class MaybeGrouped(list[Any]):
    """The numbers of a text such as 46,500 or 46.500, which may rather be one with thousands."""

    def __init__(self, text: str, numbers: list[Any]) -> None:
        super().__init__(numbers)
        self.text = text


def thousands_fault(name: str, text: str) -> str:
    return (
        f"{name} {quote(text)} seems to group thousands, but a comma parts one number for each "
        "part, and a point marks decimals; write 46000 for forty-six thousand"
    )


class Declaration(NamedTuple):
    name: str
    default: Any
    help: str
    types: dict[str, Schema]  # the JSON schema of each type that it takes

    @property
    def choices(self) -> list[str] | None:
        return self.types["string"].get("enum") if self.types.keys() == {"string"} else None

    @property
    def is_structured(self) -> bool:
        return self.types.keys() <= {"object", "array"} and not self.is_number_list

    @property
    def is_number_list(self) -> bool:
        return self.types.get("array", {}).get("items", {}).get("type") == "number"

    @property
    def is_label_list(self) -> bool:
        return self.is_structured and "anyOf" in self.types.get("array", {}).get("items", {})

    def from_text(self, text: str) -> Any:
        """Return the value that a flag or form field spells; the model judges it later."""
        is_json = self.is_structured and not self.is_label_list
        if is_json or ("array" in self.types and text.lstrip().startswith(("[", "{"))):
            try:
                return json.loads(text)
            except (ValueError, RecursionError) as error:
                raise InputError(f"{self.name} is not valid JSON: {error}") from None
        if self.is_label_list:
            return csv_row(self.name, text)
        if self.is_number_list and "object" in self.types and "=" in text:
            return self.by_resource(text.replace("\n", ";").split(";"))
        if self.is_number_list:
            return self._numbers(text.strip())
        if "boolean" in self.types:
            return {"true": True, "1": True, "false": False, "0": False}.get(text.lower(), text)
        return text if self.types.keys() == {"string"} else _number_or_text(text)

    def _numbers(self, text: str) -> Any:
        numbers = [_number_or_text(entry) for entry in text.split(",")]
        if re.search(r"\d,0\d\d(?!\d)", text):  # no list has such an entry
            raise InputError(thousands_fault(self.name, text))
        if "number" not in self.types:
            return numbers
        if _GROUPED.fullmatch(text):
            return MaybeGrouped(text, numbers)
        return numbers if "," in text else numbers[0]

    def by_resource(self, entries: list[str]) -> dict[str, Any]:
        """Return the limits that entries such as cpu=40,30 or cpu=24, memory=96 spell."""
        limits = {}
        entries = [each for entry in entries for each in _split_before_names(entry)]
        for entry in filter(str.strip, entries):
            name, separator, sizes = (text.strip() for text in entry.rpartition("="))
            if not separator:
                raise InputError(f"{self.name} is by resource, so {quote(entry)} needs one too")
            if name in limits:
                raise InputError(f"{self.name} gives the resource {quote(name)} twice")
            limits[name] = self.from_text(sizes)
        return limits


def _split_before_names(entry: str) -> list[str]:
    """Split at each comma that stands between the numbers of one name, and the next name."""
    entries = [""]
    for cell in entry.split(","):
        if "=" in cell and "=" in entries[-1]:
            entries.append("")
        entries[-1] += f",{cell}"
    return [each[1:] for each in entries]


def csv_row(name: str, row: str) -> list[str]:
    try:
        return next(csv.reader([row], skipinitialspace=True, strict=True), [])
    except csv.Error as error:
        raise InputError(f"{name} takes one CSV row, not {quote(row)}: {error}") from None


def names_in_text(text: str | None, known: Container[str] = ()) -> list[str]:
    """Return the names that an option lists, as a CSV row or in JSON, unless it is a known one."""
    if text is None or text in known:
        return [] if text is None else [text]
    with suppress(ValueError, RecursionError):
        if isinstance(names := json.loads(text), list) and names:
            return [*map(_text, names)]
    with suppress(InputError):
        return [name.strip() for name in csv_row("", text)] or [text]
    return [text]


class Options(BaseModel):
    """Refuses a bad value with an InputError. None always stands for the default."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def __init__(self, /, **values: Any) -> None:
        (own,) = split_options(values, type(self))
        try:
            super().__init__(**{name: value for name, value in own.items() if value is not None})
        except ValidationError as error:
            fault = max(error.errors(), key=lambda fault: len(fault["loc"]))
            if isinstance(cause := fault.get("ctx", {}).get("error"), InputError):
                raise cause from None
            entry = self.declarations()[str(fault["loc"][0])]
            raise _refusal(entry, fault["loc"][1:], fault["input"]) from None

    @classmethod
    @cache
    def declarations(cls) -> dict[str, Declaration]:
        found, schema = {}, cls.model_json_schema(schema_generator=OptionsSchema)
        for name, field in schema["properties"].items():
            types = {each["type"]: each for each in field.get("anyOf", [field])}
            found[name] = Declaration(name, field.get("default"), field["description"], types)
        return found

    def replace(self, **changes: Any) -> Self:
        """Return a copy with changes, which are trusted."""
        return self.model_copy(update=changes)

    def to_dict(self) -> dict[str, Any]:
        """Return the options that differ from their defaults, ready for JSON."""
        fields = type(self).model_fields
        return {name: value for name, value in self if value != fields[name].default}

    def in_force(self, idle: Iterable[str] = ()) -> dict[str, Any]:
        """Return the values for a result, less the defaults of `idle`. A long one is hashed."""
        hidden = set(idle) - self.to_dict().keys()
        return {
            name: brief(value) for name, value in self if value is not None and name not in hidden
        }


class RunOptions(Options):
    """What every kind of job takes."""

    time_limit: Seconds | None = option(
        None, "wall seconds, not counting queueing or compiling; then the best answer so far"
    )
    workers: Whole | None = option(None, "workers (default: the usable cores)", ge=1, le=4096)
    seed: Seed = option(0, "with one worker and no time limit, equal seeds give equal answers")


def split_options(values: Mapping[str, Any], *groups: type[Options]) -> list[dict[str, Any]]:
    """Return the values that belong to each group, refusing a name that none declares."""
    names = [group.model_fields.keys() for group in groups]
    known = set().union(*names)
    for name in values:
        if name not in known:
            meant = next((own for own in known if name in _OTHER_NAMES.get(own, ())), name)
            raise InputError(f"unknown option {quote(name)}{nearest_match(meant, sorted(known))}")
    return [{name: value for name, value in values.items() if name in own} for own in names]


def brief(value: Any) -> Any:
    """Return an option's value, or for a long one, a count and a hash."""
    if not isinstance(value, list | dict):
        return value
    text = json.dumps(value, sort_keys=True)
    entries = sum(len(entry) if isinstance(entry, list) else 1 for entry in value)
    if entries <= _MOST_SHOWN and len(text) <= _LONGEST_SHOWN:
        return copy.deepcopy(value)
    return {"count": len(value), "sha256": hashlib.sha256(text.encode()).hexdigest()}


def _number_or_text(text: str) -> Any:
    for convert in (int, float):
        with suppress(ValueError):
            return convert(text)
    return text


def _refusal(entry: Declaration, path: tuple[Any, ...], value: Any) -> InputError:
    name, schemas = entry.name, list(entry.types.values())
    if path and "object" in entry.types:
        # Where an option takes several types, the path names the one that was tried.
        keys = [key for key in path if isinstance(key, str) and not _TYPE_TAG.search(key)]
        for key in keys:
            inner = [s["additionalProperties"] for s in schemas if s.get("type") == "object"]
            if inner:
                name, schemas = f"{name} of {quote(key)}", inner[0].get("anyOf", inner)
        if not isinstance(value, dict) and len(schemas) > 1:
            schemas = [schema for schema in schemas if schema["type"] != "object"]
    hint = nearest_match(str(value), entry.choices or ())
    allowed = ", or ".join(_in_words(schema, len(schemas) == 1) for schema in schemas)
    if entry.is_number_list or name != entry.name:
        allowed = allowed.replace("by vertex label", "by resource")
    return InputError(f"{name} must be {allowed}, not {quote(value)}{hint}")


def _in_words(schema: Schema, is_alone: bool = True) -> str:
    match schema:
        case {"enum": names}:
            return f"one of {', '.join(names)}"
        case {"anyOf": choices}:
            is_label = {choice["type"] for choice in choices} == {"string", "number"}
            return "text or a number" if is_label else ", or ".join(map(_in_words, choices))
        case {"type": "array", "items": items}:
            if "items" in items:
                return "a list of lists of vertex labels"
            return f"a list, each {_in_words(items)}" if is_alone else "a list of those"
        case {"minimum": low, "maximum": high}:
            noun = "a whole number" if schema["type"] == "integer" else "a number"
            return f"{noun} from {low:.16g} to {high:.16g}"
        case {"exclusiveMinimum": low, "maximum": high}:
            return f"a number above {low:.16g}, up to {high:.16g}"
        case {"exclusiveMinimum": low, "exclusiveMaximum": high}:
            return f"a number above {low:.16g} and below {high:.16g}"
    return _NOUNS[schema["type"]]
