"""Exact pricing of one node, shared among the workers, and what follows from it."""

from dataclasses import dataclass, field, replace
from enum import Enum, auto

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int64s
from covercut.exact.blocks.bundle import is_worth_a_bound
from covercut.exact.blocks.nodes import Node, PricedNode, load_nodes, store_nodes
from covercut.exact.blocks.pricer import Pricer
from covercut.exact.blocks.prices import IMPOSSIBLE, Blocks, PricingResult, Query, distinct

_MOST_MISSES = 4  # returns to local search for better prices; then the node goes on as it is
_MOST_BETTER_BLOCKS = 500  # that one task passes on to local search
_SHARE_PAST_AIM = 0.9  # of a node's work, taken to be left once its pool near the bound is done
_MOST_POOL_WORK = 500_000_000  # one task must appraise a whole pool


class Verdict(Enum):
    UNFINISHED = auto()
    PRUNED = auto()  # the node cannot beat the incumbent
    STEP_JUDGED = auto()  # the bundle method can take its next step
    MISPRICED = auto()  # a block is so much better than expected that the prices must move again
    ENUMERATED = auto()  # the pool is complete
    ENUMERATE_NEXT = auto()  # the best profits are known now, and the pool may fit
    BRANCH = auto()  # the pool would not fit


@dataclass(eq=False)
class ExactPricing:
    """Finds the best profit of each kind, and while `enumerating` every block within the gap."""

    node: Node
    sides: list[Int64s]
    guesses: Int64s  # by kind: the best profit that local search knew, and a margin
    ceilings: Int64s  # by kind: the guess, or a better profit that was found
    enumerating: bool
    branches: Int64s  # not handed out
    found: list[Blocks] = field(default_factory=list)
    in_flight: list[Int64s] = field(default_factory=list)
    work: int = 0
    aim: int = -1  # the pool is for the partitions that keep more
    is_exact: bool = True  # False once a task has taken a shortcut that may miss blocks

    @classmethod
    def begin(cls, pricer: Pricer, priced: PricedNode, kept: int, workers: int) -> "ExactPricing":
        node, guesses, steering = priced.node, priced.best_profits, priced.node.steering
        assert guesses is not None
        gap, branches = priced.gap(pricer, kept), pricer.all_branches(workers)
        if steering.centre is not None:  # it only judges a step of the bundle method
            return cls(node, [], guesses, guesses, False, branches)
        if guesses.min() > IMPOSSIBLE:
            # A bound that will prune the node may use up its slack: higher floors are quicker.
            margin = (-gap - 1) // pricer.parts if gap < 0 else int(steering.temperature / 2)
            guesses = guesses + margin
        aim = _next_aim(pricer, node, gap, kept) if pricer.uses_bundle else -1
        gap, crowded_gap = priced.gap(pricer, max(aim, kept)), steering.crowded_gap
        may_fit = not crowded_gap or max(1, gap) < 0.8 * crowded_gap * pricer.scale
        enumerating = gap >= 0 and (may_fit or not priced.sides)
        aim = aim if enumerating else -1
        return cls(node, priced.sides, guesses, guesses, enumerating, branches, aim=aim)

    @property
    def open_branches(self) -> Int64s:
        return np.concatenate([self.branches, *self.in_flight])

    def query(self, pricer: Pricer, kept: int) -> Query:
        floors = self.guesses - self._gap(pricer, kept) if self.enumerating else self.ceilings + 1
        node, bound = self.node, self._bound(pricer, self.guesses)
        may_be_rough = self._judges_step and not is_worth_a_bound(pricer, node, bound, kept)
        return Query(node.rules, node.steering.prices, floors, self.enumerating, may_be_rough)

    def take(self, width: int) -> Int64s:
        """Hand out some branches, and leave a share for each idle worker."""
        mine = np.arange(len(self.branches)) % max(1, width - len(self.in_flight)) == 0
        self.in_flight.append(self.branches[mine])
        self.branches = self.branches[~mine]
        return self.in_flight[-1]

    def absorb(
        self, pricer: Pricer, taken: Int64s, result: PricingResult, kept: int, most_blocks: int
    ) -> None:
        self.in_flight = [branches for branches in self.in_flight if branches is not taken]
        self.branches = np.concatenate([self.branches, result.branches])
        self.ceilings, self.work = pricer.raised(self.ceilings, result), self.work + result.work
        self.is_exact &= result.is_exact
        unseen = self.ceilings if self._is_complete else pricer.ceilings_of(self.open_branches)
        if self.is_exact and unseen is not None:
            bound = self._bound(pricer, np.maximum(self.ceilings, unseen))
            self.node = self.node.bounded(pricer, bound)
        better = np.flatnonzero(result.profits > self.guesses[pricer.kinds_of(result.blocks)])
        if self.enumerating and len(better):  # the true gap is wider than the pool's
            self.enumerating, self.found = False, []
        best = better[np.argsort(result.profits[better])[-_MOST_BETTER_BLOCKS:]]
        self.found.append(result.blocks if self.enumerating else result.blocks[best])
        most_blocks = min(most_blocks, _MOST_POOL_WORK // pricer.appraisal_work(1))
        is_too_large = self.sides and sum(map(len, self.found)) > most_blocks
        if self.enumerating and (result.is_crowded or is_too_large):
            self.enumerating, self.found = False, []
            crowded_gap = float(max(1, self._gap(pricer, kept)) / pricer.scale)
            self.node = self.node.steered(crowded_gap=crowded_gap)

    def verdict(self, pricer: Pricer, kept: int) -> Verdict:
        if self.node.most_kept <= kept:
            return Verdict.PRUNED
        if self._judges_step:
            return Verdict.STEP_JUDGED if self._is_complete else Verdict.UNFINISHED
        is_far_out = self._excess(pricer) > max(0, self._gap(pricer, kept) // 8)
        if is_far_out and self.node.steering.misses < _MOST_MISSES:
            return Verdict.MISPRICED
        if not self._is_complete:
            return Verdict.UNFINISHED
        if self.enumerating:
            return Verdict.ENUMERATED
        return Verdict.ENUMERATE_NEXT if self.again(pricer, kept, 1).enumerating else Verdict.BRANCH

    def again(self, pricer: Pricer, kept: int, workers: int) -> "ExactPricing":
        """Return a second pass, whose guesses are the profits that this one found."""
        priced = PricedNode(self.enriched(), self.ceilings, self.sides)
        return ExactPricing.begin(pricer, priced, kept, workers)

    def nodes_left(self, verdict: Verdict, pricer: Pricer, kept: int) -> list[Node]:
        """Return the nodes that take its place. A second pass, like pruning, leaves none."""
        steering = self.node.steering
        match verdict:
            case Verdict.STEP_JUDGED:
                return [self.enriched()]
            case Verdict.MISPRICED:
                needed = min(self._excess(pricer), pricer.weight / 25) / (4 * pricer.parts)
                smoother = max(steering.temperature, needed)
                return [self.enriched().steered(temperature=smoother, misses=steering.misses + 1)]
            case Verdict.ENUMERATED:
                return self._with_pool(pricer, kept)
            case Verdict.BRANCH:
                # Each rule thins the blocks out, so a pool may fit at a wider gap. One side alone
                # is the same node, screened. Under new rules, a bundle starts with exact pricing.
                crowded_gap = 0.0 if len(self.sides) == 1 else 1.05 * steering.crowded_gap
                smoother = 0.0 if pricer.uses_bundle else 3 * steering.temperature
                node = self.enriched().steered(
                    temperature=smoother, misses=0, crowded_gap=crowded_gap
                )
                return node.children(pricer, self.sides)
        assert verdict in (Verdict.PRUNED, Verdict.ENUMERATE_NEXT)
        return []

    def state(self) -> State:
        same = ("sides", "guesses", "ceilings", "work", "aim", "is_exact")
        return {name: getattr(self, name) for name in same} | {
            "case": store_nodes([self.node]),
            "listing": self.enumerating,
            "branches": self.open_branches,
            "found": [np.concatenate(self.found)] if self.found else [],
        }

    @classmethod
    def restored(cls, state: State) -> "ExactPricing":
        rest = {key: value for key, value in state.items() if key not in ("case", "listing")}
        return cls(load_nodes(state["case"])[0], enumerating=state["listing"], **rest)

    @property
    def _is_complete(self) -> bool:
        return not self.in_flight and not len(self.branches)

    @property
    def _judges_step(self) -> bool:
        return self.node.steering.centre is not None

    def enriched(self) -> Node:
        return self.node.steered(distinct(self.node.blocks, *self.found))

    def _with_pool(self, pricer: Pricer, kept: int) -> list[Node]:
        """If the pool covers only the partitions above `aim`, a second node keeps the others."""
        node, pool = self.node, np.sort(np.concatenate(self.found))
        leaders = pricer.usable(node.blocks) if len(pool) > len(node.blocks) else None
        enumerated = replace(node.steered(pool, leaders=leaders), is_enumerated=True, aim=self.aim)
        if self.aim <= kept:
            return [enumerated]
        rest = replace(node, share=node.share * _SHARE_PAST_AIM)
        rest = rest.bounded(pricer, pricer.least_bound(self.aim) - 1)
        return [rest, replace(enumerated, share=node.share - rest.share)]

    def _bound(self, pricer: Pricer, profits: Int64s) -> int:
        return pricer.bound(self.node.steering.prices, profits)

    def _excess(self, pricer: Pricer) -> int:
        return self._bound(pricer, self.ceilings) - self._bound(pricer, self.guesses)

    def _gap(self, pricer: Pricer, kept: int) -> int:
        """Return the most reduced cost of one block, if the guesses hold; -1 if none will do."""
        needed = pricer.least_bound(max(kept, self.aim))
        return max(-1, self._bound(pricer, self.guesses) - needed)


def _next_aim(pricer: Pricer, node: Node, gap: int, kept: int) -> int:
    """Pools grow steeply with the gap, and the incumbent may be poor: seek near the bound first."""
    bound = gap + pricer.least_bound(kept)
    most_kept = min(node.most_kept, pricer.most_kept(bound))
    tried = bound - pricer.least_bound(most_kept)
    width = max(tried + tried // 3, (pricer.weight - bound) // 300, gap // 50)
    aim = min(most_kept - 1, pricer.most_kept(bound - width))
    return aim if aim > kept else -1
