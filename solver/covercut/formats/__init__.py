"""Bytes to graphs, and partitions to bytes."""
