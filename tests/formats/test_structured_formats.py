import io
import json

import networkx as nx
import pytest

from tests.formats.helpers import edges_of, read, refusal, warnings_of

PATH = {"a-b": 4, "b-c": 1}


def as_json(convert):
    return lambda graph, file: file.write(json.dumps(convert(graph)).encode())


WRITERS = {
    "gml": nx.write_gml,
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "pajek": nx.write_pajek,
    "node-link": as_json(lambda graph: nx.node_link_data(graph, edges="edges")),
    "adjacency": as_json(nx.adjacency_data),
    "cytoscape": as_json(nx.cytoscape_data),
    "dict of dicts": as_json(nx.to_dict_of_dicts),
}


def written(graph, writer):
    file = io.BytesIO()
    WRITERS[writer](graph, file)
    return file.getvalue()


@pytest.mark.parametrize("writer", WRITERS)
def test_file_from_networkx_reads_back(writer):
    graph = nx.Graph([("007", "Zoë & <co>", {"weight": 2.5}), ("007", "7"), ("7", "NA")])
    graph.add_node("lone")
    found = read(written(graph, writer))
    assert sorted(found.labels) == sorted(graph)
    assert edges_of(found) == {"007-Zoë & <co>": 2.5, "007-7": 1, "7-NA": 1}


@pytest.mark.parametrize("writer", ["gml", "gexf", "node-link", "adjacency", "cytoscape"])
def test_declared_multigraph_is_summed(writer):
    data = written(nx.MultiGraph([("a", "b"), ("a", "b")]), writer)
    assert edges_of(read(data)) == {"a-b": 2}
    assert edges_of(read(data, repeats="max")) == {"a-b": 1}


@pytest.mark.parametrize("writer", ["gml", "graphml", "gexf", "node-link"])
class TestAttributes:
    @pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
    def test_declared_direction_is_kept(self, writer, kind):
        graph = read(written(kind([("a", "b")]), writer))
        assert graph.undirected == (kind is nx.Graph)

    def test_vertex_weights_default_to_one(self, writer):
        graph = nx.Graph([("a", "b")])
        graph.nodes["b"]["weight"] = 3
        assert read(written(graph, writer)).vertex_weights.tolist() == [1, 3]

    def test_other_number_is_used_only_on_request(self, writer):
        data = written(nx.Graph([("a", "b", {"value": 7})]), writer)
        assert edges_of(read(data)) == {"a-b": 1}
        assert "'value'" in warnings_of(read(data))
        assert edges_of(read(data, weight_column="value")) == {"a-b": 7}
        assert "did you mean 'value'" in refusal(data, weight_column="valeu")

    @pytest.mark.parametrize("weight", [-1.0, float("nan"), float("inf")])
    def test_bad_weight_is_refused_with_its_place(self, writer, weight):
        message = refusal(written(nx.Graph([("a", "b", {"weight": weight})]), writer))
        assert message.startswith(("line ", "edges[0]"))
        assert "the weight" in message


CASES = {
    "GML, edges first": """
        graph [ edge [ source 1 target 2 Weight 4 ] # note
          edge [ source 2 target 3 graphics [ weight 9 ] ]
          node [ id 1 label "a" ] node [ id 2 label "b" ] node [ id 3 label "c" ] ]""",
    "yEd": """
        <?xml version="1.0"?><!-- note -->
        <graphml xmlns:y="y"><key id="d1" for="edge" yfiles.type="edgegraphics"/>
          <key id="d2" for="all" attr.name="Weight"/><graph>
          <node id="a"><data key="d0"><y:ShapeNode><y:NodeLabel>A</y:NodeLabel></y:ShapeNode></data>
          </node><node id="b"/><node id="c"/>
          <edge source="a" target="b"><data key="d2"> 4 </data><data key="d1"><y:Arc/></data></edge>
          <edge source="b" target="c"><data key="d2"/></edge></graph></graphml>""",
    "GEXF attribute": """
        <gexf><graph><attributes class="edge"><attribute id="0" title="weight"/></attributes>
          <nodes><node id="a"/><node id="b"/><node id="c"/></nodes><edges>
          <edge source="a" target="b"><attvalues><attvalue for="0" value="4"/></attvalues></edge>
          <edge source="b" target="c"/></edges></graph></gexf>""",
    "DOT": 'digraph "my graph" { a:p:n -> "b" [label=<<b>x</b>>, weight="4"]; b -> c }',
    "DOT defaults": "graph{ {edge [weight=4] a--b} /* a--c */ b--c // c--a\n}",
    "DOT strict": "strict graph { a -- b [weight=2]; b -- a [weight=4]; b -- c }",
    "DOT subgraph": 'GRAPH { subgraph s {a} b -- subgraph s {} [weight=4] "" + "c" -- b }',
    "D3": """{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}],
        "links": [{"source": 0, "target": 1, "weight": "4"}, {"source": 1, "target": 2}]}""",
    "JSON Graph Format": """{"graph": {"nodes": {"a": {}, "b": {}, "c": {}}, "edges": [
        {"source": "a", "target": "b", "metadata": {"weight": 4}},
        {"source": "b", "target": "c"}]}}""",
    "records": '[{"From": "a", "To": "b", "weight": 4}, {"From": "b", "To": "c", "weight": null}]',
    "JSON Lines": '{"source": "a", "target": "b", "weight": 4}\n{"source": "b", "target": "c"}\n',
    "triples": '[["a", "b", 4], ["b", "c"]]',
    "API request": '{"graph": {"edges": [["a", "b", 2], ["b", "a", 2], ["b", "c"]]}, "parts": 2}',
}


