"""The rules of the queue and of migration, on both databases."""

import asyncio
import json
import os
import resource
import shutil
import sqlite3
import uuid
from contextlib import closing
from pathlib import Path
from unittest.mock import ANY

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from covercut.base.errors import InputError
from covercut_app.jobs.database import Database
from covercut_app.jobs.errors import JobStateError, QueueFullError, QuotaError, UnavailableError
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


def add(store, memory=1, graph=b"graph", is_large=False, options="{}", summary=None):
    submission = Submission(
        uuid.uuid4().hex, "partition", graph, options, summary or {}, memory, 60, "", is_large
    )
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


def bytes_on_disk(database):
    if database.is_sqlite:
        return sum(file.stat().st_size for file in Path(database.url.database).parent.iterdir())
    with database.reading() as connection:
        return connection.scalar(sa.text("SELECT pg_total_relation_size('job_inputs')"))


def add_finished(store, mib):
    job = add(store, graph=os.urandom(mib * 2**20))
    store.cancel("", job.id)
    return job


@pytest.mark.parametrize("by_age", [False, True], ids=["deletion", "retention"])
def test_space_is_given_back(database, store, by_age):
    before, job = bytes_on_disk(database), add_finished(store, 8)
    assert bytes_on_disk(database) > before + 8 * 2**20

    store.purge(-1) if by_age else store.delete("", job.id)
    assert bytes_on_disk(database) < before + 2**20


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_deleting_needs_little_room_on_the_disk(database, store):
    old, new = add_finished(store, 1), add_finished(store, 16)
    store.delete("", old.id)
    with closing(JobQueue(database, 3600)) as queue:  # what lay behind the hole has moved
        assert len(queue.load(new).graph) == 16 * 2**20
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, limits[1]))
    try:
        store.delete("", new.id)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert store.page("", None, None, 10) == []


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_a_job_that_would_fill_the_disk_is_refused(store, monkeypatch):
    usage = shutil.disk_usage(".")._replace(free=10 * 2**20)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    add_finished(store, 1)
    with pytest.raises(UnavailableError):
        add_finished(store, 3)


def test_large_jobs_wait_for_room_while_small_ones_pass(database, store):
    large, _, small = add(store, is_large=True), add(store, is_large=True), add(store)
    with closing(JobQueue(database, 3600)) as queue:
        assert [job.id for job in queue.claim(ROOM)] == [small.id]
        assert [job.id for job in queue.claim(ROOM._replace(memory_for_large=9))] == [large.id]


def test_the_last_time_limit_of_a_resume_counts(database, store):
    job = add(store)
    for seconds in (5, 7.5):
        store.cancel("", job.id)
        store.resume("", job.id, seconds, is_asked=True)
    with closing(JobQueue(database, 3600)) as queue:
        assert json.loads(queue.load(job).options) == {"time_limit": 7.5}


def test_an_old_sqlite_is_refused_at_the_start(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(InputError, match=r"needs 3\.35"):
        Database(f"sqlite:///{tmp_path}/jobs.db")


def test_postgresql_in_sql_ascii_keeps_any_text(postgres):
    with closing(Database(postgres.new_database(encoding="SQL_ASCII"))) as database:
        store, summary = JobStore(database, 10), {"name": "größe-東京.csv"}
        submission = Submission(uuid.uuid4().hex, "partition", b"", "{}", summary, 1, 60, "")
        assert store.get("", asyncio.run(store.add("", submission, None)).job.id).summary == summary


def turn_back(connection, revision):
    connection.execute(sa.text("ALTER TABLE job_outputs DROP COLUMN certificate"))
    connection.execute(sa.text(f"UPDATE alembic_version SET version_num = '{revision}'"))


def test_the_jobs_of_revision_0001_get_their_sizes(database, database_url, store):
    job = add(store, memory=2**30)
    with database.writing() as connection:
        for column in ("is_large", "input_bytes", "output_bytes"):
            connection.execute(sa.text(f"ALTER TABLE jobs DROP COLUMN {column}"))
        connection.execute(sa.text("DROP TABLE write_probe"))
        turn_back(connection, "0001")
    with closing(Database(database_url)) as upgraded, upgraded.reading() as connection:
        sizes = connection.execute(sa.text("SELECT input_bytes, output_bytes FROM jobs")).one()
        assert (*sizes, JobStore(upgraded, 10).get("", job.id).is_large) == (7, 0, True)


def test_the_jobs_of_revision_0002_show_their_options_and_files(database, database_url, store):
    options = {
        "parts": 2,
        "pin": {"a\0\ud800": 1},
        "initial": dict.fromkeys(map(str, range(30)), 0),
    }
    job = add(store, options=json.dumps(options), summary={"name": "g\0.csv"})
    with database.writing() as connection:
        turn_back(connection, "0002")
    with closing(Database(database_url)) as upgraded:
        summary = JobStore(upgraded, 10).get("", job.id).summary

    assert summary["options"] == options | {"initial": {"count": 30, "sha256": ANY}}
    assert (summary["files"], summary["rerun_of"]) == ({"file": "g\0.csv"}, None)


def test_a_job_of_revision_0003_keeps_its_outputs_and_can_store_a_certificate(
    database, database_url, store
):
    add(store, summary={"options": {"certificate": True}})
    with closing(JobQueue(database, lease_seconds=3600)) as queue:
        (job,) = queue.claim(ROOM)
        queue.save(checkpoint(job))
    with database.writing() as connection:
        turn_back(connection, "0003")

    with closing(Database(database_url)) as upgraded, closing(JobQueue(upgraded, 3600)) as queue:
        store = JobStore(upgraded, 10)
        assert queue.load(job).checkpoint == b"state"
        queue.save(checkpoint(job)._replace(state="succeeded", certificate=b"proof"))
        assert store.certificate(store.get("", job.id)) == b"proof"


def test_a_certificate_counts_towards_the_quota_until_its_job_is_deleted(database):
    store = JobStore(database, max_queue=100, max_storage=1000)
    add(store)
    with closing(JobQueue(database, lease_seconds=3600)) as queue:
        (job,) = queue.claim(ROOM)
        queue.save(checkpoint(job)._replace(state="succeeded", certificate=bytes(980)))

    with pytest.raises(QuotaError, match="jobs store 994 bytes"):
        add(store)
    store.delete("", job.id)
    assert add(store).state == "queued"


@pytest.mark.parametrize(
    ("ending", "words"),
    [
        ({"state": "failed", "error": "a fault"}, "failed .a fault."),
        ({"state": "cancelled"}, "cancelled"),
    ],
)
def test_a_later_answer_drops_the_certificate_of_an_earlier_one(database, store, ending, words):
    job = add(store, summary={"options": {"certificate": True}})
    with closing(JobQueue(database, lease_seconds=3600)) as queue:
        (first,) = queue.claim(ROOM)
        queue.save(checkpoint(first)._replace(state="cancelled", certificate=b"proof"))
        store.resume("", job.id, 60, is_asked=False)
        (second,) = queue.claim(ROOM)
        queue.save(checkpoint(second), Snapshot(second, **ending))

    with pytest.raises(JobStateError, match=f"{words} before it wrote its certificate"):
        store.certificate(store.get("", job.id))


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
