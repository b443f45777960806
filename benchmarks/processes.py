"""Time and memory of a whole command."""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from covercut.partitioning.warming import CODE

COVERCUT = (sys.executable, "-m", "covercut")


class Measured(NamedTuple):
    result: dict[str, Any]
    seconds: float
    mib: int  # the peak of the process and its workers together


def measure_solve(*words: object) -> Measured:
    with tempfile.TemporaryFile() as output:
        started, peak = time.perf_counter(), 0
        process = psutil.Popen([*COVERCUT, "solve", "--json", *map(str, words)], stdout=output)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children()]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.05)
        seconds = time.perf_counter() - started
        output.seek(0)
        return Measured(json.load(output), seconds, peak >> 20)


def run_quietly(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)


def await_compilers(cache: str) -> None:
    """Wait for what a first `solve` left running."""
    while len([*Path(cache).glob("*.compiled")]) < len(CODE):
        time.sleep(0.2)
