import struct

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from tests.formats.helpers import edges_of, read, refusal, warnings_of

PATH = {"1-2": 1, "2-3": 1}
WEIGHTED = {"1-2": 4, "2-3": 5}
BANNER = "%%MatrixMarket matrix "


def words(*values):
    return struct.pack(f"<{len(values)}i", *values)


CASES = {
    "thesis": ("2\n4\n1 2\n2 3\n", PATH),
    "metis": ("% note\n4 2\n2\n1 3\n% between\n2\n\n", PATH),
    "metis, spare lines": ("\n4 2\n2\n1 3\n2\n\n\n\n", PATH),
    "metis, edge weights": ("4 2 1\n2 4\n1 4 3 5\n2 5\n\n", WEIGHTED),
    "metis, all weights": ("4 2 011 1\n7 2 4\n8 1 4 3 5\n9 2 5\n1\n", WEIGHTED),
    "metis, sizes": ("4 2 100\n7 2\n8 1 3\n9 2\n1\n", PATH),
    "metis, tabs": ("4\t2\n2\n1\t3\n2\n\n", PATH),
    "dimacs": ("c hello, world\np edge 4 2\ne 1 2\ne 2 3\n", PATH),
    "dimacs counting pairs": ("p col 4 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", PATH),
    "dimacs arcs": ("p sp 4 4\na 1 2 4\na 2 1 4\na 2 3 5\na 3 2 5\n", WEIGHTED),
    "dimacs flow": ("p max 4 2\nn 1 s\nn 3 t\na 1 2 4\na 2 3 5\n", WEIGHTED),
    "pace": ("p td 4 2\n1 2\nc between\n2 3\n", PATH),
    "mtx": (BANNER + "coordinate integer symmetric\n4 4 3\n2 1 4\n3 2 5\n4 1 0\n", WEIGHTED),
    "mtx pattern": (BANNER + "coordinate pattern general\n4 4 2\n1 2\n2 3\n", PATH),
    "pajek": ("*Vertices 4\n*Edges\n1 2\n2 3\n", PATH),
    "pajek arcs": ('*vertices 4\n1 "a"\n2 "a"\n*arcs\n1 2 4 c Blue\n*edges\n2 3 5\n', WEIGHTED),
    "pajek settings": ('*Vertices 4\n*Edges :1 "kin"\n1 2 c Blue\n2 3\n*Arcs\n', PATH),
    "pajek lists": ("*Vertices 4\n*Edgeslist\n2 1 3\n4\n", PATH),
    "pajek matrix": ("*Vertices 4\n*Matrix\n0 4 0 0\n4 0 5 0\n0 5 0 0\n0 0 0 0\n", WEIGHTED),
    "pajek two-mode": ("*Vertices 4 2\n*Matrix\n1 0\n1 1\n", {"1-3": 1, "2-3": 1, "2-4": 1}),
    "pajek project": (
        "*Network n\n*Vertices 4\n*Edges\n1 2\n2 3\n*Vector v\n*Vertices 4\n1\n",
        PATH,
    ),
}


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("case", CASES)
def test_format_is_recognised_without_a_name(case, ending):
    text, expected = CASES[case]
    graph = read(text.replace("\n", ending).encode())
    assert graph.format == {"pace": "dimacs"}.get(case, case.split()[0].strip(","))
    assert (edges_of(graph), graph.labels) == (expected, ["1", "2", "3", "4"])


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("g.txt", "0\n3\n1 2\n", "at least 1"),
        ("g.txt", "2\n3\n1 2\n2 4\n", "line 4: there is no vertex 4"),
        ("g.txt", "2\n3\n1 2\n2 x\n", "line 4"),
        ("g.txt", "2\n3\n1 2\n2\n", "line 4"),
        ("g.graph", "3 4\n2\n1 3\n2\n", "declares 4 edges, but the body has 2"),
        ("g.txt", "4 9\n2 3 4\n1 3\n1 2\n1\n", "declares 9 edges"),
        ("g.graph", "6 2\n2\n1 3\n2\n", "declares 6 vertices, but the body has 3"),
        ("g.graph", "2 1\n2\n1\n1\n", "declares 2 vertices"),
        ("g.graph", "3 2\n2\n1 3\n\n", "line 3: vertex 2 lists 3"),
        ("g.graph", "2 1 1\n2 4\n1 5\n", "line 2: vertex 1 lists 2 with weight 4"),
        ("g.graph", "2 1 1\n2 -4\n1 -4\n", "line 2: the weight '-4' is negative"),
        ("g.graph", "2 1 1\n2 4\n1\n", "line 3"),
        ("g.graph", "2 1\n1\n0\n", "line 3: there is no vertex 0"),
        ("g.graph", "2 1 1 2\n2 1\n1 1\n", "2 weights per vertex, but the format code has none"),
        ("g.graph", "2 1 10 3\n1 1\n1 1 1 1\n", "line 2: expected 3 weights before the neighbours"),
        ("g.graph", "2 0 10\n\n5\n", "1 has none"),
        ("g.gr", "p hs 3 1\n1 2 3\n", "hyperedges"),
        ("g.col", "p edge 3 5\ne 1 2\n", "declares 5 edges"),
        ("g.col", "p edge 3 1\nx 1 2\ne 1 2\n", "line 2"),
        ("g.col", "e 1 2\n", "p KIND"),
        ("g.gr", "p sp 2 1\na 1 2 nan\n", "line 2"),
        ("g.mtx", BANNER + "coordinate real general\n2 2 3\n1 2 1\n", "declares 3 entries"),
        ("g.mtx", BANNER + "coordinate real general\n2 2 1\n1 2 -1\n", "line 3"),
        ("g.mtx", BANNER + "coordinate complex general\n2 2 1\n1 2 1 1\n", "complex"),
        ("g.mtx", BANNER + "coordinate real skew-symmetric\n2 2 1\n2 1 1\n", "skew-symmetric"),
        ("g.net", "*Vertices 2\n*Edges\n1 3\n", "line 3: there is no vertex 3"),
        ("g.net", "*Vertices 2\n*Edges\n1 2 -1\n", "line 3"),
        ("g.net", "*Vertices 2\n1 a\n2 b\n1 2\n", "line 4"),
    ],
)
def test_fault_is_refused_by_line_or_figure(name, text, message):
    assert message in refusal(text, name)


