"""Exact balanced graph partitioning, and community detection.

The names in ``__all__`` are the public interface; every submodule is internal.
"""

from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from covercut.base.errors import InputError

if TYPE_CHECKING:
    from covercut.communities.api import find_communities
    from covercut.cover.api import vertex_cover
    from covercut.formats.reading import read_graph
    from covercut.partitioning.api import partition

__all__ = ["InputError", "find_communities", "partition", "read_graph", "vertex_cover"]

# Imported on first use, so that a command or a worker loads only what it runs.
_HOMES = {
    "find_communities": "covercut.communities.api",
    "partition": "covercut.partitioning.api",
    "read_graph": "covercut.formats.reading",
    "vertex_cover": "covercut.cover.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'covercut' has no attribute {name!r}")
    return resolve_name(f"{_HOMES[name]}:{name}")
