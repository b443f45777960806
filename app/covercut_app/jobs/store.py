"""What callers do with stored jobs. A tenant reaches only its own."""

import asyncio
import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, TypeVar

import sqlalchemy as sa

from covercut.base.errors import InputError, LimitError
from covercut_app.jobs.answers import StoredResult
from covercut_app.jobs.batching import Batcher
from covercut_app.jobs.database import Database
from covercut_app.jobs.errors import (
    JobNotFoundError,
    JobStateError,
    QueueFullError,
    QuotaError,
    UnavailableError,
)
from covercut_app.jobs.job import RESUMABLE_STOPS, SMALL_BYTES, UNFINISHED, Job, Submission
from covercut_app.jobs.kinds import PARTITION
from covercut_app.jobs.space import Space
from covercut_app.jobs.stored import StoredJob
from covercut_app.jobs.tables import NEW_OPTIONS_TEXT, OPTIONS_TEXT, Now, inputs, jobs, outputs

T = TypeVar("T")

JOB_COLUMNS = [jobs.c[name] for name in Job._fields]
JOB_ID = re.compile("[0-9a-f]{32}")
_SMALL_RESULT_VERTICES = 2000  # up to so many, SQLite is read on the event loop, not on a thread
_PURGED_AT_ONCE = 200  # jobs deleted in one transaction; more would keep other writers waiting

# Statements that every job runs are built once, which halves their cost.
_OWN = jobs.c.tenant == sa.bindparam("tenant")
_FIND = sa.select(*JOB_COLUMNS).where(_OWN, jobs.c.id == sa.bindparam("id"))
_LOCK = _FIND.with_for_update()
_FIND_BY_KEY = sa.select(*JOB_COLUMNS, jobs.c.request_digest).where(
    _OWN, jobs.c.idempotency_key == sa.bindparam("key")
)
_COUNT_UNFINISHED = sa.select(sa.func.count()).where(jobs.c.state.in_(UNFINISHED))
_INSERT = jobs.insert().values(state="queued", created_at=Now()).returning(*JOB_COLUMNS)
_INSERT_INPUTS, _INSERT_OUTPUTS = inputs.insert().values(options=NEW_OPTIONS_TEXT), outputs.insert()
_SIZE = jobs.c.input_bytes + jobs.c.output_bytes
_RESULT = (
    sa.select(jobs.c.stopped, outputs.c.result)
    .join_from(jobs, outputs)
    .where(jobs.c.number == sa.bindparam("number"))
)


class Added(NamedTuple):
    job: Job
    is_new: bool


class _Arrival(NamedTuple):
    tenant: str
    submission: Submission
    key: str | None  # hashed


