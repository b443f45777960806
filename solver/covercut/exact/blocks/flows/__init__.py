"""The pricer for small graphs of any width, which works by branch and bound on flows."""
