"""`apart` groups stay groups."""

import hashlib
import tracemalloc
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import covercut
from covercut.formats.objects import as_graph
from covercut.model import conflicts as module
from covercut.model.conflicts import Conflicts
from covercut.model.problem import path_problem
from covercut.model.rivals import count_rivals, rivals_of
from covercut.partitioning.coordinator import PartitionCoordinator
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.upgrading import reduced_hash


@pytest.mark.parametrize("seed", range(30))
def test_groups_mean_what_their_pairs_mean(seed, monkeypatch):
    monkeypatch.setattr(module, "_PAIRS_AT_ONCE", 1 + seed)
    random = np.random.default_rng(seed)
    groups = [random.permutation(12)[: random.integers(8)].tolist() for _ in range(seed % 7)]
    pairs = sorted({pair for group in groups for pair in combinations(sorted(group), 2)})
    conflicts, parts = Conflicts.of(groups), random.integers(20, size=12)

    assert [tuple(pair) for batch in conflicts.pairs() for pair in batch] == pairs
    assert conflicts.are_met_by(parts) == all(parts[a] != parts[b] for a, b in pairs)
    rivals = rivals_of(conflicts, 12)
    for hub in range(12):
        clashes = any(b == hub and parts[a] == parts[b] for a, b in pairs)
        assert bool(count_rivals.py_func(rivals, parts, hub, parts[hub], hub)) == clashes

    # Checkpoints of formats 1 to 3 carry the hash of the pairs.
    problem, digest = replace(path_problem(12), conflicts=conflicts), hashlib.sha256()
    for array in (*list(vars(problem).values())[:7], np.array(pairs, np.int32).reshape(-1, 2)):
        digest.update(repr(array.shape).encode() + array.tobytes())
    assert reduced_hash(problem) == digest.hexdigest()


def test_a_group_of_thousands_takes_little_memory_and_has_an_answer_at_once():
    graph = as_graph([(v, v + 1) for v in range(2999)])
    options = PartitionOptions(parts=3000, apart=[list(graph.labels)])
    tracemalloc.start()
    coordinator = PartitionCoordinator(graph, options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 2**20  # the pairs alone would take 34 MiB
    assert coordinator.progress().value == 2999


def test_a_large_group_is_solved():
    group = list(range(0, 400, 2))
    result = covercut.partition([(v, v + 1) for v in range(399)], 200, apart=[group], time_limit=20)
    assert (result.status, result.cut) == ("optimal", 199)
