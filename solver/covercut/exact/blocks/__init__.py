"""Proofs for larger covers: prices on the vertices, and a search over whole parts."""
