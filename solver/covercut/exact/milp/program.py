"""A mixed-integer program that is written with every digit of its numbers.

Modelling libraries and HiGHS hold floats and write 12 to 15 digits, which would change the optimum.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from covercut.base.arrays import Bools, Int64s
from covercut.graphs.adjacency import Adjacency

Sense = Literal["<=", ">=", "="]
Term = tuple[float, str]  # a coefficient, and the name of its variable

_MPS_SENSES = {"<=": "L", ">=": "G", "=": "E"}
_SIGNS = {"<=": -1, ">=": 1, "=": 0}


class _Variable(NamedTuple):
    most: int | None
    is_whole: bool
    cost: float
    coefficients: dict[int, float]  # by row


class Matrix(NamedTuple):
    columns: Adjacency  # rows and coefficients by variable, as are the next three
    costs: Int64s
    most: Int64s
    is_whole: Bools
    senses: Int64s  # by row: 1 for at least, -1 for at most, 0 for exactly
    limits: Int64s


class Program:
    """It minimises the cost of variables that are at least 0."""

    def __init__(self) -> None:
        self._variables: dict[str, _Variable] = {}
        self._rows: list[tuple[Sense, float]] = []

    def add_variable(
        self, name: str, most: int | None = None, *, is_whole: bool = False, cost: float = 0
    ) -> str:
        self._variables[name] = _Variable(most, is_whole, cost, {})
        return name

    def require(self, terms: Iterable[Term], sense: Sense, limit: float) -> None:
        row = len(self._rows)
        self._rows.append((sense, limit))
        for coefficient, name in terms:
            coefficients = self._variables[name].coefficients
            if total := coefficients.pop(row, 0) + coefficient:
                coefficients[row] = total

    def to_matrix(self) -> Matrix:
        """Its numbers must be whole, and fit 64 bits."""
        variables = self._variables.values()
        starts = np.cumsum([0, *(len(each.coefficients) for each in variables)])
        rows = [row for each in variables for row in each.coefficients]
        values = [value for each in variables for value in each.coefficients.values()]
        return Matrix(
            columns=Adjacency(starts, np.array(rows, np.int32), np.array(values, np.int64)),
            costs=np.array([each.cost for each in variables], np.int64),
            most=np.array([each.most for each in variables], np.int64),
            is_whole=np.array([each.is_whole for each in variables], bool),
            senses=np.array([_SIGNS[sense] for sense, _ in self._rows], np.int64),
            limits=np.array([limit for _, limit in self._rows], np.int64),
        )

    def to_bytes(self, suffix: str) -> bytes:
        """Return it as an ".mps" or ".lp" file."""
        variables = sorted(self._variables.items())
        lines = self._lp_lines(variables) if suffix == ".lp" else self._mps_lines(variables)
        return "".join(lines).encode()

    def _mps_lines(self, variables: list[tuple[str, _Variable]]) -> Iterator[str]:
        def line(first: str, second: str, third: object, kind: str = "") -> str:
            return f" {kind:<2} {first:<8}  {second:<8}  {third}\n"

        yield "NAME          covercut\nROWS\n N  cut\n"
        yield from (f" {_MPS_SENSES[sense]}  c{row}\n" for row, (sense, _) in enumerate(self._rows))
        yield "COLUMNS\n"
        for is_whole, run in groupby(variables, lambda entry: entry[1].is_whole):
            yield line("MARK", "'MARKER'", "               'INTORG'") * is_whole
            for name, variable in run:
                yield line(name, "cut", variable.cost)
                yield "".join(line(name, f"c{row}", c) for row, c in variable.coefficients.items())
            yield line("MARK", "'MARKER'", "               'INTEND'") * is_whole
        yield "RHS\n"
        yield from (line("RHS", f"c{row}", b) for row, (_, b) in enumerate(self._rows) if b)
        yield "BOUNDS\n"
        yield from (line("BND", name, v.most, "UP") for name, v in variables if v.most is not None)
        yield "ENDATA\n"

    def _lp_lines(self, variables: list[tuple[str, _Variable]]) -> Iterator[str]:
        """Each term has a line of its own, since readers limit the length of one."""

        def term(coefficient: float, name: str) -> str:
            return f"  {'-' if coefficient < 0 else '+'} {abs(coefficient)} {name}\n"

        nothing = term(0, variables[0][0])
        terms: list[list[str]] = [[] for _ in self._rows]
        for name, variable in variables:
            for row, coefficient in variable.coefficients.items():
                terms[row].append(term(coefficient, name))
        yield "Minimize\n cut:\n"
        yield "".join(term(each.cost, name) for name, each in variables if each.cost) or nothing
        yield "Subject To\n"
        for row, (sense, limit) in enumerate(self._rows):
            yield f" c{row}:\n{''.join(terms[row]) or nothing}  {sense} {limit}\n"
        yield "Bounds\n"
        yield from (f" 0 <= {name} <= {v.most}\n" for name, v in variables if v.most is not None)
        yield "Generals\n"
        yield from (f" {name}\n" for name, variable in variables if variable.is_whole)
        yield "End\n"
