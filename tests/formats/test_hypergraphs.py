"""Reading and writing nets."""

import csv
import gzip
import io
import json
import random

import networkx as nx
import openpyxl
import pandas as pd
import pytest

from covercut import InputError, check, read_graph
from covercut.base.errors import LimitError
from covercut.formats.partitions import read_partition
from covercut.formats.side_files import Side
from covercut.formats.writers.writing import write_graph, write_partition
from covercut.graphs.edges import merge_edges
from tests.formats.helpers import edges_of, read, refusal, warnings_of

PLAIN = [("a b c", 1), ("c d", 1), ("a", 1), ("b d e b", 1)]
WEIGHTED = [("a b c", 2), ("c d", 0.5)]
NUMBERED = [("1 2 3 4", 1), ("4 5", 1), ("1 5 6", 1)]
HGR = "3 6\n1 2 3 4\n4 5\n1 5 6\n"
PINS = "t1,a,2\nt2,c,0.5\nt1,b,2\nt1,c,\nt2,d,.50\n"
API = {"nets": [{"pins": ["a", "b", "c"], "weight": 2}, {"pins": ["c", "d"], "weight": 0.5}]}
HIF = {
    "edges": [{"edge": 1, "weight": 2}, {"edge": "x", "attrs": {"weight": 0.5}}],
    "incidences": [{"edge": 1, "node": v} for v in "abc"]
    + [{"edge": "x", "node": v} for v in "cd"],
}
AS_NETS, AS_PINS = {"format": "nets"}, {"format": "pins"}


def nets_of(graph):
    nets = zip(graph.nets.lists(), graph.nets.weights.tolist(), strict=True)
    return [(" ".join(graph.labels[pin] for pin in pins), weight) for pins, weight in nets]


def said_of(content, name=None, **options):
    try:
        return warnings_of(read(content, name, **options))
    except InputError as error:
        return str(error)


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


READ = {
    "api": (json.dumps(API), {}, WEIGHTED),
    "request": (json.dumps({"graph": API, "parts": 2}), {}, WEIGHTED),
    "no weights": (json.dumps(API), {"weight_column": "none"}, [("a b c", 1), ("c d", 1)]),
    "hif": (json.dumps(HIF), {}, WEIGHTED),
    "hif by name": (json.dumps(HIF), {"format": "hif"}, WEIGHTED),
    "hmetis": ("% a comment\n" + HGR.replace("\n", " \r\n% x\n"), {"format": "hmetis"}, NUMBERED),
    "blanks": ("a b  c\nc\td\n\na\n# note\nb d e b\n", AS_NETS | {"separator": "space"}, PLAIN),
    "commas": ('# baskets\na,b,"c"\nc, d\na\nb,d,e,b', AS_NETS, PLAIN),
    "padded": ("a;b;c;\nc;;d;\na;;;\nb;d;e;b\n", AS_NETS, PLAIN),
    "tabs": (gzip.compress("a\tb\tc\nc\td\na\nb\td\te\tb\n".encode("utf-16")), AS_NETS, PLAIN),
    "spaces in labels": ("x y\nx y\nx y,z\n", AS_NETS, [("x y", 1), ("x y", 1), ("x y z", 1)]),
    "pandas": (",0,1,2\n0,a,b,c\n1,c,d,\n", AS_NETS, [("a b c", 1), ("c d", 1)]),
    "named": ("t1: a b c\nt2: c d\nt3: a\nt4: b d e b\n", AS_NETS, PLAIN),
    "printed": ("['a', 'b', 'c']\n['c', 'd']\n['a']\n['b', 'd', 'e', 'b']\n", AS_NETS, PLAIN),
    "json lists": ("[[1, 2, 3, 4], [4, 5], [1, 5, 6]]", AS_NETS, NUMBERED),
    "own columns": (
        "t1,2,a,b,c\nt2,0.5,c,d\n",
        AS_NETS | {"source_column": "1", "weight_column": "2"},
        WEIGHTED,
    ),
    "pins": (PINS, AS_PINS, WEIGHTED),
    "pins with a header": ("Net ID,Vertex,Weight\n" + PINS, AS_PINS, WEIGHTED),
    "pins reversed": ("node,edge\na,1\nb,1\nb,2\nc,2\n", AS_PINS, [("a b", 1), ("b c", 1)]),
    "pins by vertex": ("vertex,tag\na,x\nb,x\n", AS_PINS, [("a b", 1)]),
    "pins by option": (
        "when,sku,cart\n9,a,x\n9,b,x\n",
        AS_PINS | {"source_column": "cart", "target_column": "sku", "weight_column": "none"},
        [("a b", 1)],
    ),
    "a net called order": ("order,key\norder,b\n", AS_PINS, [("key b", 1)]),
}


