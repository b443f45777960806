"""The parts of an answer, as lines of a summary."""

from typing import Any

from covercut.graphs.needs import UNNAMED
from covercut_app.cli.console import printable


def load_lines(answer: Any, most_shown: int | None = None) -> list[tuple[str, str]]:
    """Return the names, loads and moves of a result or a verdict, each with its heading."""
    is_brief = most_shown is not None and answer.parts > most_shown
    lines = [("parts", ", ".join(answer.part_names))] if answer.part_names and not is_brief else []
    for resource, entries in answer.loads.items():
        loads = [entry["load"] for entry in entries]
        heading = "sizes" if resource == UNNAMED else "weight " * resource.isdecimal() + resource
        shown = f"{min(loads)} to {max(loads)}" if is_brief else ", ".join(map(str, loads))
        lines.append((heading, shown))
    if answer.moves is not None:
        lines.append(("moves", str(answer.moves)))
    return [(printable(heading), printable(text)) for heading, text in lines]
