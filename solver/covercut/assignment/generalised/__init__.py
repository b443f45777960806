"""Placing rows of unequal sizes: the generalised assignment problem."""
