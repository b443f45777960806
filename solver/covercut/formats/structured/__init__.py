"""Formats with nesting and attributes: JSON, XML, GML and DOT."""
