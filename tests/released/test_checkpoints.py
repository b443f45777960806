"""Proofs that a released version began are finished by this one."""

import shutil

import pytest

from covercut.base import archive
from covercut.partitioning.engines import ENGINES, resolve
from tests.released.make_checkpoints import GRAPH, solve

OPTIMA = {"fpt": 90, "blocks": 147, "auto": 124.5}  # as format 1's release proved them


@pytest.fixture
def restored(monkeypatch):
    """The names of the engines that were given a saved state."""
    names = set()
    for name, spec in ENGINES.items():
        engine = resolve(spec.home)

        def restore(self, state, name=name, original=engine.restore):
            names.add(name)
            original(self, state)

        monkeypatch.setattr(engine, "restore", restore)
    return names


@pytest.mark.parametrize("method", OPTIMA)
@pytest.mark.parametrize("folder", ["format-1"])
def test_a_stored_proof_is_finished(folder, method, restored, tmp_path):
    path = shutil.copyfile(GRAPH.with_name(folder) / method, tmp_path / "checkpoint")
    stored = archive.unpack("checkpoint", path.read_bytes())

    result = solve(method, checkpoint=path)

    assert (result.status, result.cut) == ("optimal", OPTIMA[method])
    history = [list(point.values()) for point in result.history]
    assert history[: len(stored["history"])] == stored["history"]
    assert stored["history"][-1][2] < OPTIMA[method]
    assert restored >= {*stored["coordinator"]["engines"], "genetic"} > {"genetic"}
