"""Selection, crossover and mutation by name. The thesis's kernels are imported only if chosen."""

import numpy as np

from covercut.base.arrays import Bools, Int32s, Int64s
from covercut.genetic.selection import tournament
from covercut.genetic.space import Habitat
from covercut.local_search.initial import dealt
from covercut.local_search.level import Dice


def select(habitat: Habitat, fitness: Int64s, count: int, dice: Dice) -> Int32s:
    """Return `count` parents; each even place and the next hold a couple."""
    parents = np.empty(count, np.int32)
    if habitat.settings.selection == "tournament":
        tournament(fitness, float(habitat.settings.tournament_rate), parents, dice.state)
    else:
        from covercut.genetic.thesis.selection import roulette

        sectors = fitness if fitness.any() else np.ones(len(fitness))
        roulette(np.cumsum(sectors, dtype=float), parents, dice.state)
    return parents


def cross(habitat: Habitat, brood: Int32s, crossed: Bools, dice: Dice) -> None:
    """Cross, in place, the couples that are marked."""
    if habitat.settings.crossover == "one-point":
        from covercut.genetic.thesis.crossover import one_point

        lacking, stack = np.empty(2 * habitat.problem.parts, np.int64), np.empty_like(habitat.free)
        one_point(brood, crossed, habitat.free, lacking, stack, dice.state)
        return
    for index in np.flatnonzero(crossed[::2]) * 2:
        first, second = brood[index], brood[index + 1]
        labels = matching_labels(first, second, habitat.part_kinds)
        brood[index], brood[index + 1] = (
            _with_parts_of(first, labels[second], len(labels), dice),
            _with_parts_of(second, np.argsort(labels).astype(np.int32)[first], len(labels), dice),
        )


def matching_labels(model: Int32s, parts: Int32s, kinds: Int64s) -> Int32s:
    """Return new labels for `parts` that agree well with `model`: greedily, and within kinds."""
    count = len(kinds)
    pairs, overlaps = np.unique(parts.astype(np.int64) * count + model, return_counts=True)
    old, new = np.divmod(pairs[np.argsort(-overlaps, kind="stable")], count)
    alike = kinds[old] == kinds[new]
    labels, taken = [-1] * count, [False] * count
    for source, target in zip(old[alike].tolist(), new[alike].tolist(), strict=True):
        if labels[source] < 0 and not taken[target]:
            labels[source], taken[target] = target, True
    matched, by_kind = np.array(labels, np.int32), np.argsort(kinds, kind="stable")
    matched[by_kind[matched[by_kind] < 0]] = by_kind[~np.array(taken)[by_kind]]
    return matched


def _with_parts_of(own: Int32s, donor: Int32s, parts: int, dice: Dice) -> Int32s:
    """Take some of the donor's parts whole; what they push out follows the donor too."""
    taken = dice.numpy.permutation(parts) < dice.numpy.integers(1, max(1, parts // 2) + 1)
    if parts > 2:
        return np.where(taken[donor] | taken[own], donor, own)
    # One of two parts decides the other, so each disputed vertex follows either parent.
    return np.where(dice.numpy.random(len(own)) < 0.5, donor, own)


def mutate(habitat: Habitat, brood: Int32s, mutants: Int32s, dice: Dice) -> None:
    """Mutate, in place, the children that are listed."""
    name, free = habitat.settings.mutation, habitat.free
    if name == "neighbourhood":
        for index in mutants:
            _move_neighbourhood(habitat, brood[index], dice)
    elif name == "big-bang":
        for index in mutants:
            brood[index] = dealt(habitat.terrain, dice)
    else:
        from covercut.genetic.thesis.mutation import shift, swap, uniform

        if name == "swap":
            swap(brood, mutants, free, dice.state)
        elif name == "shift":
            shift(brood, mutants, free, np.empty_like(free), dice.state)
        else:
            rate = habitat.settings.gene_mutation_rate
            uniform(
                brood, mutants, free, float(2 / len(free) if rate is None else rate), dice.state
            )


def _move_neighbourhood(habitat: Habitat, child: Int32s, dice: Dice) -> None:
    """Send a vertex, drawn by degree, to another part along with its neighbours in its own."""
    level, parts = habitat.terrain.level, habitat.problem.parts
    ends = level.indices if len(level.indices) else habitat.free
    centre = ends[dice.numpy.integers(len(ends))]
    group = np.append(level.indices[level.indptr[centre] : level.indptr[centre + 1]], centre)
    group = group[(child[group] == child[centre]) & (level.pins[group] < 0)]
    child[group] = (child[centre] + dice.numpy.integers(1, max(2, parts))) % parts
