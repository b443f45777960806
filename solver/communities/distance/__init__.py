"""Maximising distance quality."""
