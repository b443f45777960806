"""Killing servers and workers."""

import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest

from tests.effort import thorough
from tests.service.graphs import ENDLESS, SMALL, cut_of, lengthy, optimum
from tests.service.servers import assert_no_worse, eventually, is_gone

ROUNDS = 20


@pytest.mark.thorough
def test_kills_lose_no_job_and_no_progress(serve):
    # With this lease, only the noticing of a dead server can bring its jobs back in time.
    server = serve(checkpoint_seconds=0.2, lease_seconds=3600, workers=2).ready()
    rng = random.Random(0)
    endless = server.http.submit(ENDLESS)
    requests, seen = {}, {}

    def look():
        for job in server.http.job("/v1/jobs")["jobs"]:
            assert_no_worse(seen.setdefault(job["id"], job), job)
            seen[job["id"]] = job

    for number in range(ROUNDS):
        if number % 4 != 3:  # the others strike while things start
            server.http.answering(endless, after=server.http.job(endless)["seconds"])
        request = lengthy(number, vertices=10 if number % 5 else 12)
        requests[server.http.submit(request)] = request
        time.sleep(rng.uniform(0, 0.4))
        look()
        workers = server.children()
        if number % 2 == 0 and workers:
            with suppress(psutil.NoSuchProcess):
                rng.choice(workers).kill()
        else:
            server.stop(signal.SIGKILL)
            eventually(lambda workers=workers: all(map(is_gone, workers)))
            server.start()
        look()

    last = server.http.answering(endless, after=server.http.job(endless)["seconds"])
    assert last["attempts"] > ROUNDS // 4
    server.http.cancel(endless)
    for path, request in requests.items():
        job = server.http.finish(path)
        assert (job["state"], job["status"], job["cut"]) == (
            "succeeded",
            "optimal",
            optimum(request),
        )
        assert cut_of(request, server.http.result(path)["assignment"]) == job["cut"]
    look()


@pytest.mark.parametrize("database_url", [thorough("sqlite"), "postgresql"], indirect=True)
def test_sigterm_answers_waiting_callers_checkpoints_and_exits(serve, database_url):
    server = serve(database_url=database_url, checkpoint_seconds=3600, workers=1)
    path = server.http.submit(ENDLESS)
    started_at = server.http.answering(path)["started_at"]
    assert started_at >= server.logged("ready for jobs")[0]["time"]  # loading is off the clock
    workers = server.children()
    with (
        ThreadPoolExecutor(1) as pool,
        server.client() as caller,
        caller.stream("GET", f"{path}/events") as stream,
    ):
        poll = pool.submit(caller.job, f"{path}?wait=600")
        time.sleep(1)
        before = server.http.job(path)

        assert server.stop() == 0
        assert poll.result()["state"] in ("running", "queued")
        assert "event: done" not in stream.read().decode()
    assert all(map(is_gone, workers))

    after = server.start().http.job(path)
    assert after["seconds"] > max(1, before["seconds"])
    assert_no_worse(before, after)
    assert not server.logged("job recovered from a dead server")


def test_a_job_that_keeps_losing_its_worker_fails_and_harms_no_other(server):
    api = server.http
    neighbour = api.submit(ENDLESS)
    # A job that has not been served yet may get a process of its own too, which would be killed.
    eventually(lambda: api.answering(neighbour)["lower_bound"])
    pool = sorted(server.children(), key=lambda process: process.create_time())[:2]
    doomed = api.submit(ENDLESS, method="milp")  # its one long task has a process of its own

    def kill_its_process():
        for process in set(server.children()) - set(pool):
            with suppress(psutil.NoSuchProcess):
                process.kill()
        return api.job(doomed)["state"] == "failed"

    eventually(kill_its_process)

    assert "killed its worker 3 times" in api.job(doomed)["error"]
    assert api.finish(api.submit(SMALL))["cut"] == 1
    assert api.answering(neighbour)["attempts"] == 1
    api.cancel(neighbour)
