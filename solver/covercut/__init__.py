"""Exact balanced graph partitioning, and community detection.

The names in ``__all__`` are the public interface; every submodule is internal.
"""

from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from covercut.base.errors import InputError
from covercut.base.version import VERSION
from covercut.base.warning import CovercutWarning

if TYPE_CHECKING:
    from covercut.communities.api import find_communities
    from covercut.cover.api import vertex_cover
    from covercut.drawing.api import draw
    from covercut.formats.api import read_graph
    from covercut.partitioning.api import partition
    from covercut.partitioning.result import Result
    from covercut.partitioning.scoring import check
    from covercut.partitioning.verifying import verify_certificate

__version__ = VERSION
__all__ = [
    "CovercutWarning",
    "InputError",
    "Result",
    "check",
    "draw",
    "find_communities",
    "partition",
    "read_graph",
    "verify_certificate",
    "vertex_cover",
]

# Imported on first use, so that a command or a worker loads only what it runs.
_HOMES = {
    "Result": "covercut.partitioning.result",
    "check": "covercut.partitioning.scoring",
    "draw": "covercut.drawing.api",
    "find_communities": "covercut.communities.api",
    "partition": "covercut.partitioning.api",
    "read_graph": "covercut.formats.api",
    "verify_certificate": "covercut.partitioning.verifying",
    "vertex_cover": "covercut.cover.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'covercut' has no attribute {name!r}")
    return resolve_name(f"{_HOMES[name]}:{name}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
