"""The parts of an answer, as lines of a summary."""

from typing import Any

from covercut.graphs.needs import UNNAMED
from covercut_app.cli.console import printable

_MOST_MOVES_SHOWN = 32  # lines in the summary; --moves writes the whole list


def value_lines(answer: Any) -> list[tuple[str, Any]]:
    """Return the cut of a result or a verdict, which with zones is a cost, with its heading."""
    if answer.zone_cut is None:
        return [("cut", answer.cut)]
    return [("cost", answer.cut), ("zone cut", answer.zone_cut)]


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
