import networkx as nx
import pytest

import covercut
from benchmarks.data import data_path, table
from covercut.cover.branching import CoverSearch


def minimum_size(graph):
    return len(graph) - nx.max_weight_clique(nx.complement(graph), weight=None)[1]


def covers(graph, vertices):
    return all(str(u) in vertices or str(v) in vertices for u, v in graph.edges)


def random_graphs():
    for seed in range(120):
        yield nx.gnp_random_graph(6 + seed % 22, (0.08, 0.15, 0.3, 0.6)[seed % 4], seed=seed)
    for seed in range(15):
        cubic = nx.random_regular_graph(3, 14, seed=seed)
        yield nx.disjoint_union(cubic, nx.bipartite.random_graph(4, 9, 0.8, seed=seed))


def test_cover_is_minimum():
    for graph in random_graphs():
        cover = covercut.vertex_cover(graph)
        assert covers(graph, cover.vertices)
        assert (cover.size, cover.minimum) == (minimum_size(graph), True)


def test_branching_alone_finds_the_minimum_and_nothing_below_it():
    for graph in random_graphs():
        size = minimum_size(graph)
        for limit in (len(graph) + 1, size + 1):
            found = CoverSearch().below({v: set(graph[v]) for v in graph}, limit)
            assert len(found) == size
            assert covers(graph, set(map(str, found)))
        assert CoverSearch().below({v: set(graph[v]) for v in graph}, size) is None


def test_a_hard_graph_gets_a_valid_cover_that_is_not_called_minimum():
    graph = nx.random_regular_graph(7, 600, seed=1)
    cover = covercut.vertex_cover(graph, time_limit=0.01)
    assert covers(graph, set(cover.vertices))
    assert not cover.minimum


@pytest.mark.usefixtures("shared")
def test_real_graphs_have_their_known_covers():
    for row in table("real/index.csv"):
        cover = covercut.vertex_cover(data_path(f"real/{row['file']}"))
        assert (cover.size, cover.minimum) == (int(row["min_cover"]), True), row["name"]
