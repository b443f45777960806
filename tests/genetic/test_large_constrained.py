"""Early valid answers under side constraints, on graphs too large to prove."""

import networkx as nx
import numpy as np
import pytest

import covercut

SIDE = 40
COUNT = SIDE**2
MESH = nx.convert_node_labels_to_integers(nx.grid_2d_graph(SIDE, SIDE))
STRIPES = {v: min(3, v // 420) for v in MESH}  # the last part is short, and the others too full
NEEDS = {v: {"cpu": 1 + v % 3, "memory": 1 + 4 * (v < COUNT // 4)} for v in MESH}
SCATTERED = {"pin": {0: 0, 300: 0, COUNT - 1: 1}, "together": [[700, 905]], "apart": [[500, 501]]}


def evolve(graph, parts, **options):
    result = covercut.partition(
        graph, parts, method="genetic", generations=0, population=4, workers=1, **options
    )
    assert covercut.check(graph, result, **options).broken == []
    return result


@pytest.mark.parametrize(
    ("options", "most_cut"),
    [
        ({"vertex_weights": NEEDS}, 200),
        ({"connected": True}, 90),
        ({"initial": STRIPES, "max_moves": 130}, 130),
        ({"allowed": {v: [v // 400, 3] for v in range(0, COUNT, 97)}}, 130),
        ({"connected": True, "imbalance": 0.05, **SCATTERED}, 200),
        ({"connected": True, "imbalance": 0.05, "vertex_weights": NEEDS, "allowed": {5: [2]}}, 220),
        ({"connected": True, "initial": STRIPES, "max_moves": 200}, 130),
    ],
)
def test_the_founders_are_valid_and_good(options, most_cut):
    """Quarters cut 80, stripes 120, and a random partition 2,300."""
    assert evolve(MESH, 4, **options).cut <= most_cut


def test_each_island_of_a_map_gets_its_own_parts():
    islands = nx.disjoint_union_all(nx.grid_2d_graph(10, length) for length in (10, 30, 20))
    assert evolve(islands, 6, connected=True).cut == 30


def test_edges_of_weight_0_connect():
    mesh = MESH.copy()
    nx.set_edge_attributes(
        mesh, {edge: int(edge[1] - edge[0] > 1) for edge in mesh.edges}, "weight"
    )
    result = evolve(mesh, 4, connected=True)
    assert all(nx.is_connected(mesh.subgraph(group)) for group in result.groups)


def test_groups_move_together_where_weights_are_uneven():
    random = np.random.default_rng(0)
    teams = [
        (10 * t, 10 * t + m, int(random.integers(500, 5000)))
        for t in range(12)
        for m in range(1, 10)
    ]
    ring = [(10 * t + 1, (10 * t + 52) % 120, 7) for t in range(12)]
    noise = [
        (int(u), int(v), 1) for u, v in random.integers(120, size=(200, 2)) if u // 10 != v // 10
    ]
    result = evolve(teams + ring + noise, 4, repeats="sum")
    assert result.cut < 500 and result.sizes == [30] * 4
