"""What an annealing keeps between tasks. Loading it needs no compiler."""

from dataclasses import dataclass

from covercut.base.arrays import Floats, Int32s


@dataclass
class Annealing:
    """A local search under way. On a large graph it lasts for many tasks."""

    parts: Int32s
    prices: Floats  # a table of loads, line after line; zeros at the end may be left out
    temperature: float  # the first, in typical edge weights
    length: float
    stiffness: float = 0.0
    done: float = 0.0
