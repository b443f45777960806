"""The service on loopback: throughput, memory, and how it answers while its workers are busy."""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from benchmarks.report import heading, row, timed
from benchmarks.service.calling import Caller, resident_mib, serving
from tests.service.graphs import ENDLESS, SMALL, optimum, random_graph

CLIENTS, JOBS, ROUNDS = 50, 1000, 3
POLLS, POLL_PAUSE_SECONDS = 1500, 0.002
TRIALS = 10


def throughput() -> None:
    requests = [
        {"graph": random_graph(12, 0.3, seed), "parts": 2} for seed in range(JOBS // CLIENTS)
    ]
    optima = [optimum(request) for request in requests]

    def count_errors(_client: int) -> int:
        with closing(Caller(server)) as caller:
            results = [caller.solve(request) for request in requests]
        answers = [(result["status"], result["cut"]) for result in results]
        return sum(answer != ("optimal", cut) for answer, cut in zip(answers, optima, strict=True))

    heading(
        f"{JOBS} jobs from {CLIENTS} clients: submit, wait, fetch the result",
        *("Round", "Jobs a second", "Errors", "MiB, server and workers"),
    )
    with serving() as server, ThreadPoolExecutor(CLIENTS) as pool:
        row("before", None, None, resident_mib(server))
        for number in range(1, ROUNDS + 1):
            errors, seconds = timed(lambda: sum(pool.map(count_errors, range(CLIENTS))))
            row(number, JOBS / seconds, errors, resident_mib(server))


def poll_milliseconds(caller: Caller, path: str) -> tuple[float, float]:
    """Return the median and the 99th percentile."""
    times = []
    for _ in range(POLLS):
        times.append(1000 * timed(lambda: caller.call("GET", path))[1])
        time.sleep(POLL_PAUSE_SECONDS)
    return statistics.median(times), statistics.quantiles(times, n=100)[98]


def responsiveness() -> None:
    with serving() as server, closing(Caller(server)) as caller:
        server.http.finish(finished := caller.submit(SMALL))
        idle = poll_milliseconds(caller, finished)
        long_jobs = [caller.submit(ENDLESS | {"seed": seed}) for seed in range(4)]
        for path in long_jobs:
            server.http.answering(path, after=1)
        busy = poll_milliseconds(caller, long_jobs[0])
        heading("Status polls", "Workers", "Median ms", "99th percentile ms", "Ratio to idle")
        row("idle", *idle, None)
        row("busy with 4 long jobs", *busy, busy[1] / idle[1])

        def cancel() -> float:
            server.http.answering(path := caller.submit(ENDLESS))
            job, seconds = timed(lambda: caller.call("POST", f"{path}/cancel"))
            assert job["state"] == "cancelled"
            return seconds

        def overrun() -> float:
            result, seconds = timed(lambda: caller.solve(ENDLESS | {"time_limit": 0.5}))
            assert result["stopped"] == "time_limit"
            return seconds - 0.5

        heading(f"Beside 4 long jobs, {TRIALS} trials", "Seconds until", "Median", "Worst")
        for name, trial in (
            ("a cancel has taken effect", cancel),
            ("a result arrives, past its time limit", overrun),
            ("a small job's result arrives", lambda: timed(lambda: caller.solve(SMALL))[1]),
        ):
            seconds = [trial() for _ in range(TRIALS)]
            row(name, statistics.median(seconds), max(seconds))
