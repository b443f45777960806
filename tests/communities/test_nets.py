"""Modularity is defined on edges, so no entry may ignore nets."""

import pytest

from covercut import InputError, find_communities, read_graph
from covercut.communities.checking import check_communities
from covercut.communities.comparison import networkx_results
from covercut.communities.coordinator import CommunityCoordinator, estimate_memory
from covercut.communities.options import CommunityOptions

ENTRIES = {
    "detection": lambda graph, _: find_communities(graph),
    "checking": lambda graph, options: check_communities(graph, dict.fromkeys("abc", 0), options),
    "comparison": networkx_results,
    "a job": CommunityCoordinator,
    "admitting a job": estimate_memory,
}


@pytest.mark.parametrize("entry", ENTRIES.values(), ids=ENTRIES)
def test_nets_are_refused(entry):
    graph = read_graph({"edges": [["a", "b"]], "nets": [["a", "b", "c"]]})
    with pytest.raises(InputError, match="without nets"):
        entry(graph, CommunityOptions())
