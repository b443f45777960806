"""The pricer for many small parts, which works by branch and bound on a quadratic knapsack."""
