"""Small graphs, independent oracles, and a way to run a coordinator a task at a time."""

import itertools
from dataclasses import replace

import networkx as nx
import numpy as np

from covercut.communities.coordinator import CommunityCoordinator
from covercut.communities.networks import build_network
from covercut.communities.options import CommunityOptions
from covercut.formats.objects import as_graph
from covercut.graphs.edges import merge_edges
from covercut.runtime.run import Run

TWO_TRIANGLES = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (4, 5), (5, 3)]


def karate():
    return nx.Graph(nx.karate_club_graph().edges)


def random_graph(seed, size=9, density=0.4, directed=False, weights=None):
    """`weights` is None, "whole", "real" or "wild" (over twelve orders of magnitude)."""
    random = np.random.default_rng(seed)
    graph = nx.gnp_random_graph(size, density, seed=seed, directed=directed)
    graph.add_edge(0, 1)
    draws = {
        "whole": lambda: int(random.integers(1, 10)),
        "real": random.random,
        "wild": lambda: 10 ** random.uniform(-6, 6),
    }
    for edge in graph.edges.values() if weights else ():
        edge["weight"] = draws[weights]()
    return graph


def network_of(graph, resolution=1.0):
    directed = graph.is_directed()
    edges = merge_edges(as_graph(graph), directed=directed)
    return build_network(len(graph), edges, resolution, directed=directed)


def coordinator_of(graph, **options):
    return CommunityCoordinator(as_graph(graph), CommunityOptions(**options))


def run_tasks(coordinator, count=10**9):
    """Run up to `count` tasks here, long ones too, and return the result."""
    for _ in range(count):
        if coordinator.stopped:
            break
        task = coordinator.next_task(1)
        task.on_done(task.function(task.shared.value, *task.args))
    return replace(Run(coordinator).result(), seconds=0, history=[])


def solve(graph, **options):
    return run_tasks(coordinator_of(graph, **options))


def sets_of(labels):
    """Turn a group for each of the vertices 0, 1, 2... into a set of sets."""
    groups = {}
    for vertex, group in enumerate(labels):
        groups.setdefault(group, set()).add(vertex)
    return {frozenset(group) for group in groups.values()}


def communities_of(result):
    return sets_of(result.assignment[str(vertex)] for vertex in range(len(result.assignment)))


def modularity_matrix(graph, resolution=1.0):
    adjacency = nx.to_numpy_array(graph, nodelist=range(len(graph)))
    shares = adjacency / adjacency.sum()
    return shares - resolution * np.outer(shares.sum(axis=1), shares.sum(axis=0))


def best_modularity(graph, resolution=1.0):
    """The optimum over all partitions, by trying every community of every subset's first vertex."""
    matrix, size = modularity_matrix(graph, resolution), len(graph)
    members = np.array(list(itertools.product((0, 1), repeat=size)))
    worth = np.einsum("si,ij,sj->s", members, matrix, members).tolist()
    best = [0.0] + [-np.inf] * (2**size - 1)
    for subset in range(1, 2**size):
        first, part = subset & -subset, subset
        while part:
            if part & first:
                best[subset] = max(best[subset], worth[part] + best[subset ^ part])
            part = (part - 1) & subset
    return best[-1]
