"""What NetworkX's own methods find on the same graph."""

import networkx as nx

from covercut.communities.options import CommunityOptions
from covercut.communities.refusal import refuse_nets
from covercut.graphs.edges import merge_edges
from covercut.graphs.graph import Graph


def to_networkx(graph: Graph, directed: bool = False) -> nx.Graph:
    """Return the edges that are searched, on vertices numbered from 0."""
    refuse_nets(graph)
    sources, targets, weights, *_ = merge_edges(graph, directed=directed)
    network = nx.empty_graph(len(graph.labels), nx.DiGraph if directed else nx.Graph)
    edges = zip(sources.tolist(), targets.tolist(), weights.tolist(), strict=True)
    network.add_weighted_edges_from(edge for edge in edges if edge[2] > 0)
    return network


def networkx_results(graph: Graph, options: CommunityOptions) -> dict[str, dict[str, float]]:
    """Return the modularity and community count of greedy merging and of Louvain."""
    network = to_networkx(graph, options.directed and not graph.undirected)
    if not network.number_of_edges():
        return {}
    settings = {"weight": "weight", "resolution": options.resolution}
    found = {
        "greedy": nx.community.greedy_modularity_communities(network, **settings),
        "louvain": nx.community.louvain_communities(network, seed=options.seed, **settings),
    }
    return {
        name: {
            "modularity": nx.community.modularity(network, groups, **settings),
            "communities": len(groups),
        }
        for name, groups in found.items()
    }
