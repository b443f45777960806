"""The covercut command."""
