"""Placing the vertices outside the cover, once the hubs have their parts."""
