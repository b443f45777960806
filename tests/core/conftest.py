import pytest

from covercut.exact.enumeration import engine as enumeration
from covercut.exact.linear import exploring as linear
from covercut.exact.strings import engine
from covercut.partitioning import dispatcher, presolve
from tests.core.stepping import without


@pytest.fixture
def no_stopgap(monkeypatch):
    """Dealing the vertices out in order may already be optimal."""
    monkeypatch.setattr(dispatcher, "stopgap", lambda *arguments: None)


@pytest.fixture
def no_heuristic():
    """Without the genetic algorithm, a method that prunes the optimum away is found out."""
    with without("genetic"):
        yield


@pytest.fixture
def no_first_try(monkeypatch):
    """The presolve would prove a small problem before any engine got a turn."""
    monkeypatch.setattr(presolve, "_LONGEST_TRY", 0)


@pytest.fixture
def tiny_tasks(monkeypatch, no_first_try):
    """Tasks of about one node, so that even a small search can be stopped halfway."""
    monkeypatch.setattr(engine, "TASK_WORK", 16)
    monkeypatch.setattr(linear, "TASK_WORK", 10**6)
    monkeypatch.setattr(linear, "_TASK_WORK_PER_ROW", 0)
    monkeypatch.setattr(enumeration, "_CELLS_PER_TASK", 2000)
