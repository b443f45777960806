import networkx as nx
import numpy as np
import pytest
import scipy.sparse

from covercut import InputError
from covercut.base.limits import Limits
from covercut.formats.objects import as_graph, graph_from_json
from tests.formats.helpers import edges_of

MATRIX = np.array([[0, 0.1, 0], [0.1, 0, 2], [0, 2, 0]])


@pytest.mark.parametrize(
    ("kind", "weight"), [(nx.Graph, 2), (nx.DiGraph, 2), (nx.MultiGraph, 4), (nx.MultiDiGraph, 4)]
)
def test_networkx_graph_keeps_weights_and_isolated_vertices(kind, weight):
    network = kind([(1, (0, 1), {"weight": 2}), ((0, 1), 1, {"weight": np.int64(2)})])
    network.add_node("lone", weight=5)
    graph = as_graph(network)
    assert edges_of(graph) == {"(0, 1)-1": weight}
    assert (graph.labels, graph.vertex_weights.tolist()) == (["1", "(0, 1)", "lone"], [1, 1, 5])


@pytest.mark.parametrize(
    "convert",
    [np.array, np.float32, scipy.sparse.csr_array, scipy.sparse.coo_matrix, scipy.sparse.dok_array],
)
def test_matrix_numbers_its_vertices_from_zero(convert):
    assert edges_of(as_graph(convert(MATRIX))) == {"0-1": 0.1, "1-2": 2}


def test_edges_may_come_from_any_iterable():
    edges = iter([("a", "b"), ["b", np.int32(7), 2.5], (7, "a", {"weight": 3})])
    assert edges_of(as_graph(edges)) == {"a-b": 1, "7-b": 2.5, "7-a": 3}


def test_graph_can_be_given_another_rule_for_repeats():
    graph = as_graph([("a", "b"), ("a", "b")])
    assert as_graph(graph) is graph
    assert edges_of(as_graph(graph, repeats="sum")) == {"a-b": 2}


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (nx.Graph([(1, "1")]), "same label"),
        ([(1, 2), ("1", 3)], "same label"),
        (nx.Graph([(1, 2, {"weight": -1})]), r"edge \(1, 2\).*negative"),
        (nx.Graph(), "empty"),
        (-MATRIX, "row 0, column 1.*negative"),
        (MATRIX * np.nan, "NaN"),
        (MATRIX * 1j, "real numbers"),
        (MATRIX[:2], "square"),
        (["ab"], r"edges\[0\]"),
        ([([], 1)], "hashable"),
        ([(None, 1)], "label"),
        (42, "not int"),
    ],
)
def test_bad_value_is_refused(value, message):
    with pytest.raises(InputError, match=message):
        as_graph(value)


def test_submission_has_labels_as_text_and_vertex_weights():
    document = {"edges": [[7, "a"], ["a", "7"]], "vertices": [2.0], "vertex_weights": {"a": 2}}
    graph = graph_from_json(document, "auto", Limits())
    assert (graph.labels, graph.vertex_weights.tolist()) == (["2", "7", "a"], [1, 1, 2])
    assert edges_of(graph) == {"7-a": 1}


def test_weighted_submission_is_summed_even_when_mirrored():
    document = {"edges": [["a", "b", 2], ["b", "a", 2]]}
    assert edges_of(graph_from_json(document, "auto", Limits())) == {"a-b": 4}
    assert edges_of(graph_from_json(document, "max", Limits())) == {"a-b": 2}


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ([], "object"),
        ({}, "empty"),
        ({"edgs": []}, "did you mean 'edges'"),
        ({"edges": "ab"}, "list"),
        ({"edges": [["a", "b"], ["a"]]}, r"edges\[1\]"),
        ({"edges": [["a", "b", float("nan")]]}, "NaN"),
        ({"edges": [["a", "b", True]]}, "not a number"),
        ({"edges": [["a", "b", "2"]]}, "not a number"),
        ({"edges": [["a", "b", 10**400]]}, "finite"),
        ({"edges": [[True, "b"]]}, "label"),
        ({"edges": [[10**5000, "b"]]}, "digits"),
        ({"vertices": ["\ud800"]}, r"vertices\[0\].*Unicode"),
        ({"vertices": ["ann"], "vertex_weights": {"anne": 1}}, "did you mean 'ann'"),
        ({"vertices": ["a"], "vertex_weights": {"a": -1}}, "negative"),
    ],
)
def test_bad_submission_is_refused(document, message):
    with pytest.raises(InputError, match=message):
        graph_from_json(document, "auto", Limits())
