"""The library as NetworkX, pandas and METIS users type it, and what it says that it assumed."""

import inspect
import io
import json
import pickle
from importlib.metadata import version
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import covercut
from covercut import CovercutWarning, InputError, check, partition, read_graph
from covercut.model.options import ProblemOptions
from covercut_app.cli.main import main

BARBELL = nx.barbell_graph(3, 0)
HALVES = [{0, 1, 2}, {3, 4, 5}]
PATH = [("a", "b"), ("b", "c"), ("c", "d")]


def halves(result):
    return sorted(result.groups, key=min)


@pytest.mark.parametrize(
    "graph",
    [
        BARBELL,
        list(BARBELL.edges),
        nx.to_dict_of_lists(BARBELL),
        nx.to_dict_of_dicts(BARBELL),
        BARBELL.adj,
        [list(BARBELL[node]) for node in BARBELL],
        nx.to_pandas_edgelist(BARBELL),
        nx.to_pandas_edgelist(BARBELL).to_dict("list"),
        nx.to_pandas_adjacency(BARBELL),
        nx.to_scipy_sparse_array(BARBELL),
        nx.node_link_data(BARBELL),
        {"edges": list(BARBELL.edges)},
    ],
    ids=lambda graph: type(graph).__name__,
)
def test_the_callers_own_nodes_come_back(graph):
    for result in (
        partition(graph, 2),
        partition(read_graph(graph), 2),
        covercut.find_communities(graph),
    ):
        assert halves(result) == HALVES
        assert all(isinstance(node, int) for node in result.by_node)
        assert result.membership.tolist() == list(result.assignment.values())
        assert result.to_frame().set_index("vertex")["part"].to_dict() == result.by_node


def test_tuples_stay_tuples_through_a_pickle():
    grid = nx.grid_2d_graph(2, 4)
    result = pickle.loads(pickle.dumps(partition(grid, 2, pin={(0, 0): 1})))
    assert isinstance(result, covercut.Result)
    assert nx.cut_size(grid, *result.groups) == result.cut == 2
    assert result.by_node[0, 0] == result.assignment["(0, 0)"] == 1


def test_without_a_partition_there_are_no_views():
    result = partition(PATH, 2, max_size=1)
    assert (result.by_node, result.groups, result.membership, result.pieces) == (None,) * 4


def test_neighbour_lists_are_never_silently_edges():
    ring = [[(v - 1) % 300, (v + 1) % 300] for v in range(300)]
    assert partition(ring, 2).cut == 2
    with pytest.warns(CovercutWarning, match="neighbour"):
        read_graph([[1, 2], [2, 3, 4], [3, 4], [0, 4], [0, 1]])
    for lists in ([[1, 2, 3, 4], [2], [3], [4], []], {"a": [("b", 2)], "b": [("a", 2)]}):
        with pytest.raises(InputError, match="neighbour"):
            read_graph(lists)


SIZES = [3, 1, 1, 1]


@pytest.mark.parametrize(
    "sizes",
    [
        SIZES,
        np.array(SIZES, np.float32),
        pd.Series(SIZES),
        pd.Series(SIZES[::-1], index=list("dcba")),
        pd.DataFrame({"vertex": list("abcd"), "cpu": SIZES}),
    ],
)
def test_sizes_come_in_any_shape(sizes):
    result = partition(PATH, 2, vertex_weights=sizes)
    assert (halves(result), result.warnings) == ([{"a"}, {"b", "c", "d"}], [])


def test_an_order_that_could_be_mistaken_is_warned_of():
    edges = [(2, 0), (0, 1), (1, 3)]
    assert "vertex order, '2', '0'" in partition(edges, 2, vertex_weights=SIZES).warnings[0]
    assert "by its index" in partition(edges, 2, vertex_weights=pd.Series(SIZES)).warnings[0]


def test_vertices_named_like_columns_stay_vertices():
    graph = read_graph({"start": ["mid"], "mid": ["end"], "end": ["start"]})
    assert (graph.labels, len(graph.sources)) == (["start", "mid", "end"], 3)


