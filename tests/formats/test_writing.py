import csv
import io
import json
import struct
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from covercut import InputError
from covercut.formats.binary import write_groups
from covercut.formats.objects import as_graph
from covercut.formats.writers.writing import (
    OUTPUT_FORMATS,
    output_format_of,
    write_graph,
    write_partition,
)
from tests.formats.helpers import edges_of, parts_in, read, sizes_in

AWKWARD = [
    *("=1+1", "'=1+1", "-2", "@a", "\t=a", " a ", "a", "#b", "007", "7", "vertex", "part"),
    *('" -- "x', "back\\", "a\\\nb", "a\r\nb", "<b>&amp;</b>", "a,b;c", "graph", "é", "e\u0301"),
]
LABELS = st.text(
    st.characters(exclude_categories=["Cs", "Cc", "Cn"]) | st.sampled_from("\t\n\r'=\"\\,# "),
    min_size=1,
)


def path_through(labels):
    return as_graph([(a, b, 1.5) for a, b in pairwise(labels)])


def assert_reads_back(labels, output_format):
    graph, assignment = path_through(labels), {label: at % 3 for at, label in enumerate(labels)}
    data = write_partition(graph, assignment, output_format)
    assert parts_in(data, labels) == assignment
    if output_format in ("graphml", "dot"):
        assert (read(data).labels, edges_of(read(data))) == (labels, edges_of(graph))


@pytest.mark.parametrize("output_format", OUTPUT_FORMATS)
def test_awkward_labels_read_back(output_format):
    assert_reads_back(AWKWARD, output_format)
    assert_reads_back(["vertex", "part"], output_format)
    assert_reads_back(["assignment", "1"], output_format)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(LABELS, min_size=2, max_size=4, unique=True), st.sampled_from(list(OUTPUT_FORMATS)))
def test_any_labels_read_back(labels, output_format):
    assert_reads_back(labels, output_format)


def test_no_csv_cell_is_a_formula():
    data = write_partition(path_through(AWKWARD), dict.fromkeys(AWKWARD, 0), "csv")
    rows = list(csv.reader(io.StringIO(data.decode(), newline="")))
    assert len(rows) == len(AWKWARD) + 1
    assert not any(cell.startswith(tuple("=+-@\t\r")) for row in rows for cell in row)


def test_networkx_reads_the_graphml():
    assignment = {label: at for at, label in enumerate(AWKWARD)}
    data = write_partition(path_through(AWKWARD), assignment, "graphml")
    assert dict(nx.read_graphml(io.BytesIO(data)).nodes(data="part")) == assignment


def test_label_that_xml_cannot_hold_is_refused():
    with pytest.raises(InputError, match="control character"):
        write_partition(path_through(["a", "\x1b"]), {"a": 0, "\x1b": 1}, "graphml")


def test_json_is_the_result_document():
    document = {"cut": 1, "assignment": {"a": 0, "b": 1}}
    data = write_partition(path_through("ab"), document["assignment"], "json", document)
    assert json.loads(data) == document


def test_output_format_follows_the_name():
    names = ["p.CSV", "g.graph.part.4", "p.gv", "dir.x/p", "p.graphml"]
    assert [output_format_of(name) for name in names] == ["csv", "part", "dot", "csv", "graphml"]
    with pytest.raises(InputError, match=r"\.graphml"):
        output_format_of("p.xlsx")


def test_binary_groups_list_their_vertices_in_order():
    data = write_groups({"a": 5, "b": 2, "c": 5}, path_through("abc"))
    assert struct.unpack("<6i", data) == (2, 2, 0, 2, 1, 1)
    assert parts_in(data) == {"a": 0, "b": 1, "c": 0}


