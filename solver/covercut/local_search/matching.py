"""Renaming parts and zones, so that a partition agrees with another and costs the same."""

import numpy as np

from covercut.base.arrays import Int32s, Int64s, joint_ranks
from covercut.model.problem import FREE, Problem


class Matcher:
    """Parts, or whole zones, may trade labels if they are of one class and have no pin."""

    def __init__(self, problem: Problem) -> None:
        pins = problem.pins[problem.pins != FREE]
        self._classes, self._zones = problem.part_classes, problem.zones
        self._part_kinds = _kinds(self._classes, pins)
        if self._zones is not None:
            self._zone_kinds = _kinds(problem.zone_classes, self._zones.zones[pins])

    def zone_labels(self, model: Int32s, zones: Int32s) -> Int32s:
        """Return new labels for the vertices' `zones` that agree well with those of `model`."""
        return matching_labels(model, zones, self._zone_kinds)

    def part_labels(self, model: Int32s, parts: Int32s) -> Int32s:
        """Return new labels for the vertices' `parts` that agree well with those of `model`."""
        if self._zones is None:
            return matching_labels(model, parts, self._part_kinds)
        zones = self._zones.zones
        renamed = self.zone_labels(zones[model], zones[parts])[zones]
        # Zones of one kind list their parts' classes in the same order.
        labels = np.empty(len(zones), np.int32)
        labels[np.lexsort((self._classes, renamed))] = np.lexsort((self._classes, zones))
        return matching_labels(model, labels[parts], self._part_kinds)[labels]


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


def _kinds(classes: Int64s, pinned: Int32s) -> Int64s:
    own = np.zeros(len(classes), np.int64)
    own[pinned] = pinned + 1
    return joint_ranks([classes, own])