def test_thesis_file_gives_the_number_of_parts():
    graph = read("3\n5\n")
    assert (graph.parts, len(graph.labels), len(graph.sources)) == (3, 5, 0)


def test_vertex_weights_come_from_metis_and_dimacs():
    assert read("2 1 10\n7 2\n8 1\n", "g.graph").vertex_weights.tolist() == [7, 8]
    assert read("p edge 2 1\nn 2 8\ne 1 2\n").vertex_weights.tolist() == [1, 8]


def test_metis_edge_counts_once_under_every_rule():
    for repeats in ("sum", "error"):
        assert edges_of(read("2 1 1\n2 4\n1 4\n", "g.graph", repeats=repeats)) == {"1-2": 4}


def test_last_isolated_metis_vertex_may_lack_its_line_end():
    assert "vertex 3 has no line" in warnings_of(read("3 1\n2\n1\n", "g.graph"))


def test_pajek_uses_labels_only_when_all_are_distinct():
    assert read('*Vertices 2\n2 "b, c" 0.1 0.2\n1 a\n*Edges\n1 2\n').labels == ["a", "b, c"]
    assert read("*Vertices 2\n1 a\n*Edges\n1 2\n").labels == ["1", "2"]


@pytest.mark.parametrize("wrap", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
def test_matrix_market_from_scipy(tmp_path, wrap, symmetry):
    matrix = wrap(np.array([[0, 4, 0], [4, 0, 5], [0, 5, 0.0]]))
    scipy.io.mmwrite(tmp_path / "g.mtx", matrix, symmetry=symmetry)
    assert edges_of(read((tmp_path / "g.mtx").read_bytes())) == WEIGHTED


def test_rectangular_matrix_market_is_two_mode():
    graph = read(BANNER + "array real general\n1 2\n3\n4\n")
    assert edges_of(graph) == {"column:1-row:1": 3, "2-row:1": 4}


def test_complex_matrix_gives_its_pattern_on_request():
    text = BANNER + "coordinate complex general\n2 2 1\n1 2 1 1\n"
    assert edges_of(read(text, weight_column="none")) == {"1-2": 1}


def test_binary_file_numbers_from_zero():
    graph = read(words(4, 1, 1, 2, 0, 2, 1, 1, 0))
    assert (edges_of(graph), len(graph.labels)) == ({"0-1": 1, "1-2": 1}, 4)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (words(2, 1, 1, 1, 0)[:-1], "19 bytes"),
        (words(2, 1, 1, 1), "cut short"),
        (words(2, -1, 0), "negative"),
        (words(-2, 0, 0), "declares -2"),
        (words(2, 1, 1, 1, 0, 9), "4 bytes follow"),
        (words(2, 1, 2, 0), "neighbour 2"),
        (words(2, 1, 1, 0), "symmetric"),
        (words(0), "empty"),
    ],
)
def test_bad_binary_file_is_refused(data, message):
    assert message in refusal(data, format="binary")
