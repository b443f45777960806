"""What the page must know before it calls the API: the examples, and the options to offer."""

from typing import Any

from covercut.base.options import Declaration
from covercut.formats.options import ReadOptions
from covercut_app.api.service import Service
from covercut_app.jobs.kinds import KINDS

# Made up for this page; the files are in static/examples.
_EXAMPLES = (
    ("services.csv", "Services and their data stores", "partition", 4),
    ("depots.csv", "Shops supplied from six depots", "partition", 3),
    ("queries.csv", "Queries over tables (a longer proof)", "partition", 5),
    ("friends.csv", "Circles of friends (communities)", "communities", None),
)


def setup_document(service: Service) -> dict[str, Any]:
    return {
        "needs_key": service.access.has_keys,
        "default_time_limit": service.settings.time_limit(None),
        "examples": [
            {"file": file, "title": title, "kind": kind, "parts": parts}
            for file, title, kind, parts in _EXAMPLES
        ],
        "methods": {
            name: _field(kind.options.declarations()["method"]) for name, kind in KINDS.items()
        },
        "reading": [_field(entry) for entry in ReadOptions.declarations().values()],
    }


def _field(entry: Declaration) -> dict[str, Any]:
    return {name: getattr(entry, name) for name in ("name", "help", "default", "choices")}
