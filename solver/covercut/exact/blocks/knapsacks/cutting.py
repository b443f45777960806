"""Prices for the vertices and for subset-row cuts, which are separated as the prices move."""

import zlib

import numpy as np

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.base.randomness import RandomStreams, random_state
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.knapsacks.cuts import Cuts, charge, payers, violated
from covercut.exact.blocks.knapsacks.neighbours import neighbours
from covercut.exact.blocks.pricer import Packer
from covercut.exact.blocks.prices import IMPOSSIBLE, Appraisal, Blocks, Step
from covercut.exact.blocks.sets.interior import proximal_step
from covercut.exact.blocks.sets.pricer import SetPricer
from covercut.exact.blocks.sets.records import BROKEN, bytes_of, members_of
from covercut.model.problem import Problem

WHOLE = 0.99  # the share from which a block counts as whole
_FEASIBLE = 0.03  # cuts are sought once a mixture covers each vertex once, to this mean error
_LEAST_SHARE = 1e-3  # of a block that counts as used
_IDLE = 0.3  # a cut whose price is under so many temperatures is dropped
_PARENTS = 100  # of the tabu search, which finds nearly all that exact pricing would


class CuttingPricer(SetPricer):
    """All but exact pricing. It knows no budgets, whose prices would take the same place."""

    def __init__(self, problem: Problem, skeleton: Skeleton | None) -> None:
        super().__init__(problem, np.arange(problem.vertices, dtype=np.int32), skeleton)
        self._padded, self._slots = 64 * self.model.words, problem.vertices * 3 // 4

    def most_parents(self) -> int:
        return _PARENTS

    def neighbours(self, rules: Int64s, known: Appraisal, parents: Blocks) -> tuple[Blocks, int]:
        prices, cuts = known.prices[: self._padded], self.cuts_of(known.prices)
        rng = RandomStreams(random_state(zlib.crc32(known.prices.tobytes()), len(known.blocks)))
        return neighbours(self.model, rules, prices, cuts, parents, rng)

    def single_blocks(self) -> Blocks:
        """Return each vertex alone, in the kind that has most parts."""
        count = self.model.vertices
        kinds = np.full(count, self.counts.argmax())
        return np.sort(self._blocks_with(np.eye(count, dtype=bool), kinds))

    def try_packing(self, packer: Packer, blocks: Blocks) -> None:
        """Offer the partitions that a few blocks make up, whatever they keep."""
        packer.pack(self.appraise(self.first_prices(), np.sort(blocks)), -IMPOSSIBLE)

    def cuts_of(self, prices: Int32s) -> Cuts:
        return Cuts.stored_in(prices[self._padded :])

    def prices_near(self, of_vertices: Floats, triples: Int64s, of_cuts: Floats) -> Int32s:
        """Return whole prices within their limits. Only the dearest cuts may find a slot."""
        limits = self.model.price_limits
        own = np.clip(np.pad(of_vertices, (0, self._padded - len(of_vertices))), -limits, limits)
        dearest = np.argsort(-of_cuts, kind="stable")[: self._slots]
        charges = np.rint(np.clip(of_cuts[dearest], 0, self.weight)).astype(np.int64)
        slots = Cuts(triples[dearest], charges).slots(self._slots)
        return np.append(np.rint(own).astype(np.int32), slots)

    def first_prices(self) -> Int32s:
        return np.pad(super().first_prices(), (0, 2 * self._slots))

    def bound(self, prices: Int32s, best_profits: Int64s) -> int:
        return super().bound(prices[: self._padded + self._slots], best_profits)

    def split(self, rules: Int64s, blocks: Blocks, shares: Floats) -> list[Int64s]:
        """Among many parts most blocks are whole, and a rule on those would change nothing."""
        in_doubt = shares < WHOLE if (shares < WHOLE).any() else slice(None)
        return super().split(rules, blocks[in_doubt], shares[in_doubt])

    def _profits(self, prices: Int32s, blocks: Blocks, floors: Int64s) -> Int64s:
        lines = super()._profits(prices[: self._padded], blocks, floors)
        charge(self.cuts_of(prices), bytes_of(blocks), lines[0])
        lines[0, lines[1] == BROKEN] = IMPOSSIBLE
        return lines

    def appraisal_work(self, blocks: int) -> int:
        return super().appraisal_work(blocks) + blocks * self._slots

    def improve_prices(
        self,
        rules: Int64s,
        start: Appraisal,
        temperature: float,
        radius: float,
        goal: int,
        steps: int,
    ) -> Step:
        cuts, tolerance = self.cuts_of(start.prices), temperature * self.parts
        step = self._step(start, cuts, tolerance, radius)
        members = members_of(step.blocks, self.model.vertices)
        errors = np.einsum("b,bv->v", step.shares, members) - 1
        if step.bound < goal or np.abs(errors).mean() > _FEASIBLE:
            return step
        new = violated(members, step.shares, cuts.triples)[: self._slots - len(cuts.prices)]
        if not len(new):
            return step
        cuts = Cuts(np.concatenate([cuts.triples, new]), np.pad(cuts.prices, (0, len(new))))
        again = self._step(start, cuts, tolerance, radius)
        return again._replace(work=again.work + step.work + 30 * members.size)

    def _step(self, start: Appraisal, cuts: Cuts, tolerance: float, radius: float) -> Step:
        """A cut is an equation with a slack, which is like a block of no kind."""
        count, slacks = self.model.vertices, len(cuts.prices)
        members = members_of(start.blocks, count)
        errors = np.hstack([members, payers(cuts.triples, members)]) - 1 / self.parts
        moves, shares, work = proximal_step(
            np.vstack([errors, np.eye(slacks, count + slacks, count)]),
            np.append(start.reduced_costs, cuts.prices) / tolerance,
            np.append(start.kinds, np.full(slacks, -1)),
            self.counts,
            radius / tolerance * np.append(self._masses, np.ones(slacks)),
        )
        moves, shares = tolerance * moves, shares[: len(members)]
        charges = cuts.prices + moves[count:]
        charges[charges < _IDLE * tolerance / self.parts] = 0
        prices = self.prices_near(start.prices[:count] + moves[:count], cuts.triples, charges)
        used = shares > np.sort(np.append(shares, 0))[-count - self._slots :][0].clip(_LEAST_SHARE)
        bound = self.appraise(prices, start.blocks).bound
        return Step(prices, start.blocks[used], shares[used], bound, work + 4 * errors.size)