def test_a_partition_comes_in_any_shape():
    first = partition(BARBELL, 2, pin={0: 1})
    frame = first.to_frame()
    for given in (
        first,
        first.to_dict(),
        first.by_node,
        first.groups,
        first.membership,
        frame,
        frame["part"],
    ):
        again = partition(BARBELL, 2, initial=given)
        assert (again.moves, again.by_node) == (0, first.by_node)
        verdict = check(BARBELL, given)
        assert (verdict.cut, verdict.sizes, verdict.broken, verdict.warnings) == (1, [3, 3], [], [])
    with pytest.raises(InputError, match="lists 2 values"):
        partition(BARBELL, 2, initial=[0, 1])
    with pytest.raises(InputError, match="whole number"):
        check(BARBELL, [0, 0, 0, 1, 1, -1])


def test_new_and_retired_vertices_do_not_spoil_initial():
    result = partition(PATH, 2, initial={"a": 1, "b": 0, "c": 0, "gone": 1})
    assert result.moves == 1
    assert ["'gone'" in result.warnings[0], "'d'" in result.warnings[1]] == [True, True]
    with pytest.raises(InputError, match="names no vertex"):
        partition(PATH, 2, initial={"x": 0})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vertex_weights": {"a": 2, "b": 2}}, "no size to 2 vertices, which got size 1: 'c', 'd'"),
        ({"apart": [[], ["a"]]}, "apart groups .* have no effect"),
        ({"together": [["a", "a"]]}, "together group .* has no effect"),
        ({"imbalance": 3}, r"give 0\.03"),
        ({"imbalance": 1.03}, r"give 0\.03"),
        ({"max_size": [0.7, 0.3]}, "give shares"),
        ({"shares": [0.5, 0.3]}, "add up to 0.8"),
    ],
)
def test_an_assumption_is_warned_of_at_the_callers_line(options, words):
    with pytest.warns(CovercutWarning, match=words) as caught:
        result = partition(PATH, 2, **options)
    assert [str(each.message) for each in caught] == result.warnings
    assert {each.filename for each in caught} == {__file__}


@pytest.mark.filterwarnings("error")
def test_a_warning_that_is_an_error_carries_the_answer():
    with pytest.raises(CovercutWarning, match="empty") as raised:
        partition(PATH, 2, max_size=4)
    assert raised.value.result.cut == 0


@pytest.mark.parametrize(
    ("shares", "imbalance", "limits"),
    [([5, 3, 2], 0, [10, 6, 4]), ([0.5, 0.3, 0.2], 0.25, [12, 7, 5]), ([1, 0, 2], 0, [7, 0, 14])],
)
def test_shares_set_the_limits(shares, imbalance, limits):
    result = partition(nx.path_graph(20), shares=shares, imbalance=imbalance)
    assert [entry["limit"] for entry in result.loads["size"]] == limits
    assert result.options["shares"] == shares


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"k": 2}, "did you mean 'parts'"),
        ({"weight": "w"}, "did you mean 'weight_column'"),
        ({"random_state": 1}, "did you mean 'seed'"),
        ({"n_jobs": 1}, "did you mean 'workers'"),
        ({"parts": 3, "shares": [1, 1]}, "2 shares for 3 parts"),
        ({"shares": [0, 0]}, "one above 0"),
        ({"shares": [1, -1]}, "shares must be a list, each a number from 0"),
        ({"shares": [1, 1], "max_size": 3}, "exclude each other"),
    ],
)
def test_a_mistaken_option_is_explained(options, words):
    with pytest.raises(InputError, match=words):
        partition(PATH, **options)


def test_an_editor_can_complete_the_options_and_names():
    assert ProblemOptions.model_fields.keys() <= inspect.signature(partition).parameters.keys()
    assert {"check", "draw", "Result"} <= set(dir(covercut))
    assert covercut.__version__ == version("covercut") == partition(PATH, 2).version


