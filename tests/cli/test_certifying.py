"""`solve --certificate` and `verify`."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from covercut import verify
from covercut_app.cli.main import main
from tests.service.graphs import TRIANGLES_CSV

SOLVE = ("solve", "graph.csv", "-k", 2, "--workers", 1)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command beside graph.csv, and returns its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    Path("graph.csv").write_bytes(TRIANGLES_CSV)
    return lambda *words: (main([*map(str, words)]), *capsys.readouterr())


def test_a_certificate_is_written_and_verified_for_its_problem_alone(run):
    status, printed, _ = run(*SOLVE, "--pin", "a=1", "--certificate", "proof.json.gz")
    assert (status, printed.splitlines()[3].split()) == (0, ["certified", "1"])
    assert Path("proof.json.gz").read_bytes().startswith(b"\x1f\x8b")

    against = ("verify", "proof.json.gz", "--graph", "graph.csv", "-k", 2, "--max-size", "3,3")
    status, printed, _ = run(*against, "--pin", "a=1", "--json")
    assert (status, json.loads(printed)["optimal"]) == (0, True)
    status, printed, _ = run(*against)
    assert status == 3 and "another problem" in printed and "'a'" in printed


def test_that_no_partition_exists_is_certified(run):
    status, printed, _ = run(*SOLVE, "--max-size", 2, "--certificate", "1")
    assert (status, printed.splitlines()[-1]) == (3, "certified: infeasible")
    assert json.loads(run("verify", "1", "--json")[1])["lower_bound"] == "infeasible"


@pytest.mark.parametrize(
    ("change", "flags", "status"),
    [({}, [], 0), ({"cut": 2}, ["--json"], 3), ({"version": "x"}, [], 2)],
)
def test_the_command_answers_as_the_checker_does(run, change, flags, status):
    run(*SOLVE, "--certificate", "proof.json")
    Path("proof.json").write_text(json.dumps(json.loads(Path("proof.json").read_text()) | change))
    command = [sys.executable, verify.__file__, "proof.json", *flags]
    alone = subprocess.run(command, capture_output=True, text=True)

    own_status, printed, complaint = run("verify", "proof.json", *flags)
    assert (own_status, printed) == (alone.returncode, alone.stdout)
    assert own_status == status and complaint.endswith(alone.stderr)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("verify", "missing.json"), "cannot read missing.json"),
        (("verify", "graph.csv", "-k", 2), "--parts needs --graph"),
        (("verify", "graph.csv", "--options", "true.json"), "--options needs --graph"),
        (("verify", "-", "--graph", "-"), "not both"),
        ((*SOLVE, "--certificate", "missing/proof.json"), "cannot write"),
        ((*SOLVE, "--certificate", "out.json", "-o", "./out.json"), "named for two files"),
        ((*SOLVE, "--options", "named.json", "--checkpoint", "proof.json"), "named for two files"),
        ((*SOLVE, "--options", "true.json"), "--certificate FILE"),
    ],
)
def test_bad_usage_is_refused_before_any_work(run, words, message):
    Path("true.json").write_text('{"certificate": true}')
    Path("named.json").write_text('{"certificate": "proof.json"}')
    status, printed, complaint = run(*words)
    assert (status, printed) == (2, "") and message in complaint
    assert sorted(os.listdir()) == ["graph.csv", "named.json", "true.json"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs a device that is always full")
def test_a_certificate_that_cannot_be_written_loses_no_answer(run, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    status, _, complaint = run(*SOLVE, "--certificate", "/dev/full", "--checkpoint", "state")
    assert status == 2 and "cannot write /dev/full" in complaint
    assert json.loads(Path(complaint.split()[-1]).read_text())["cut"] == 1


def test_other_commands_take_the_result_and_the_options_of_a_certified_run(run):
    Path("options.json").write_text('{"certificate": "proof.json", "connected": true}')
    assert run(*SOLVE, "--options", "options.json", "-o", "result.json")[0] == 0
    assert json.loads(Path("result.json").read_text())["options"]["certificate"] is True

    status, printed, _ = run("check", "graph.csv", "result.json")
    assert status == 0 and "a certificate" in printed
    for words in (
        ("verify", "proof.json", "--graph", "graph.csv"),
        ("check", "graph.csv", "result.json"),
        ("export", "graph.csv", "-o", "model.lp"),
        ("draw", "graph.csv", "result.json", "-o", "picture.svg"),
    ):
        assert run(*words, "-k", 2, "--options", "options.json")[0] == 0
