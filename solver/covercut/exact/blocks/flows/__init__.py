"""The pricer for small graphs of any width, which scans by branch and bound on flows."""
