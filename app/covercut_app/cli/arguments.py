"""Flags derived from declared options, and the graph argument."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from covercut.base.errors import InputError, quote
from covercut.base.options import Declaration, Options, csv_row, split_options
from covercut.formats.options import ReadOptions
from covercut.formats.reading import read_file
from covercut.graphs.graph import Graph
from covercut.partitioning.option_files import FILE_OPTIONS, side_options

_REPEATABLE = {
    "pin": "LABEL=PART",
    "allowed": "LABEL=PART,PART",
    "max_size": "[RESOURCE=]SIZE",
    "min_size": "[RESOURCE=]SIZE",
    "size_attribute": "NAME",
}


def add_graph_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the graph; - for standard input")
    add_reading_options(parser)


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    add_options(parser, ReadOptions, "reading the file")
    parser.add_argument("--options", metavar="FILE.json", help="options as JSON; flags win")


def add_options(parser: argparse.ArgumentParser, options: type[Options], title: str) -> None:
    group = parser.add_argument_group(title)
    for declaration in options.declarations().values():
        flags = [flag_of(declaration.name)]
        if declaration.name == "parts":
            flags.insert(0, "-k")
        group.add_argument(*flags, default=None, **_flag_settings(declaration))


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def load_graph(
    arguments: argparse.Namespace, *groups: type[Options]
) -> tuple[Graph, dict[str, Any]]:
    """Return the graph, and the values given for the options of `groups`."""
    reading, *others = split_options(
        option_values(arguments, ReadOptions, *groups), ReadOptions, *groups
    )
    options = {name: value for values in others for name, value in values.items()}
    beside = side_options(options) + ["partition"] * hasattr(arguments, "partition")
    source = sys.stdin.buffer if arguments.file == "-" else arguments.file
    return read_file(source, beside, **reading), options


def option_values(arguments: argparse.Namespace, *groups: type[Options]) -> dict[str, Any]:
    """Return the options of the `--options` file, overlaid with the flags that were given."""
    values = _read_options_file(getattr(arguments, "options", None))
    has_names = bool(values.get("part_names") or getattr(arguments, "part_names", None))
    for group in groups:
        for declaration in group.declarations().values():
            if (given := getattr(arguments, declaration.name, None)) is not None:
                values[declaration.name] = _flag_value(declaration, given, has_names)
    return values


def _flag_settings(declaration: Declaration) -> dict[str, Any]:
    name, default, text, types = declaration
    if declaration.choices:
        text += f": {', '.join(declaration.choices)}"
    if default is not None and "boolean" not in types:
        text += f" (default: {default})"
    settings = {"help": text.replace("%", "%%")}
    if "boolean" in types:
        return settings | {"action": argparse.BooleanOptionalAction}
    if declaration.is_label_list:
        return settings | {"metavar": "A,B,C"}
    if types.keys() == {"array"} and not declaration.is_number_list:
        return settings | {"action": "append", "metavar": "A,B,C"}
    if name in _REPEATABLE:
        return settings | {"action": "append", "metavar": _REPEATABLE[name]}
    return settings | {"metavar": "FILE" if name in FILE_OPTIONS else name.split("_")[-1].upper()}


def _flag_value(declaration: Declaration, given: Any, has_names: bool) -> Any:
    name = declaration.name
    if isinstance(given, bool) or name in FILE_OPTIONS:
        return given
    if name in ("pin", "allowed"):
        return _parts_by_label(name, given, has_names)
    if name == "size_attribute":
        return given if given[1:] else given[0]
    if name in _REPEATABLE:
        is_by_resource = any("=" in entry for entry in given)
        return (
            declaration.by_resource(given) if is_by_resource else declaration.from_text(given[-1])
        )
    if isinstance(given, list):
        return [csv_row(flag_of(name), row) for row in given]
    return declaration.from_text(given)


def _parts_by_label(name: str, entries: list[str], has_names: bool) -> dict[str, Any]:
    """Where parts have names, a part stays text, which is a name before it is a number."""
    found: dict[str, Any] = {}
    for entry in entries:
        label, separator, text = entry.rpartition("=")
        cells = csv_row(f"--{name}", text) if name == "allowed" else [text]
        if not separator or not text.strip():
            raise InputError(f"--{name} takes {_REPEATABLE[name]}, not {quote(entry)}")
        parts = [int(c) if c.strip().isdecimal() and not has_names else c.strip() for c in cells]
        value = parts if name == "allowed" else parts[0]
        if found.setdefault(label, value) != value:
            twice = "two parts" if name == "pin" else "two lists of parts"
            raise InputError(f"--{name} gives {quote(label)} {twice}: {found[label]} and {value}")
    return found


def _read_options_file(path: str | None) -> dict[str, Any]:
    if path is None:
        return {}
    try:
        values = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None
    if not isinstance(values, dict):
        raise InputError(f"{path} must hold a JSON object of options")
    return values
