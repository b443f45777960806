"""Certifying as a phase of a run: its time, its checkpoints and its file."""

import gzip
import json
import subprocess
import sys

import networkx as nx
import pytest

import covercut
from covercut import verify
from covercut.formats.objects import as_graph
from covercut.partitioning.coordinator import PartitionCoordinator
from covercut.partitioning.options import PartitionOptions
from covercut.runtime.run import Run
from tests.certificates.making import certified
from tests.core.stepping import start, steps

KARATE = as_graph(nx.karate_club_graph())
OPTIONS = {"parts": 3, "certificate": True}


def until_certifying(run):
    assert any(run.phase == "certifying" for _ in steps(run))
    return run


def verdict_of(run):
    return verify.check(json.loads(run.coordinator.certificate()))


def test_a_narrow_graph_is_certified_in_a_process_of_its_own(tmp_path):
    path = tmp_path / "grid.json.gz"
    result = covercut.partition(nx.grid_2d_graph(5, 24), 4, certificate=path)
    certificate = json.loads(gzip.decompress(path.read_bytes()))
    assert certificate["proof"]["root"]["rule"] == "columns"
    assert verify.check(certificate).optimal and result.certified_bound == result.cut == 15


def test_the_search_leaves_a_third_of_the_time_limit_and_certifying_keeps_within_it():
    def limited(options):
        return Run(PartitionCoordinator(KARATE, PartitionOptions(**options)), time_limit=3000)

    assert limited({"parts": 3}).seconds_left == pytest.approx(3000, abs=100)
    run = limited(OPTIONS)
    assert run.seconds_left == pytest.approx(2000, abs=100)
    assert 2900 < until_certifying(run).seconds + run.seconds_left < 3000


@pytest.mark.parametrize(
    ("reason", "words"), [("time_limit", "the time limit came first"), ("cancelled", "cancelled")]
)
def test_certifying_that_is_cut_short_keeps_the_answer_and_says_why(reason, words):
    run = until_certifying(start(KARATE, OPTIONS))
    run.stop(reason)
    result = run.result()
    assert (result.status, result.stopped, result.certified_bound) == ("optimal", "proof", 0)
    assert words in result.warnings[-1] and f"not {result.cut}" in result.warnings[-1]
    assert verdict_of(run) == verify.Verdict(True, result.cut, 0)


@pytest.mark.parametrize("reason", ["time_limit", "cancelled"])
def test_the_bound_of_a_run_that_stopped_early_is_certified(reason):
    run = start(as_graph(nx.gnp_random_graph(40, 0.4, seed=1)), OPTIONS)
    assert any(run.progress().bound and run.progress().value for _ in steps(run))
    run.stop(reason)
    assert run.phase == "certifying" and (run.seconds_left <= 3) == (reason == "cancelled")
    for _ in steps(run):
        pass
    result = run.result()
    assert (result.status, result.stopped) == ("feasible", reason)
    assert 0 < verdict_of(run).lower_bound == result.certified_bound == result.lower_bound


def test_a_checkpoint_keeps_the_proof_or_resumes_at_certifying():
    run = until_certifying(start(KARATE, OPTIONS))
    resumed = start(KARATE, OPTIONS, run.checkpoint())
    assert resumed.phase == "certifying" and len([*steps(resumed)]) == 1
    again = start(KARATE, OPTIONS, resumed.checkpoint())
    assert again.finished and verdict_of(again).optimal
    assert start(KARATE, {"parts": 3}, again.checkpoint()).result().certified_bound is None


def test_a_run_without_a_certificate_can_be_resumed_for_one(tmp_path):
    checkpoint, path = tmp_path / "checkpoint", tmp_path / "proof.json"
    first = covercut.partition(KARATE, 3, checkpoint=checkpoint)
    second = covercut.partition(KARATE, 3, checkpoint=checkpoint, certificate=path)
    assert (first.certified_bound, second.certified_bound) == (None, first.cut)
    assert covercut.verify_certificate(path).optimal


def test_the_partition_with_the_fewest_moves_is_the_one_certified():
    initial = {label: place % 3 for place, label in enumerate(KARATE.labels)}
    result, certificate = certified(KARATE, {"parts": 3, "initial": initial})
    assert certificate["assignment"] == result.assignment and verify.check(certificate).optimal
    assert "initial" not in certificate["problem"]  # it is no constraint without max_moves


def test_a_problem_that_the_checker_would_refuse_gets_a_warning(monkeypatch):
    monkeypatch.setattr(verify, "MOST_VALUES", 100)
    result, _ = certified(KARATE, {"parts": 3})
    assert result.certified_bound == 0 and "beyond the checker's limits" in result.warnings[-1]


@pytest.mark.parametrize(
    ("path", "words"), [(True, "must be the path"), ("no/such/folder.json", "cannot write")]
)
def test_a_bad_destination_is_refused_before_solving(path, words):
    with pytest.raises(covercut.InputError, match=words):
        covercut.partition(KARATE, 3, certificate=path, on_progress=pytest.fail)


def test_a_run_without_a_certificate_loads_neither_the_checker_nor_a_prover():
    code = "import covercut, sys; covercut.partition([(1, 2), (2, 3)], 2); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "covercut.partitioning.api" in loaded.split()
    assert not {"covercut.verify", "covercut.certifying.proving"} & {*loaded.split()}
