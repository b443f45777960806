"""The problem that is solved is the one that the caller's names and tables state."""

import io
import json

import networkx as nx
import pandas as pd
import pytest

import covercut
from covercut import InputError, check, partition
from covercut.formats.writers.writing import write_partition
from covercut_app.cli.main import main

PATH = nx.path_graph("abcd")
TODAY = {"a": "east", "b": "west", "c": "west", "d": "west"}
CENSUS = "ward,people,area\na,30000,1\nb,10000,2\nc,10000,4\nd,10000,8\n"


def file(text):
    return io.BytesIO(text.encode())


def places(result):
    return {label: result.part_names[part] for label, part in result.assignment.items()}


def limits(result):
    rows = next(iter(result.loads.values()))
    return {name: row["limit"] for name, row in zip(result.part_names, rows, strict=True)}


def saved_as(output_format):
    graph = covercut.read_graph(PATH)
    return lambda r: io.BytesIO(write_partition(graph, r.assignment, output_format, r.to_dict()))


@pytest.mark.parametrize("form", [lambda r: r, *map(saved_as, ("json", "graphml", "dot"))])
def test_a_result_goes_by_the_names_of_its_parts(form):
    stay = {"max_size": 3, "max_moves": 0}
    first = partition(PATH, part_names=["east", "west"], initial=TODAY, **stay)
    for names in (["west", "east"], ["north", "west", "east"], None):
        assert places(partition(PATH, part_names=names, initial=form(first), **stay)) == TODAY
    assert check(PATH, form(first), part_names=["west", "east"], max_size=3).sizes == [3, 1]
    assert not check(PATH, form(first), max_size={"west": 1, "east": 3}).valid

    renamed = partition(PATH, part_names=["x", "y"], initial=form(first), **stay)
    assert renamed.assignment == first.assignment and "taken in this order" in renamed.warnings[0]
    with pytest.raises(InputError, match="'a' is in part 'east', but the parts are 'west', 'x'"):
        partition(PATH, part_names=["west", "x"], initial=form(first), **stay)


@pytest.mark.parametrize(
    "given",
    [
        {"max_size": pd.Series({"west": 3, "east": 1})},
        {"max_size": {"west": 3, "east": 1}},
        {"max_size": {"SIZE": pd.Series({"west": 3, "east": 1})}},
        {"max_size": pd.DataFrame({"size": {"west": 3, "east": 1}})},
        {"shares": pd.Series({"west": 3, "east": 1})},
        {"shares": {"west": 3, "east": 1}},
    ],
)
@pytest.mark.parametrize("naming", [{"part_names": ["east", "west"]}, {"initial": TODAY}])
def test_limits_go_by_the_names_of_parts(given, naming):
    assert limits(partition(PATH, **given, **naming)) == {"east": 1, "west": 3}


def test_other_indexes_of_limits():
    names = {"part_names": ["east", "west"]}
    assert limits(partition(PATH, max_size=pd.Series([1, 3], [7, 2]), **names))["east"] == 1
    by_resource = pd.Series({"area": 15, "people": 30000})
    assert partition(PATH, 2, vertex_weights=file(CENSUS), max_size=by_resource).cut == 1
    with pytest.raises(InputError, match="'wets', which is no part; did you mean 'west'"):
        partition(PATH, max_size=pd.Series({"wets": 3, "east": 1}), **names)
    with pytest.raises(InputError, match="lacks 'east'"):
        partition(PATH, max_size={"west": 3}, **names)


def test_the_names_of_a_start_are_kept():
    assert partition(PATH, 2, initial=TODAY).part_names == ["east", "west"]
    assert partition(PATH, 3, initial=TODAY).part_names == ["east", "west", "part 2"]
    with pytest.raises(InputError, match="and also 'west', but there"):
        partition(PATH, 1, initial=TODAY)


@pytest.mark.parametrize("names", [None, ["1", "2"], ["2", "1"]])
def test_a_plan_may_number_its_parts_from_1(names):
    plan = {"a": 2, "b": 2, "c": 1, "d": 1}
    result = partition(PATH, 2, part_names=names, initial=plan, max_moves=0)
    assert places(result) == {label: str(part) for label, part in plan.items()}
    assert check(PATH, plan, part_names=names).sizes == [2, 2]


def test_a_plan_from_0_is_not_mixed_up_with_names_from_1():
    plan = file("a,0\nb,0\nc,1\nd,1\n")
    assert check(PATH, plan, 2, initial=[1, 1, 2, 2]).sizes == [2, 2]
    assert check(PATH, [1, 1, 3, 3], part_names=["1", "2", "3"]).sizes == [2, 0, 2]


def test_check_reads_a_table_under_the_limits_that_a_result_records():
    table = "v,cpu\na,3\nb,1\nc,1\nd,1\n"
    result = partition(PATH, 2, vertex_weights=file(table), max_size={"cpu": 3})
    assert check(PATH, result, vertex_weights=file(table)).valid


