"""Proving the best partition of one connected component, by cutting planes and then branching."""

import heapq
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from covercut.base.arrays import Bools, Floats, Int32s
from covercut.communities.exact.relaxation import Decision, Effort, Relaxation
from covercut.communities.kernels.leiden import contract
from covercut.communities.kernels.network import Network, modularity
from covercut.communities.kernels.separation import grow_star, worst_triangles
from covercut.communities.networks import by_first_vertex, singletons
from covercut.communities.sparse import link_matrix

PROOF_TOLERANCE = 1e-9  # in modularity, over all components
_SCALE = 1e6  # a component's weight in the model, so that the tolerance is far above HiGHS's own
_VIOLATED = 1e-6  # an inequality that is broken by less counts as met, given the LP's tolerances
_STRONG = 0.02  # the least violation worth a row for a star, or for a triangle in a rough round
_MOST_LEAVES = 10  # of a star inequality; its row grows with the square of their number
_STAR_TRIALS = 8  # greedy tries at each centre; more find more cuts but slow down a round
_TRIANGLES, _ROUGH_TRIANGLES = 10, 60  # added in a round, for each vertex
_IDLE_ROUNDS = 3  # a row that stays slack for so many is dropped, which keeps the LP small
_IDLE_SOLVES = 10  # while branching, since a row that one node leaves slack may serve the next
_TAILING_ROUNDS, _TAILING_SHARE = 10, 0.02  # so many rounds must close this share of the gap


class Finding(NamedTuple):
    """What is known of a component. Scores are its share of the graph's modularity."""

    groups: Int32s
    score: float
    bound: float
    proved: bool


def prove(
    network: Network, groups: Int32s, resolution: float, on_finding: Callable[[Finding], None]
) -> Finding:
    """Return the best partition of a connected network; `groups` is a good one."""
    hosts = _hosts(network) if resolution <= 1 else singletons(network.size)
    blocks = by_first_vertex(hosts)
    core = contract(network, blocks, int(blocks.max()) + 1)
    start = np.empty(core.size, np.int32)
    start[blocks] = groups[hosts]
    scale, base = _SCALE / network.inflow.sum(), modularity(network, blocks)

    def finding(proof: _Proof, proved: bool) -> Finding:
        score, bound = base + proof.value / scale, base + proof.bound / scale
        return Finding(proof.groups[blocks], score, score if proved else bound, proved)

    proof = _Proof(_pair_gains(core) * scale, start, lambda: on_finding(finding(proof, False)))
    proof.run()
    return finding(proof, True)


def _hosts(network: Network) -> Int32s:
    """Send each vertex with one neighbour to that neighbour, and every other to itself.

    Some optimum keeps the two together, if the resolution is at most 1: elsewhere the vertex
    gains nothing, and beside its neighbour it gains its whole link less at most as much.
    """
    hosts = singletons(network.size)
    leaves = np.flatnonzero(np.diff(network.starts) == 1)
    hosts[leaves] = network.neighbours[network.starts[leaves]] if network.size > 2 else 0
    return hosts


def _pair_gains(network: Network) -> Floats:
    expected = np.outer(network.outflow, network.inflow)
    gains: Floats = link_matrix(network).toarray() - (expected + expected.T)
    np.fill_diagonal(gains, 0)
    # No optimum joins a pair that costs more than all others gain; a cap spares HiGHS huge costs.
    return np.maximum(gains, -gains[gains > 0].sum())


