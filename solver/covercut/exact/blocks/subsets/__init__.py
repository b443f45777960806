"""The pricer for a small cover: it scans the subsets of the hubs."""
