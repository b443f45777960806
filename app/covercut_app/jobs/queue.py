"""What a server does with the shared queue: claim, renew, save and recover."""

from collections.abc import Collection
from typing import Any, NamedTuple

import sqlalchemy as sa

from covercut_app.jobs.database import Database
from covercut_app.jobs.job import UNFINISHED, Job, Snapshot, StoredInput
from covercut_app.jobs.presence import open_presence
from covercut_app.jobs.store import JOB_COLUMNS
from covercut_app.jobs.tables import OPTIONS_TEXT, Now, inputs, jobs, outputs

SUSPECT_STRIKES = 2  # from here on, a job may be what kills its server
_MOST_STRIKES = 5  # servers lost since the job's last checkpoint, at which the job is failed
_MOST_CRASHES = 50  # servers lost over the whole job, at which it is failed despite checkpoints

_RUNNING = jobs.c.state == "running"
_MINE = _RUNNING & (jobs.c.server == sa.bindparam("me"))
_LEASE_END = Now() + sa.bindparam("lease", type_=sa.Double)
_QUEUED_KINDS = sa.select(jobs.c.kind).where(jobs.c.state == "queued").distinct()
_NEXT = (
    sa.select(jobs.c.number)
    .where(
        jobs.c.state == "queued",
        jobs.c.kind.in_(sa.bindparam("kinds", expanding=True)),
        jobs.c.memory <= sa.bindparam("free_memory"),
        ~jobs.c.is_large | (jobs.c.memory <= sa.bindparam("memory_for_large")),
        jobs.c.strikes < sa.bindparam("strikes_below"),
        sa.func.abs(Now() - jobs.c.created_at) >= sa.bindparam("age", type_=sa.Double),
    )
    .order_by(jobs.c.number)
    .limit(1)
    .with_for_update(skip_locked=True)
    .correlate(None)
)
_CLAIM = (
    jobs.update()
    .where(jobs.c.number == _NEXT.scalar_subquery())
    .values(
        state="running",
        server=sa.bindparam("me"),
        lease_until=_LEASE_END,
        attempt=jobs.c.attempt + 1,
        revision=jobs.c.revision + 1,
        started_at=sa.func.coalesce(jobs.c.started_at, Now()),
    )
    .returning(*JOB_COLUMNS)
)
_LOAD = (
    sa.select(inputs.c.graph, OPTIONS_TEXT, outputs.c.checkpoint)
    .join_from(inputs, outputs, inputs.c.number == outputs.c.number)
    .where(inputs.c.number == sa.bindparam("job"))
)
_HELD = sa.select(*JOB_COLUMNS, jobs.c.cancel_requested).where(_MINE)
_SAVE = (
    jobs.update()
    .where(_RUNNING, jobs.c.number == sa.bindparam("job"), jobs.c.attempt == sa.bindparam("fence"))
    .values(revision=jobs.c.revision + 1)
)
_SAVE_AND_END = _SAVE.values(finished_at=Now())
_SAVE_OUTPUTS = outputs.update().where(outputs.c.number == sa.bindparam("job"))
_END_CANCELLED = (
    jobs.update()
    .where(jobs.c.state == "queued", jobs.c.cancel_requested)
    .values(state="cancelled", stopped="cancelled", finished_at=Now())
)


class Room(NamedTuple):
    """Which jobs a server can take."""

    kinds: Collection[str]
    jobs: int
    memory: int
    takes_suspect: bool
    age: float  # younger jobs are left to servers with less to do
    memory_for_large: int = 0