class JobStore:
    def __init__(self, database: Database, max_queue: int, max_storage: int | None = None) -> None:
        self.space = Space(database)
        self._database = database
        self._max_queue, self._max_storage = max_queue, max_storage
        self._small: Batcher[_Arrival, Added] = Batcher(self._add_all)
        self._large: Batcher[_Arrival, Added] = Batcher(self._add_all)

    async def add(self, tenant: str, submission: Submission, key: str | None) -> Added:
        """Store a job for good, unless the idempotency `key` already has it."""
        arrival = _Arrival(tenant, submission, key and _hashed(key))
        # A large graph must not take small ones with it if it overflows the disk.
        batcher = self._small if submission.size < SMALL_BYTES else self._large
        return await batcher.submit(arrival)

    def made_under(self, tenant: str, key: str, digest: str) -> Job:
        """Return the job that this very request made under the idempotency `key`."""
        with self._database.reading() as connection:
            row = connection.execute(_FIND_BY_KEY, _by(tenant, key=_hashed(key))).first()
        if row is None or row.request_digest != digest:
            raise JobNotFoundError
        return Job(*row[:-1])

    def get(self, tenant: str, job_id: str) -> Job:
        with self._database.reading() as connection:
            return _find(connection, _FIND, tenant, job_id)

    async def fetch(self, tenant: str, job_id: str) -> Job:
        """Like `get`, for the event loop."""
        return await self._read(partial(self.get, tenant, job_id), is_small=True)

    async def fetch_result(self, job: Job) -> StoredResult:
        """Like `result`, for the event loop."""
        is_small = not job.is_large and job.summary["graph"]["vertices"] <= _SMALL_RESULT_VERTICES
        return await self._read(partial(self.result, job), is_small)

    async def fetch_answered(self, *some: Job) -> tuple[StoredJob, ...]:
        """Return the jobs whole, or refuse if one has no result."""
        return tuple([await self.fetch_inputs(job, await self.fetch_result(job)) for job in some])

    async def fetch_inputs(self, job: Job, result: StoredResult) -> StoredJob:
        """Return the job whole, with a result that has been read already."""
        return await asyncio.to_thread(self._with_inputs, job, result)

    def page(
        self,
        tenant: str,
        state: str | None,
        before: int | None,
        limit: int,
        origin: str | None = None,
    ) -> list[Job]:
        """Return jobs, newest first, with numbers below `before`, and of this `origin`."""
        query = sa.select(*JOB_COLUMNS).where(_OWN).order_by(jobs.c.number.desc()).limit(limit)
        if state is not None:
            query = query.where(jobs.c.state == state)
        if before is not None:
            query = query.where(jobs.c.number < before)
        if origin is not None:
            if not JOB_ID.fullmatch(origin):
                return []
            # PostgreSQL refuses to look into JSON that holds a NUL, as a caller's label may.
            summary = sa.cast(jobs.c.summary, sa.Text)
            links = (summary.contains(f'"{name}": "{origin}"') for name in ("origin", "rerun_of"))
            first = sa.select(jobs.c.number).where(jobs.c.id == origin).correlate(None)
            is_later = jobs.c.number >= sa.func.coalesce(first.scalar_subquery(), 0)
            query = query.where(is_later, sa.or_(jobs.c.id == origin, *links))
        with self._database.reading() as connection:
            return [Job(*row) for row in connection.execute(query, _by(tenant))]

    def result(self, job: Job) -> StoredResult:
        """Return the best answer so far."""
        with self._database.reading() as connection:
            row = connection.execute(_RESULT, {"number": job.number}).first()
        if row is None:
            raise JobNotFoundError
        progress = job.progress or {}
        has_answer = progress.get("value") is not None or progress.get("status") == "infeasible"
        still_looking = not job.finished and not has_answer
        if row.result is None or still_looking:
            ending = f": {job.error}" if job.error else ""
            raise JobStateError(f"the job has no result; its state is {job.state}{ending}")
        return StoredResult(*row)

    def certificate(self, job: Job) -> bytes:
        """Return it gzipped, or say why there is none."""
        if job.kind != PARTITION.name:
            raise JobStateError(f"a job of kind {job.kind} has no certificate")
        if not job.summary["options"].get("certificate"):
            raise JobStateError(
                "the job did not ask for a certificate; rerun it with certificate set to true"
            )
        if not job.finished:
            raise JobStateError(f"the certificate comes when the job ends; it is {job.state}")
        query = sa.select(outputs.c.certificate).where(outputs.c.number == job.number)
        with self._database.reading() as connection:
            row = connection.execute(query).first()
        if row is None:
            raise JobNotFoundError
        if row.certificate is None:
            cause = f"failed ({job.error})" if job.error else "was cancelled"
            raise JobStateError(f"the job {cause} before it wrote its certificate; resume it")
        return bytes(row.certificate)

    def whole(self, job: Job) -> StoredJob:
        """Return the job with its graph, its options and any answer."""
        result = None
        with suppress(JobStateError):
            result = self.result(job)
        return self._with_inputs(job, result)

    def _with_inputs(self, job: Job, result: StoredResult | None) -> StoredJob:
        query = sa.select(inputs.c.graph, OPTIONS_TEXT).where(inputs.c.number == job.number)
        with self._database.reading() as connection:
            row = connection.execute(query).first()
        if row is None:
            raise JobNotFoundError
        return StoredJob(job, row[0], row[1], result)

    def cancel(self, tenant: str, job_id: str) -> tuple[Job, bool]:
        """End a queued job, or ask its server to. Return it, and whether it was queued."""
        with self._database.writing() as connection:
            job = _find(connection, _LOCK, tenant, job_id)
            if job.finished:
                return job, False
            if job.state == "running":
                return _change(connection, job, cancel_requested=True), False
            ending = {"state": "cancelled", "stopped": "cancelled", "finished_at": Now()}
            return _change(connection, job, **ending), True

    def resume(self, tenant: str, job_id: str, time_limit: float, *, is_asked: bool) -> Job:
        """Queue a stopped job again, with `time_limit` more seconds.

        A limit that was asked for joins the options, since some methods then use all of it.
        """
        with self._database.writing(exclusive=True) as connection:
            job = _find(connection, _LOCK, tenant, job_id)
            if not job.finished:
                raise JobStateError(f"the job has not stopped: it is {job.state}")
            if job.stopped not in RESUMABLE_STOPS:
                raise JobStateError(f"the job has no work left: it stopped by {job.stopped}")
            if self._room(connection) <= 0:
                raise self._full()
            if is_asked:
                own = inputs.c.number == job.number
                text = connection.execute(sa.select(OPTIONS_TEXT).where(own)).scalar_one()
                # Appending spares parsing millions of labels. Of two equal keys, the last counts.
                comma = "," * (text != "{}")
                longer = f'{text[:-1]}{comma}"time_limit":{time_limit!r}}}'
                update = inputs.update().where(own).values(options=NEW_OPTIONS_TEXT)
                connection.execute(update, {"options_text": longer})
            return _change(
                connection,
                job,
                state="queued",
                time_limit=job.seconds + time_limit,
                cancel_requested=False,
                **dict.fromkeys(("stopped", "error", "finished_at")),
                **dict.fromkeys(("crashes", "strikes"), 0),
            )

    def delete(self, tenant: str, job_id: str) -> None:
        job = self.get(tenant, job_id)
        if not (job.finished and self._delete_finished(jobs.c.number == job.number)):
            raise JobStateError(f"the job is {self.get(tenant, job_id).state}: cancel it first")

    def purge(self, age_seconds: float) -> int:
        """Delete some of the jobs that finished that long ago, and return how many."""
        is_old = jobs.c.finished_at < Now() - age_seconds
        with self._database.reading() as connection:
            some = connection.scalars(
                sa.select(jobs.c.number).where(is_old).limit(_PURGED_AT_ONCE)
            ).all()
        return self._delete_finished(is_old & jobs.c.number.in_(some)) if some else 0

    def count_unfinished(self) -> dict[str, int]:
        """Return how many jobs are queued and running, of all tenants."""
        query = _COUNT_UNFINISHED.add_columns(jobs.c.state).group_by(jobs.c.state)
        with self._database.reading() as connection:
            counts = {state: count for count, state in connection.execute(query)}
        return dict.fromkeys(UNFINISHED, 0) | counts

    async def _read(self, read: Callable[[], T], is_small: bool) -> T:
        # No writer blocks a read of SQLite, and a small one costs less than a change of thread.
        return read() if is_small and self._database.is_sqlite else await asyncio.to_thread(read)

    def _delete_finished(self, which: sa.ColumnElement[bool]) -> int:
        delete = jobs.delete().where(which, jobs.c.state.not_in(UNFINISHED)).returning(_SIZE)
        try:
            with self._database.writing() as connection:
                sizes = connection.scalars(delete).all()
        except UnavailableError:
            if not self.space.release_reserve():
                raise
            return self._delete_finished(which)
        self.space.give_back(sum(sizes))
        return len(sizes)

    def _add_all(self, arrivals: list[_Arrival]) -> list[Added | Exception]:
        outcomes: list[Added | Exception] = []
        with self._database.writing(exclusive=True) as connection:
            room, stored = self._room(connection), self._stored_bytes(connection)
            for arrival in arrivals:
                outcome = _earlier(connection, arrival)
                if outcome is None:
                    size = arrival.submission.size
                    outcome = self._full() if room <= 0 else self._lack_of_space(stored, size)
                if outcome is None:
                    outcome = _insert(connection, arrival)
                    room, stored = room - 1, stored + size
                outcomes.append(outcome)
        return outcomes

    def _stored_bytes(self, connection: sa.Connection) -> int:
        """Return what the jobs store, if there is a quota."""
        total = self._max_storage and connection.scalar(sa.select(sa.func.sum(_SIZE)))
        return int(total or 0)

    def _lack_of_space(self, stored: int, size: int) -> Exception | None:
        if self._max_storage is None or stored + size <= self._max_storage:
            return None if self.space.has_room_for(size) else UnavailableError("the disk is full")
        quota = f"the quota is {self._max_storage:,} (COVERCUT_MAX_STORAGE)"
        if size > self._max_storage:
            return LimitError(f"the job would store {size:,} bytes, and {quota}")
        return QuotaError(
            f"jobs store {stored:,} bytes, this one needs {size:,} more, and {quota}; "
            "delete finished jobs"
        )

    def _room(self, connection: sa.Connection) -> int:
        return self._max_queue - connection.execute(_COUNT_UNFINISHED).scalar_one()

    def _full(self) -> QueueFullError:
        return QueueFullError(
            f"the queue is full: {self._max_queue} jobs are unfinished (COVERCUT_MAX_QUEUE)"
        )


