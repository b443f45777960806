"""The reasons for `infeasible`, against brute force."""

import re
from collections import Counter

import networkx as nx
import numpy as np
import pytest

from covercut import partition
from covercut.partitioning import explaining
from tests.cases import CONSTRAINTS, SIDE_CONSTRAINTS, random_case, zoned_case
from tests.core.stepping import solve
from tests.effort import enough, seeds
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


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"connected": True, "together": [["a", "c"]], "apart": [["b", "c"]]}, "must be connected"),
        ({"allowed": {"a": [0], "b": [0]}, "apart": [["a", "b"]]}, "'a' is allowed only part 0"),
        ({"allowed": {v: [1] for v in "abcde"}}, "only part 1 has size 5, but there is room for 4"),
        (
            {"initial": [0] * 8, "max_moves": 2},
            "4 moves from initial, but max_moves is 2; max_moves 4",
        ),
        (
            {"initial": [0, 1] * 4, "max_moves": 3, "connected": True},
            "connected; at most 3 may move (max_moves); max_moves 4 works",
        ),
        (
            {
                "vertex_weights": {
                    v: {"cpu": 1, "ram": 4 * (v < "d") + (v == "h")} for v in "abcdefgh"
                }
            },
            "must fit in the 2 parts of at most 7 of 'ram'",
        ),
    ],
)
def test_the_reason_names_a_side_constraint(options, words):
    result = partition(PATH, 2, **options)
    assert result.status == "infeasible"
    assert words in result.reason


@pytest.mark.parametrize(
    ("draw", "more", "count"),
    [
        (random_case, (), 250),
        (random_case, SIDE_CONSTRAINTS, 90),
        (zoned_case, SIDE_CONSTRAINTS, 160),
    ],
)
def test_each_conflict_is_one_and_each_remedy_works(draw, more, count, monkeypatch, no_heuristic):
    conflicts, reached = [], Counter()
    in_words = explaining._Search._in_words

    def note(self, rule, *context):
        conflicts.append(rule)
        return in_words(self, rule, *context)

    monkeypatch.setattr(explaining._Search, "_in_words", note)
    for seed in seeds(count):
        graph, options = draw(seed, CONSTRAINTS + more, 6 if more else 7)
        random = np.random.default_rng(seed)
        pairs = [random.permutation(graph.labels)[:2].tolist() for _ in graph.labels[1:]]
        options["apart_zones" if "zones" in options else "apart"] = pairs[:: 3 if more else 1]
        conflicts.clear()
        reason = solve(graph, options).reason or ""
        if found := re.search(r"imbalance (\S+) works", reason):
            reached["imbalance"] += 1
            relaxed = {k: v for k, v in options.items() if k != "max_size"}
            assert brute_force(graph, relaxed | {"imbalance": float(found[1])}) is not None, seed
        if found := re.search(r"max_moves (\d+) works", reason):
            reached["max_moves"] += 1
            assert brute_force(graph, options | {"max_moves": int(found[1])}) is not None, seed
        if conflicts:
            reached["conflict"] += 1
            assert brute_force(graph, only(conflicts, graph, options)) is None, seed
    assert len(reached) == 2 + bool(more) and min(reached.values()) >= enough(5), reached


def only(rules, graph, options):
    kinds = {rule.kind for rule in rules} | {"zones", "zone_cost"}
    kept = {k: v for k, v in options.items() if k in kinds | {"parts", "imbalance", "initial"}}
    for what, no_limit in (("max_size", 10**9), ("min_size", 0)):
        places = {rule.resource for rule in rules if rule.kind == what}
        if graph.resources:
            idle = [name for place, name in enumerate(graph.resources) if place not in places]
            kept[what] = options.get(what, {}) | dict.fromkeys(idle, no_limit)
        elif not places:
            kept[what] = no_limit
    for kind in ("together", "apart", "apart_zones", "pin", "allowed"):
        kept[kind] = [[graph.labels[v] for v in r.vertices] for r in rules if r.kind == kind]
    for kind in ("pin", "allowed"):
        kept[kind] = {label: options[kind][label] for (label,) in kept[kind]}
    return kept


def test_a_time_limit_cuts_only_the_explanation_short():
    result = partition(PATH, 2, max_size=1, time_limit=1e-9)
    assert (result.status, result.stopped) == ("infeasible", "proof")
