"""The tables as they are today. A change here needs a migration."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy.ext.compiler import compiles

metadata = sa.MetaData()

# Users' text is kept only in JSON columns, whose escapes let NUL and lone surrogates through.
jobs = sa.Table(
    "jobs",
    metadata,
    sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
    sa.Column("id", sa.String(32), nullable=False),
    sa.Column("tenant", sa.String(64), nullable=False),  # a slow hash of the API key
    sa.Column("idempotency_key", sa.String(64)),  # hashed
    sa.Column("request_digest", sa.String(64)),
    sa.Column("kind", sa.String(32), nullable=False),
    sa.Column("state", sa.String(16), nullable=False),
    sa.Column("stopped", sa.String(16)),
    sa.Column("summary", sa.JSON, nullable=False),  # what was submitted
    sa.Column("progress", sa.JSON),  # as of the checkpoint
    sa.Column("error", sa.JSON(none_as_null=True)),
    sa.Column("memory", sa.BigInteger, nullable=False),  # estimated bytes
    sa.Column("time_limit", sa.Double, nullable=False),  # in all, resumptions included
    sa.Column("seconds", sa.Double, nullable=False, default=0),  # of which used
    sa.Column("revision", sa.BigInteger, nullable=False, default=0),  # counts visible changes
    sa.Column("cancel_requested", sa.Boolean, nullable=False, default=False),
    sa.Column("attempt", sa.Integer, nullable=False, default=0),  # fences a stale server
    sa.Column("crashes", sa.Integer, nullable=False, default=0),  # servers lost while running it
    sa.Column("strikes", sa.Integer, nullable=False, default=0),  # those since its checkpoint
    sa.Column("server", sa.BigInteger),
    sa.Column("lease_until", sa.Double),
    sa.Column("created_at", sa.Double, nullable=False),
    sa.Column("started_at", sa.Double),
    sa.Column("finished_at", sa.Double),
    sa.Column("is_large", sa.Boolean, nullable=False, server_default=sa.false()),
    sa.Column("input_bytes", sa.BigInteger, nullable=False, server_default="0"),
    sa.Column("output_bytes", sa.BigInteger, nullable=False, server_default="0"),
    sa.Index("jobs_by_id", "id", unique=True),
    sa.Index("jobs_by_idempotency_key", "tenant", "idempotency_key", unique=True),
    sa.Index("jobs_by_state", "state", "number"),
    sa.Index("jobs_by_tenant", "tenant", "number"),
    sa.Index("jobs_by_end", "finished_at"),
)


def _job_number() -> sa.Column[int]:
    owner = sa.ForeignKey(jobs.c.number, ondelete="CASCADE")
    return sa.Column("number", jobs.c.number.type, owner, primary_key=True, autoincrement=False)


# Large values have tables of their own, because SQLite rewrites a whole row to change it.
inputs = sa.Table(
    "job_inputs",
    metadata,
    _job_number(),
    sa.Column("options", sa.JSON, nullable=False),
    sa.Column("graph", sa.LargeBinary, nullable=False),
)
outputs = sa.Table(
    "job_outputs",
    metadata,
    _job_number(),
    sa.Column("checkpoint", sa.LargeBinary),
    sa.Column("result", sa.LargeBinary),  # see answers.py
    sa.Column("certificate", sa.LargeBinary),  # gzipped; of that result, once the job has ended
)
write_probe = sa.Table(
    "write_probe",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("filler", sa.LargeBinary),
)


class _Verbatim(sa.types.UserDefinedType[str]):
    """Sends JSON that is already text."""

    cache_ok = True


OPTIONS_TEXT = sa.cast(inputs.c.options, sa.Text)
NEW_OPTIONS_TEXT = sa.bindparam("options_text", type_=_Verbatim())


class Now(sa.FunctionElement[float]):
    """Unix time by the database's clock, on which all servers agree."""

    type = sa.Double()
    inherit_cache = True


@compiles(Now, "sqlite")
def _sqlite_now(*_: Any, **__: Any) -> str:
    return "((julianday('now') - 2440587.5) * 86400.0)"


@compiles(Now, "postgresql")
def _postgresql_now(*_: Any, **__: Any) -> str:
    return "date_part('epoch', clock_timestamp())"
