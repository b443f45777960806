"""How much the suite does: what fits ten minutes, or with COVERCUT_THOROUGH=1 everything."""

import os

import pytest

IS_THOROUGH = os.environ.get("COVERCUT_THOROUGH") == "1"


def seeds(*bounds):
    """Return this range, or in the usual run its first quarter."""
    every = range(*bounds)
    return every if IS_THOROUGH else every[: -(-len(every) // 4)]


def enough(count):
    """Return how often `seeds` must reach some code, if all of them must reach it `count` times."""
    return count if IS_THOROUGH else max(1, count // 6)


def thorough(*values):
    """Mark a parameter that only the thorough run takes."""
    return pytest.param(*values, marks=pytest.mark.thorough)


def is_left_out(item):
    """Of the tests that differ only in `seed`, the usual run takes four and every seventh."""
    seed = getattr(item, "callspec", None) and item.callspec.params.get("seed")
    is_spare = seed in range(4, 1000) and seed % 7 != 0  # a higher one has found a fault
    return not IS_THOROUGH and (is_spare or item.get_closest_marker("thorough") is not None)