def _earlier(connection: sa.Connection, arrival: _Arrival) -> Added | Exception | None:
    tenant, submission, key = arrival
    row = key and connection.execute(_FIND_BY_KEY, _by(tenant, key=key)).first()
    if not row:
        return None
    if row.request_digest != submission.digest:
        return InputError("this Idempotency-Key was used for a different request")
    return Added(Job(*row[:-1]), is_new=False)


def _insert(connection: sa.Connection, arrival: _Arrival) -> Added:
    tenant, submission, key = arrival
    values = _by(
        tenant,
        id=submission.id,
        idempotency_key=key or None,
        request_digest=submission.digest,
        kind=submission.kind,
        summary=submission.summary,
        memory=submission.memory,
        time_limit=submission.time_limit,
        is_large=submission.is_large,
        input_bytes=submission.input_bytes,
        output_bytes=submission.size - submission.input_bytes,
    )
    job = Job(*connection.execute(_INSERT, values).one())
    given = {"number": job.number, "options_text": submission.options, "graph": submission.graph}
    connection.execute(_INSERT_INPUTS, given)
    connection.execute(_INSERT_OUTPUTS, {"number": job.number, "checkpoint": submission.checkpoint})
    return Added(job, is_new=True)


def _hashed(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()


def _by(tenant: str, **values: Any) -> dict[str, Any]:
    return {"tenant": tenant, **values}


def _find(connection: sa.Connection, query: sa.Executable, tenant: str, job_id: str) -> Job:
    row = JOB_ID.fullmatch(job_id) and connection.execute(query, _by(tenant, id=job_id)).first()
    if not row:
        raise JobNotFoundError
    return Job(*row)


def _change(connection: sa.Connection, job: Job, **values: Any) -> Job:
    update = jobs.update().where(jobs.c.number == job.number).returning(*JOB_COLUMNS)
    return Job(*connection.execute(update.values(revision=job.revision + 1, **values)).one())