@pytest.mark.parametrize(("content", "options", "nets"), READ.values(), ids=READ)
def test_nets_are_kept_as_they_are_listed(content, options, nets):
    graph = read(content, **options)
    assert (nets_of(graph), graph.warnings) == (nets, ())


WARNED = {
    "header": ("Item 1,Item 2,Item 3\na,b,c\nc,d,\n", AS_NETS, "as a header", ["a b c", "c d"]),
    "hashtags": ("#a #b c\n# note\n#b #a\n", AS_NETS, "read as data", ["#a #b c", "#b #a"]),
    "title": ("My baskets\n\na,b,c\nc,d\n", AS_NETS, "as a title", ["a b c", "c d"]),
    "words": ("My sales\n\na b\nb c\n", AS_NETS, "is a title", ["My sales", "a b", "b c"]),
    "names": ("x,a,b\ny,b\nz,a\n", AS_NETS, "source_column to 1", ["x a b", "y b", "z a"]),
    "quoted lists": ('"a,b,c"\n"c,d"\n', AS_NETS, "list of labels", ["a b c", "c d"]),
    "lists of pins": ('tx,keys\n1,"a,b,c"\n2,"c,d"\n', AS_PINS, "list of", ["a b c", "c d"]),
    "two separators": ("a;b\nb;c\na,c\n", AS_NETS, "'a,c' as one", ["a b", "b c", "a,c"]),
    "no weight": ("x,a,2\nx,b,2\ny,b,\n", AS_PINS, "weight 1 to 1 net", ["a b", "b"]),
    "a slip": ("T1,a\nT1,b\nt1,c\n", AS_PINS, "two nets", ["a b", "c"]),
    "hmetis unnamed": (HGR, {}, "as hMETIS", ["1 2 3 4", "4 5", "1 5 6"]),
}


@pytest.mark.parametrize(("content", "options", "words", "nets"), WARNED.values(), ids=WARNED)
def test_a_guess_is_warned_of(content, options, words, nets):
    graph = read(content, **options)
    assert [pins for pins, _ in nets_of(graph)] == nets
    assert words in warnings_of(graph)


@pytest.mark.parametrize(
    ("content", "format", "message"),
    [
        ("2 3\n1 2\n% x\n2 4\n", "hmetis", "line 4: there is no vertex 4"),
        ("2 3\n0 1\n1 2\n", "hmetis", "line 2: there is no vertex 0"),
        ("3 3\n1 2\n2 3\n", "hmetis", "declares 3 nets, but the body has 2 lines"),
        ("1 2\n1 2\n5\n6\n", "hmetis", "the format code 10"),
        ("1 2 2\n1 2\n", "hmetis", "must be 0, 1, 10 or 11"),
        ("1 2 1\n-1 1 2\n", "hmetis", "line 2: the weight '-1' is negative"),
        ("1 2 10\n1 2\n1\n1 1\n", "hmetis", "line 4: expected one weight"),
        ("# nothing\n", "nets", "no nets"),
        ("x,a,2\ny,a,1\nx,b,3\n", "pins", "line 3: the net 'x' has the weight 3, but 2 on line 1"),
        ("net,vertex\nx,a\nx,\n", "pins", "line 3: expected a net and a vertex"),
        ("net,vertex\n", "pins", "no pins"),
        ('{"nets": [["a"], "bc"]}', None, "nets[1]: a net is a list of labels"),
        ('{"nets": [{"pins": ["a"], "wieght": 2}]}', None, "did you mean 'weight'"),
        ('{"nets": [{"pins": ["a"], "weight": -2}]}', None, "nets[0]: the weight -2 is negative"),
        ('{"nets": [["a", null]]}', None, "nets[0]: a label must be"),
        ('{"nets": [["a"]], "nodes": [], "links": []}', None, "unknown key 'nodes'"),
        ('{"incidences": [{"edge": 1}]}', None, "incidences[0]: expected an object with edge and"),
        ('{"edges": []}', "hif", "list of incidences"),
        (json.dumps(HIF | {"edges": [*HIF["edges"], {"edge": 1, "weight": 3}]}), None, "two weig"),
    ],
)
def test_bad_input_gets_its_place_and_cause(content, format, message):
    assert message in refusal(content, format=format)


