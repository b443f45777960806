"""The rules of the queue and of migration, on both databases."""

import asyncio
import uuid
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from covercut.base.errors import InputError
from covercut_app.jobs.database import Database
from covercut_app.jobs.errors import QueueFullError
from covercut_app.jobs.job import Snapshot, Submission
from covercut_app.jobs.queue import JobQueue, Room
from covercut_app.jobs.store import JobStore
from covercut_app.jobs.tables import inputs, metadata, outputs
from tests.service.servers import eventually

ROOM = Room(kinds=["partition"], jobs=10, memory=1000, takes_suspect=True, age=0)


@pytest.fixture
def database(database_url):
    with closing(Database(database_url)) as opened:
        yield opened


@pytest.fixture
def store(database):
    return JobStore(database, max_queue=100)


def add(store, memory=1):
    submission = Submission(uuid.uuid4().hex, "partition", b"graph", "{}", {}, memory, 60, "")
    return asyncio.run(store.add("", submission, None)).job


def checkpoint(job, data=b"state"):
    return Snapshot(job, "running", seconds=1, progress={}, checkpoint=data, result=b"{}")


def crash(database, checkpoints=False):
    """Claim jobs as one server, vanish, and recover them as another."""
    with closing(JobQueue(database, lease_seconds=3600)) as dying:
        dying.assert_presence()
        claimed = dying.claim(ROOM)
        for job in claimed if checkpoints else ():
            dying.save(checkpoint(job))
    with closing(JobQueue(database, lease_seconds=3600)) as survivor:
        eventually(survivor.recover)
    return claimed


def test_a_job_that_keeps_killing_the_server_fails_and_its_neighbour_does_not(database, store):
    deadly, neighbour = add(store), add(store)

    together = [len(crash(database)) for _ in range(5)]

    assert together == [2, 2, 1, 1, 1]
    assert store.get("", deadly.id).state == "failed"
    assert "server died 5 times" in store.get("", deadly.id).error
    assert store.get("", neighbour.id).state == "queued"
    assert store.resume("", deadly.id, 60, is_asked=False).strikes == 0


def test_checkpoints_excuse_crashes_but_not_for_ever(database, store):
    job, crashes = add(store), 0

    while store.get("", job.id).state == "queued":
        crash(database, checkpoints=True)
        crashes += 1

    assert crashes == 50


def test_a_cancel_outlives_the_server_that_was_to_carry_it_out(database, store):
    job = add(store)
    with closing(JobQueue(database, 3600)) as dying:
        dying.claim(ROOM)
        store.cancel("", job.id)
    with closing(JobQueue(database, 3600)) as survivor:
        assert [found.state for found in eventually(survivor.recover)] == ["cancelled"]


def test_a_stale_server_cannot_overwrite_a_newer_attempt(database, store):
    add(store)
    (stale,) = crash(database)
    with closing(JobQueue(database, 3600)) as queue:
        (fresh,) = queue.claim(ROOM)

        assert queue.save(checkpoint(fresh, b"new"), checkpoint(stale, b"old")) == [True, False]
        assert queue.load(fresh).checkpoint == b"new"


def test_a_claim_passes_over_what_does_not_fit_in_memory(database, store):
    first, _, third = add(store, 600), add(store, 600), add(store, 400)
    with closing(JobQueue(database, 3600)) as queue:
        assert [job.id for job in queue.claim(ROOM)] == [first.id, third.id]


def test_jobs_that_share_a_commit_are_judged_one_by_one(database):
    store = JobStore(database, max_queue=2)

    def add_as(key, digest):
        return store.add(
            "", Submission(uuid.uuid4().hex, "partition", b"", "{}", {}, 1, 60, digest), key
        )

    async def arrive_together():
        requests = [("a", "1"), ("a", "1"), ("a", "2"), ("b", "1"), ("c", "1")]
        return await asyncio.gather(*(add_as(*entry) for entry in requests), return_exceptions=True)

    first, repeat, changed, second, third = asyncio.run(arrive_together())

    assert (first.is_new, repeat.is_new, second.is_new) == (True, False, True)
    assert first.job.id == repeat.job.id != second.job.id
    assert isinstance(changed, InputError) and isinstance(third, QueueFullError)


def test_deleting_a_job_deletes_its_graph_and_outputs(database, store):
    job = add(store)
    store.cancel("", job.id)
    store.delete("", job.id)

    with database.reading() as connection:
        assert [connection.execute(table.select()).all() for table in (inputs, outputs)] == [[], []]


def test_the_migrations_build_the_declared_tables(database):
    with database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_newer_database_is_refused_untouched(database, database_url):
    with database.writing() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    database.close()

    def contents():
        if database.is_sqlite:
            with open(database.url.database, "rb") as file:
                return file.read()
        with database.reading() as connection:
            return connection.execute(sa.text("SELECT * FROM alembic_version")).all()

    before = contents()
    with pytest.raises(InputError, match="newer covercut"):
        Database(database_url)
    assert contents() == before


def test_a_file_that_is_no_database_is_refused_untouched(tmp_path):
    (file := tmp_path / "notes.txt").write_text("not a database\n" * 100)

    with pytest.raises(InputError, match="not a database"):
        Database(f"sqlite:///{file}")
    assert file.read_text() == "not a database\n" * 100


def test_an_error_does_not_show_the_password(postgres):
    url = f"postgresql://covercut:hidden-word@127.0.0.1:{postgres.port}/absent"

    with pytest.raises(InputError, match="does not exist") as raised:
        Database(url)
    assert "hidden-word" not in str(raised.value)
