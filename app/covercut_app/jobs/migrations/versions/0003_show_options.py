"""Add each job's options and files to its summary, with the fields of a rerun."""

import sqlalchemy as sa
from alembic import op

from covercut.base.options import brief

revision = "0003"
down_revision = "0002"

_JOBS = sa.table("jobs", sa.column("number", sa.BigInteger), sa.column("summary", sa.JSON))
_INPUTS = sa.table("job_inputs", sa.column("number", sa.BigInteger), sa.column("options", sa.JSON))


def upgrade() -> None:
    connection, own = op.get_bind(), _JOBS.c.number == sa.bindparam("job")
    read = sa.select(_JOBS.c.summary, _INPUTS.c.options).where(
        own, _INPUTS.c.number == _JOBS.c.number
    )
    write = _JOBS.update().where(own)
    # One at a time, since a job's options can name millions of vertices.
    for number in connection.scalars(sa.select(_INPUTS.c.number)).all():
        summary, options = connection.execute(read, {"job": number}).one()
        added = {
            "options": {name: brief(value) for name, value in options.items()},
            "files": {"file": summary["name"]} if summary.get("name") else {},
            "rerun_of": None,
            "changes": {},
            "warm_start": False,
        }
        connection.execute(write, {"job": number, "summary": summary | added})
