"""Several servers on one database, and workers on a Dask cluster."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from tests.effort import thorough
from tests.service.graphs import (
    COMMUNITIES,
    ENDLESS,
    MANY_VERTICES,
    SMALL,
    lengthy,
    optimum,
    random_graph,
)
from tests.service.servers import Server, accepted, eventually, free_port, kill_tree, refusal


@pytest.fixture(scope="module", params=["postgresql", thorough("sqlite")])
def pair(request, new_database):
    """Two servers that start together, and so race to migrate an empty database."""
    url = new_database(request.param)
    servers = [Server(database_url=url, workers=1, lease_seconds=2) for _ in range(2)]
    with ExitStack() as stack, ThreadPoolExecutor(2) as pool:
        for server in servers:
            stack.callback(server.close)
        yield list(pool.map(lambda server: server.start().ready(), servers))


def ids(server, message):
    return [entry["job_id"] for entry in server.logged(message)]


def holder_first(pair, path):
    job = pair[0].http.answering(path)

    def holds(server):
        started = server.logged("job started")
        return any((e["job_id"], e["attempt"]) == (job["id"], job["attempts"]) for e in started)

    eventually(lambda: any(map(holds, pair)))
    return sorted(pair, key=holds, reverse=True)


def test_two_servers_finish_each_job_once(pair):
    requests = [{"graph": random_graph(9, 0.5, seed), "parts": 3} for seed in range(20)]

    def send(number):  # each request goes to both servers, under one key
        headers = {"Idempotency-Key": str(number // 2)}
        reply = pair[number % 2].http.post("/v1/jobs", json=requests[number // 2], headers=headers)
        return accepted(reply)

    with ThreadPoolExecutor(8) as pool:
        paths = list(pool.map(send, range(40)))
    jobs = [pair[0].http.finish(path) for path in paths[::2]]

    def finished():
        return sorted(ids(pair[0], "job succeeded") + ids(pair[1], "job succeeded"))

    eventually(lambda: len(finished()) >= 20)
    assert paths[::2] == paths[1::2]
    assert [job["cut"] for job in jobs] == list(map(optimum, requests))
    assert finished() == sorted(job["id"] for job in jobs)


def test_either_server_cancels_a_job(pair):
    path = pair[0].http.submit(ENDLESS)
    _, other = holder_first(pair, path)

    assert other.http.cancel(path)["state"] == "cancelled"


# A process that is frozen amid a write would keep SQLite's only lock.
@pytest.mark.parametrize("pair", ["postgresql"], indirect=True)
def test_a_frozen_servers_job_passes_on_and_it_cannot_write_again(pair):
    path = pair[0].http.submit(ENDLESS)
    frozen, other = holder_first(pair, path)
    before = other.http.job(path)
    frozen.process.send_signal(signal.SIGSTOP)
    try:
        eventually(lambda: other.http.job(path)["attempts"] > before["attempts"])
    finally:
        frozen.process.send_signal(signal.SIGCONT)

    eventually(lambda: before["id"] in ids(frozen, "job passed to another server"))
    after = frozen.http.answering(path, after=before["seconds"])
    assert after["cut"] <= before["cut"] and after["lower_bound"] >= before["lower_bound"]
    other.http.cancel(path)


@pytest.fixture
def dask():
    """Starts a part of a cluster on loopback, whose scheduler is at `dask.address`."""
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(part):
            own = (
                ["--port", str(port)]
                if part == "scheduler"
                else [start.address, "--nthreads", "1", "--no-nanny"]
            )
            command = [sys.executable, "-m", "dask", part, *own, *quiet]
            process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
            stack.callback(kill_tree, process)
            return process

        start.address = f"tcp://127.0.0.1:{(port := free_port())}"
        yield start


def test_a_dask_worker_solves_a_job(serve, dask):
    for part in ("scheduler", "worker"):
        dask(part)
    server = serve(dask_scheduler=dask.address, workers=1)

    assert server.http.finish(server.http.submit(SMALL))["cut"] == 1
    assert server.logged("a Dask worker joined")


@pytest.mark.thorough
def test_a_dask_cluster_that_loses_a_worker_and_its_scheduler_still_proves_the_optimum(serve, dask):
    server = serve(dask_scheduler=dask.address, checkpoint_seconds=0.2, workers=2)
    api, small = server.http, server.http.submit(SMALL)
    refusal(api.get("/readyz"), 503)
    scheduler = dask("scheduler")
    workers = [dask("worker"), dask("worker")]
    assert api.finish(small)["cut"] == 1
    eventually(lambda: len(server.logged("a Dask worker joined")) == 2)

    request = lengthy(seed=1, vertices=13)
    path = api.submit(request)
    eventually(lambda: "covercut_workers_busy 2.0" in api.get("/metrics").text)
    kill_tree(workers[0])
    eventually(lambda: server.logged("a Dask worker left"))
    api.answering(path)
    kill_tree(scheduler)
    dask("scheduler")
    dask("worker")

    job = api.finish(path)
    assert (job["status"], job["cut"], job["attempts"]) == ("optimal", optimum(request), 1)
    assert server.stop() == 0


@pytest.mark.thorough
def test_the_task_of_a_paused_dask_worker_passes_to_another(serve, dask):
    dask("scheduler")
    workers = [dask("worker"), dask("worker")]
    server = serve(dask_scheduler=dask.address, task_seconds=1, workers=2)
    api = server.http
    eventually(lambda: len(server.logged("a Dask worker joined")) == 2)
    request = lengthy(seed=1, vertices=13)
    path = api.submit(request)
    eventually(lambda: "covercut_workers_busy 2.0" in api.get("/metrics").text)
    workers[0].send_signal(signal.SIGSTOP)

    assert api.finish(path)["cut"] == optimum(request)
    assert server.logged("a Dask worker missed a deadline")
    assert api.finish(api.submit(COMMUNITIES))["state"] == "succeeded"
    assert not server.logged("a Dask worker left")
    workers[0].send_signal(signal.SIGCONT)
    eventually(lambda: "covercut_workers 2.0" in api.get("/metrics").text)
    assert (
        api.finish(accepted(api.upload("g.col", MANY_VERTICES, parts="2")))["status"] == "optimal"
    )
