"""Selection, crossover and mutation by name. The thesis's kernels are imported only if chosen."""

import numpy as np

from covercut.base.arrays import Bools, Int32s, Int64s
from covercut.base.randomness import RandomStreams
from covercut.genetic.selection import tournament
from covercut.genetic.space import SearchSpace
from covercut.local_search.initial import dealt

_CHANCE_OF_ZONES = 0.5  # that crossover takes whole zones, and not single parts


def select(space: SearchSpace, fitness: Int64s, count: int, rng: RandomStreams) -> Int32s:
    """Return `count` parents; each even place and the next hold a couple."""
    parents = np.empty(count, np.int32)
    if space.settings.selection == "tournament":
        tournament(fitness, float(space.settings.tournament_rate), parents, rng.state)
    else:
        from covercut.genetic.thesis.selection import roulette

        sectors = fitness if fitness.any() else np.ones(len(fitness))
        roulette(np.cumsum(sectors, dtype=float), parents, rng.state)
    return parents


def cross(space: SearchSpace, brood: Int32s, crossed: Bools, rng: RandomStreams) -> None:
    """Cross, in place, the couples that are marked."""
    if space.settings.crossover == "one-point":
        from covercut.genetic.thesis.crossover import one_point

        lacking, stack = np.empty(2 * space.problem.parts, np.int64), np.empty_like(space.free)
        one_point(brood, crossed, space.free, lacking, stack, rng.state)
        return
    for index in np.flatnonzero(crossed[::2]) * 2:
        first, second = brood[index], brood[index + 1]
        labels = space.matcher.part_labels(first, second)
        units: Int32s = np.arange(len(labels), dtype=np.int32)
        if (zones := space.problem.zones) is not None and rng.numpy.random() < _CHANCE_OF_ZONES:
            units = zones.zones
        brood[index], brood[index + 1] = (
            _with_units_of(first, labels[second], units, rng),
            _with_units_of(second, np.argsort(labels).astype(np.int32)[first], units, rng),
        )


def _with_units_of(own: Int32s, donor: Int32s, units: Int32s, rng: RandomStreams) -> Int32s:
    """Take some of the donor's units whole; what they push out follows the donor too.

    The unit of a part is its zone, or the part itself.
    """
    count = int(units.max()) + 1
    taken = (rng.numpy.permutation(count) < rng.numpy.integers(1, max(1, count // 2) + 1))[units]
    if len(units) > 2:
        return np.where(taken[donor] | taken[own], donor, own)
    # One of two parts decides the other, so each disputed vertex follows either parent.
    return np.where(rng.numpy.random(len(own)) < 0.5, donor, own)


def mutate(space: SearchSpace, brood: Int32s, mutants: Int32s, rng: RandomStreams) -> None:
    """Mutate, in place, the children that are listed."""
    name, free = space.settings.mutation, space.free
    if name == "neighbourhood":
        for index in mutants:
            _move_neighbourhood(space, brood[index], rng)
    elif name == "big-bang":
        for index in mutants:
            brood[index] = dealt(space.level, rng)
    else:
        from covercut.genetic.thesis.mutation import shift, swap, uniform

        if name == "swap":
            swap(brood, mutants, free, rng.state)
        elif name == "shift":
            shift(brood, mutants, free, np.empty_like(free), rng.state)
        else:
            rate = space.settings.gene_mutation_rate
            uniform(brood, mutants, free, float(2 / len(free) if rate is None else rate), rng.state)


def _move_neighbourhood(space: SearchSpace, child: Int32s, rng: RandomStreams) -> None:
    """Send a vertex, drawn by degree, to another part along with its neighbours in its own."""
    arrays, parts = space.level.arrays, space.problem.parts
    ends = arrays.indices if len(arrays.indices) else space.free
    centre = ends[rng.numpy.integers(len(ends))]
    group = np.append(arrays.indices[arrays.indptr[centre] : arrays.indptr[centre + 1]], centre)
    group = group[(child[group] == child[centre]) & (arrays.pins[group] < 0)]
    child[group] = (child[centre] + rng.numpy.integers(1, max(2, parts))) % parts
