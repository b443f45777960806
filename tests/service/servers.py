"""Real `covercut serve` processes, and the calls that tests make to them."""

import json
import os
import random
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress

import httpx
import psutil

SERVE = [sys.executable, "-m", "covercut", "serve"]
PATIENCE = 300  # seconds; a cold cache on a loaded machine is slow


def eventually(check, seconds=PATIENCE):
    """Return the first true value of `check()`."""
    deadline = time.monotonic() + seconds
    while not (value := check()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


def free_port():
    """Return one below the ephemeral range, which no other test's connection can take meanwhile."""
    while True:
        port = random.SystemRandom().randrange(15_000, 32_000)
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


def environment(**settings):
    """Return ours without its service settings, and with COVERCUT_NAME for each given name."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("COVERCUT_") or name == "COVERCUT_CACHE_DIR"
    }
    return kept | {f"COVERCUT_{name.upper()}": str(value) for name, value in settings.items()}


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def kill_tree(process):
    if process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            for member in [*psutil.Process(process.pid).children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
    process.wait()


class Server:
    """It keeps its port when it is started again."""

    def __init__(self, command=SERVE, variables=None, folder=None, **settings):
        self._command, self._folder = command, folder
        self._variables = environment(**{"workers": 2, "port": 0, **settings}) | (variables or {})
        self.lines = []
        self.process = self.http = None

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.close()

    def start(self):
        old_lines = len(self.lines)
        self.process = subprocess.Popen(
            self._command, env=self._variables, cwd=self._folder, stderr=subprocess.PIPE, text=True
        )
        self._reader = threading.Thread(target=self._read, args=(self.process.stderr,), daemon=True)
        self._reader.start()

        def listening():
            assert self._reader.is_alive(), "".join(self.lines)
            return [line for line in self.lines[old_lines:] if '"listening"' in line]

        port = json.loads(eventually(listening)[0])["url"].rpartition(":")[2]
        self._variables["COVERCUT_PORT"] = port
        self.url = f"http://127.0.0.1:{port}"
        self.http = self.client()
        return self

    def client(self, key=None):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        return Client(base_url=self.url, headers=headers, timeout=PATIENCE + 30, trust_env=False)

    def ready(self):
        eventually(lambda: self.http.get("/readyz").status_code == 200)
        return self

    def stop(self, number=signal.SIGTERM):
        """Signal the server alone, not its workers, and return its exit status."""
        self.process.send_signal(number)
        status = self.process.wait(PATIENCE)
        self._reader.join(PATIENCE)
        self.http.close()
        return status

    def close(self):
        if self.process is not None:
            kill_tree(self.process)
        if self.http is not None:
            self.http.close()

    def children(self):
        return psutil.Process(self.process.pid).children()

    def logged(self, message):
        entries = [json.loads(line) for line in self.lines if line.startswith("{")]
        return [entry for entry in entries if entry["message"] == message]

    def _read(self, stream):
        with stream:
            for line in stream:
                self.lines.append(line)


class Client(httpx.Client):
    """Jobs are named by their paths."""

    def submit(self, request, **options):
        return accepted(self.post("/v1/jobs", json=request | options))

    def upload(self, name, data, headers=None, **fields):
        files = {"file": (name, data)}
        return self.post("/v1/jobs/upload", files=files, data=fields, headers=headers)

    def rerun(self, path, **changes):
        return accepted(self.post(f"{path}/rerun", json=changes))

    def job(self, path):
        return self.get(path).raise_for_status().json()

    def result(self, path):
        return self.job(f"{path}/result")

    def finish(self, path):
        job = self.job(f"{path}?wait={PATIENCE}")
        assert job["state"] not in ("queued", "running")
        return job

    def answering(self, path, after=0):
        """Return the job once it runs with an answer that is more than `after` seconds in."""

        def check():
            job = self.job(path)
            assert job["state"] in ("queued", "running"), job
            has_answer = job["cut"] is not None or job["modularity"] is not None
            return (
                job if job["state"] == "running" and has_answer and job["seconds"] > after else None
            )

        return eventually(check)

    def improving(self, path, cut):
        """Return the running job once its cut is below `cut`."""
        return eventually(lambda: (job := self.answering(path))["cut"] < cut and job)

    def cancel(self, path):
        self.post(f"{path}/cancel").raise_for_status()
        return self.finish(path)


def accepted(reply):
    assert reply.status_code == 202, reply.text
    return reply.headers["location"]


def assert_no_worse(before, after):
    if before["cut"] is not None:
        assert after["cut"] <= before["cut"]
        assert after["lower_bound"] >= before["lower_bound"]
    assert after["seconds"] >= before["seconds"]


def refusal(reply, status):
    """Check that `reply` is a problem document with this status, and return its detail."""
    assert reply.status_code == status, reply.text
    assert reply.headers["content-type"] == "application/problem+json"
    assert reply.json()["status"] == status
    return reply.json()["detail"]
