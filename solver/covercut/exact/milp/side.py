"""The side constraints of the direct model.

With `connected`, ``root_V_P`` makes the node V the source of part P, and ``flow_U_V`` is what goes
from U to V. Each other node takes in one unit, which can only come along edges that are not cut.
"""

from collections import defaultdict

import numpy as np

from covercut.base.arrays import Int32s
from covercut.exact.milp.program import Program, Term
from covercut.model.links import Links
from covercut.model.problem import Problem


class SideRows:
    """Adds rows over `placed`: for each item, its variable for each part. Items hold twins."""

    def __init__(
        self, program: Program, placed: list[dict[int, str]], firsts: Int32s, names: list[int]
    ) -> None:
        """`firsts` is a vertex of each item, and `names` are the items' names."""
        self._program, self._placed, self._firsts, self._names = program, placed, firsts, names

    def add(self, problem: Problem) -> None:
        firsts, parts, require = self._firsts, list(self._placed[0]), self._program.require
        for sizes, least, most in (problem.unrounded or problem).resources or ():
            needs = sizes[firsts].tolist()
            for part in parts if any(needs) else ():
                require(load := self._total(needs, part), "<=", int(most[part]))
                if least[part]:
                    require(load, ">=", int(least[part]))
        if problem.allowed is not None:
            for part in parts:
                if (is_barred := ~problem.allowed.permits(part, firsts)).any():
                    require(self._total(is_barred.astype(int).tolist(), part), "=", 0)
        if (moves := problem.max_moves) is not None:
            lines = (
                self._total(moves.into(p, problem.vertices)[firsts].tolist(), p) for p in parts
            )
            if total := [term for line in lines for term in line]:
                require(total, "<=", moves.most)
        if problem.connected is not None:
            self._add_flows(problem.connected)

    def _total(self, amounts: list[float], part: int) -> list[Term]:
        pairs = zip(amounts, self._placed, strict=True)
        return [(amount, item[part]) for amount, item in pairs if amount]

    def _add_flows(self, links: Links) -> None:
        """Here no vertex has a twin."""
        items, count = np.argsort(self._firsts)[links.owners].tolist(), len(links.owners)
        placed = [self._placed[item] for item in items]
        add, require = self._program.add_variable, self._program.require
        names = [
            f"{self._names[item]}" + f"p{node}" * (node >= len(self._firsts))
            for node, item in enumerate(items)
        ]
        intake: dict[int, list[Term]] = defaultdict(list)
        roots: dict[int, list[Term]] = defaultdict(list)
        for u, v in np.unique(np.sort(np.stack(links[:2], axis=1), axis=1), axis=0).tolist():
            there, back = add(f"flow_{names[u]}_{names[v]}"), add(f"flow_{names[v]}_{names[u]}")
            intake[u] += (1, back), (-1, there)
            intake[v] += (1, there), (-1, back)
            for part, first in placed[u].items():
                terms = (1, there), (1, back), (count, first), (-count, placed[v][part])
                require(terms, "<=", count)
        for node, variables in enumerate(placed):
            for part, variable in variables.items():
                root = add(f"root_{names[node]}_{part}", 1, is_whole=True)
                roots[part].append((1, root))
                intake[node].append((count, root))
                require([(1, root), (-1, variable)], "<=", 0)
            require(intake[node], ">=", 1)
        for sources in roots.values():
            require(sources, "<=", 1)
