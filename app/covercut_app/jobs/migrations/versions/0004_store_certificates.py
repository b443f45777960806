"""Add a place for each job's certificate."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("job_outputs", sa.Column("certificate", sa.LargeBinary))