class JobQueue:
    """One server's side of the queue. One thread calls every method but `load`."""

    def __init__(self, database: Database, lease_seconds: float) -> None:
        self._database = database
        self._presence = open_presence(database)
        self._me = {"me": self._presence.server, "lease": lease_seconds}

    def queued_kinds(self) -> set[str]:
        with self._database.reading() as connection:
            return set(connection.scalars(_QUEUED_KINDS))

    def claim(self, room: Room) -> list[Job]:
        """Take the oldest jobs that fit, with one suspect and one large one at most."""
        claimed: list[Job] = []
        with self._database.writing() as connection:
            while len(claimed) < room.jobs:
                has_suspect = any(job.strikes >= SUSPECT_STRIKES for job in claimed)
                takes_suspect = room.takes_suspect and not has_suspect
                has_large = any(job.is_large for job in claimed)
                wanted = {
                    "kinds": list(room.kinds),
                    "free_memory": room.memory - sum(job.memory for job in claimed),
                    "strikes_below": _MOST_STRIKES if takes_suspect else SUSPECT_STRIKES,
                    "memory_for_large": 0 if has_large else room.memory_for_large,
                    "age": room.age,
                }
                if (row := connection.execute(_CLAIM, self._me | wanted).first()) is None:
                    break
                claimed.append(Job(*row))
        return claimed

    def load(self, job: Job) -> StoredInput:
        with self._database.reading() as connection:
            return StoredInput(*connection.execute(_LOAD, {"job": job.number}).one())

    def held(self) -> list[tuple[Job, bool]]:
        """Return the jobs that are this server's, each with whether it is to be cancelled."""
        with self._database.reading() as connection:
            return [(Job(*row[:-1]), row[-1]) for row in connection.execute(_HELD, self._me)]

    def assert_presence(self) -> None:
        self._presence.assert_own()

    def renew(self) -> None:
        with self._database.writing() as connection:
            connection.execute(jobs.update().where(_MINE).values(lease_until=_LEASE_END), self._me)

    def save(self, *snapshots: Snapshot) -> list[bool]:
        """Write all in one commit. False marks those whose job has passed to another attempt."""
        with self._database.writing() as connection:
            return [_save(connection, snapshot) for snapshot in snapshots]

    def recover(self) -> list[Job]:
        """Queue the jobs of dead servers again, or fail those that keep losing their server."""
        others = _RUNNING & (jobs.c.server != self._presence.server)
        expired = jobs.c.lease_until < Now()
        with self._database.reading() as connection:
            servers = connection.execute(
                sa.select(jobs.c.server, expired).where(others).distinct()
            ).all()
        gone = [server for server, _ in servers if self._presence.is_gone(server)]
        if not gone and not any(has_expired for _, has_expired in servers):
            return []
        requeue = (
            jobs.update()
            .where(others, expired | jobs.c.server.in_(gone))
            .values(state="queued", **_one_more("revision", "crashes", "strikes"))
            .returning(jobs.c.number)
        )
        with self._database.writing(exclusive=True) as connection:
            recovered = jobs.c.number.in_(connection.scalars(requeue).all())
            connection.execute(_END_CANCELLED)
            for count, most, when in (
                (jobs.c.strikes, _MOST_STRIKES, "in a row before this job reached a checkpoint"),
                (jobs.c.crashes, _MOST_CRASHES, "while it ran this job"),
            ):
                error = f"the server died {most} times {when}; the job may be the cause"
                hopeless = jobs.update().where(recovered, jobs.c.state == "queued", count >= most)
                connection.execute(hopeless.values(state="failed", error=error, finished_at=Now()))
            found = connection.execute(sa.select(*JOB_COLUMNS).where(recovered))
            return [Job(*row) for row in found]

    def close(self) -> None:
        self._presence.close()


def _save(connection: sa.Connection, snapshot: Snapshot) -> bool:
    job, state, stopped, error, seconds, progress, checkpoint, result, certificate, _ = snapshot
    values = {"job": job.number, "fence": job.attempt}
    changes: dict[str, Any] = {"state": state, "stopped": stopped, "error": error}
    if progress is not None:
        changes |= {"seconds": seconds, "progress": progress, "strikes": 0}
        changes["output_bytes"] = snapshot.size
    update = _SAVE if state in UNFINISHED else _SAVE_AND_END
    if not connection.execute(update, values | changes).rowcount:
        return False
    if progress is not None:
        saved = {"checkpoint": checkpoint, "result": result, "certificate": certificate}
        connection.execute(_SAVE_OUTPUTS, {"job": job.number} | saved)
    if state == "queued":
        connection.execute(_END_CANCELLED)
    return True


def _one_more(*names: str) -> dict[str, Any]:
    return {name: jobs.c[name] + 1 for name in names}
