"""The parts of an answer, as lines of a summary."""

from typing import Any

from covercut.graphs.needs import UNNAMED
from covercut_app.cli.console import printable

_MOST_MOVES_SHOWN = 32  # lines in the summary; --moves writes the whole list


def measure_of(options: dict[str, Any]) -> str:
    """Return what the field `cut` holds under these options."""
    return "cost" if options.get("zones") is not None else str(options.get("objective") or "cut")


def value_lines(answer: Any, options: dict[str, Any]) -> list[tuple[str, Any]]:
    """Return the value of a result or a verdict, with the name of its objective as a heading."""
    zone_cut = [("zone cut", answer.zone_cut)] * (answer.zone_cut is not None)
    return [(measure_of(options), answer.cut), *zone_cut]


def load_lines(answer: Any, most_shown: int | None = None) -> list[tuple[str, str]]:
    """Return the names, zones, loads and moves of a result or a verdict, each with its heading."""
    is_brief = most_shown is not None and answer.parts > most_shown
    named = ("parts", answer.part_names), ("zones", answer.zones)
    lines = [(heading, ", ".join(names)) for heading, names in named if names and not is_brief]
    for resource, entries in answer.loads.items():
        loads = [entry["load"] for entry in entries]
        heading = "sizes" if resource == UNNAMED else "weight " * resource.isdecimal() + resource
        shown = f"{min(loads)} to {max(loads)}" if is_brief else ", ".join(map(str, loads))
        lines.append((heading, shown))
    lines += _move_lines(answer)
    return [(printable(heading), printable(text)) for heading, text in lines]


def _move_lines(answer: Any) -> list[tuple[str, str]]:
    if answer.moved is None:
        return []
    names, shown = answer.part_names or range(answer.parts), answer.moved[:_MOST_MOVES_SHOWN]
    texts = [f"{move['vertex']}: {names[move['from']]} -> {names[move['to']]}" for move in shown]
    if more := answer.moves - len(shown):
        texts.append(f"and {more} more; --moves FILE writes them all")
    return [("moves", str(answer.moves)), *(("", text) for text in texts)]