@pytest.mark.parametrize(
    ("content", "format"),
    [
        (HGR, "hmetis"),
        (HGR, None),
        ("a b c\nd e\n", "nets"),
        (PINS, "pins"),
        (json.dumps(API), None),
        (json.dumps(HIF), None),
        ('{"edges": [[1, 2], [2, 3]], "nets": [[1, 2, 3]]}', None),
    ],
)
def test_the_limit_on_edges_counts_pins(monkeypatch, content, format):
    monkeypatch.setenv("COVERCUT_MAX_EDGES", "4")
    with pytest.raises(LimitError, match=r"pins: \d, .* 4 \(COVERCUT_MAX_EDGES"):
        read(content, format=format)


def test_hmetis_has_weights_of_nets_and_vertices():
    graph = read("2 4 11\n7 1 2 3\n0 3 2\n5\n0\n1\n2\n", "g.hgr")
    assert nets_of(graph) == [("1 2 3", 7), ("3 2", 0)]
    assert graph.vertex_weights.tolist() == [5, 0, 1, 2]


def test_every_reference_hypergraph_has_its_counts(shared):
    folder = shared / "data" / "hypergraphs"
    for row in csv.DictReader((folder / "index.csv").read_text("utf-8").splitlines()):
        graph = read_graph(folder / row["file"])
        counts = len(graph.labels), len(graph.nets.weights)
        assert counts == (int(row["vertices"]), int(row["nets"])), row["file"]


def test_hif_uses_or_names_all_that_it_is_given():
    nodes = [{"node": v, "weight": 3, "attrs": {"cpu": 4}} for v in "abcdz"]
    incidence = {"edge": "y", "node": "a", "weight": 9, "direction": "head"}
    document = HIF | {"nodes": nodes, "incidences": [*HIF["incidences"], incidence]}
    graph = read_graph(document)
    assert (graph.format, graph.labels, {*graph.vertex_weights}) == ("hif", [*"abcdz"], {3})
    for words in ("direction", "weights of 1 incidence", "weight 1 to 1 net"):
        assert words in warnings_of(graph)
    assert {*read_graph(document, size_attribute="cpu").vertex_weights} == {4}


def test_python_values_hold_nets():
    graph = read_graph({"edges": [[1, "z"]], "nets": [{3, 2, 1}], "vertex_weights": {}})
    assert (graph.nodes, nets_of(graph)) == ([1, "z", 2, 3], [("1 2 3", 1)])
    lists = [[1, 2, 3, 4], [4, 5], [1, 5, 6]]
    pins = [(net, pin) for net, pins in enumerate(lists) for pin in pins]
    frame = pd.DataFrame([(net + [None] * 2)[:4] for net in lists])
    for value in (lists, dict(enumerate(lists)), frame):
        assert nets_of(read_graph(value, format="nets")) == NUMBERED
    for value in (pins, pd.DataFrame(pins, columns=["net", "vertex"])):
        assert nets_of(read_graph(value, format="pins")) == NUMBERED
    for value in (lists, [["a", "b", "c"]]):
        with pytest.raises(InputError, match="format to nets"):
            read_graph(value)


@pytest.mark.parametrize("name", ["nets", "incidences"])
def test_a_vertex_may_have_the_name_of_a_key(name):
    assert edges_of(read_graph({name: ["a"], "a": ["b"]})) == {f"a-{name}": 1, "a-b": 1}


def baskets(seed):
    rng = random.Random(seed)
    words = ["milk", "bread", "eggs", "jam", "tea", "rice", "salt", "oil", "figs"]
    labels = rng.choice([words, [*map(str, range(1, 10))], [f"k{v}" for v in range(30)]])
    lengths = [1 + (seed % 2), longest := rng.randint(3, 6)]
    lengths += [rng.randint(*lengths) for _ in range(rng.randint(1, 8))]
    rows = [rng.sample(labels, length) for length in rng.sample(lengths, len(lengths))]
    separator = rng.choice(" ,;\t")
    if separator != " " and rng.random() < 0.5:
        rows = [row + [""] * (longest - len(row)) for row in rows]
        rows = [[f"item{at + 1}" for at in range(longest)]] * rng.randint(0, 1) + rows
    return "".join(separator.join(row) + "\n" for row in rows)


def test_baskets_get_advice_that_names_nets():
    for text in map(baskets, range(40)):
        assert "to nets" in said_of(text), text


