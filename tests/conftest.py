import subprocess
import sys

import pytest

from benchmarks.data import data_folder
from covercut.partitioning.warming import CODE


def pytest_sessionstart(session):
    """Compile the kernels once, before parallel test processes each try to."""
    if not hasattr(session.config, "workerinput") and session.config.getoption("numprocesses"):
        CODE.compile()


@pytest.fixture(scope="session")
def shared():
    """The folder that holds `data/` and `cases/`."""
    folder = data_folder()
    if folder is None:
        pytest.skip("the reference data is absent; point COVERCUT_DATA at it")
    return folder


@pytest.fixture(scope="session")
def covercut():
    """Runs the real command and returns the finished process."""

    def run(*words, **settings):
        command = [sys.executable, "-m", "covercut", *map(str, words)]
        return subprocess.run(command, **{"capture_output": True, "text": True, **settings})

    return run
