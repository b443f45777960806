"""Size limits on input."""

import os
from dataclasses import dataclass, fields

from covercut.base.errors import InputError, LimitError, quote


@dataclass(frozen=True)
class Limits:
    """Each field is also a setting: ``max_bytes`` is ``COVERCUT_MAX_BYTES``."""

    max_bytes: int = 256 * 2**20  # after unpacking
    max_vertices: int = 5_000_000
    max_edges: int = 20_000_000
    max_parts: int = 10_000
    max_nesting: int = 64

    @classmethod
    def from_environment(cls) -> "Limits":
        values = {}
        for field in fields(cls):
            setting = f"COVERCUT_{field.name.upper()}"
            if text := os.environ.get(setting):
                if not text.isdecimal() or int(text) < 1:
                    raise InputError(f"{setting} must be a positive integer, not {quote(text)}")
                values[field.name] = int(text)
        return cls(**values)

    def check(self, what: str, count: int) -> None:
        """Refuse `count` if it passes the limit on `what`, such as "vertices"."""
        limit = getattr(self, f"max_{what}")
        if count > limit:
            noun = "levels of nesting" if what == "nesting" else what
            raise LimitError(
                f"too many {noun}: {count}, and the limit is {limit} (COVERCUT_MAX_{what.upper()})"
            )
