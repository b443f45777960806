"""Graphs as they are read, and as arrays."""
