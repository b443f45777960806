"""Packs blocks of vertices. A complete choice is a partition, which the true numbers judge."""

import numpy as np

from covercut.assignment.placement import Placer
from covercut.base.arrays import Int32s, Int64s
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.pricer import Packer
from covercut.exact.blocks.prices import PACKING_WORK, Appraisal, Blocks, Mixture, distinct
from covercut.exact.blocks.sets.budgets import paid_by_kind
from covercut.exact.blocks.sets.model import Model
from covercut.exact.blocks.sets.packing import FRAME_LENGTH, Packing, pack
from covercut.exact.blocks.sets.records import bytes_of, members_of
from covercut.exact.blocks.sets.rounding import Rounding
from covercut.model.incumbent import Incumbent

_LEAVES = 32  # complete choices that one call of the kernel may return
_LEAF_WORK = 100_000  # of recounting one
_ROUNDING_WORK = 30_000_000  # of a probe; more finds better cuts, but delays the proof


class SetPacker(Packer):
    def __init__(self, model: Model, skeleton: Skeleton | None, kept: int) -> None:
        super().__init__(kept)
        self._skeleton = skeleton
        self._model, self._judge = model, Incumbent(model.problem)
        self._judge.cut = model.problem.worst - kept

    def pack(self, pool: Appraisal, gap: int) -> Blocks | None:
        model, parts = self._model, len(self._model.part_kinds)
        is_empty = np.count_nonzero(bytes_of(pool.blocks).view(np.int64)[:, 1:], axis=1) == 0
        empty, pool = pool.only(is_empty), pool.only(~is_empty)
        pool = pool.only(np.argsort(pool.reduced_costs, kind="stable"))
        count, depths = len(pool.blocks), min(parts, model.vertices) + 1
        candidates = np.empty((depths, count + 1), np.int32)
        candidates[0, :count] = np.arange(count)
        uncovered = np.empty((depths, model.words), np.int64)
        everything = np.arange(64 * model.words) < model.vertices
        uncovered[0] = np.packbits(everything, bitorder="little").view(np.int64)
        packing = Packing(
            words=bytes_of(pool.blocks).view(np.int64)[:, 1:].copy(),
            kinds=pool.kinds,
            costs=pool.reduced_costs,
            moves=self._moves_into(pool),
            candidates=candidates,
            uncovered=uncovered,
            frames=np.zeros((depths, FRAME_LENGTH), np.int64),
            tally=np.zeros(model.vertices, np.int64),
            parts_left=model.counts.copy(),
            leaves=np.full((_LEAVES, depths), -1),
            empty_cost=int(empty.reduced_costs.min(initial=gap + 1)),
            most_moves=model.side.most_moves,
        )
        left, leaves, work = pack(packing, parts, gap, PACKING_WORK)
        self.work += work + 100 * count + _LEAF_WORK * leaves
        for leaf in packing.leaves[:leaves]:
            self._offer(self._assignment_of(pool.only(leaf[leaf >= 0])))
        return None if left < 0 else distinct(empty.blocks, pool.blocks[candidates[0, :left]])

    def round_off(self, mixture: Mixture, most_kept: int) -> None:
        rounding = Rounding(self._model, mixture)
        until = self.work + _ROUNDING_WORK
        for _ in range(1 + len(mixture.blocks) // self._model.problem.parts):
            if self.work >= until or self.leaves.kept >= most_kept:
                break
            self.work += rounding.work
            self._complete(rounded := rounding.rounded(), most_kept)
            if (annealed := rounding.annealed(rounded)) is not None:
                self._offer(annealed)
                self._complete(annealed, most_kept)

    def _complete(self, assignment: Int32s, most_kept: int) -> None:
        """Keep the hubs' parts and place the rest exactly; annealing fails in tight parts."""
        if self._skeleton is not None and self.leaves.kept < most_kept:
            placer, hub_parts = Placer(self._skeleton, "flow"), assignment[self._skeleton.hubs]
            placement = placer.place(hub_parts, self.leaves.kept, effort=_ROUNDING_WORK)
            self.work += placement.work
            if placement.assignment is not None:
                self._offer(placement.assignment)

    def _moves_into(self, pool: Appraisal) -> Int64s:
        moves, padding = self._model.side.moves.astype(np.int32), -self._model.vertices % 64
        return paid_by_kind(np.pad(moves, ((0, 0), (0, padding))), pool.blocks)

    def _assignment_of(self, chosen: Appraisal) -> Int32s:
        model = self._model
        assignment = np.empty(model.vertices, np.int32)
        is_free = np.ones(len(model.part_kinds), bool)
        members = members_of(chosen.blocks, model.vertices)
        for block, kind in zip(members, chosen.kinds, strict=True):
            part = np.argmax(is_free & (model.part_kinds == kind))
            assignment[block], is_free[part] = part, False
        return assignment

    def _offer(self, assignment: Int32s) -> None:
        if not self._model.problem.allows(assignment):
            return
        if self._judge.offer(assignment) or self._judge.kept > self.leaves.kept:
            self.leaves.assignments.append(assignment)
            self.leaves.kept = self._judge.kept
