"""The five genetic algorithms."""
