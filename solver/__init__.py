"""Exact balanced graph partitioning, and community detection.

The names in ``__all__`` are the public interface; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from solver.errors import InputError

if TYPE_CHECKING:
    from solver.communities.api import find_communities
    from solver.cover.api import vertex_cover
    from solver.formats.reading import read_graph
    from solver.partitioning import partition

__all__ = ["InputError", "find_communities", "partition", "read_graph", "vertex_cover"]

# Imported on first use, so that a command or a worker loads only what it runs.
_HOMES = {
    "find_communities": "solver.communities.api",
    "partition": "solver.partitioning",
    "read_graph": "solver.formats.reading",
    "vertex_cover": "solver.cover.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'solver' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
