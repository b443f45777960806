"""Scoring communities that came from anywhere."""

from collections.abc import Mapping

import numpy as np

from covercut.communities.networks import edge_modularity
from covercut.communities.options import CommunityOptions
from covercut.communities.refusal import refuse_nets
from covercut.communities.result import CommunityVerdict
from covercut.graphs.edges import merge_edges
from covercut.graphs.graph import Graph
from covercut.model.naming import Naming


def check_communities(
    graph: Graph, groups: Mapping[str, int], options: CommunityOptions
) -> CommunityVerdict:
    refuse_nets(graph)
    naming = Naming(graph.labels, 1, None)  # refuses unknown or missing labels
    naming.assignment("the partition", dict.fromkeys(groups, 0))
    numbers = [groups[label] for label in graph.labels]
    _, ranks, sizes = np.unique(numbers, return_inverse=True, return_counts=True)
    directed = options.directed and not graph.undirected
    edges = merge_edges(graph, directed=directed)
    modularity = edge_modularity(edges, ranks.astype(np.int32), options.resolution, directed)
    return CommunityVerdict(modularity, len(sizes), sizes.tolist(), list(edges.warnings))
