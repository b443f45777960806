"""Graphs as GIS programs, tracers and graph databases export them."""

import io
import json
import struct
import zipfile

import networkx as nx
import numpy as np
import pytest

from covercut import find_communities, read_graph
from tests.formats.helpers import edges_of, read, refusal, warnings_of

PLAIN = {"a-b": 1, "a-c": 1, "a-d": 1, "b-c": 1}
CALLS = [
    {"parent": "a", "child": "b", "callCount": 4},
    {"parent": "b", "child": "c", "callCount": 2},
]
GAL = "a 3\nb c d\nb 2\na c\nc 2\na b\ne 0\n\nd 1\na\n"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("5\n" + GAL, {}),
        ("0 5 towns ID\n" + GAL, {}),
        ("0 5 towns ID\n" + GAL, {"format": "adjlist"}),
        ("0 4 towns ID\na b 1\nb a 1\na c 1\nc a 1\na d 1\nd a 1\nb c 1\nc b 1\n", {}),
        ('name,neighbors\na,"b,c,d"\nb,"a, c"\nc,a\nd,a\ne,\n', {}),
        ("county,neighbour\na,b;c;d\nb,a;c\nc,a\n", {}),
        ("""name,neighbours\na,"['b', 'c', 'd']"\nb,"['a', 'c']"\nc,['a']\ne,[]\n""", {}),
        ("name,neighbours\na,b c d\nb,a c\nc,a\n", {}),
        ("name,neighbors\na,b,c,d\nb,c\n", {"format": "adjlist"}),
        ("from,to\na,b\n,c\n,d\nb,c\n", {}),
        ("when,who,whom\n" + "".join(f"2024-05-01,{e[0]},{e[2]}\n" for e in PLAIN), {}),
        ("FID,src_ID,nbr_ID\n" + "".join(f"7,{e[0]},{e[2]}\n" for e in PLAIN), {}),
    ],
)
def test_the_same_edges_are_found(content, options):
    graph = read(content, **options)
    assert edges_of(graph) == PLAIN
    assert ("e" in graph.labels) == ("\ne" in content)


def test_a_label_with_a_comma_or_a_space_is_no_list():
    assert read('from,to\n"Lee, A","Lee, B"\nNew York,York\nYork,New York\n').labels[1] == "Lee, B"
    assert "b;c" in read("a,b;c\nb,a\nc,a\n", format="edgelist", separator=",").labels


def test_one_empty_source_is_a_fault():
    assert "line 3" in refusal("from,to\na,b\n,c\nc,d\n")


@pytest.mark.parametrize("document", [CALLS, {"data": CALLS, "total": 0, "errors": None}])
def test_the_dependencies_of_jaeger(document):
    assert "'callCount'; weight_column" in warnings_of(read(json.dumps(document)))
    assert edges_of(read(json.dumps(document), weight_column="callCount")) == {"a-b": 4, "b-c": 2}


def test_records_with_unknown_names_get_advice_that_works():
    text = json.dumps({"rows": [{"at": 5, "who": "a", "whom": "b"}]})
    assert "source_column and target_column" in refusal(text)
    assert edges_of(read(text, source_column="who", target_column="whom")) == {"a-b": 1}


def test_the_json_lines_of_neo4j():
    nodes = [
        {"type": "node", "id": n, "labels": ["P"], "properties": {"name": n * 2}} for n in "012"
    ]
    link = {"type": "relationship", "id": "0", "start": nodes[0], "end": nodes[1]}
    text = "\n".join(map(json.dumps, [*nodes, link | {"properties": {"weight": 3}}]))
    graph = read(text, label_attribute="name")
    assert (graph.labels, edges_of(graph)) == (["00", "11", "22"], {"00-11": 3})
    assert "Neo4j" in warnings_of(graph)


def test_a_box_is_a_vertex_only_if_it_has_an_edge():
    nodes = [{"id": "x"}, {"id": "y"}, {"id": "a", "parent": "x"}, {"id": "b", "parent": "y"}]
    edge = {"source": "a", "target": "y", "traffic": {"rates": {"http": "2.5"}}}
    text = json.dumps([{"data": data} for data in (*nodes, edge)])
    assert read(text).labels == ["y", "a", "b"]
    assert "skipped 'x'" in warnings_of(read(text))
    assert "'traffic.rates.http'; weight_column" in warnings_of(read(text))
    assert edges_of(read(text, weight_column="traffic.rates.http")) == {"a-y": 2.5}
    nested = '<gexf><graph><nodes><node id="x"/><node id="a" pid="x"/></nodes></graph></gexf>'
    assert "group node" in warnings_of(read(nested))


