"""Partitions near a mixture of blocks, by random rounding and annealing. It proves nothing."""

import zlib

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.randomness import RandomStreams, random_state
from covercut.exact.blocks.prices import Mixture
from covercut.exact.blocks.sets.model import Model
from covercut.exact.blocks.sets.records import bytes_of, members_of
from covercut.local_search.cooling import cool, start_annealing
from covercut.local_search.level import Level
from covercut.local_search.repair import repair
from covercut.model.problem import FREE

_SHARPNESS = 24  # how strongly a draw avoids the vertices that are taken
_TEMPERATURE = 0.4  # in typical edge weights: low, so that the shape of the blocks survives
_SWEEPS = 150  # of one annealing; fewer leave time for more roundings
_NET_SWEEPS = 400  # what refining by nets costs, in sweeps over the pins
_REPAIR_WORK = 100_000  # in steps, for a rounding that annealing leaves over a limit


class Rounding:
    def __init__(self, model: Model, mixture: Mixture) -> None:
        blocks, self._shares = mixture
        self._model, self._level = model, Level.of(model.problem)
        self._rng = RandomStreams(random_state(zlib.crc32(blocks.tobytes())))
        self._members = members_of(blocks, model.vertices).astype(np.float32)
        self._kinds = bytes_of(blocks)[:, 0]
        importance = 1 + model.degrees / max(1, model.degrees.mean())
        masses = self._members * importance.astype(np.float32)
        self._masses = masses / np.maximum(masses.sum(axis=1, keepdims=True), 1)
        drawing = model.problem.parts * (50_000 + masses.size)
        annealing = _SWEEPS * self._level.sweep_work + 2 * self._level.joining_work
        annealing += _NET_SWEEPS * len(model.nets.pins)
        self.work = drawing + 5 * annealing  # of one attempt

    def annealed(self, rounded: Int32s) -> Int32s | None:
        """Return a valid partition near this one, or None."""
        level, rng = self._level, self._rng
        if self._model.net_cut is not None:
            from covercut.local_search.nets.improving import improved  # a graph never loads it

            return improved(self._model.problem, rounded, rng, _REPAIR_WORK)
        annealing = start_annealing(level, rounded, _TEMPERATURE, _SWEEPS * level.sweep_work)
        if (best := cool(level, annealing, annealing.length, rng)) is not None:
            return best
        return annealing.parts if repair(level, annealing.parts, _REPAIR_WORK, rng) else None

    def rounded(self) -> Int32s:
        """Draw nearly disjoint blocks; a vertex goes to the one that its other blocks resemble.

        The pins hold, but limits may be broken.
        """
        model, random, shares = self._model, self._rng.numpy, self._shares
        is_left = np.ones(model.vertices, np.float32)
        affinities = np.zeros((len(model.part_kinds), model.vertices), np.float32)
        for part in random.permutation(len(model.part_kinds)):
            odds = shares * (self._kinds == model.part_kinds[part])
            odds = odds * np.einsum("bv,v->b", self._masses, is_left).astype(float) ** _SHARPNESS
            drawn = self._members[np.argmax(odds / random.exponential(size=len(odds)))]
            likeness = shares.astype(np.float32) * np.einsum("bv,v->b", self._masses, drawn) ** 2
            affinities[part] = drawn + np.einsum("b,bv->v", likeness, self._members)
            is_left *= 1 - drawn
        pins = model.problem.pins
        return np.where(pins != FREE, pins, affinities.argmax(axis=0)).astype(np.int32)
