"""Elimination orders, their widths, and what `vertex_cover` makes of them."""

import networkx as nx
import numpy as np
import pytest

import covercut
from covercut.cover.elimination import eliminate


def eliminated(graph):
    ends = np.array(graph.edges, np.int32).reshape(-1, 2)
    return eliminate(len(graph), ends[:, 0], ends[:, 1])


@pytest.mark.parametrize("seed", range(30))
def test_the_width_is_that_of_the_order(seed):
    count = [1, 5, 40, 63, 64, 65, 130][seed % 7]
    graph = nx.gnm_random_graph(count, count * (seed % 4) // 2, seed=seed)

    found = eliminated(graph)

    assert sorted(found.order) == list(range(count))
    widths = []
    for vertex in found.order.tolist():
        widths.append(len(later := list(graph[vertex])))
        graph.add_edges_from(nx.complete_graph(later).edges)
        graph.remove_node(vertex)
    assert found.width == max(widths)


@pytest.mark.parametrize(
    ("graph", "width", "words"),
    [
        (nx.balanced_tree(3, 5), 1, "expect a proof"),
        (nx.grid_2d_graph(3, 200), 3, "expect a proof"),
        (nx.complete_graph(30), 29, "likely"),
        (nx.gnm_random_graph(300, 2000, seed=0), None, "seldom a proof"),
    ],
)
def test_the_cover_comes_with_a_width_and_an_outlook(graph, width, words):
    cover = covercut.vertex_cover(graph, time_limit=0.05)

    assert cover.width == width and words in cover.outlook
