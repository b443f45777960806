"""A lower bound for graphs with no small cover, from routing flow between vertices."""
