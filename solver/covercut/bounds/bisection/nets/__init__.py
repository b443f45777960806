"""What the bisection of a hypergraph adds: Lawler's network, branching on nets, and groups."""