def test_a_pin_by_number_beside_such_a_plan_has_two_readings():
    plan = {"initial": [2, 2, 1, 1], "parts": 2}
    with pytest.raises(InputError, match=r"count from 0.*part_names"):
        partition(PATH, pin={"a": 1}, **plan)
    assert places(partition(PATH, pin={"a": "1"}, part_names=["1", "2"], **plan))["a"] == "1"


@pytest.mark.parametrize("table", [lambda: file(CENSUS), lambda: pd.read_csv(file(CENSUS))])
@pytest.mark.parametrize("limit", ["max_size", "min_size"])
def test_a_limit_must_say_which_column_it_is_for(table, limit):
    with pytest.raises(InputError, match=r"'people', 'area'.*people=40.*size_attribute"):
        partition(PATH, 2, vertex_weights=table(), **{limit: 30000})
    one = partition(PATH, 2, vertex_weights=table(), size_attribute="people", **{limit: 30000})
    assert (one.cut, one.warnings) == (1, [])


def test_size_attribute_may_list_resources_of_a_table_or_of_a_graph():
    network = PATH.copy()
    for label, memory in zip("abcd", (3, 3, 1, 1), strict=True):
        network.add_node(label, cpu=1, memory=f"{memory}Gi", cost=memory**3)
    frame = pd.DataFrame.from_dict(dict(network.nodes), orient="index")
    sizes = {"size_attribute": ["cpu", "memory"], "max_size": {"CPU": "2000m", "memory": "4Gi"}}
    for graph, table in ((network, None), (PATH, frame), (covercut.read_graph(PATH), frame)):
        result = partition(graph, 2, vertex_weights=table, **sizes)
        assert (result.cut, list(result.loads)) == (2, ["cpu", "memory"])
        with pytest.raises(InputError, match="does not say which"):
            partition(graph, 2, vertex_weights=table, **sizes | {"max_size": 3})
        with pytest.raises(InputError, match="did you mean 'memory'"):
            partition(graph, 2, vertex_weights=table, size_attribute="cpu,memori")
    changed = partition(network, 2, size_attribute="cpu", vertex_weights=file("v,weight\na,3\n"))
    assert changed.sizes == [3, 3]


@pytest.mark.parametrize("form", [dict, pd.Series, lambda sizes: file(json.dumps(sizes))])
def test_a_vertex_may_have_a_size_and_no_edge(form):
    sizes, graph = {0: 1, 1: 1, 2: 1, 9: 3}, nx.path_graph(3)
    result = partition(graph, 2, vertex_weights=form(sizes))
    assert (result.cut, sorted(map(sorted, result.groups))) == (0, [[0, 1, 2], [9]])
    assert result.warnings[0].endswith("added 1 vertex that has a size but no edge: '9'")
    assert check(graph, result).valid and check(graph, result, vertex_weights=form(sizes)).valid
    assert ">9<" in covercut.draw(graph, result, vertex_weights=form(sizes))
    assert partition({"edges": [[0, 1], [1, 2]], "vertex_weights": sizes}, 2).cut == 0


def test_a_label_that_is_close_to_another_is_pointed_out():
    edges = [("orders", "billing")]
    said = partition(edges, 2, vertex_weights=file("orders,1\nbiling,1\n")).warnings[0]
    assert "'biling' is close to another label; did you mean 'billing'" in said
    with pytest.raises(InputError, match="did you mean 'billing'"):
        partition(edges, 2, vertex_weights={"biling": 2})


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g.csv").write_text("a,b\nb,c\nc,d\n")
    (tmp_path / "s.csv").write_text(CENSUS + "island,0,0\n")

    def run(name, *words):
        status = main([name, "g.csv", "-k", "2", "--vertex-weights", "s.csv", "--json", *words])
        printed, said = capsys.readouterr()
        return json.loads(printed) if status == 0 else said

    return run


@pytest.mark.parametrize("text", ["20,000", "20,500", "20.500", "1,000,000", "people=20,500"])
def test_thousands_in_a_typed_limit_are_not_taken_for_a_list(command, text):
    assert "thousands" in command("solve", "--size-attribute=people", "--min-size", text)


@pytest.mark.parametrize(
    ("text", "value"),
    [("20, 500", [20, 500]), ("20.5000", 20.5), ("20k", 20000), ("[20,500]", [20, 500])],
)
def test_a_typed_limit_can_still_be_a_list_or_a_decimal(command, text, value):
    result = command("solve", "--size-attribute=people", "--min-size", text)
    assert result["options"]["min_size"] == value
    small = command("solve", "--size-attribute=area", "--max-size=10,100", "--min-size=1.125")
    assert (small["options"]["max_size"], small["options"]["min_size"]) == ([10, 100], 1.125)


def test_the_command_writes_and_checks_a_vertex_with_no_edge(command):
    sizes = ["--size-attribute=area", "--size-attribute=people", "--imbalance=1"]
    assert list(command("solve", *sizes, "-o", "plan.csv")["loads"]) == ["area", "people"]
    assert command("check", *sizes, "plan.csv")["valid"]
