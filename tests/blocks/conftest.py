import pytest

from covercut.exact.blocks import engine, search


@pytest.fixture
def unaided(monkeypatch):
    """Takes away the probe, so that the proof itself must come upon the optimum."""
    monkeypatch.setattr(
        engine, "probe_case", lambda pricer, estimate, _: search.probe_case(pricer, estimate, 2**53)
    )
