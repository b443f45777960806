"""`check` judges a result under the constraints that it records, and says what it leaves open."""

import json

import networkx as nx
import pytest

import covercut
from tests.cases import CONSTRAINTS, SIDE_CONSTRAINTS, random_case
from tests.core.stepping import solve
from tests.effort import IS_THOROUGH

PATH = nx.path_graph(30)
LONG = {
    "vertex_weights": {"vertex_weights": {v: 1 + 9 * (v < 5) for v in PATH}, "min_size": 30},
    "pin": {"pin": {v: v // 15 for v in PATH}},
    "initial": {"initial": {v: v % 2 for v in PATH}, "max_moves": 14},
}


def test_a_result_meets_the_constraints_that_it_records():
    taken = set()
    for seed in range(60 if IS_THOROUGH else 30):
        graph, options = random_case(seed, CONSTRAINTS + SIDE_CONSTRAINTS, 6)
        if (result := solve(graph, options)).assignment:
            verdict = covercut.check(graph, json.loads(json.dumps(result.to_dict())))
            assert (verdict.broken, verdict.missing, verdict.mismatches) == ([], [], []), seed
            assert (verdict.loads, verdict.moves) == (result.loads, result.moves)
            taken |= verdict.recorded.keys()
    assert taken >= {"imbalance", "max_size", "pin", "apart", "allowed", "max_moves", "connected"}


def test_an_edited_result_breaks_the_constraints_that_it_records():
    document = covercut.partition(PATH, 2, pin={0: "a"}, part_names=["a", "b"]).to_dict()
    document["assignment"] = {label: 1 - part for label, part in document["assignment"].items()}
    assert covercut.check(PATH, document).broken == ["pin: '0' is in part 'b', not 'a'"]


@pytest.mark.parametrize(
    ("given", "is_valid"),
    [
        ({}, True),
        ({"parts": 2}, True),
        ({"imbalance": 0}, False),
        ({"max_size": 2}, False),
        ({"max_size": 3}, True),
        ({"parts": 3}, False),
    ],
)
def test_limits_that_are_given_replace_the_recorded_ones(given, is_valid):
    edges = [(0, 1, 5), (1, 2, 5), (2, 3, 1)]
    result = covercut.partition(edges, 2, imbalance=0.5)
    assert covercut.check(edges, result, **given).valid == is_valid


@pytest.mark.parametrize("name", LONG)
def test_an_option_that_is_recorded_as_a_hash_is_named(name):
    result = covercut.partition(PATH, 2, **LONG[name])

    without, again = covercut.check(PATH, result), covercut.check(PATH, result, **LONG[name])

    assert (without.valid, without.missing) == (True, [name])
    assert f"give {name} again" in without.warnings[0]
    assert (again.valid, again.missing, again.warnings) == (True, [], [])


def test_sizes_that_were_read_from_an_attribute_are_asked_for():
    graph = nx.path_graph(4)
    nx.set_node_attributes(graph, {0: 3, 1: 1, 2: 1, 3: 1}, "people")
    result = covercut.partition(graph, 2, size_attribute="people")
    assert "size_attribute" in covercut.check(graph, result).warnings[-1]


@pytest.mark.parametrize("record", [{"imbalance": "much"}, {"pin": {"nobody": 0}}])
def test_a_bad_record_is_refused_as_the_results(record):
    document = covercut.partition(PATH, 2).to_dict()
    with pytest.raises(covercut.InputError, match=f"the result gave .*{next(iter(record))}"):
        covercut.check(PATH, document | {"options": document["options"] | record})