@pytest.mark.parametrize(
    "text",
    [
        "0\r\n1\r\n0\r\n\r\n",
        "*Vertices 3\n0\n1\n0\n",
        "a 0\nb 1\nc 0\n",
        "a,red\nb,blue\nc,red\n",
        "Split of May\n\nNode;Side\na;0\nb;1\nc;0\n",
        ",cluster,name\n0,0.0,a\n1,1.0,b\n2,0.0,c\n",
        "Id,Label,modularity_class\n1,a,0\n2,b,1\n3,c,0\n",
        '{"a": 0, "b": 1, "c": 0}',
        '[["a", "c"], ["b"]]',
        "[0, 1, 0]",
    ],
)
def test_partition_from_another_tool_is_read(text):
    assert parts_in(text) == {"a": 0, "b": 1, "c": 0}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("0\n1\n", "2 values.*3 vertices"),
        ("0\n-1\n0\n", "whole number from 0"),
        ("0\nx\n1\n", "'x'"),
        ("a,0\nb,0.5\n", "line 2"),
        ("a,0\nb\nc,1\n", "line 2"),
        ("a,0\nbb,1\n", "line 2: the graph has no vertex 'bb'; did you mean 'b'"),
        ("aa,0\nb,1\n", "line 1: the graph has no vertex 'aa'"),
        ("a,0\na,1\n", "two parts"),
        ('{"status": "infeasible", "assignment": null}', "no partition"),
        ('{"a": true}', "part of 'a' must be"),
    ],
)
def test_bad_partition_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parts_in(text)


@pytest.mark.parametrize(
    "text",
    [
        "007,2\nb,0.5\n",
        "Gerät;Last\n007;2\nb;0,5\n",
        "weight,year,vertex\n2,1,007\n.5,2,b\n",
        '{"007": 2, "b": 0.5}',
    ],
)
def test_vertex_weights_are_read(text):
    assert sizes_in(text, ["007", "b"])[0] == {"007": 2, "b": 0.5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,1\nb,-1\n", "line 2.*negative"),
        ("a,heavy\nb,1\n", "line 1"),
        ("a,1\na,2\n", "line 2.*two weights"),
        ("a,1,2\nb,1\nc,3,4\n", "line 2.*a vertex and its values, in 3 cells"),
        ("id,cpu,cpu\na,1,2\n", "different names"),
        ('{"a": "x"}', "not a number"),
    ],
)
def test_bad_vertex_weights_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        sizes_in(text, ["007", "a", "b"])


@pytest.mark.parametrize("weights", [None, np.array([3.0, 4.0])])
@pytest.mark.parametrize(
    "name",
    ["csv", "tsv", "edgelist", "txt", "graph", "json", "graphml", "dot", "csv.gz", "graph.xz"],
)
def test_written_graph_reads_back(name, weights):
    graph = replace(read("2\n5\n3 1\n1 4\n"), weights=weights)
    found = read(write_graph(graph, f"g.{name}"), f"g.{name}")
    assert (found.labels, edges_of(found)) == (graph.labels, edges_of(graph))
    assert found.parts == (2 if name == "txt" else None)


@pytest.mark.parametrize("name", ["g.graph", "g.json", "g.graphml", "g.dot"])
def test_vertex_weights_are_written(name):
    graph = read("3 1 11\n7 2 4\n8 1 4\n9\n", "g.graph")
    assert read(write_graph(graph, name), name).vertex_weights.tolist() == [7, 8, 9]


def test_direction_is_written():
    graph = read(write_graph(read("b a 1\na b 2\n"), "g.csv", directed=True))
    arcs = zip(graph.sources, graph.weights, strict=True)
    assert {graph.labels[source]: weight for source, weight in arcs} == {"b": 1, "a": 2}


@pytest.mark.parametrize(
    ("text", "name", "directed", "lost"),
    [
        ("a b\n", "g.graph", False, "labels"),
        ("1 2 0.5\n", "g.graph", False, "decimal weights"),
        ("1 2\n", "g.graph", True, "direction"),
        ("0 1 2\n", "g.in", False, "weights"),
        ("=a b\n", "g.csv", False, "formulas"),
        ("p edge 2 0\nn 1 5\n", "g.csv", False, "vertex weights"),
    ],
)
def test_format_that_would_lose_something_is_refused(text, name, directed, lost):
    with pytest.raises(InputError, match=lost):
        write_graph(read(text), name, directed=directed)
