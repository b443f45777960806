"""The compiled loops of community detection."""