@pytest.mark.parametrize("seed", range(20))
def test_the_measures_agree_with_networkx(seed):
    random, parts = np.random.default_rng(seed), 2 + seed % 5
    network = nx.gnm_random_graph(40, 10 + 5 * seed, seed=seed)
    for edge in network.edges.values():
        edge["weight"] = int(random.integers(3)) * 10 ** (seed % 3 * 10)
    given = random.integers(parts, size=40)
    groups = [np.flatnonzero(given == part).tolist() for part in range(parts)]
    verdict = check(network, given, parts)

    weights = {
        (a, b): nx.cut_size(network, groups[a], groups[b], "weight")
        for b in range(parts)
        for a in range(b)
    }
    assert {tuple(each["parts"]): each["weight"] for each in verdict.between} == {
        pair: w for pair, w in weights.items() if w
    }
    assert verdict.pieces == [nx.number_connected_components(network.subgraph(g)) for g in groups]


def test_a_long_option_is_recorded_as_a_count_and_a_hash():
    def recorded(last):
        return partition(nx.path_graph(30), 2, vertex_weights=[1] * 29 + [last], seed=4).options

    assert recorded(1).items() >= {"parts": 2, "seed": 4, "imbalance": 0, "method": "auto"}.items()
    assert recorded(1)["vertex_weights"]["count"] == 30
    assert (
        recorded(1)["vertex_weights"]
        == recorded(1)["vertex_weights"]
        != recorded(3)["vertex_weights"]
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"cut": 0}, "claims a cut of 0"),
        ({"lower_bound": 2}, "lower bound of 2"),
        ({"lower_bound": 0}, "optimal"),
    ],
)
def test_check_reports_a_false_claim(change, words, tmp_path, capsys):
    (graph := tmp_path / "graph.csv").write_text("a,b\nb,c\nc,d\n")
    (claimed := tmp_path / "result.json").write_text(
        json.dumps(partition(graph, 2).to_dict() | change)
    )
    assert words in check(graph, claimed).mismatches[0]
    main(["check", str(graph), str(claimed)])
    assert words in capsys.readouterr().out


def test_a_notebook_shows_the_drawing():
    picture = covercut.draw(BARBELL, partition(BARBELL, 2))
    assert ElementTree.fromstring(picture._repr_svg_()).tag.endswith("svg")


def side_file(text):
    file = io.BytesIO(text.encode())
    file.name = "sizes.csv"
    return file


@pytest.mark.parametrize(
    "text",
    [
        "service,cpu,note\na,3,busy\nb,1,idle\nc,1,idle\nd,1,idle\n",
        "Sizes in March\n\nservice,cpu\na,3\nb,1\nc,1\nd,1\n",
        "Report,March 2026\nname,size\n,(cores)\na,3\nb,1\nc,1\nd,1\nTotal,6\n",
        "Sizes of the four services\nname weight\na 3\nb 1\nc 1\nd 1\n",
        ";;\n;Dienst;Kerne\n;a;3,0\n;b;1\n;c;1\n;d;1\n;;6\n\nStand Ende März\n",
    ],
)
def test_a_side_table_takes_titles_units_and_totals(text):
    result = partition(PATH, 2, vertex_weights=side_file(text))
    assert result.sizes == [3, 3]
    assert all(warning.startswith("sizes.csv: ") for warning in result.warnings)
    assert ("totals" in "".join(result.warnings)) == ("6\n" in text)


@pytest.mark.parametrize(
    ("option", "text", "words"),
    [
        ("vertex_weights", "vertex,weight\n", "empty but for its header"),
        ("vertex_weights", "vertex,weight\na,1\nb,x\n", "line 3: the weight 'x'"),
        ("vertex_weights", "z,1\ny,1\n", "it names no vertex of the graph"),
        ("initial", "vertex,part\na,0\na,1\n", "line 3: the vertex 'a' is in two parts"),
    ],
)
def test_an_error_in_a_side_file_names_the_file(option, text, words):
    with pytest.raises(InputError, match=f"^sizes.csv: .*{words}"):
        partition(PATH, 2, **{option: side_file(text)})
