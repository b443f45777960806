"""Files that would pass for another graph: each is read right, or names an option that does."""

import io
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from covercut import InputError, read_graph
from covercut.formats.writers.writing import write_graph
from tests.formats.helpers import edges_of, read, refusal, warnings_of

WEIGHTED = {"a-b": 5, "a-c": 4, "b-c": 6, "c-d": 1}
NUMBERED = {"1-2": 5, "1-3": 4, "2-3": 6, "3-4": 1}
ROWS = [(*pair.split("-"), weight) for pair, weight in WEIGHTED.items()]
FRAME = pd.DataFrame(ROWS, columns=["from", "to", "weight"])
NETWORK = nx.Graph([(u, v, {"weight": w}) for u, v, w in ROWS])
MTX = "%%MatrixMarket matrix {}\n{}"


def written(write, network, **options):
    write(network, file := io.BytesIO(), **options)
    return file.getvalue()


def plain(edges):
    return dict.fromkeys(edges, 1)


READ_RIGHT = {
    "printed triples": ("\n".join(map(str, ROWS)), None, WEIGHTED),
    "printed lists with commas": (
        "# edges\r\n[1, 2, 5],\r\n[1, 3, 4],\r\n[2, 3, 6],\r\n[3, 4, 1]",
        None,
        NUMBERED,
    ),
    "printed attributes": ("\n".join(map(str, NETWORK.edges(data=True))), None, WEIGHTED),
    "printed numpy": (
        "(np.int64(1), np.int64(2))\n(np.int64(2), np.int64(3))",
        None,
        plain(["1-2", "2-3"]),
    ),
    "a title above brackets": (
        "Edges of the network\n\n(a;b)\n(b;c)\n",
        None,
        plain(["a-b", "b-c"]),
    ),
    "attributes with old line ends": (
        "a b {'weight': 2}\rb c {'weight': 3}\r",
        None,
        {"a-b": 2, "b-c": 3},
    ),
    "negative loop": ("a,a,-3\na,b,2\n", None, {"a-b": 2}),
    "bare names in brackets": ("(a,b)\n(b,c)\n", None, plain(["a-b", "b-c"])),
    "printed pairs of tuples": (
        "((0, 0), (0, 1))\n((0, 1), (1, 1))\n",
        None,
        plain(["(0, 0)-(0, 1)", "(0, 1)-(1, 1)"]),
    ),
    "tuples with attributes": (
        written(nx.write_edgelist, nx.grid_2d_graph(1, 3)),
        None,
        plain(["(0, 0)-(0, 1)", "(0, 1)-(0, 2)"]),
    ),
    "tuples between commas": (
        "(0, 'a'),(1, 'b'),2\n(1, 'b'),(2, 'c'),3",
        None,
        {"(0, 'a')-(1, 'b')": 2, "(1, 'b')-(2, 'c')": 3},
    ),
    "multiline": (written(nx.write_multiline_adjlist, NETWORK), "g.txt", WEIGHTED),
    "multiline of numbers": (
        written(nx.write_multiline_adjlist, nx.path_graph(3)),
        "g.adjlist",
        plain(["0-1", "1-2"]),
    ),
    "lgl": ("# 1\n2 5\n3 4\n# 2\n3 6\n# 3\n4 1\n", "g.lgl", NUMBERED),
    "lgl without weights": ("#a\nb\nc\n#b\nc\n#c\nd\n", None, plain(WEIGHTED)),
    "neighbours and weights": ("a b 5 c 4\nb c 6\nc d 1\nd\n", "g.adjlist", WEIGHTED),
    "counts from 0": ("3\n2\n0 1\n1 2\n", None, plain(["0-1", "1-2"])),
    "number of edges first": ("4\na b 5\na c 4\nb c 6\nc d 1\n", None, WEIGHTED),
    "zero-width space": (
        "source,target\na\u200b,b\na,c\n",
        None,
        plain(["a\u200b-b", "a\u200b-c"]),
    ),
    "typed header": (":START_ID(P),:END_ID(P),weight:int\n1,2,5\n", None, {"1-2": 5}),
    "laplacian's diagonal": (
        ",a,b,c,d\na,-9,5,4,0\nb,5,-11,6,0\nc,4,6,-11,1\nd,0,0,1,-1\n",
        None,
        WEIGHTED,
    ),
    "two by two": ("0 2.5\n2.5 0\n", None, {"1-2": 2.5}),
    "unsigned": (
        MTX.format("coordinate unsigned-integer general", "2 2 1\n1 2 5\n"),
        None,
        {"1-2": 5},
    ),
    "commented size": (
        MTX.format("coordinate real general", "% 4 4 2\n1 2 5\n3 4 1\n"),
        None,
        {"1-2": 5, "3-4": 1},
    ),
    "pajek relations and times": (
        '*Vertices 3\n1 "a [1]" [1-*]\n2 "b" [2,4]\n3 "c"\n'
        '*Arcs :1 "likes"\n1 2 5 [1-3]\n*Edges\n2: 2 3 [4]\n',
        None,
        {"a [1]-b": 5, "b-c": 1},
    ),
    "neighbour lists from 1": ("[[2,3],[1,3],[1,2,4],[3]]", None, plain(NUMBERED)),
    "columns as lists": (json.dumps(FRAME.to_dict("list")), None, WEIGHTED),
    **{
        f"to_json {orient}": (FRAME.to_json(orient=orient), None, WEIGHTED)
        for orient in ("columns", "index", "records", "split", "table", "values")
    },
}


@pytest.mark.parametrize(("content", "name", "edges"), READ_RIGHT.values(), ids=READ_RIGHT)
def test_it_is_read_right(content, name, edges):
    assert edges_of(read(content, name)) == edges


