"""Parts as users call them: by a name, or by a number from 0."""

from collections.abc import Sequence

from covercut.base.errors import listed, nearest_match

_LONGEST_NUMBER = 18


class PartNames:
    """Text is a name before it is a number; a number is one before it is a name."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._numbers = {name: number for number, name in enumerate(names)}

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
