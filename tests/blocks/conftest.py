import pytest

from covercut.exact.blocks import engine, search


@pytest.fixture
def unaided(monkeypatch):
    """Takes away the probe, so that the proof itself must come upon the optimum."""
    probe = staticmethod(lambda pricer, priced, _: search.probe_node(pricer, priced, 2**53))
    monkeypatch.setattr(engine.BlockEngine, "probe", probe)
