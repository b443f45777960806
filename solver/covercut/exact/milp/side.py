"""The side constraints of the direct model.

With `connected`, ``root_V_P`` makes the node V the source of part P, and ``flow_U_V`` is what goes
from U to V. Each other node takes in one unit, which can only come along edges that are not cut.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pulp

from covercut.base.arrays import Int32s
from covercut.model.links import Links
from covercut.model.problem import Problem


class SideRows:
    """Makes rows over `placed`: for each item, its variable for each part. Items hold twins."""

    def __init__(
        self, program: Any, placed: list[dict[int, Any]], firsts: Int32s, names: list[int]
    ) -> None:
        """`firsts` is a vertex of each item, and `names` are the items' names."""
        self._program, self._placed, self._firsts, self._names = program, placed, firsts, names

    def of(self, problem: Problem, number: Callable[[float], float]) -> Iterator[Any]:
        firsts, parts, moves = self._firsts, list(self._placed[0]), problem.max_moves
        for sizes, least, most in (problem.unrounded or problem).resources or ():
            needs = [*map(number, sizes[firsts].tolist())]
            for part in parts if any(needs) else ():
                load = self._total(needs, part)
                yield load <= number(int(most[part]))
                if least[part]:
                    yield load >= number(int(least[part]))
        if problem.allowed is not None:
            for part in parts:
                if (is_barred := ~problem.allowed.permits(part, firsts)).any():
                    yield self._total(is_barred.astype(int).tolist(), part) == 0
        if moves is not None:
            lines = (
                self._total(moves.into(p, problem.vertices)[firsts].tolist(), p) for p in parts
            )
            if len(total := pulp.lpSum(lines)):
                yield total <= moves.most
        if problem.connected is not None:
            yield from self._flows(problem.connected)

    def _total(self, amounts: list[float], part: int) -> Any:
        pairs = zip(amounts, self._placed, strict=True)
        return pulp.lpSum(amount * item[part] for amount, item in pairs if amount)

    def _flows(self, links: Links) -> Iterator[Any]:
        """Here no vertex has a twin."""
        items, count = np.argsort(self._firsts)[links.owners].tolist(), len(links.owners)
        placed, add = [self._placed[item] for item in items], self._program.add_variable
        names = [
            f"{self._names[item]}" + f"p{node}" * (node >= len(self._firsts))
            for node, item in enumerate(items)
        ]
        intake, roots = defaultdict(list), defaultdict(list)
        pairs = np.unique(np.sort(np.stack(links[:2], axis=1), axis=1), axis=0).tolist()
        for pair in pairs:
            flows = [add(f"flow_{names[u]}_{names[v]}", 0) for u, v in (pair, pair[::-1])]
            intake[pair[0]].append(flows[1] - flows[0])
            intake[pair[1]].append(flows[0] - flows[1])
            for part, first in placed[pair[0]].items():
                yield pulp.lpSum(flows) <= count * (1 - first + placed[pair[1]][part])
        for node, variables in enumerate(placed):
            for part, variable in variables.items():
                roots[part].append(root := add(f"root_{names[node]}_{part}", 0, 1, pulp.LpInteger))
                intake[node].append(count * root)
                yield root <= variable
            yield pulp.lpSum(intake[node]) >= 1
        for sources in roots.values():
            yield pulp.lpSum(sources) <= 1
