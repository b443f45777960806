"""Vertex covers, and the problem as seen from one."""
