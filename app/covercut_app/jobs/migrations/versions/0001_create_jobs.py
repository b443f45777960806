"""Create the jobs, their inputs and their outputs."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_NUMBER = sa.BigInteger().with_variant(sa.Integer, "sqlite")


def _job_number() -> sa.Column[int]:
    owner = sa.ForeignKey("jobs.number", ondelete="CASCADE")
    return sa.Column("number", _NUMBER, owner, primary_key=True, autoincrement=False)


def upgrade() -> None:
    op.create_table(
        "jobs",
        sa.Column("number", _NUMBER, primary_key=True),
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("tenant", sa.String(64), nullable=False),
        sa.Column("idempotency_key", sa.String(64)),
        sa.Column("request_digest", sa.String(64)),
        sa.Column("kind", sa.String(32), nullable=False),
        sa.Column("state", sa.String(16), nullable=False),
        sa.Column("stopped", sa.String(16)),
        sa.Column("summary", sa.JSON, nullable=False),
        sa.Column("progress", sa.JSON),
        sa.Column("error", sa.JSON),
        sa.Column("memory", sa.BigInteger, nullable=False),
        sa.Column("time_limit", sa.Double, nullable=False),
        sa.Column("seconds", sa.Double, nullable=False),
        sa.Column("revision", sa.BigInteger, nullable=False),
        sa.Column("cancel_requested", sa.Boolean, nullable=False),
        sa.Column("attempt", sa.Integer, nullable=False),
        sa.Column("crashes", sa.Integer, nullable=False),
        sa.Column("strikes", sa.Integer, nullable=False),
        sa.Column("server", sa.BigInteger),
        sa.Column("lease_until", sa.Double),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("started_at", sa.Double),
        sa.Column("finished_at", sa.Double),
        sqlite_autoincrement=True,  # the number of a deleted job is never used again
    )
    op.create_index("jobs_by_id", "jobs", ["id"], unique=True)
    op.create_index("jobs_by_idempotency_key", "jobs", ["tenant", "idempotency_key"], unique=True)
    op.create_index("jobs_by_state", "jobs", ["state", "number"])
    op.create_index("jobs_by_tenant", "jobs", ["tenant", "number"])
    op.create_index("jobs_by_end", "jobs", ["finished_at"])
    op.create_table(
        "job_inputs",
        _job_number(),
        sa.Column("options", sa.JSON, nullable=False),
        sa.Column("graph", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "job_outputs",
        _job_number(),
        sa.Column("checkpoint", sa.LargeBinary),
        sa.Column("result", sa.LargeBinary),
    )
