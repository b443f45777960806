"""Prices for the limits of the parts, for many placings of hubs at once. Floats are safe here."""

from typing import NamedTuple

import numpy as np

from covercut import verify
from covercut.assignment.constrained.program import BARRED, Program, noise_for
from covercut.assignment.constrained.simplex import descend, new_basis, restart
from covercut.base.arrays import Floats, Int64s
from covercut.base.compiling import kernel

_FRACTIONAL = 1e-6


class Charges(NamedTuple):
    """By placing, as the checker's `Hubs.bounds` takes them."""

    rates: verify.Array
    tolls: verify.Array
    fines: verify.Array


class PartPricer:
    """A row of its program is a limit on a resource, on the moves, or on lonely vertices."""

    def __init__(self, hubs: verify.Hubs, scale: int) -> None:
        model, self._scale = hubs.model, scale
        self._parts, self._resources = model.parts, len(model.resources)
        self._is_connected, self._has_moves = model.problem.connected, bool(model.moves.any())
        uses, terms = [], []
        limits: list[float] = []
        self._meanings = []  # by row: its resource and part, and the rate of a unit of its price
        for place, (sizes, least, most) in enumerate(model.resources):
            unit = max(1, int(sizes.max()))
            uses.append(np.asarray(sizes[hubs.twins] / unit, float))
            has_least = any(model.problem.resources[place][1])  # before it was tightened
            for sign, own in [(1, most), (-1, least)][: 1 + has_least]:
                for part, limit in enumerate(own):
                    terms.append((len(limits), part, place, sign))
                    limits.append(sign * limit / unit)
                    self._meanings.append((place, part, sign * scale / unit))
        if self._has_moves:
            terms += [(len(limits), part, len(uses) + part, 1) for part in range(model.parts)]
            uses += [*model.moves[:, hubs.twins]]
            limits.append(model.max_moves)
        for part in range(model.parts * self._is_connected):  # each placing fills these in
            terms.append((len(limits), part, len(uses), 1))
            uses.append(np.zeros(len(hubs.twins)))
            limits.append(0)
        counts = hubs.counts.astype(float)
        noise = noise_for(model.parts, counts, int(hubs.ties.max(initial=0)) // scale)
        arrays = np.array(uses, float), np.array(terms), np.array(limits, float)
        self._program = Program(np.zeros_like(noise), noise, counts, *arrays)
        self.rows = len(limits)

    def improve(self, choices: verify.Choices, prices: Floats, enough: float) -> Int64s:
        """Move each placing's prices until they show a cut of `enough`, or the most that they can.

        Returns for each a class of twins that the linear program splits or is in doubt on, or -1.
        """
        live = np.flatnonzero(~choices.is_dead)
        gains = np.where(
            choices.barred[live], BARRED, np.asarray(choices.costs[live] / -self._scale, float)
        )
        aims = -enough - np.asarray(choices.twice[live] / self._scale, float)
        parts = slice(self._parts * self._is_connected)
        lonely, room = (a[live, parts].astype(float) for a in (choices.lonely, choices.is_empty))
        own, doubts = prices[live], np.full(len(prices), -1)
        found = doubts[live]
        _descend_each(self._program, gains, lonely, room, aims, own, found)
        prices[live], doubts[live] = own, found
        return doubts

    def rounded(self, prices: Floats) -> Charges:
        rates = np.zeros((len(prices), self._resources, self._parts))
        for row, (resource, part, factor) in enumerate(self._meanings):
            rates[:, resource, part] += factor * prices[:, row]
        rest = prices[:, len(self._meanings) :] * self._scale
        tolls = rest[:, 0] if self._has_moves else np.zeros(len(prices))
        fines = rest[:, -self._parts :] if self._is_connected else np.zeros_like(rates[:, 0])
        return Charges(*map(nearest_wholes, (rates, tolls, fines)))


def nearest_wholes(values: Floats) -> verify.Array:
    if np.abs(values).max(initial=0) < 2**62:
        return np.rint(values).astype(np.int64)
    return np.vectorize(round, [object])(np.nan_to_num(values))


@kernel
def _descend_each(
    program: Program,
    gains: Floats,
    lonely: Floats,
    room: Floats,
    aims: Floats,
    prices: Floats,
    doubts: Int64s,
) -> None:
    basis, (columns, items) = new_basis(program, np.zeros(1, np.int64)), program.gains.shape
    first_line, first_row = len(program.uses) - room.shape[1], len(program.limits) - room.shape[1]
    for placing in range(len(gains)):
        for column in range(columns):
            for item in range(items):
                program.gains[column, item] = gains[placing, column, item]
        for column in range(room.shape[1]):
            program.limits[first_row + column] = room[placing, column]
            for item in range(items):
                program.uses[first_line + column, item] = lonely[placing, column, item]
        value = restart(program, basis, prices[placing])
        descend(program, basis, prices[placing], value, aims[placing], 0.0)
        most = -1.0
        for slot in range(len(program.limits)):
            item, units = basis.slots[0, slot], basis.units[slot]
            if item >= 0:
                doubt = program.uses[0, item] + (abs(units - np.rint(units)) > _FRACTIONAL)
                if doubt > most:
                    most, doubts[placing] = doubt, item


def warm_up() -> None:
    request = {"graph": {"edges": [["a", "b", 1]]}, "parts": 2, "max_size": 1}
    hubs = verify.Hubs(verify.Model(verify.Problem(request)), np.arange(1))
    pricer = PartPricer(hubs, 1)
    pricer.improve(hubs.choices(np.zeros((1, 1), np.int32)), np.zeros((1, pricer.rows)), 1.0)
