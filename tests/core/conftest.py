import pytest

from covercut.exact.enumeration import engine as enumeration
from covercut.exact.strings import engine
from covercut.partitioning.estimating import Estimator


@pytest.fixture
def no_estimates(monkeypatch):
    """Without the genetic algorithm, a method that prunes the optimum away is found out."""
    monkeypatch.setattr(Estimator, "next_task", lambda self, width: None)


@pytest.fixture
def tiny_tasks(monkeypatch):
    """Tasks of about one node, so that even a small search can be stopped halfway."""
    monkeypatch.setattr("covercut.partitioning.presolve.TASK_WORK", 0)
    monkeypatch.setattr(engine, "TASK_WORK", 16)
    monkeypatch.setattr(enumeration, "_CELLS_PER_TASK", 2000)
