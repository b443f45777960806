"""A lower bound for dense or wide graphs, from a semidefinite relaxation."""