class _Proof:
    def __init__(self, gains: Floats, groups: Int32s, on_change: Callable[[], None]) -> None:
        self._gains, self._attracts, self._on_change = gains, gains > 0, on_change
        self._random = np.random.default_rng(0)
        self.groups, self.value = singletons(len(gains)), 0.0
        self.bound = float(gains[self._attracts].sum() / 2)
        self._offer(groups[:, None] == groups)

    @property
    def closed(self) -> bool:
        return self._settles(self.bound)

    def run(self) -> None:
        if self.closed:
            return
        relaxation = Relaxation(self._gains)
        self._cut(relaxation)
        self._branch(relaxation)

    def _branch(self, relaxation: Relaxation) -> None:
        """Branch on a pair, best bound first. HiGHS's own search gives unchecked bounds."""
        nodes: list[tuple[float, tuple[Decision, ...]]] = [(-self.bound, ())]
        while not self.closed:
            negated, decisions = heapq.heappop(nodes)
            together, bound = self._solve_node(relaxation, decisions)
            if not self._settles(bound) and (pair := self._pair_in_doubt(together, decisions)):
                for is_joined in (False, True):
                    if self._are_consistent(child := (*decisions, (*pair, is_joined))):
                        heapq.heappush(nodes, (max(negated, -bound), child))
            self.bound = max(self.value, -nodes[0][0]) if nodes else self.value
            self._on_change()

    def _solve_node(
        self, relaxation: Relaxation, decisions: tuple[Decision, ...]
    ) -> tuple[Floats, float]:
        relaxation.drop_idle_rows(_IDLE_SOLVES)
        relaxation.fix(decisions)
        while True:
            together, bound = relaxation.solve("full")
            self._offer(together > 0.5 + _VIOLATED)
            if self._settles(bound) or not len(triangles := self._triangles(together)):
                return together, bound
            relaxation.add_stars(triangles)

    def _pair_in_doubt(
        self, together: Floats, decisions: tuple[Decision, ...]
    ) -> tuple[int, int] | None:
        """Return None once all pairs that attract are decided; they then make the best offer."""
        doubts = np.where(self._attracts, self._gains * together * (1 - together), -1)
        for first, second, _ in decisions:
            doubts[first, second] = doubts[second, first] = -1
        first, second = divmod(int(doubts.argmax()), len(doubts))
        if doubts[first, second] >= 0:
            return first, second
        self._offer(self._joined_by(decisions))
        return None

    def _joined_by(self, decisions: tuple[Decision, ...]) -> Bools:
        joined = np.zeros_like(self._attracts)
        for first, second, is_joined in decisions:
            joined[first, second] = is_joined
        return joined

    def _are_consistent(self, decisions: tuple[Decision, ...]) -> bool:
        groups = connected_components(self._joined_by(decisions), directed=False)[1]
        return all(is_joined or groups[u] != groups[v] for u, v, is_joined in decisions)

    def _settles(self, bound: float) -> bool:
        return bound - self.value <= PROOF_TOLERANCE * _SCALE

    def _cut(self, relaxation: Relaxation) -> None:
        """Add cutting planes. If the simplex method gets slow, use a first-order one for a time."""
        together = self._rounds(relaxation, self._attracts.astype(np.float64), "brief")
        if not self.closed and not relaxation.solved:
            together = self._rounds(relaxation, together, "rough")
            relaxation.drop_idle_rows(1)
            self._rounds(relaxation, together, "full")

    def _rounds(self, relaxation: Relaxation, together: Floats, effort: Effort) -> Floats:
        """Add violated inequalities until they close the gap or stop narrowing it."""
        rough = effort == "rough"
        gaps: list[float] = []
        while not self.closed:
            triangles = self._triangles(together, rough)
            few = len(triangles) < len(together)
            stars = self._stars(together) if few or rough else []
            batches = [batch for batch in (triangles, *stars) if len(batch)]
            gaps.append(self.bound - self.value)
            tailing = len(gaps) > _TAILING_ROUNDS and (
                gaps[-1] > (1 - _TAILING_SHARE) * gaps[-1 - _TAILING_ROUNDS]
            )
            if (not batches and len(gaps) > 1) or (tailing and (few or rough)):
                break
            # Rows go only while the bound falls, so the loop cannot cycle.
            if len(gaps) > 1 and gaps[-1] < (1 - _TAILING_SHARE) * gaps[-2]:
                relaxation.drop_idle_rows(_IDLE_ROUNDS)
            for batch in batches:
                relaxation.add_stars(batch)
            together, bound = relaxation.solve(effort)
            self.bound = min(self.bound, bound)
            self._offer(together > 0.5 + _VIOLATED)
            self._on_change()
            if effort == "brief" and not relaxation.solved:
                break
        return together

    def _offer(self, joined: Bools) -> None:
        groups = connected_components(joined & self._attracts, directed=False)[1].astype(np.int32)
        value = float(self._gains[groups[:, None] == groups].sum() / 2)
        if value > self.value:
            self.groups, self.value = groups, value

    def _triangles(self, together: Floats, rough: bool = False) -> Int32s:
        order = self._random.permutation(singletons(len(together)))
        violations, centres = worst_triangles(together, self._attracts, order)
        pairs = self._random.permutation(
            np.argwhere(violations > (_STRONG if rough else _VIOLATED))
        )
        worst = np.argsort(-violations[*pairs.T], kind="stable")
        pairs = pairs[worst[: (_ROUGH_TRIANGLES if rough else _TRIANGLES) * len(together)]]
        return np.column_stack([centres[*pairs.T], pairs]).astype(np.int32)

    def _stars(self, together: Floats) -> list[Int32s]:
        """Return violated stars with three leaves or more, in one array for each size."""
        found: dict[int, set[tuple[int, ...]]] = defaultdict(set)
        leaves = np.empty(_MOST_LEAVES, np.int32)
        for centre, row in enumerate(together):
            near = np.flatnonzero((row > _VIOLATED) & (row < 1 - _VIOLATED)).astype(np.int32)
            for _ in range(min(len(near), _STAR_TRIALS)):
                violation, count = grow_star(
                    together, centre, self._random.permutation(near), leaves
                )
                if violation > _STRONG and count > 2:
                    found[count].add((centre, *sorted(leaves[:count].tolist())))
        return [np.array(sorted(stars), np.int32) for stars in found.values()]
