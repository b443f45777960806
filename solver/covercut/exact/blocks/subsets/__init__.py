"""The pricer for a small cover: it searches the subsets of the hubs."""
