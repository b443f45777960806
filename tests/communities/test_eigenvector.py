import networkx as nx
import numpy as np
import pytest

from covercut.communities.eigenvector import dividing
from covercut.communities.eigenvector.dividing import leading_vector
from covercut.communities.kernels.division import move_each_once
from covercut.communities.networks import subnetwork
from tests.communities.support import karate, modularity_matrix, network_of, random_graph, solve


def group_matrix(graph, members, resolution):
    matrix = modularity_matrix(graph, resolution)[np.ix_(members, members)]
    return matrix - np.diag(matrix.sum(axis=1))


@pytest.mark.parametrize("solver", ["lanczos", "power", "fallback"])
@pytest.mark.parametrize("seed", range(5))
def test_the_leading_vector_is_that_of_the_dense_matrix(seed, solver, monkeypatch):
    if solver == "fallback":
        monkeypatch.setattr(dividing, "_LANCZOS_STEPS", 2)
        monkeypatch.setattr(dividing, "_LANCZOS_RESTARTS", 1)
    graph = random_graph(seed, 120, 0.08, weights="real")
    members = np.arange(20, 110, dtype=np.int32)
    group = subnetwork(network_of(graph, 1.2), members)

    vector = leading_vector(group, solver != "power", np.random.default_rng(seed))

    matrix = group_matrix(graph, members, 1.2)
    quotient = vector @ matrix @ vector / (vector @ vector)
    assert quotient == pytest.approx(np.linalg.eigvalsh(matrix)[-1], rel=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_a_pass_of_moves_equals_the_plain_procedure(seed):
    graph = random_graph(seed, 30, 0.3, weights="real")
    members = np.arange(3, 24, dtype=np.int32)
    group, matrix = subnetwork(network_of(graph), members), group_matrix(graph, members, 1)
    sides = np.random.default_rng(seed).choice([-1.0, 1.0], 21)

    def worth(state):
        return state @ matrix @ state / 2

    states, unmoved = [sides.copy()], set(range(21))
    while unmoved:
        flips = {v: np.where(np.arange(21) == v, -states[-1], states[-1]) for v in unmoved}
        vertex = max(flips, key=lambda v: worth(flips[v]))
        unmoved.remove(vertex)
        states.append(flips[vertex])

    gain = move_each_once(group, sides, np.argsort(sides * group.outflow))

    assert worth(sides) == pytest.approx(max(map(worth, states)))
    assert gain == pytest.approx(worth(sides) - worth(states[0]), abs=1e-12)


@pytest.mark.parametrize("eigensolver", ["lanczos", "power"])
def test_karate_gives_newmans_figures(eigensolver):
    refined = solve(karate(), method="eigenvector", eigensolver=eigensolver)
    plain = solve(karate(), method="eigenvector", eigensolver=eigensolver, refinement="none")

    assert (round(refined.modularity, 3), round(plain.modularity, 3)) == (0.419, 0.393)


def test_jazz_gives_newmans_figure(shared):
    result = solve(shared / "data/communities/jazz.csv", method="eigenvector")

    assert round(result.modularity, 3) == 0.442


@pytest.mark.parametrize("graph", [nx.complete_graph(9), nx.star_graph(40)])
def test_an_indivisible_graph_stays_whole(graph):
    assert solve(graph, method="eigenvector").communities == 1


def test_a_large_tolerance_stops_division():
    assert solve(karate(), method="eigenvector", tolerance=1000).communities == 1