def test_shapes_are_refused_by_name():
    shapes = struct.pack(">i", 9994) + bytes(96)
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for extension in ("shp", "shx", "dbf"):
            archive.writestr(f"towns.{extension}", shapes)
    assert "shapefile" in refusal(shapes) and "shapefile" in refusal(packed.getvalue())
    assert "GeoJSON" in refusal('{"type": "FeatureCollection", "features": []}')


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_a_view_of_edges_is_a_graph(kind):
    network = kind([(0, 1, {"weight": 2}), (1, 2, {"weight": 3}), (0, 1, {"weight": 2})])
    assert edges_of(read_graph(network.edges)) == edges_of(read_graph(network))
    assert edges_of(read_graph({(0, 1): 2, (1, 2): 3})) == {"0-1": 2, "1-2": 3}
    assert len(read_graph(nx.to_dict_of_dicts(nx.grid_2d_graph(2, 3))).labels) == 6


@pytest.mark.parametrize("encoding", ["cp1252", "utf-32-le", "utf-32-be"])
def test_text_that_starts_like_a_binary_file(encoding):
    assert read("BMW,Citroën\nAudi,BMW\n".encode(encoding)).labels == ["BMW", "Citroën", "Audi"]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        *(("04001", "4001"), ("7", "7.0"), ("web", "Web"), ("St. Paul", "St Paul")),
        *(("Elm", "Ｅｌｍ"), ("Zürich", "Zurich"), ("a b", "a  b"), ("a", " a")),
    ],
)
def test_labels_that_differ_by_a_slip_stay_apart_with_a_warning(first, second):
    for graph in (read(f'from,to\n"{first}",x\n"{second}",x\n'), read_graph([(first, second)])):
        assert f"{first!r} and {second!r} are two vertices" in warnings_of(graph)


def test_other_labels_get_none():
    labels = ["1.5", "15", "10", "1", "0", "-1", "1.05", "10.0.0.1", "10.0.0.10", "A", "b", "a1"]
    assert warnings_of(read_graph({"vertices": labels})) == ""


@pytest.mark.parametrize(
    "given",
    [
        nx.DiGraph([(0, 1)]),
        "digraph { a -> b }",
        "graph [ directed 1 node [ id 1 ] ]",
        '<graphml><graph edgedefault="directed"><node id="a"/></graph></graphml>',
        '{"directed": true, "nodes": [1, 2], "links": [[1, 2]]}',
        "*Vertices 2\n*Arcs\n1 2\n",
        "a b\nb a\nb c\n",
        np.array([[0, 2], [3, 0]]),
    ],
)
def test_dropping_direction_is_said(given):
    graph = read(given) if isinstance(given, str) else read_graph(given)
    assert "direction" in warnings_of(graph)


def test_it_is_not_said_where_none_is_lost():
    for graph in (read("a b\nb a\n"), read_graph(np.array([[0, 2], [2, 0]])), read("a b 2\n")):
        assert warnings_of(graph) == ""
    assert find_communities(nx.DiGraph([(0, 1)]), directed=True).warnings == []


def test_edges_that_are_listed_both_ways():
    mirrored = "a b 2\nb a 2\nb c 5\nc b 5\n"
    assert edges_of(read(mirrored)) == {"a-b": 2, "b-c": 5}
    assert "each counts once; repeats sum" in warnings_of(read(mirrored))
    uneven = read(mirrored.replace("c b 5", "c b 4"))
    assert edges_of(uneven) == {"a-b": 4, "b-c": 9}
    assert "count twice, since 'b', 'c' is not" in warnings_of(uneven)


def test_a_gal_file_of_a_ring_is_no_edge_list():
    ring = read("4\n1 2\n2 4\n2 2\n1 3\n3 2\n2 4\n4 2\n1 3\n")
    assert edges_of(ring) == {"1-2": 1, "2-3": 1, "3-4": 1, "1-4": 1}


def test_cells_that_may_be_lists_get_advice_that_works():
    text = 'service,{}\nweb,"db, cache"\napi,"db, queue"\n'
    assert "name the column 'neighbours'" in warnings_of(read(text.format("dependency")))
    assert len(edges_of(read(text.format("neighbours")))) == 4


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("from,to\nMary,Ann\nAnn,Mary Ann\n", {"Ann-Mary": 1, "Ann-Mary Ann": 1}),
        ("row,col,value\n1,2,1\n2,3,2\n3,4,2\n", {"1-2": 1, "2-3": 1, "3-4": 1}),
        ("3\n1 0\n2 0\n3 0\n", {"0-1": 1, "0-2": 1, "0-3": 1}),
    ],
)
def test_an_edge_list_that_resembles_an_export_stays_one(content, edges):
    assert edges_of(read(content)) == edges
