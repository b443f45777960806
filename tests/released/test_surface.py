"""Every released name, flag, setting, route and field is still there."""

import subprocess
import sys
from pathlib import Path

import pytest

import covercut
import solver
from tests.released.surface import facts

SAMPLES = Path(__file__).with_name("samples")


def test_nothing_that_was_released_is_gone():
    samples = list(SAMPLES.glob("surface-*.txt"))
    released = {line for sample in samples for line in sample.read_text().splitlines()}
    assert len(released) > 1000
    assert sorted(released - facts()) == []


def test_solver_has_five_of_the_names_of_covercut_and_no_more():
    assert len(solver.__all__) == 5
    assert all(getattr(solver, name) is getattr(covercut, name) for name in solver.__all__)
    with pytest.raises(AttributeError, match="module 'solver' has no attribute 'graphs'"):
        _ = solver.graphs


def test_importing_solver_warns_of_nothing():
    command = [
        sys.executable,
        "-W",
        "error",
        "-c",
        "from solver import *; print(partition.__name__)",
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("partition\n", "")
