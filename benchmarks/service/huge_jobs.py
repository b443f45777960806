"""What other callers feel while one asks for something huge."""

import lzma
import statistics
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from functools import cache
from typing import NamedTuple

import httpx
import numpy as np

from benchmarks.report import heading, row, timed
from benchmarks.service.calling import Caller, resident_mib, serving
from tests.service.graphs import SMALL
from tests.service.servers import Client, Server, accepted

SIGTERM_SHARES = (0.2, 0.5, 0.8)  # of the time that the request takes


def outcome(api: Client, reply: httpx.Response) -> str:
    if reply.status_code != 202:
        return str(reply.status_code)
    job = api.finish(accepted(reply))
    return job["error"] or job["status"]


def apart(api: Client) -> str:
    graph = {"edges": [[v, v + 1] for v in range(3999)]}
    request = {"graph": graph, "parts": 2000, "apart": [list(range(2000))], "time_limit": 5}
    return outcome(api, api.post("/v1/jobs", json=request))


def isolated_vertices(api: Client) -> str:
    data = b"p edge 5000000 1\ne 1 2\n"
    return outcome(api, api.upload("huge.col", data, parts="2", time_limit="2"))


def download(api: Client) -> str:
    newest = next(job for job in api.job("/v1/jobs?limit=1000")["jobs"] if job["name"])
    with api.stream("GET", f"/v1/jobs/{newest['id']}/result?output_format=csv") as reply:
        lines = sum(chunk.count(b"\n") for chunk in reply.iter_bytes())
    return f"{lines:,} lines" if reply.status_code == 200 else str(reply.status_code)


@cache
def repeated_edges() -> bytes:
    return lzma.compress(b"1 2\n" * 20_000_000, preset=1)


def three_archives(api: Client) -> str:
    def send(_: int) -> str:
        return outcome(api, api.upload("huge.txt.xz", repeated_edges(), parts="2", time_limit="2"))

    with ThreadPoolExecutor(3) as pool:
        return ", ".join(pool.map(send, range(3)))


@cache
def random_edges() -> bytes:
    ends = np.random.default_rng(0).integers(10**6, size=(2, 10**7)).tolist()
    return "".join(map("{} {}\n".format, *ends)).encode()


def random_graph(api: Client) -> str:
    return outcome(api, api.upload("random.txt", random_edges(), parts="8", time_limit="15"))


def delete_oldest(api: Client) -> str:
    oldest = [job for job in api.job("/v1/jobs?limit=1000")["jobs"] if job["name"]][-1]
    return str(api.delete(f"/v1/jobs/{oldest['id']}").status_code)


def store_two(api: Client) -> None:
    for _ in range(2):
        api.cancel(accepted(api.upload("random.txt", random_edges(), parts="8")))


class Case(NamedTuple):
    title: str
    request: Callable[[Client], str]
    gib: int
    prepare: Callable[[Client], object] = lambda _: None


CASES = (
    Case("`apart` with 2,000 labels, 2,000 parts", apart, 1),
    Case("`p edge 5000000 1`", isolated_vertices, 1),
    Case("`p edge 5000000 1`", isolated_vertices, 3),
    Case("Its CSV download", download, 3, isolated_vertices),
    Case("Three xz files of 20 million edges", three_archives, 1, lambda _: repeated_edges()),
    Case("Three xz files of 20 million edges", three_archives, 10, lambda _: repeated_edges()),
    Case("10 million random edges, for 15 s", random_graph, 6, lambda _: random_edges()),
    Case("Deleting the older of two such jobs", delete_oldest, 6, store_two),
)


def worst_until(done: threading.Event, measure: Callable[[], float], pause: float) -> float:
    worst = measure()
    while not done.wait(pause):
        worst = max(worst, measure())
    return worst


def observe(server: Server, case: Case) -> tuple[str, float, float, float, float, float]:
    """Return the outcome, its seconds, a tiny job's idle time, and the worst of the three."""
    done = threading.Event()
    with (
        closing(Caller(server)) as poller,
        closing(Caller(server)) as solver,
        ThreadPoolExecutor(3) as pool,
    ):
        polled = poller.submit(SMALL)
        idle = statistics.median(timed(lambda: solver.solve(SMALL))[1] for _ in range(20))
        watchers = [
            pool.submit(worst_until, done, measure, pause)
            for measure, pause in (
                (lambda: timed(lambda: poller.call("GET", polled))[1], 0.02),
                (lambda: timed(lambda: solver.solve(SMALL))[1], 0.1),
                (lambda: resident_mib(server), 0.02),
            )
        ]
        try:
            told, seconds = timed(lambda: case.request(server.http))
        finally:
            done.set()
        poll, tiny, mib = (watcher.result() for watcher in watchers)
    return told, seconds, idle, poll, tiny, mib


def sigterm_seconds(case: Case, after: float) -> float:
    with serving(max_memory=f"{case.gib}GiB") as server, server.client() as api:
        case.prepare(api)

        def send() -> None:
            with suppress(httpx.HTTPError, AssertionError):
                case.request(api)

        (sender := threading.Thread(target=send)).start()
        time.sleep(after)
        status, seconds = timed(server.stop)
        sender.join()
    assert status == 0
    return seconds


def beside_huge_jobs() -> None:
    heading(
        "The worst that others see beside a huge request",
        *("Request", "Limit, MiB", "Outcome", "Its seconds", "Poll, s", "Tiny job, s"),
        *("Ratio to idle", "MiB, all processes", "SIGTERM, s"),
    )
    for case in CASES:
        with serving(max_memory=f"{case.gib}GiB") as server:
            case.prepare(server.http)
            told, seconds, idle, poll, tiny, mib = observe(server, case)
        ending = max(sigterm_seconds(case, share * seconds) for share in SIGTERM_SHARES)
        row(case.title, 1024 * case.gib, told, seconds, poll, tiny, tiny / idle, round(mib), ending)
