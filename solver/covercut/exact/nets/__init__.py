"""The method `fpt` for a hypergraph: it branches on the nets, and places the vertices by flow."""
