"""Placing twin classes of unequal sizes: the generalised assignment problem."""
