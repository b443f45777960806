"""The prover of the rule "hubs": a best-first search over the placings of a cover."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from covercut import verify
from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.certifying.attempt import Goal
from covercut.certifying.part_prices import Charges, PartPricer
from covercut.certifying.prover import MOST_NUMBERS, OutOfReachError, Prover
from covercut.certifying.statement import INFEASIBLE
from covercut.cover.finding import find_cover
from covercut.cover.ordering import in_search_order
from covercut.model.links import component_roots
from covercut.model.problem import FREE

_MOST_HUBS = 64  # of a larger cover, the heaviest still give a bound
_MOST_CELLS = 2**22  # of hubs by vertices, if the vertices outside the cover must be placed too
_MOST_ROWS = 2000  # limits; the simplex method holds their square
_MOST_OPEN_BYTES = 2**29
_EASY_PLACINGS = 1e12  # before pruning; beyond them another prover is more likely to succeed
_TRIAL_WORK = 10**9  # on a large cover, to reach a tenth of the goal
_LARGEST_FLOAT_BITS = 900
_NO_COVER = "the graph has no small cover"
_NO_NETS = "the rule of hubs counts only nets of two pins"


class _Open(NamedTuple):
    """Placings whose bound is too low."""

    nodes: Int64s
    placings: Int32s
    prices: Floats
    bounds: verify.Array  # the best of its own and its ancestors'
    hubs: Int64s  # to place next; -1 if none is left

    def only(self, chosen: np.ndarray) -> "_Open":
        return _Open(*(each[chosen] for each in self))


class HubProver(Prover):
    def __init__(self, goal: Goal, model: verify.Model) -> None:
        super().__init__(goal, model)
        self._ranked, self._cover = _ranked_vertices(goal, model)
        self._best: _Tree | None = None
        log_placings = self._cover * math.log(model.parts) - math.lgamma(model.parts + 1)
        self.priority = 2 if log_placings < math.log(_EASY_PLACINGS) else 0.25
        self.priority *= 1 if self._cover <= _MOST_HUBS else 0.2
        # The rule leaves out the nets, so it is unlikely to reach a cut that has some.
        self._is_partial = bool(model.nets) and goal.claim != INFEASIBLE
        self.priority = min(self.priority, 0.05) if self._is_partial else self.priority

    def steps(self) -> Iterator[None]:
        model, claim = self.model, self.goal.claim
        if self._is_partial and not len(model.ends):
            return
        # Rounding a price errs by half a unit for each unit of size that pays it.
        amounts = sum(int(sizes.sum()) for sizes, _, _ in model.resources)
        amounts += 2 * model.problem.vertices * bool(model.problem.connected or model.moves.any())
        scale = 4 * max(1, amounts)
        clip = 0 if claim == INFEASIBLE else math.ceil(claim / model.unit)
        if max(clip, scale).bit_length() > _LARGEST_FLOAT_BITS // 2:
            raise OutOfReachError("the numbers span too many digits to be priced")
        self.weigh(Fraction(scale), clip)
        most = min(model.vertices, _MOST_CELLS // model.vertices)
        fewest = min(self._cover, _MOST_HUBS)
        for count in [fewest, most] if most > fewest and not self._is_partial else [fewest]:
            tree = _Tree(verify.Hubs(model, self._ranked[:count]), self._cover, scale)
            while True:
                if (reached := self.claim_from(tree.bound)) > self.reached:
                    self._best, self.reached = tree, reached
                yield
                if self._is_hopeless():
                    raise OutOfReachError(_NO_NETS if self._is_partial else _NO_COVER)
                if not tree.grow():
                    break
        if self._is_partial:
            raise OutOfReachError(_NO_NETS)
        raise OutOfReachError("with all the hubs placed, no prices show the rest")

    def _is_hopeless(self) -> bool:
        is_far = self.reached < self.goal.claim / 10 and self.goal.claim != INFEASIBLE
        if self._is_partial:
            return is_far and self.work > _TRIAL_WORK / 10
        return is_far and self._cover > _MOST_HUBS and self.work > _TRIAL_WORK

    def root(self) -> verify.Step:
        assert self._best is not None
        return self._best.step()


def _ranked_vertices(goal: Goal, model: verify.Model) -> tuple[Int64s, int]:
    """Return all vertices in the order of placing, and how many of them decide most."""
    problem, first = goal.problem, goal.problem.pins[:0]
    is_hub = problem.pins != FREE
    is_hub[model.apart] = True
    if goal.claim != INFEASIBLE or model.problem.connected:
        is_hub |= find_cover(problem.connections).vertices
    if goal.claim == INFEASIBLE and model.problem.connected:  # each piece needs a part of its own
        roots = component_roots(model.vertices, *model.ends.T.astype(np.int32))
        if len(pieces := np.unique(roots)) > model.parts:
            first = pieces[: model.parts + 1]
    is_other = ~is_hub
    is_hub[first] = is_other[first] = False
    hubs = in_search_order(problem, np.flatnonzero(is_hub).astype(np.int32))
    others = np.flatnonzero(is_other)
    others = others[np.argsort(-problem.sizes[others], kind="stable")]
    return np.concatenate([first, hubs, others]), len(first) + len(hubs)


class _Tree:
    """Every node keeps its charges, so any of them can be a leaf of a proof of less."""

    def __init__(self, hubs: verify.Hubs, cover: int, scale: int) -> None:
        self._hubs, self._cover, self._model = hubs, cover, hubs.model
        if hubs.model.parts * len(hubs.model.resources) > _MOST_ROWS:
            raise OutOfReachError(f"the parts have over {_MOST_ROWS} limits")
        self._pricer = PartPricer(hubs, scale)
        rival = self._model.rival_cut
        self._needed = rival + 1
        # So many barred parts put a hub first; with weights in play, only one that has no choice.
        self._urgency = self._model.parts - 1 if self._model.total_weight else 1
        self._enough = rival / scale * (1 + 1e-9) + 0.5
        self._hub_of_class = np.full(len(hubs.twins) + 1, -1)
        self._hub_of_class[hubs.own] = np.arange(len(hubs.own))
        self._nodes = 0
        self._made: list[tuple[Int64s, verify.Array, Charges]] = []  # parents, bounds, charges
        self._branched: list[tuple[Int64s, Int64s]] = []  # nodes, and the hub of each
        root = np.full((1, len(hubs.hubs)), -1, np.int32)
        none = np.zeros((1, self._pricer.rows)), np.zeros(1, np.int64), np.full(1, -1)
        self._open = self._judged(_Open(np.full(1, -1), root, *none))
        self._stuck = self._model.total_weight + 1  # the least bound of a complete placing

    @property
    def bound(self) -> int:
        bounds = self._open.bounds
        return min(self._stuck, int(bounds.min()) if len(bounds) else self._needed)

    def grow(self) -> bool:
        """Branch on the placings of least bound. Tell whether there were any."""
        hubs, waiting = self._hubs, self._open
        if (is_stuck := waiting.hubs < 0).any():
            self._stuck = min(self._stuck, int(waiting.bounds[is_stuck].min()))
        waiting = self._open = (
            waiting.only(waiting.bounds < self._stuck) if is_stuck.any() else waiting
        )
        if not len(waiting.nodes):
            return False
        numbers = self._nodes * (1 + self._model.parts * len(self._model.resources))
        if (
            numbers > MOST_NUMBERS
            or waiting.placings.nbytes + waiting.prices.nbytes > _MOST_OPEN_BYTES
        ):
            raise OutOfReachError("the hubs have too many placings to list")
        at_once = max(1, hubs.batch // min(self._model.parts, 1 + len(hubs.hubs)))
        count = min(max(at_once, len(waiting.nodes) // 16), 16 * at_once)
        order = np.argsort(waiting.bounds, kind="stable")
        chosen, found = waiting.only(order[:count]), [waiting.only(order[count:])]
        self._branched.append((chosen.nodes, chosen.hubs))
        children, parents = hubs.children(chosen.placings, chosen.hubs)
        for start in range(0, len(parents), hubs.batch):
            own = slice(start, start + hubs.batch)
            found.append(self._judged(chosen.only(parents[own])._replace(placings=children[own])))
        waiting = _Open(*map(np.concatenate, zip(*found, strict=True)))
        self._open = waiting.only(waiting.bounds < self._stuck)
        return True

    def step(self) -> verify.Step:
        parents, bounds = (np.concatenate([made[i] for made in self._made]) for i in (0, 1))
        next_hubs = np.full(self._nodes, -1)
        for nodes, hubs in self._branched:
            next_hubs[nodes] = hubs
        next_hubs[bounds >= self.bound] = -1
        by_parent = np.argsort(parents, kind="stable")
        starts = np.searchsorted(parents[by_parent], np.arange(self._nodes + 1))
        levels = [np.zeros(1, np.int64)]
        while len(inner := levels[-1][next_hubs[levels[-1]] >= 0]):
            counts = starts[inner + 1] - starts[inner]
            firsts = np.repeat(starts[inner] - (np.cumsum(counts) - counts), counts)
            levels.append(by_parent[firsts + np.arange(len(firsts))])
        nodes = np.concatenate(levels)
        leaves = nodes[next_hubs[nodes] < 0]
        step = {"rule": "hubs", "hubs": self._hubs.hubs.tolist(), "tree": next_hubs[nodes].tolist()}
        for place, name in enumerate(Charges._fields):
            values = np.concatenate([charges[place] for _, _, charges in self._made])[leaves]
            if name == "rates" or values.any():
                step[name] = values.ravel().tolist()
        return step

    def _judged(self, new: _Open) -> _Open:
        """Price and record placings, given with their parents' fields; return the open ones."""
        choices, prices = self._hubs.choices(new.placings), new.prices
        doubts = self._hub_of_class[self._pricer.improve(choices, prices, self._enough)]
        is_complete = (new.placings >= 0).sum(axis=1) == self._model.vertices
        prices[choices.is_dead | is_complete] = 0
        charges = self._pricer.rounded(prices)
        bounds = self._hubs.bounds(choices, *charges)
        self._made.append((new.nodes, bounds, charges))
        nodes, self._nodes = self._nodes + np.arange(len(bounds)), self._nodes + len(bounds)
        is_free = np.column_stack([new.placings < 0, np.ones(len(bounds), bool)])
        hubs = is_free.argmax(axis=1)
        # As in colouring, the most constrained goes first.
        if len(self._model.apart) and self._cover:
            own = self._hubs.own[: self._cover]
            barred = choices.barred[:, :, own].sum(axis=1) * is_free[:, : len(own)]
            is_urgent = barred.max(axis=1) >= max(1, self._urgency)
            hubs[is_urgent] = barred.argmax(axis=1)[is_urgent]
        is_doubted = (hubs >= self._cover) & (doubts >= 0) & is_free[np.arange(len(hubs)), doubts]
        hubs = np.where(is_doubted, doubts, np.where(hubs < new.placings.shape[1], hubs, -1))
        judged = _Open(nodes, new.placings, prices, np.maximum(bounds, new.bounds), hubs)
        return judged.only(bounds < self._needed)
