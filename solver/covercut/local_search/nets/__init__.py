"""Multilevel search on hypergraphs."""
