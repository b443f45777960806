"""Puts the engines to work on one problem, and reports the result."""
