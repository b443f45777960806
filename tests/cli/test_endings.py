"""However a run ends, its answer is written."""

import json
import os
import pty
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

import covercut as library
from tests.effort import thorough
from tests.service.graphs import ENDLESS
from tests.service.servers import eventually, kill_tree

EDGES = ENDLESS["graph"]["edges"]
ENDLESS_RUNS = {
    "solve": ["-k", 6, "--method", "fpt"],
    "communities": ["--method", "genetic", "--stall", 10**9, "--generations", 10**9],
}


def restore_signals():
    """A suite started in the background would pass on ignored signals."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


@pytest.fixture
def start(tmp_path):
    """Starts Python with these words, and returns it once it has saved a second checkpoint."""
    (tmp_path / "graph.txt").write_text("".join(f"{a} {b} {w}\n" for a, b, w in EDGES))
    for folder in ("kept", "out"):
        (tmp_path / folder).mkdir()
    processes = []

    def launch(*words, **settings):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | settings
        command = [sys.executable, *map(str, words)]
        process = subprocess.Popen(command, cwd=tmp_path, preexec_fn=restore_signals, **streams)
        processes.append(process)
        state = tmp_path / "kept/state"
        eventually(lambda: process.poll() is not None or state.exists())
        first = state.read_bytes()
        eventually(lambda: process.poll() is not None or state.read_bytes() != first)
        return process

    yield launch
    for process in processes:
        kill_tree(process)


def command(name, *words):
    files = ("graph.txt", "-o", "out/answer.json", "--checkpoint", "kept/state")
    return "-m", "covercut", name, *files, *ENDLESS_RUNS[name], *words


def answer(folder):
    result = json.loads((folder / "out/answer.json").read_text())
    assert len(result["assignment"]) == 120
    return result


@pytest.mark.parametrize(
    ("name", "number"), [("solve", signal.SIGTERM), ("communities", signal.SIGHUP)]
)
def test_a_signal_writes_the_answer(start, tmp_path, name, number):
    process = start(*command(name))
    process.send_signal(number)
    assert process.wait() == 128 + number
    assert answer(tmp_path)["stopped"] == "cancelled"


@pytest.mark.thorough
def test_a_terminal_that_hangs_up_loses_nothing(start, tmp_path):
    terminal, screen = pty.openpty()
    variables = os.environ | {"TERM": "xterm"}
    process = start(*command("solve"), stdout=screen, stderr=screen, env=variables)
    os.close(terminal)
    time.sleep(0.3)
    process.send_signal(signal.SIGHUP)
    process.wait()
    assert answer(tmp_path)["stopped"] == "cancelled"


@pytest.mark.parametrize("name", ["solve", thorough("communities")])
@pytest.mark.parametrize("redirection", [">&-", "2>&-", "<&- >&- 2>&-", ">&0", "2>&0"])
def test_closed_and_broken_streams_lose_nothing(tmp_path, name, redirection):
    (tmp_path / "graph.csv").write_text("a,b\nb,c\nc,d\nd,d\n")
    reader, broken = os.pipe()
    os.close(reader)
    words = f"{name} graph.csv {'-k 2' * (name == 'solve')} --json -o out.csv {redirection}"
    done = subprocess.run(
        f"{sys.executable} -m covercut {words}",
        **{"shell": True, "cwd": tmp_path, "stdin": broken, "capture_output": True},
    )
    os.close(broken)
    assert len((tmp_path / "out.csv").read_text().splitlines()) == 5
    assert done.returncode == (redirection == ">&0")
    assert b"Traceback" not in done.stderr
    assert not redirection.startswith("2") or json.loads(done.stdout)["assignment"]


@pytest.mark.thorough
def test_a_checkpoint_that_can_no_longer_be_written_is_a_warning(start, tmp_path):
    process = start(*command("solve", "--time-limit", 7))
    shutil.rmtree(tmp_path / "kept")
    assert "The run goes on" in process.communicate()[1]
    assert (process.returncode, answer(tmp_path)["stopped"]) == (0, "time_limit")
    assert "the checkpoint is out of date" in answer(tmp_path)["warnings"][-1]


@pytest.mark.thorough
def test_an_output_that_can_no_longer_be_written_is_saved_elsewhere(start, tmp_path):
    process = start(*command("solve"), env=os.environ | {"TMPDIR": str(tmp_path)})
    shutil.rmtree(tmp_path / "out")
    process.terminate()
    message = process.communicate()[1]
    (saved,) = tmp_path.glob("covercut-result-*.json")
    assert (process.returncode, str(saved) in message) == (2, True)
    assert len(json.loads(saved.read_text())["assignment"]) == 120


@pytest.mark.thorough
def test_helpers_that_keep_dying_end_the_run_with_its_answer(start, tmp_path):
    process = start(*command("solve", "--method", "milp", "--workers", 1))
    while process.poll() is None:
        with suppress(psutil.Error):
            for helper in psutil.Process(process.pid).children():
                helper.kill()
        time.sleep(0.1)
    assert "killed its worker 3 times" in process.communicate()[1]
    assert (process.returncode, answer(tmp_path)["stopped"]) == (1, "error")


@pytest.mark.thorough
def test_a_python_caller_gets_the_answer_and_time_to_save_it_before_sigterm_acts(start):
    script = (
        "import time, covercut, covercut.runtime.signals as signals; signals._GRACE_SECONDS = 1\n"
        "result = covercut.partition('graph.txt', 6, method='fpt', checkpoint='kept/state')\n"
        "print(result.stopped, len(result.assignment), flush=True); time.sleep(600)"
    )
    process = start("-c", script)
    process.terminate()
    assert (process.communicate()[0], process.returncode) == ("cancelled 120\n", -signal.SIGTERM)


def test_a_failing_progress_callback_loses_nothing():
    def fail(error):
        def on_progress(_):
            raise error

        return library.partition(EDGES, 6, method="fpt", time_limit=1, on_progress=on_progress)

    assert "no longer be shown" in fail(BrokenPipeError()).warnings[-1]
    with pytest.raises(ZeroDivisionError) as raised:
        fail(ZeroDivisionError())
    assert len(raised.value.result.assignment) == 120


@pytest.mark.parametrize("name", ["solve", thorough("communities")])
@pytest.mark.parametrize(
    ("label", "words", "message"),
    [
        ("\x1b", ["-o", "out.graphml"], "XML cannot hold the control character"),
        ("\0", ["-o", "out.csv"], "CSV cannot hold the control character"),
        ("a", ["-o", "x" * 300 + ".csv"], "cannot write"),
        ("a", ["-o", "out.json", "--checkpoint", "./out.json"], "named for two files"),
    ],
)
def test_what_cannot_be_written_is_refused_first(covercut, tmp_path, name, label, words, message):
    graph = json.dumps({"edges": [*([str(a), str(b)] for a, b, _ in EDGES), ["0", label]]})
    done = covercut(name, "-", *ENDLESS_RUNS[name], *words, input=graph, cwd=tmp_path)
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert message in done.stderr


@pytest.mark.parametrize(("flags", "count"), [((), 1), thorough(("--time-limit", 1000), 0)])
def test_a_redirected_run_without_a_limit_says_once_how_to_stop_it(start, flags, count):
    script = (
        "import sys; from covercut_app.cli import main, progress\n"
        "progress._NOTICE_SECONDS = 1; sys.exit(main.main())"
    )
    words = ("solve", "graph.txt", *ENDLESS_RUNS["solve"], "--checkpoint", "kept/state", *flags)
    process = start("-c", script, *words)
    process.terminate()
    printed, told = process.communicate()
    notice = rf"gap \d+\.\d+%.*Ctrl-C, or kill {process.pid}, stops it"
    assert len(re.findall(notice, told)) == count and "feasible" in printed


def test_the_command_does_not_wait_for_a_native_call_that_outlasts_the_run():
    script = (
        "import sys, time; from covercut.partitioning import dispatcher\n"
        "dispatcher.presolve = lambda *_: time.sleep(1000)\n"
        "from covercut_app.cli.main import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", script, "solve", "-", "-k", "2", "--time-limit", "0.5"]
    done = subprocess.run(command, input="a b\nb c\n", capture_output=True, text=True, timeout=200)
    assert done.returncode == 0 and "stopped: time_limit" in done.stdout
