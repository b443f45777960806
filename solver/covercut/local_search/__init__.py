"""Making, repairing and improving one partition."""
