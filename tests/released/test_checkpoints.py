"""Proofs that a released version began are finished by this one."""

import shutil
from dataclasses import replace

import pytest

import covercut
from covercut.base import archive
from covercut.formats.objects import as_graph
from covercut.partitioning.coordinator import PartitionCoordinator
from covercut.partitioning.engines import ENGINES, resolve
from covercut.partitioning.options import PartitionOptions
from covercut.runtime.run import Run
from tests.effort import thorough
from tests.released.make_checkpoints import GRAPH, PROBLEMS, solve
from tests.released.make_other_checkpoints import HEAVY, PLAIN, WRITERS, scaled

OPTIMA = {"fpt": 90, "blocks": 147, "auto": 124.5}  # as format 1's release proved them
OPTIMA |= {"computed": 18, "sized": 123}
FOLDERS = ["format-1", "format-2", "format-3", thorough("format-8")]


@pytest.fixture
def restored(monkeypatch):
    """The names of the engines that were given a saved state, and of their methods."""
    names = set()
    for name, spec in ENGINES.items():
        engine = resolve(spec.home)

        def restore(self, state, name=name, original=engine.restore):
            names.update([name, ENGINES[name].method])
            original(self, state)

        monkeypatch.setattr(engine, "restore", restore)
    return names


@pytest.mark.parametrize("method", OPTIMA)
@pytest.mark.parametrize("folder", FOLDERS)
def test_a_stored_proof_is_finished(folder, method, restored, tmp_path):
    path = shutil.copyfile(GRAPH.with_name(folder) / method, tmp_path / "checkpoint")
    stored = archive.unpack("checkpoint", path.read_bytes())

    result = solve(method, checkpoint=path)

    assert (result.status, result.cut) == ("optimal", OPTIMA[method])
    history = [list(point.values()) for point in result.history]
    assert history[: len(stored["history"])] == stored["history"]
    assert stored["history"][-1][2] < OPTIMA[method]
    assert restored >= {*stored["coordinator"]["engines"], "genetic"} > {"genetic"}


@pytest.mark.parametrize(("name", "optimum"), [("heavy", 1260000000017963), ("shares", 123)])
@pytest.mark.parametrize("folder", FOLDERS)
def test_a_problem_that_format_1_misstated_ends_exactly(folder, name, optimum, tmp_path):
    path = shutil.copyfile(GRAPH.with_name(folder) / name, tmp_path / "checkpoint")
    result = solve(name, checkpoint=path)
    assert (result.status, result.cut) == ("optimal", optimum)


def test_a_stored_proof_over_a_tree_decomposition_is_finished(restored, tmp_path):
    path = shutil.copyfile(GRAPH.with_name("format-3") / "trees", tmp_path / "checkpoint")
    engines = archive.unpack("checkpoint", path.read_bytes())["coordinator"]["engines"]

    result = solve("trees", checkpoint=path)

    assert (result.status, result.cut, engines["blocks"]["pricer"]) == ("optimal", 107, "trees")
    assert "trees" in restored


@pytest.mark.parametrize("folder", ["format-6", "format-8"])
def test_a_stored_proof_with_side_constraints_is_finished(folder, restored, tmp_path):
    path = shutil.copyfile(GRAPH.with_name(folder) / "side", tmp_path / "checkpoint")

    result = solve("side", checkpoint=path)

    assert (result.status, result.cut) == ("optimal", 42)
    assert "blocks" in restored


@pytest.mark.thorough
@pytest.mark.parametrize(("name", "optimum"), [("bisection", 38), ("flows", 82)])
def test_a_stored_proof_of_a_wide_graph_is_finished(name, optimum, restored, tmp_path):
    path = shutil.copyfile(GRAPH.with_name("format-7") / name, tmp_path / "checkpoint")

    result = solve(name, checkpoint=path)

    assert (result.status, result.cut) == ("optimal", optimum)
    assert restored >= {"blocks", "routing", "semidefinite", name}


def test_a_bound_that_format_1_took_from_a_mip_is_proved_again(tmp_path):
    stored = archive.unpack("checkpoint", (GRAPH.with_name("format-1") / "sized").read_bytes())
    board = stored["coordinator"]["board"]
    board["bound"], board["stats"]["mip_solves"] = 10**6, 1
    (path := tmp_path / "checkpoint").write_bytes(archive.pack("checkpoint", stored))

    result = solve("sized", checkpoint=path)

    assert (result.status, result.cut, result.arithmetic) == ("optimal", OPTIMA["sized"], "exact")
    assert result.stats["nodes"] > board["stats"]["nodes"]


@pytest.mark.parametrize("factor", [1, 1000, 0.001])
@pytest.mark.parametrize("name", WRITERS)
def test_a_claim_that_may_be_another_problems_is_proved_again(name, factor, tmp_path):
    path = shutil.copyfile(GRAPH.with_name("others-3") / name, tmp_path / "checkpoint")
    request = scaled(HEAVY if name == "clipped" else PLAIN, factor)

    result, fresh = covercut.partition(**request, checkpoint=path), covercut.partition(**request)

    assert (result.status, result.cut) == ("optimal", fresh.cut)
    assert all(p["lower_bound"] <= fresh.cut <= (p["cut"] or fresh.cut) for p in result.history)


def test_an_impossible_request_leaves_the_checkpoint_of_a_possible_one_alone(tmp_path):
    path = shutil.copyfile(GRAPH.with_name("others-3") / "finished", tmp_path / "checkpoint")
    stored = path.read_bytes()
    with pytest.raises(covercut.InputError, match="other constraints"):
        covercut.partition(**WRITERS["apart"][0], checkpoint=path)
    assert path.read_bytes() == stored


def test_an_unfinished_proof_in_other_units_leaves_no_history(tmp_path):
    path = shutil.copyfile(GRAPH.with_name("format-3") / "fpt", tmp_path / "checkpoint")
    graph = covercut.read_graph(GRAPH)
    lighter = replace(graph, weights=graph.weights / 4)

    result = covercut.partition(lighter, **PROBLEMS["fpt"], checkpoint=path)

    assert (result.status, result.cut) == ("optimal", OPTIMA["fpt"] / 4)
    assert max(point["lower_bound"] for point in result.history) == result.cut


@pytest.mark.parametrize(("is_own", "status"), [(True, "optimal"), (False, "feasible")])
def test_a_checkpoint_that_was_stored_with_its_problem_keeps_its_claim(is_own, status):
    coordinator = PartitionCoordinator(
        as_graph(HEAVY["graph"]), PartitionOptions(parts=2, pin={0: 0})
    )
    stored = (GRAPH.with_name("others-3") / "clipped").read_bytes()
    progress = Run(coordinator, checkpoint=stored, is_own=is_own).progress()
    assert (progress.status, progress.value) == (status, covercut.partition(**HEAVY).cut)
