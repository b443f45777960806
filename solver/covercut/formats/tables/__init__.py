"""Formats made of rows and cells: edge lists, matrices, workbooks and numbered vertices."""
