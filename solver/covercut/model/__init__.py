"""The problem: its constraints, its symmetry, what is known of it, and what an engine is."""
