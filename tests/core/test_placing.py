"""Resources, part names, allowed parts and moves, as a Python caller states them."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import covercut
from covercut import InputError, partition
from covercut.graphs.graph import Graph
from covercut.model.options import ProblemOptions

PATH = nx.path_graph("abcd")
NEEDS = {v: {"cpu": 1, "memory": size} for v, size in zip("abcd", (3, 3, 1, 1), strict=True)}
TABLE = "service,cpu,memory\na,1,3\nb,1,3\nc,1,1\nd,1,1\n"
FRAME = pd.read_csv(io.StringIO(TABLE))
NAMES = {"part_names": ["left", "right"]}


def file(text):
    return io.BytesIO(text.encode())


def loads(result):
    return {name: [tuple(e.values()) for e in entries] for name, entries in result.loads.items()}


@pytest.mark.parametrize(
    "given",
    [
        lambda: NEEDS,
        lambda: list(NEEDS.values()),
        lambda: FRAME,
        lambda: FRAME.set_index("service"),
        lambda: FRAME.drop(columns="service"),
        lambda: file(TABLE),
        lambda: file(FRAME.to_csv(sep=";")),
        lambda: file(FRAME.assign(owner="ops", part=0).to_csv(index_label="id")),
        lambda: file(FRAME.set_index("service").to_json(orient="index")),
    ],
)
def test_two_resources_are_both_balanced(given):
    result = partition(PATH, 2, vertex_weights=given())
    assert (result.cut, result.sizes) == (2, [2, 2])
    is_table = not isinstance(given(), dict | list)
    assert ["the columns 'cpu', 'memory'" in said for said in result.warnings] == [True] * is_table
    assert loads(result) == {"cpu": [(2, 2)] * 2, "memory": [(4, 4)] * 2}


def test_resources_without_names_are_numbered_as_in_metis():
    metis = covercut.read_graph(file("4 3 10 2\n1 3 2\n1 3 1 3\n1 1 2 4\n1 1 3\n"))
    stored = Graph.from_bytes(metis.to_bytes())
    array = partition(PATH, 2, vertex_weights=np.array([[1, 3], [1, 3], [1, 1], [1, 1]]))
    headless = partition(PATH, 2, vertex_weights=file(TABLE.partition("\n")[2]))
    for result in (partition(metis, 2), partition(stored, 2), array, headless):
        assert (result.cut, loads(result)) == (2, {"1": [(2, 2)] * 2, "2": [(4, 4)] * 2})
    assert partition(metis, 2, max_size={2: 6}).cut == 1
    assert partition(metis, 2, vertex_weights={1: {"2": 1}, 2: {"2": 1}}).cut == 1


def test_a_resource_without_a_limit_gets_the_default_one():
    result = partition(PATH, 2, vertex_weights=NEEDS, max_size={"cpu": [3, 2]}, imbalance=0.5)
    assert [entry["limit"] for entries in result.loads.values() for entry in entries] == [
        3,
        2,
        6,
        6,
    ]
    assert (result.cut, result.options["imbalance"]) == (1, 0.5)


def test_a_limit_names_the_column_that_it_is_for():
    single = partition(
        PATH, 2, vertex_weights=file("v,cpu\na,3\nb,1\nc,1\nd,1"), max_size={"cpu": 3}
    )
    table = TABLE.replace("cpu", "weight")
    both = partition(PATH, 2, vertex_weights=file(table), max_size={"memory": 4})
    first = partition(PATH, 2, vertex_weights=file(table))
    assert [list(r.loads) for r in (single, both, first)] == [
        ["cpu"],
        ["weight", "memory"],
        ["size"],
    ]
    assert "'weight', and not 'memory'" in first.warnings[0]


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"vertex_weights": NEEDS, "max_size": 3}, "limits 'cpu' and not 'memory'"),
        ({"vertex_weights": {"a": NEEDS["c"]}}, "'b', 'c', 'd'"),
        ({"vertex_weights": file("v,cpu,memory\na,1,5 lb\nb,1,2 lb\n")}, "and not 'memory'"),
        ({"min_size": "2m"}, "m means thousandths"),
        ({"part_names": ["1", "2"]}, "'1' is also another part's number"),
        ({"initial": file("a,x\nb,x\nc,y\nd,y"), "max_moves": 1}, "in order they are 'x', 'y'"),
    ],
)
def test_what_is_assumed_is_said(options, warning):
    assert any(warning in each for each in partition(PATH, 2, **options).warnings)


def test_names_stand_for_parts_everywhere_but_in_the_assignment():
    options = NAMES | {"pin": {"a": "right"}, "allowed": {"d": ["left"]}, "max_moves": 4}
    today = file("service,owner,node\na,ops,left\nb,ops,right\nc,web,0\nd,web,left\n")
    result = partition(PATH, **options, initial=today)
    assert (result.assignment, result.moves) == ({"a": 1, "b": 1, "c": 0, "d": 0}, 1)
    assert result.part_names == ["left", "right"]
    assert "right · 2 vertices" in covercut.draw(PATH, result)


def test_a_name_that_is_a_number_wins_as_text():
    names = {"part_names": ["1", "0"]}
    assert partition(PATH, **names, pin={"a": "1"}).assignment["a"] == 0
    assert partition(PATH, **names, pin={"a": 1}).assignment["a"] == 1


def test_new_and_retired_vertices_are_no_moves():
    result = partition(PATH, 2, initial={"a": 0, "c": 0, "gone": 1}, max_moves=0)
    assert (result.cut, result.moves, len(result.warnings)) == (3, 0, 2)


def test_renumbering_for_few_moves_keeps_to_the_allowed_parts():
    result = partition(PATH, 2, initial=[0, 0, 1, 1], allowed={"a": [1]})
    assert (result.cut, result.moves) == (1, 4)


def test_check_names_each_broken_constraint():
    options = NAMES | {"vertex_weights": NEEDS, "min_size": {"memory": 3}, "connected": True}
    options |= {"allowed": {"a": ["right"]}, "initial": [1, 1, 0, 0], "max_moves": 1}
    verdict = covercut.check(PATH, {"a": "left", "b": 0, "c": "right", "d": 0}, **options)
    assert verdict.broken == [
        "max_size: part 'left' has 3 of 'cpu', above 2",
        "max_size: part 'left' has 7 of 'memory', above 4",
        "min_size: part 'right' has 1 of 'memory', below 3",
        "allowed: 'a' is in part 'left', but may use only part 'right'",
        "max_moves: it takes 3 moves, above 1",
        "connected: part 'left' is in 2 pieces",
    ]
    assert (verdict.moves, verdict.pieces) == (3, [2, 1])


def test_draw_shows_loads_and_warns_of_what_is_broken():
    with pytest.warns(UserWarning, match="breaks connected: part 'left'") as caught:
        picture = covercut.draw(PATH, [0, 1, 1, 0], **NAMES, vertex_weights=NEEDS, connected=True)
    assert len(caught) == 1
    assert "left · cpu 2 · memory 4" in picture


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"vertex_weights": NEEDS, "max_size": {"memroy": 4}}, "'memroy'.*did you mean 'memory'"),
        ({"min_size": {"cpu": 1}}, "min_size names the resource 'cpu'.*only 'size'"),
        ({"vertex_weights": NEEDS, "max_size": {"cpu": [1, 2, 3]}}, "of 'cpu' lists 3 sizes for 2"),
        ({"vertex_weights": NEEDS, "max_size": {"cpu": -1}}, "max_size of 'cpu' must be a number"),
        ({"max_size": {"size": 3}, "imbalance": 0.1}, "exclude each other"),
        ({"vertex_weights": NEEDS | {"d": {"cpu": 1}}}, "'cpu', 'memory', but 'd' 'cpu'"),
        ({"vertex_weights": NEEDS | {"d": 1}}, "but 'd' a plain number"),
        (
            {"vertex_weights": {"a": {"cpu": "x"}}},
            "vertex_weights of 'a' of 'cpu' must be a number",
        ),
        ({"vertex_weights": {"a": {}}}, "has 0 resources"),
        ({"max_moves": 1}, "max_moves needs initial"),
        ({"max_moves": -1}, "max_moves must be a whole number"),
        ({"part_names": ["x"]}, "lists 1 name for 2 parts"),
        ({"part_names": ["x", "x"]}, "'x' twice"),
        ({"part_names": ["x", "a\nb"]}, "printable"),
        ({"part_names": "xy"}, "part_names must be a list"),
        ({"pin": {"a": "left"}}, "unless part_names names them"),
        (NAMES | {"pin": {"a": "rigth"}}, "pin puts 'a' in part 'rigth'.*did you mean 'right'"),
        (NAMES | {"initial": file("a,left\nb,top\n")}, "line 2: 'b' is in part 'top'"),
        ({"allowed": {"a": [2]}}, "allowed puts 'a' in part 2, but the parts are 0 to 1"),
        ({"allowed": {"z": [0]}}, "allowed names 'z'"),
        ({"allowed": {"a": []}}, "gives 'a' no part"),
        ({"allowed": {"a": 0}}, "allowed of 'a' must be a list"),
        ({"connected": "yes"}, "connected must be true or false"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        partition(PATH, 2, **options)


def test_every_column_of_a_wide_table_of_sizes_is_a_resource(tmp_path):
    names = [f"r{number}" for number in range(64)]
    rows = [["service", *names], ["a", *"1" * 64], ["b", *"2" * 64]]
    (path := tmp_path / "needs.csv").write_text("\n".join(map(",".join, rows)))
    result = covercut.partition([("a", "b")], 1, vertex_weights=path)
    assert list(result.loads) == names


@pytest.mark.parametrize(
    "options",
    [
        *({"vertex_weights": {"a": bad}} for bad in (-1, True, float("nan"), 1e301, 10**400, "1")),
        {"vertex_weights": {"a": {"cpu": -1}}},
        {"vertex_weights": {"a": {None: 1}}},
        *({"initial": {"a": bad}} for bad in (-1, True, 0.5, [0])),
        *({"allowed": {"a": bad}} for bad in (0, [-1], [True], [0.5])),
    ],
)
def test_a_table_of_nearly_plain_numbers_is_still_checked(options):
    with pytest.raises(covercut.InputError, match=next(iter(options))):
        ProblemOptions(**options)
