import json
import os
import pty
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

EXAMPLE = Path(__file__).parents[2] / "examples/services.csv"
PATH = "source,target\na,b\nb,c\nc,d\n"


@pytest.fixture(scope="module")
def hard_graph(covercut, tmp_path_factory):
    """Far too hard for the string search to finish."""
    path = tmp_path_factory.mktemp("hard") / "hard.txt"
    covercut("generate", "cover", "--vertices", 150, "--cover-size", 40, "--parts", 6, "-o", path)
    return path


def test_json_has_the_documented_fields(covercut):
    done = covercut("solve", "-", "-k", 2, "--json", input=PATH + "d,d\n")
    result = json.loads(done.stdout)
    assert done.returncode == 0
    assert "warning: dropped 1 self-loop" in done.stderr
    expected = {"status": "optimal", "stopped": "proof", "cut": 1, "lower_bound": 1, "gap": 0}
    assert result.items() >= expected.items()
    assert result["graph"] == {"vertices": 4, "edges": 3}
    assert result["assignment"]["a"] == result["assignment"]["b"] != result["assignment"]["c"]
    assert result["stats"].keys() >= {"nodes", "lp_solves", "flow_fallbacks", "generations"}


def test_constraint_flags_and_the_options_file_combine(covercut, tmp_path):
    (tmp_path / "options.json").write_text('{"parts": 2, "max_size": 1}')
    (tmp_path / "sizes.csv").write_text("vertex,weight\nc,2\n")
    done = covercut(
        *("solve", "-", "--json", "--options", tmp_path / "options.json", "--max-size", "2,3"),
        *("--pin", "x=1=1", "--together", '"y, z",x=1', "--apart", "c,d"),
        *("--vertex-weights", tmp_path / "sizes.csv"),
        input='source,target\nx=1,c\n"y, z",c\nc,d\n',
    )
    assert json.loads(done.stdout)["assignment"] == {"x=1": 1, "y, z": 1, "c": 0, "d": 1}


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        ("", ["-k", 2], "empty"),
        ("source,target,weight\na,b,1\nb,c,-2\n", ["-k", 2], "line 3"),
        (PATH, ["-k", 0], "parts must be"),
        (PATH, [], "parts is required"),
        (PATH, ["-k", 2, "--time-limt", 1], "did you mean '--time-limit'"),
        (PATH, ["-k", 2, "--pin", "a"], "LABEL=PART"),
        (PATH, ["-k", 2, "-o", "missing/folder/out.csv"], "cannot write"),
        (PATH, ["-k", 2, "--options", "missing.json"], "cannot read"),
    ],
)
def test_bad_input_exits_2_with_its_cause(covercut, text, words, message):
    done = covercut("solve", "-", *words, input=text)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_no_partition_exits_3(covercut):
    done = covercut("solve", "-", "-k", 2, "--max-size", 1, input=PATH)
    assert done.returncode == 3
    assert done.stdout.startswith("infeasible: 2 parts of at most 1 cannot hold 4 vertices; ")


def test_the_generation_log_is_csv(covercut, hard_graph, tmp_path):
    log = tmp_path / "log.csv"
    words = ("--method", "genetic", "--preset", "thesis", "--generations", 20)
    assert covercut("solve", hard_graph, *words, "--generation-log", log).returncode == 0
    header, *lines = log.read_text().splitlines()
    assert header == "generation,island,best_fitness,mean_fitness,best_cut,seconds"
    assert lines[-1].startswith("20,")


def start_long_solve(graph, checkpoint, **settings):
    words = ["solve", graph, "--method", "fpt", "--workers", "2", "--json"]
    command = [sys.executable, "-m", "covercut", *words, "--checkpoint", checkpoint]
    # A suite started in the background would pass on an ignored SIGINT.
    settings["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **settings)
    while not checkpoint.exists() or checkpoint.stat().st_size < 5000:
        assert process.poll() is None
        time.sleep(0.05)
    return process


def test_ctrl_c_prints_the_best_so_far_after_showing_progress(hard_graph, tmp_path):
    terminal, screen = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    process = start_long_solve(hard_graph, tmp_path / "state", stderr=screen, env=environment)
    process.send_signal(signal.SIGINT)
    shown = os.read(terminal, 1 << 16)
    result = json.loads(process.communicate()[0])
    assert process.returncode == 130
    assert (result["status"], result["stopped"]) == ("feasible", "cancelled")
    assert 0 < result["lower_bound"] < result["cut"]
    assert b"bound" in shown


@pytest.mark.thorough
def test_a_killed_solve_leaves_no_worker_and_resumes(covercut, hard_graph, tmp_path):
    checkpoint = tmp_path / "state"
    process = start_long_solve(hard_graph, checkpoint)
    workers = psutil.Process(process.pid).children()
    process.kill()
    process.communicate()
    assert workers
    _, alive = psutil.wait_procs(workers, timeout=10)
    assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in alive)

    words = ("--method", "fpt", "--time-limit", 0.01, "--checkpoint", checkpoint, "--json")
    resumed = json.loads(covercut("solve", hard_graph, *words).stdout)
    assert resumed["seconds"] > 2
    assert resumed["stats"]["nodes"] > 0

    saved = checkpoint.read_bytes()
    refused = covercut("solve", EXAMPLE, "-k", 2, "--checkpoint", checkpoint)
    assert (refused.returncode, checkpoint.read_bytes()) == (2, saved)
    assert "another graph" in refused.stderr


def test_a_file_that_is_no_checkpoint_is_left_alone(covercut, tmp_path):
    notes = tmp_path / "notes.txt"
    notes.write_text("precious")
    done = covercut("solve", EXAMPLE, "-k", 2, "--checkpoint", notes)
    assert (done.returncode, notes.read_text()) == (2, "precious")