@pytest.mark.parametrize(
    ("content", "name", "words"),
    [
        ("4,2,3,1,5\n2,3,,,\n3,1,2,,\n", None, "different numbers of labels"),
        ("transaction,key\nt1,a\nt1,b\n", None, "format to pins"),
        (HGR, "g.graph", "format to hmetis"),
        (HGR + "1 2\n", "g.txt", "format to hmetis"),
        ("2 3\n1 2\n1 3\n", "g.txt", "format to hmetis"),
    ],
)
def test_a_hypergraph_does_not_pass_for_edges(content, name, words):
    assert words in said_of(content, name)


@pytest.mark.parametrize(
    "content",
    [
        "0 1 2 1\n1 0 1 2\n2 1 0 1\n1 2 1 0\n",
        "col1,col2,col3\n1,2,3\n2,3,1\n3,4,2\n",
        "name,event1,event2,event3\na,1,0,1\nb,0,1,1\nc,1,1,0\n",
        "source,target,via\na,b,c\nb,c,\n",
    ],
)
def test_a_graph_gets_no_advice_on_nets(content):
    assert "nets" not in warnings_of(read(content))


@pytest.mark.parametrize("extension", [".json", ".hif", ".hgr", ".hgr.gz"])
def test_a_written_hypergraph_has_the_same_cuts(extension):
    nets = [[1, 2, 3], {"pins": [3, 2, 1, 1], "weight": 2}, [2, 3, 4]]
    sizes = {1: 2, 2: 0, 3: 1, 4: 1, 5: 3}
    graph = read_graph({"edges": [[1, 2, 5]], "nets": nets, "vertex_weights": sizes})
    again = read(write_graph(graph, "g" + extension), "g" + extension)
    assert (again.labels, again.vertex_weights.tolist()) == (graph.labels, [*sizes.values()])
    assert check(again, [0, 1, 0, 1, 1], parts=2, max_size=7).cut == 9


@pytest.mark.parametrize("extension", [".csv", ".txt", ".graph", ".bin", ".graphml", ".dot"])
def test_no_writer_drops_nets(extension):
    with pytest.raises(InputError, match="cannot hold this graph's nets"):
        write_graph(read(HGR, "g.hgr"), "g" + extension)


@pytest.mark.parametrize("format", ["graphml", "dot"])
def test_a_partition_draws_nets_as_stars(format):
    graph = read_graph({"nets": [["a", "b", "net 1"], {"pins": ["a", "b"], "weight": 2}]})
    parts = {"a": 0, "b": 0, "net 1": 1}
    data = write_partition(graph, parts, format)
    assert read_partition(Side(io.BytesIO(data), graph, "the partition")).values == parts
    assert "draws nets as nodes" in refusal(data)
    if format == "dot":
        assert data.count(b"dashed") == 3
    else:
        assert nx.parse_graphml(data).degree(weight="weight")["_net 2"] == 4


@pytest.mark.parametrize("name", ["g.hgr.part.2", "g.hgr.part2.epsilon0.03.seed-1.KaHyPar"])
def test_partitions_of_hmetis_and_kahypar_are_read(tmp_path, name):
    (path := tmp_path / name).write_text("0\n0\n0\n1\n1\n1\n")
    assert check(read(HGR, "g.hgr"), path, parts=2).cut == 2


@pytest.mark.parametrize(
    ("format", "rows"),
    [
        ("nets", [[1, 2], [3, 1], [2, 3], [4, 3]]),
        ("pins", [["net", "vertex"], [1, 1], [1, 2], [2, 2], [2, 3], [2, 4]]),
    ],
)
def test_one_workbook_holds_the_nets_and_their_sizes(tmp_path, format, rows):
    sizes = [["vertex", "size"], [1, 5], [2, 6], [3, 7], [4, 8]]
    (path := tmp_path / "shop.xlsx").write_bytes(workbook(**{format: rows}, sizes=sizes))
    verdict = check(path, [0, 1, 1, 0], parts=2, format=format, vertex_weights=path)
    assert verdict.sizes == [13, 13]


def test_the_vertex_sizes_of_metis_are_volumes():
    text = "3 2 110\n4 1 2\n5 2 1 3\n6 1 2\n"
    graph = read(text, "g.graph")
    assert merge_edges(graph).volumes.tolist() == [4, 5, 6]
    assert check(graph, [0, 1, 0], parts=2, objective="volume").cut == 15
    assert write_graph(graph, "g.graph").decode() == text