@pytest.mark.parametrize("case", CASES)
def test_dialect_is_read(case):
    assert edges_of(read(CASES[case])) == PATH


def test_gml_uses_ids_when_labels_repeat():
    assert read('graph [ node [ id 5 label "a" ] node [ id 6 label "a" ] ]').labels == ["5", "6"]


def test_json_number_is_its_text():
    text = '{"nodes": [{"id": 7}, {"id": "007"}], "links": [{"source": "7", "target": "007"}]}'
    assert edges_of(read(text)) == {"007-7": 1}


def graphml_of(label, encoding):
    declaration = f'<?xml version="1.0" encoding="{encoding}"?>'
    return f'{declaration}<graphml><graph><node id="{label}"/></graph></graphml>'


@pytest.mark.parametrize(
    ("encoding", "label"), [("koi8-r", "я"), ("iso-8859-2", "Łódź"), ("shift_jis", "東京")]
)
def test_xml_encoding_is_the_declared_one(encoding, label):
    graph = read(graphml_of(label, encoding).encode(encoding))
    assert (graph.labels, warnings_of(graph)) == ([label], "")


@pytest.mark.parametrize("label", ["Café", "Zürich", "São Paulo", "Besançon"])
def test_xml_that_declares_utf_8_but_was_saved_as_windows_1252(label):
    graph = read(graphml_of(label, "utf-8").encode("cp1252"))
    assert graph.labels == [label]
    assert "set encoding" in warnings_of(graph)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<graphml><graph>\n<hyperedge/></graph></graphml>", "line 2: hyperedges"),
        ("<graphml><graph/><graph/></graphml>", "several graphs"),
        ('<graphml><graph><node id="a"/>\n<node id="a"/></graph></graphml>', "line 2"),
        ('<gexf><node id="a"/>\n<edge source="a" target="b"/></gexf>', "line 2: an edge ends"),
        ("<graphml><graph>\n<node></graph>", "line 2"),
        ('<!DOCTYPE gexf [<!ENTITY a "b">]><gexf><node id="&a;"/></gexf>', "entities"),
        ('<!DOCTYPE gexf [<!ENTITY % a "b">]><gexf><node id="a"/></gexf>', "entities"),
        ('<!DOCTYPE gexf SYSTEM "g.dtd"><gexf><node id="x&a;"/></gexf>', "entities"),
        ("<!DOCTYPE html><html></html>", "not GraphML"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 3"),
        ("graph [ node [ id 1 ]", "ends before"),
        ("graph [ node [ id 1 weight 1 weight 2 ] ]", "several values of weight"),
        ("graph {\na -- \n}", "line 3"),
        ("graph {\na -- b [weight=-2]\n}", "line 2"),
        ('graph { a -- "b }', "line 1"),
        ('{"nodes": [],\n"links": [}', "line 2"),
        ('{"nodes": [{"id": 7}, {"id": "7"}], "links": []}', "declared twice"),
        ('{"links": [{"source": "a"}]}', "links[0]"),
        ('{"nodes": [{"id": "a", "weight": [1, 2]}], "links": []}', "several weights"),
        ('{"nodes": [{"id": "a"}]}', "neither links nor edges"),
        ('{"title": "notes"}', "node-link"),
    ],
)
def test_fault_is_refused(text, message):
    assert message in refusal(text)
