"""Partitions and graphs to bytes."""
