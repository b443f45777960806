"""Limits, outages and retention."""

import gzip
import resource
import sys

import pytest

from tests.effort import thorough
from tests.service.graphs import ENDLESS, SMALL, TRIANGLES_CSV
from tests.service.servers import Server, accepted, eventually, refusal


@pytest.fixture(scope="module")
def strict(new_database):
    settings = {
        "max_bytes": 100_000,
        "max_vertices": 150,
        "max_queue": 3,
        "max_running": 1,
        "max_time_limit": 900,
        "retention_days": 3 / 86400,
    }
    with Server(database_url=new_database(), workers=1, **settings) as server:
        yield server.http


def test_size_limits_hold_for_declared_streamed_and_compressed_bodies(strict):
    large = b"a,b\n" * 100_000
    path_graph = {"edges": [[vertex, vertex + 1] for vertex in range(200)]}

    for reply in (
        strict.post("/v1/jobs", content=large),
        strict.post("/v1/jobs", content=iter([large[:60_000]] * 3)),
        strict.upload("g.csv", large, parts="2"),
        strict.upload("g.csv.gz", gzip.compress(large), parts="2"),
    ):
        assert "COVERCUT_MAX_BYTES" in refusal(reply, 413)
    too_many = strict.post("/v1/jobs", json={"graph": path_graph, "parts": 2})
    assert "COVERCUT_MAX_VERTICES" in refusal(too_many, 413)


def test_a_full_queue_gives_429_until_there_is_room(strict):
    key = {"Idempotency-Key": "first"}
    running = accepted(strict.post("/v1/jobs", json=ENDLESS, headers=key))
    assert strict.answering(running)["time_limit"] == 900
    waiting = [strict.submit(SMALL) for _ in range(2)]

    full = strict.post("/v1/jobs", json=SMALL)
    assert "COVERCUT_MAX_QUEUE" in refusal(full, 429)
    assert int(full.headers["retry-after"]) > 0
    refusal(strict.post(f"{running}/rerun"), 429)
    refusal(strict.post(f"{running}/rerun", json={"time_limit": 901}), 422)
    for route in ("rerun", "check"):
        refusal(strict.post(f"{running}/{route}", content=b" " * 200_000), 413)
    assert accepted(strict.post("/v1/jobs", json=ENDLESS, headers=key)) == running
    assert "queued" in refusal(strict.get(f"{waiting[0]}/result"), 409)

    cancelled = strict.cancel(waiting[0])
    assert (cancelled["state"], cancelled["started_at"]) == ("cancelled", None)
    accepted(strict.post(f"{waiting[0]}/resume"))
    strict.cancel(running)
    assert [strict.finish(path)["cut"] for path in waiting] == [1, 1]


def test_retention_deletes_only_finished_jobs(strict):
    finished, unfinished = strict.submit(SMALL), strict.submit(ENDLESS)

    eventually(lambda: strict.get(finished).status_code == 404)

    assert strict.job(unfinished)["state"] == "running"
    strict.cancel(unfinished)


def test_a_job_that_cannot_fit_in_memory_is_refused(serve):
    reply = serve(max_memory="1KiB").http.post("/v1/jobs", json=ENDLESS)

    assert "COVERCUT_MAX_MEMORY" in refusal(reply, 413)


@pytest.mark.parametrize("ending", [b"", b"\r\n", b"\r\n--x", b"\r\n--x\r\n"])
def test_a_form_without_its_closing_boundary_is_refused(strict, ending):
    fields = {b'file"; filename="g.csv': TRIANGLES_CSV, b"parts": b"2", b"max_size": b"2"}
    part = b'--x\r\nContent-Disposition: form-data; name="%s"\r\n\r\n%s'
    body = b"\r\n".join(part % field for field in fields.items()) + ending
    headers = {"Content-Type": "multipart/form-data; boundary=x"}

    reply = strict.post("/v1/jobs/upload", content=body, headers=headers)
    assert "no closing boundary" in refusal(reply, 400)


@pytest.mark.parametrize("database_url", ["sqlite", thorough("postgresql")], indirect=True)
def test_the_quota_refuses_new_jobs_until_some_are_deleted(serve, database_url):
    api = serve(database_url=database_url, max_storage="10KB", workers=1).http
    paths = []
    while (reply := api.post("/v1/jobs", json=SMALL)).status_code == 202:
        api.finish(path := accepted(reply))
        paths.append(path)
        assert len(paths) < 10

    assert "COVERCUT_MAX_STORAGE" in refusal(reply, 507)
    refusal(api.post(f"/v1/jobs/{api.job('/v1/jobs')['jobs'][0]['id']}/rerun"), 507)
    assert "COVERCUT_MAX_STORAGE" in refusal(api.post("/v1/jobs", json=ENDLESS), 413)
    for path in paths[:2]:
        api.delete(path).raise_for_status()
    assert api.finish(api.submit(SMALL))["cut"] == 1


def assert_rides_out(api, begin_outage, end_outage):
    running = api.submit(ENDLESS)
    api.answering(running)
    try:
        begin_outage()
        for reply in (api.post("/v1/jobs", json=SMALL), api.upload("g", TRIANGLES_CSV, parts="2")):
            refusal(reply, 503)
            assert int(reply.headers["retry-after"]) > 0
        assert api.get("/healthz").status_code == 200
        eventually(lambda: api.get("/readyz").status_code == 503)  # a success is kept for a moment
        refusal(api.get("/readyz"), 503)
        assert "covercut_database_up 0.0" in api.get("/metrics").text
    finally:
        end_outage()

    assert api.finish(api.submit(SMALL))["cut"] == 1
    assert api.answering(running, after=api.job(running)["seconds"])["attempts"] == 1
    assert api.get("/readyz").status_code == 200
    assert "covercut_database_up 1.0" in api.get("/metrics").text
    api.cancel(running)


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_a_full_disk_gives_503_and_then_recovers(server):
    unlimited = resource.getrlimit(resource.RLIMIT_FSIZE)

    def fill():
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (0, unlimited[1]))
        eventually(lambda: server.logged("the database failed"))
        refusal(server.http.upload("spooled.csv", TRIANGLES_CSV * 50_000, parts="2"), 503)

    def free():
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, unlimited)

    assert_rides_out(server.http, fill, free)


def test_a_database_outage_gives_503_and_then_recovers(shared_server, postgres):
    server = shared_server("postgresql")

    def stop():
        postgres.stop()
        eventually(lambda: server.logged("the database failed"))
        refusal(server.http.get("/v1/jobs"), 503)

    assert_rides_out(server.http, stop, postgres.start)
