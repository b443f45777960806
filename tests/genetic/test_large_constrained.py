"""Early valid answers under side constraints, on graphs too large to prove."""

from unittest.mock import Mock

import networkx as nx
import numpy as np
import pytest

import covercut
from covercut.base.randomness import RandomStreams, random_state
from covercut.formats.objects import as_graph
from covercut.local_search import repair as repairing
from covercut.local_search.initial import grown
from covercut.local_search.level import Level
from covercut.model.formulation import Formulation
from covercut.model.options import ProblemOptions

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


def lists_around(planted, shape, random):
    """Return lists of three parts, one of them the planted one, for 40 parts."""
    if shape == "chain":
        return [{part, min(part + 1, 39), min(part + 2, 39)} for part in planted]
    chances = 1 / np.arange(1, 41) ** 2
    return [{part, *random.choice(40, 2, p=chances / chances.sum()).tolist()} for part in planted]


@pytest.mark.parametrize("limits", [{}, {"imbalance": 0.5, "min_size": 40}])
@pytest.mark.parametrize("shape", ["chain", "crowded"])
def test_repair_finds_a_planted_answer_where_every_vertex_has_a_list(shape, limits, monkeypatch):
    random = np.random.default_rng(0)
    lists = lists_around((random.permutation(COUNT) % 40).tolist(), shape, random)
    options = ProblemOptions(parts=40, allowed=dict(enumerate(map(sorted, lists))), **limits)
    problem = Formulation(as_graph(MESH), options).problem
    monkeypatch.setattr(repairing, "pass_on", sweeps := Mock(wraps=repairing.pass_on))
    level = Level.of(problem)

    assert repairing.repair(level, parts := grown(level, 0), 0, RandomStreams(random_state(0)))

    assert problem.allows(parts) and sweeps.called


def test_many_resources_get_an_answer_and_blocks_declines_their_prices():
    needs = np.random.default_rng(0).integers(1, 10, (COUNT, 50))
    options = {"vertex_weights": needs, "imbalance": 0.2, "max_moves": 800}
    options |= {"initial": {v: v // 40 for v in range(COUNT)}, "method": "blocks", "target": 10**6}
    result = covercut.partition(nx.path_graph(COUNT), 40, **options, workers=1)
    assert result.status == "feasible"
    assert "1960 limits on further resources" in result.warnings[0]
