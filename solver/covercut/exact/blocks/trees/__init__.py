"""The pricer for a small treewidth: a dynamic program over a tree decomposition."""
