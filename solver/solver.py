"""The first name of the library. It keeps these five names; `covercut` has them too."""

from typing import TYPE_CHECKING, Any

import covercut

if TYPE_CHECKING:
    from covercut import InputError, find_communities, partition, read_graph, vertex_cover

__all__ = ["InputError", "find_communities", "partition", "read_graph", "vertex_cover"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'solver' has no attribute {name!r}")
    return getattr(covercut, name)
