import shutil
import subprocess
import sys
from collections import Counter

import pytest

from benchmarks.data import data_folder
from covercut.base.cache import cache_folder
from covercut.partitioning.dispatcher import Dispatcher
from covercut.runtime.compiler import compile_all
from covercut.runtime.machine import usable_cores
from covercut_app.jobs.kinds import ALL_CODE


def pytest_sessionstart(session):
    """Compile the kernels once, before parallel test processes each try to."""
    if not hasattr(session.config, "workerinput") and session.config.getoption("numprocesses"):
        compile_all(ALL_CODE)


def pytest_xdist_auto_num_workers():
    """One more than the cores, since tests of the service spend much of their time waiting."""
    return usable_cores() + 1


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no process is left alone with one at the end."""
    items.sort(key=lambda item: item.path.parent.name not in ("service", "web"))


@pytest.fixture(scope="session")
def shared():
    """The folder that holds `data/` and `cases/`."""
    folder = data_folder()
    if folder is None:
        pytest.skip("the reference data is absent; point COVERCUT_DATA at it")
    return folder


@pytest.fixture(scope="session")
def filled_cache():
    """Copies the compiled code to a new folder, and returns that."""

    def copy(folder):
        compile_all(ALL_CODE)
        unfinished = shutil.ignore_patterns("*.tmp.*", "*.lock", "tmp*")
        return shutil.copytree(cache_folder(), folder, ignore=unfinished)

    return copy


@pytest.fixture(scope="session")
def covercut():
    """Runs the real command and returns the finished process."""

    def run(*words, **settings):
        command = [sys.executable, "-m", "covercut", *map(str, words)]
        return subprocess.run(command, **{"capture_output": True, "text": True, **settings})

    return run


@pytest.fixture
def tasks_done(monkeypatch):
    """Counts the tasks that each engine has finished."""
    done, collect = Counter(), Dispatcher._collect

    def count(self, name, absorb, ended, outcome):
        done[name] += ended
        collect(self, name, absorb, ended, outcome)

    monkeypatch.setattr(Dispatcher, "_collect", count)
    return done
