"""The log of generations, thinned to a bounded length."""

import time

import numpy as np

from covercut.base.archive import State

Row = dict[str, float]
COLUMNS = ("generation", "island", "best_fitness", "mean_fitness", "best_cut", "seconds")
_FRACTIONAL = ("mean_fitness", "seconds")
_MOST_ROWS = 8000  # past this the log is thinned by half, since every checkpoint holds it


class Logbook:
    """Keeps every generation, then every second, every fourth..., and always the last."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._rows: list[tuple[float, ...]] = []
        self._last: tuple[float, ...] | None = None
        self._stride = 1

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def add(self, generation: int, *others: float) -> None:
        """Add a row of COLUMNS."""
        self._last = (generation, *others)
        if generation % self._stride == 0:
            self._rows.append(self._last)
            self._last = None
        if len(self._rows) > _MOST_ROWS:
            self._stride *= 2
            self._rows = [row for row in self._rows if row[0] % self._stride == 0]

    def rows(self) -> list[Row]:
        return [
            {
                name: value if name in _FRACTIONAL else int(value)
                for name, value in zip(COLUMNS, row, strict=True)
            }
            for row in self._rows + ([self._last] if self._last else [])
        ]

    def state(self) -> State:
        rows = np.array(self._rows, float)
        return {"rows": rows, "last": self._last, "stride": self._stride, "seconds": self.seconds}

    def restore(self, state: State) -> None:
        self._rows = [tuple(row) for row in state["rows"].tolist()]
        self._last, self._stride = state["last"], state["stride"]
        self._started = time.monotonic() - state["seconds"]
