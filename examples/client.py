"""Submits a graph to covercut, waits for it, and rides out restarts and a full queue.

    python examples/client.py [URL]

It sends COVERCUT_API_KEY as the key, if that is set.
"""

import json
import os
import sys
import time
import uuid
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.request import Request, urlopen

TRY_AGAIN = (429, 502, 503, 504)


def call(url, body=None, headers=None, patience=300):
    """Return the JSON reply. Retry for `patience` seconds while the failure may pass."""
    headers = {"Content-Type": "application/json", **(headers or {})}
    if key := os.environ.get("COVERCUT_API_KEY"):
        headers["Authorization"] = f"Bearer {key}"
    request = Request(url, body and json.dumps(body).encode(), headers)
    deadline, pause = time.monotonic() + patience, 0.25
    while True:
        try:
            with urlopen(request, timeout=90) as reply:
                return json.load(reply)
        except HTTPError as error:
            if error.code not in TRY_AGAIN or time.monotonic() > deadline:
                raise RuntimeError(f"{error.code}: {error.read().decode()}") from None
            time.sleep(float(error.headers.get("Retry-After", pause)))
        except (OSError, HTTPException):  # the server is down, or died amid its reply
            if time.monotonic() > deadline:
                raise
            time.sleep(pause)
        pause = min(2 * pause, 10)


def solve(url, request):
    # The key makes a retry safe: if the first reply was lost, no second job is made.
    job = call(f"{url}/v1/jobs", request, {"Idempotency-Key": str(uuid.uuid4())})
    while job["state"] in ("queued", "running"):
        job = call(f"{url}/v1/jobs/{job['id']}?wait=60")
    if job["state"] != "succeeded":
        raise RuntimeError(f"the job is {job['state']}: {job['error']}")
    return call(f"{url}/v1/jobs/{job['id']}/result")


if __name__ == "__main__":
    edges = [["a", "b"], ["b", "c"], ["c", "a"], ["c", "d"], ["d", "e"], ["e", "f"], ["f", "d"]]
    address = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8000"
    result = solve(address, {"graph": {"edges": edges}, "parts": 2})
    print(result["status"], "cut", result["cut"], result["assignment"])
