"""Measurements beside peers; see docs/benchmarks.md."""
