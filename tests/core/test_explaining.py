"""The reasons for `infeasible`, against brute force."""

import re
from collections import Counter

import networkx as nx
import numpy as np
import pytest

from covercut import partition
from covercut.partitioning import explaining
from tests.cases import CONSTRAINTS, random_case
from tests.core.stepping import solve
from tests.oracle import brute_force

PATH = nx.path_graph("abcdefgh")
BYSTANDERS = {"together": [["g", "h"]], "pin": {"f": 0}}


@pytest.mark.parametrize(
    ("options", "named", "words"),
    [
        ({"parts": 2, "apart": ["ab", "de", "bc", "ca"]}, "abc", "there are only 2 parts"),
        ({"parts": 3, "apart": ["abc"], "max_size": [5, 5, 0]}, "abc", "at most 5, 5, 0"),
        ({"parts": 2, "apart": ["af", "ab", "bg", "ha"]}, "abgh", "must be together"),
        ({"parts": 2, "vertex_weights": [6, 6, 6, 0, 0, 1, 1, 0]}, "abc", "imbalance 0.2 works"),
        ({"parts": 2, "vertex_weights": [13, 1, 1, 1, 1, 1, 1, 1]}, "a", "imbalance 0.3 works"),
    ],
)
def test_the_reason_names_the_conflict_and_no_bystander(options, named, words):
    groups = [list(group) for group in options.get("apart", ())]
    result = partition(PATH, **BYSTANDERS, **options | {"apart": groups})
    assert (result.status, result.stopped) == ("infeasible", "proof")
    assert set(re.findall(r"'(\w)'", result.reason)) == set(named)
    assert words in result.reason


def test_each_conflict_is_one_and_each_imbalance_works(monkeypatch):
    conflicts, reached = [], Counter()
    in_words = explaining._Search._in_words

    def note(self, rule, large):
        conflicts.append(rule)
        return in_words(self, rule, large)

    monkeypatch.setattr(explaining._Search, "_in_words", note)
    for seed in range(250):
        graph, options = random_case(seed, CONSTRAINTS, 7)
        random = np.random.default_rng(seed)
        options["apart"] = [random.permutation(graph.labels)[:2].tolist() for _ in graph.labels[1:]]
        conflicts.clear()
        reason = solve(graph, options).reason or ""
        if found := re.search(r"imbalance (\S+) works", reason):
            reached["imbalance"] += 1
            relaxed = {k: v for k, v in options.items() if k != "max_size"}
            assert brute_force(graph, relaxed | {"imbalance": float(found[1])}) is not None, seed
        if conflicts:
            reached["conflict"] += 1
            assert brute_force(graph, only(conflicts, graph, options)) is None, seed
    assert min(reached["imbalance"], reached["conflict"]) >= 10


def only(rules, graph, options):
    kinds = {rule.kind for rule in rules}
    kept = {k: v for k, v in options.items() if k != "min_size" or k in kinds}
    if "max_size" not in kinds:
        kept |= {"max_size": 10**9, "imbalance": None}
    for kind in ("together", "apart", "pin"):
        kept[kind] = [[graph.labels[v] for v in r.vertices] for r in rules if r.kind == kind]
    kept["pin"] = {label: options["pin"][label] for (label,) in kept["pin"]}
    return {name: value for name, value in kept.items() if value is not None}


def test_a_time_limit_cuts_only_the_explanation_short():
    result = partition(PATH, 2, max_size=1, time_limit=1e-9)
    assert (result.status, result.stopped) == ("infeasible", "proof")
