"""Flags derived from declared options, and the graph argument."""

import argparse
import csv
import json
import sys
from pathlib import Path
from typing import Any

from covercut.base.errors import InputError, quote
from covercut.base.options import Declaration, Options, split_options
from covercut.formats.options import ReadOptions
from covercut.formats.reading import read_file
from covercut.graphs.graph import Graph
from covercut.partitioning.option_files import FILE_OPTIONS


def add_graph_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the graph; - for standard input")
    add_options(parser, ReadOptions, "reading the file")
    parser.add_argument("--options", metavar="FILE.json", help="options as JSON; flags win")


def add_options(parser: argparse.ArgumentParser, options: type[Options], title: str) -> None:
    group = parser.add_argument_group(title)
    for declaration in options.declarations().values():
        flags = [f"--{declaration.name.replace('_', '-')}"]
        if declaration.name == "parts":
            flags.insert(0, "-k")
        group.add_argument(*flags, default=None, **_flag_settings(declaration))


def load_graph(
    arguments: argparse.Namespace, *groups: type[Options]
) -> tuple[Graph, dict[str, Any]]:
    """Return the graph, and the values given for the options of `groups`."""
    reading, *others = split_options(
        option_values(arguments, ReadOptions, *groups), ReadOptions, *groups
    )
    graph = read_file(sys.stdin.buffer if arguments.file == "-" else arguments.file, **reading)
    return graph, {name: value for values in others for name, value in values.items()}


def option_values(arguments: argparse.Namespace, *groups: type[Options]) -> dict[str, Any]:
    """Return the options of the `--options` file, overlaid with the flags that were given."""
    values = _read_options_file(getattr(arguments, "options", None))
    for group in groups:
        for declaration in group.declarations().values():
            if (given := getattr(arguments, declaration.name, None)) is not None:
                values[declaration.name] = _flag_value(declaration, given)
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
    if types.keys() == {"array"} and not declaration.is_number_list:
        return settings | {"action": "append", "metavar": "A,B,C"}
    if name == "pin":
        return settings | {"action": "append", "metavar": "LABEL=PART"}
    return settings | {"metavar": "FILE" if name in FILE_OPTIONS else name.split("_")[-1].upper()}


def _flag_value(declaration: Declaration, given: Any) -> Any:
    name = declaration.name
    if isinstance(given, bool) or name in FILE_OPTIONS:
        return given
    if name == "pin":
        return _parse_pins(given)
    if isinstance(given, list):
        return [_parse_group(name, row) for row in given]
    return declaration.from_text(given)


def _parse_group(name: str, row: str) -> list[str]:
    try:
        return next(csv.reader([row], skipinitialspace=True, strict=True), [])
    except csv.Error as error:
        raise InputError(f"--{name} takes one CSV row, not {quote(row)}: {error}") from None


def _parse_pins(entries: list[str]) -> dict[str, int]:
    pins: dict[str, int] = {}
    for entry in entries:
        label, separator, part = entry.rpartition("=")
        if not separator or not part.strip().isdecimal():
            raise InputError(f"--pin takes LABEL=PART with a part from 0, not {quote(entry)}")
        if pins.setdefault(label, int(part)) != int(part):
            raise InputError(f"--pin gives {quote(label)} two parts: {pins[label]} and {part}")
    return pins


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