NAMES_AN_OPTION = {
    "padded numbers": (
        "1,2,3,5\n2,3,,\n3,4,,\n",
        "format",
        "adjlist",
        plain(["1-2", "1-3", "1-5", "2-3", "3-4"]),
    ),
    "padded to a square": (
        "1,2,3,4\n2,3,,\n3,4,,\n4,,,\n",
        "format",
        "adjlist",
        plain(["1-2", "1-3", "1-4", "2-3", "3-4"]),
    ),
    "two or three cells": ("1 2 3\n2 3\n3 4\n", "format", "adjlist", plain(NUMBERED)),
    "a ring's neighbours": (
        "1 2 5\n2 1 3\n3 2 4\n4 3 5\n5 4 1\n",
        "format",
        "adjlist",
        plain(["1-2", "2-3", "3-4", "4-5", "1-5"]),
    ),
    "numbers in turn": ("1 2 5 3 4\n2 3 6\n3 4 1\n", "format", "weighted-adjlist", NUMBERED),
    "two short rows": ("1 1 2 3\n2 3 3 4\n", "format", "transposed", plain(NUMBERED)),
    "three named rows": (FRAME.T.to_csv(header=False), "format", "transposed", WEIGHTED),
    "times": (
        "1 2 1600000000123\n2 3 1600000077000\n",
        "weight_column",
        "none",
        plain(["1-2", "2-3"]),
    ),
    "pandas's two columns": ("0,1\n5,6\n6,7\n", "header", "yes", plain(["5-6", "6-7"])),
    "hollow square": ("0 2 0\n0 0 1\n3 0 0\n", "format", "matrix", {"1-2": 2, "2-3": 1, "1-3": 3}),
    "negative table": (
        ",a,b,c\na,1,-2,0\nb,-2,1,3\nc,0,3,1\n",
        "weight_column",
        "none",
        plain(["a-b", "b-c"]),
    ),
    "negative array": (
        MTX.format("array real symmetric", "2 2\n1\n-2\n1\n"),
        "weight_column",
        "none",
        plain(["1-2"]),
    ),
    "skew array": (
        MTX.format("array real skew-symmetric", "3 3\n-1\n0\n2\n"),
        "weight_column",
        "none",
        plain(["1-2", "2-3"]),
    ),
    "negative pajek": (
        "*Vertices 2\n*Matrix\n0 -1\n-1 0\n",
        "weight_column",
        "none",
        plain(["1-2"]),
    ),
}


@pytest.mark.parametrize(
    ("content", "option", "value", "edges"), NAMES_AN_OPTION.values(), ids=NAMES_AN_OPTION
)
def test_the_option_that_is_named_reads_it(content, option, value, edges):
    try:
        said = warnings_of(read(content))
    except InputError as error:
        said = str(error)
    assert option in said and value in said
    assert edges_of(read(content, **{option: value})) == edges


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("x (a b)\ny (b c)\n", "pieces of brackets"),
        ("a 0.5\nb 1.25\nc 0.75\n", "look like weights"),
        ("name,cost\na,5\nb,7\n", "as vertices"),
        ("4 1\n1 2 4\n2 5 4\n2 3 5\n3 6 5\n", "mesh"),
    ],
)
def test_a_suspect_reading_is_warned_of(content, words):
    assert words in warnings_of(read(content))


def test_comments_in_an_edge_list_are_no_sections():
    assert edges_of(read("# north\n1 2\n2 3\n# south\n3 4\n")) == plain(["1-2", "2-3", "3-4"])


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml])
def test_attributes_give_sizes_and_labels(write):
    network = nx.path_graph(3)
    for node, name in enumerate("xyz"):
        network.nodes[node].update(POP=10 + node, town=name)
    data = written(write, network)
    assert "'POP'; size_attribute" in warnings_of(read(data))
    assert warnings_of(read(data, size_attribute="none")) == ""

    graph = read(data, size_attribute="pop", label_attribute="town")
    assert (graph.labels, graph.vertex_weights.tolist()) == (["x", "y", "z"], [10, 11, 12])
    assert "did you mean 'POP'" in refusal(data, size_attribute="POPS")
    network.nodes[2]["town"] = "x"
    assert "several vertices" in refusal(written(write, network), label_attribute="town")


def test_attributes_that_cannot_apply_or_are_missing_are_warned_of():
    assert "no effect on a table" in warnings_of(read("a,b\nb,c\n", size_attribute="cpu"))
    network = nx.Graph([("n0", "n1", {"weight": 2}), ("n1", "n2")])
    network.add_node("n0", weight=3, name="first")
    said = warnings_of(read(written(nx.write_graphml, network)))
    assert "gave weight 1 to 1 edge" in said
    assert "no size to 2 vertices" in said
    assert "label_attribute 'name'" in said


def test_nan_in_graphml_is_refused():
    assert "NaN" in refusal(written(nx.write_graphml, nx.Graph([(0, 1, {"weight": np.nan})])))


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("edges", [[(0, 1), (0, 1)], [(0, 1), (1, 0), (1, 2), (1, 2), (1, 2)]])
def test_a_multigraph_is_the_same_from_graphml_and_gexf(kind, edges):
    network = kind(edges)
    for write in (nx.write_graphml, nx.write_gexf):
        assert edges_of(read(written(write, network))) == edges_of(read_graph(network))


def test_metis_is_not_given_an_edge_of_weight_0():
    with pytest.raises(InputError, match="weight 0"):
        write_graph(read_graph([(1, 2, 0), (2, 3, 1)]), "g.graph")
