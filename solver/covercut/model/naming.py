"""From the labels of vertices and the names of parts to their numbers, and back."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.errors import InputError, listed, nearest_match, quote
from covercut.graphs.edges import counted
from covercut.graphs.part_names import PartNames


class Naming:
    def __init__(self, labels: Sequence[str], parts: int, part_names: list[str] | None) -> None:
        if part_names is not None and len(part_names) != parts:
            names = counted(len(part_names), "name")
            raise InputError(f"part_names lists {names} for {counted(parts, 'part')}")
        self.labels, self.parts, self.part_names = labels, parts, PartNames(part_names or ())

    def vertex(self, vertex: int) -> str:
        return quote(self.labels[vertex])

    def part(self, part: int) -> str:
        return quote(self.part_names.names[part]) if self.part_names.names else str(part)

    def vertices(self, what: str, labels: Iterable[str]) -> list[int]:
        try:
            return [self._numbers[label] for label in dict.fromkeys(labels)]
        except KeyError as error:
            label = error.args[0]
            match = nearest_match(label, self.labels)
            raise InputError(f"{what} names {quote(label)}, which is not a vertex{match}") from None

    def part_number(self, what: str, label: str, part: int | str) -> int:
        number = self.part_names.number(part, self.parts)
        if number is None:
            known = self.part_names.unknown(part, self.parts)
            raise InputError(f"{what} puts {quote(label)} in part {quote(part)}, but {known}")
        return number

    def parts_by_vertex(self, what: str, parts: Mapping[str, int | str]) -> dict[int, int]:
        labels = {part: label for label, part in reversed(list(parts.items()))}
        numbers = {part: self.part_number(what, labels[part], part) for part in reversed(labels)}
        return dict(
            zip(self.vertices(what, parts), map(numbers.__getitem__, parts.values()), strict=True)
        )

    def assignment(self, what: str, parts: Mapping[str, int | str]) -> Int32s:
        """Return a whole partition as an array, refusing one that leaves a vertex out."""
        assignment = self._partial_assignment(what, parts)
        if len(missing := np.flatnonzero(assignment < 0)):
            others = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
            raise InputError(f"{what} gives no part to vertex {self.vertex(missing[0])}{others}")
        return assignment

    def earlier_assignment(self, initial: Mapping[str, int | str]) -> tuple[Int32s, list[str]]:
        """Return `initial` as an array, with -1 for new vertices; warn of new and retired ones."""
        known = {label: part for label, part in initial.items() if label in self._numbers}
        warnings = []
        if retired := [label for label in initial if label not in known]:
            match = nearest_match(retired[0], self.labels)
            if not known:
                raise InputError(f"initial names no vertex, but only {listed(retired)}{match}")
            count = counted(len(retired), "label")
            warnings.append(
                f"skipped {count} of initial that the graph lacks: {listed(retired)}{match}"
            )
        assignment = self._partial_assignment("initial", known)
        if new := [self.labels[vertex] for vertex in np.flatnonzero(assignment < 0).tolist()]:
            warnings.append(
                f"initial omits {len(new)} of the vertices, which count as new: {listed(new)}"
            )
        return assignment, warnings

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {label: vertex for vertex, label in enumerate(self.labels)}

    def _partial_assignment(self, what: str, parts: Mapping[str, int | str]) -> Int32s:
        given = self.parts_by_vertex(what, parts)
        assignment = np.full(len(self.labels), -1, np.int32)
        assignment[list(given)] = list(given.values())
        return assignment
