import shutil
import subprocess
import sys
from collections import Counter

import pytest

from benchmarks.data import data_folder
from covercut.base.cache import cache_folder
from covercut.partitioning.engines import ENGINES
from covercut.partitioning.portfolio import Portfolio
from covercut.runtime.compiler import compile_all
from covercut.runtime.machine import usable_cores
from covercut_app.jobs.kinds import ALL_CODE
from tests.effort import is_left_out

_FOLDERS_FIRST = {"web": 0, "service": 1, "tests": 2, "released": 3, "cli": 4, "core": 5}


def pytest_sessionstart(session):
    """Compile the kernels once, before parallel test processes each try to."""
    if not hasattr(session.config, "workerinput") and session.config.getoption("numprocesses"):
        compile_all(ALL_CODE)


def pytest_xdist_auto_num_workers():
    """One more than the cores, since tests of the service spend much of their time waiting."""
    return usable_cores() + 1


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Tests that share a server share a process. The longest groups go first, to leave no tail."""
    config.hook.pytest_deselected(items=[*filter(is_left_out, items)])
    items[:] = [item for item in items if not is_left_out(item)]
    for item in items:
        folder = item.path.parent.name
        is_shared = folder == "web" or "shared_server" in item.fixturenames
        item.add_marker(
            pytest.mark.xdist_group(folder if is_shared else f"{folder}.{item.path.stem}")
        )
    items.sort(key=lambda item: _FOLDERS_FIRST.get(item.path.parent.name, len(_FOLDERS_FIRST)))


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
    """Counts the tasks that each method or bound has finished; `by_engine` tells pricers apart."""
    done, collect = Counter(), Portfolio._collect
    done.by_engine = Counter()

    def count(self, name, absorb, ended, outcome):
        done[ENGINES[name].method or name] += ended
        done.by_engine[name] += ended
        collect(self, name, absorb, ended, outcome)

    monkeypatch.setattr(Portfolio, "_collect", count)
    return done
