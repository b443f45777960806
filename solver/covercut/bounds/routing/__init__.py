"""A lower bound for large sparse graphs, from routing flow between nearby vertices."""
