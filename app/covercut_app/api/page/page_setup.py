"""What the page must know before it calls the API: the examples, and the options to offer."""

from typing import Any, NamedTuple

from covercut.base.options import Declaration
from covercut.formats.options import SHARED_OPTIONS, ReadOptions
from covercut.model.options import ProblemOptions
from covercut_app.api.service import Service
from covercut_app.jobs.kinds import KINDS


class _Example(NamedTuple):
    """Made up for this page; the files are in static/examples."""

    file: str
    title: str
    parts: int | None
    kind: str = "partition"
    fields: dict[str, str] = {}  # noqa: RUF012
    files: dict[str, str] = {}  # noqa: RUF012


_EXAMPLES = (
    _Example("services.csv", "Services and their data stores", 4),
    _Example(
        "placement.csv",
        "Services on nodes in two zones, with few moves",
        3,
        fields={
            "part_names": "big,east,west",
            "max_size": "cpu=24,16,16; memory=96,48,48",
            "allowed": "model-server=big,east",
            "zones": "a,a,b",
            "zone_cost": "10",
            "apart_zones": "orders-db,orders-replica",
            "max_moves": "5",
        },
        files={"vertex_weights": "placement-needs.csv", "initial": "placement-today.csv"},
    ),
    _Example(
        "transactions.csv",
        "Tables sharded by a transaction log (nets)",
        3,
        fields={"format": "nets"},
    ),
    _Example("depots.csv", "Shops supplied from six depots", 3),
    _Example("queries.csv", "Queries over tables (a longer proof)", 5),
    _Example("friends.csv", "Circles of friends (communities)", None, "communities"),
)


def setup_document(service: Service) -> dict[str, Any]:
    return {
        "needs_key": service.access.has_keys,
        "default_time_limit": service.settings.time_limit(None),
        "examples": [example._asdict() for example in _EXAMPLES],
        "methods": {
            name: _field(kind.options.declarations()["method"]) for name, kind in KINDS.items()
        },
        "objective": _field(ProblemOptions.declarations()["objective"]),
        "reading": [
            _field(entry) | {"is_shared": name in SHARED_OPTIONS}
            for name, entry in ReadOptions.declarations().items()
        ],
    }


def _field(entry: Declaration) -> dict[str, Any]:
    return {name: getattr(entry, name) for name in ("name", "help", "default", "choices")}
