"""Repeated division by the leading eigenvector."""
