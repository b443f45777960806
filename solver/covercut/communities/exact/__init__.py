"""Proved maximum modularity."""
