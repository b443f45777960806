"""Note which jobs are large and what each stores, and add a row for testing writes."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_LARGE_MEMORY = 96 * 2**20


def upgrade() -> None:
    op.add_column(
        "jobs", sa.Column("is_large", sa.Boolean, nullable=False, server_default=sa.false())
    )
    for name in ("input_bytes", "output_bytes"):
        op.add_column("jobs", sa.Column(name, sa.BigInteger, nullable=False, server_default="0"))
    op.execute(
        f"""
        UPDATE jobs SET
            is_large = memory > {_LARGE_MEMORY},
            input_bytes = (
                SELECT length(graph) + length(CAST(options AS TEXT))
                FROM job_inputs WHERE job_inputs.number = jobs.number
            ),
            output_bytes = (
                SELECT coalesce(length(checkpoint), 0) + coalesce(length(result), 0)
                FROM job_outputs WHERE job_outputs.number = jobs.number
            )
        """
    )
    probe = op.create_table(
        "write_probe",
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("filler", sa.LargeBinary),
    )
    op.bulk_insert(probe, [{"number": 1}])
