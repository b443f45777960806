"""A cache that is empty, damaged or unwritable costs time, and no answer."""

import json
import os
import resource
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import networkx as nx
import psutil
import pytest
from filelock import FileLock

from covercut.base.cache import marker_of
from covercut.formats.objects import as_graph
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.warming import code_for
from covercut.runtime import compiler
from covercut.runtime.compiler import Code
from tests.effort import IS_THOROUGH, seeds, thorough
from tests.service.servers import eventually

ROOT = Path(__file__).parents[2]
SOLVE = ("solve", ROOT / "examples/services.csv", "-k", 4, "--json")
ONE_KERNEL = (
    "from covercut.graphs.adjacency import _group, both_ways; import numpy as np\n"
    "ends = np.arange(2, dtype=np.int32)\n"
    "print(both_ways(2, ends[:1], ends[1:], np.ones(1, int)).indices, len(_group.stats.cache_hits))"
)


@pytest.fixture
def cache(tmp_path):
    """The variables that name an empty cache. Its compiler ends with the test."""
    folder = str(tmp_path / "cache")
    yield os.environ | {"COVERCUT_CACHE_DIR": folder}
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.environ().get("COVERCUT_CACHE_DIR") == folder:
                process.kill()


def python(script, variables, **settings):
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, env=variables, capture_output=True, text=True, **settings)
    assert done.returncode == 0, done.stderr
    return done


def test_a_small_problem_is_proved_before_the_code_is_compiled(covercut, cache, tmp_path):
    done = covercut(*SOLVE, env=cache)
    result = json.loads(done.stdout)
    assert (result["status"], result["cut"]) == ("optimal", 396)
    assert "Compiling" in done.stderr
    assert not list(tmp_path.glob("cache/*.compiled"))


@pytest.mark.thorough
def test_compiling_goes_on_after_the_answer(covercut, cache, tmp_path):
    words = ("communities", "-", "--method", "distance-merge")
    assert "Compiling" in covercut(*words, input="a b\nb c\n", env=cache).stderr
    eventually(lambda: list(tmp_path.glob("cache/*.compiled")))
    assert covercut(*words, input="a b\nb c\n", env=cache).stderr == ""


def forget(folder, *names):
    for marker in (marker for name in names for marker in folder.glob(f"{name}-*.compiled")):
        marker.unlink()


@pytest.mark.thorough
def test_a_run_goes_on_without_an_engine_that_is_being_compiled(cache, filled_cache, tmp_path):
    folder = filled_cache(tmp_path / "cache")
    forget(folder, "genetic")
    for index in folder.rglob("hub_annealing.*.nbi"):
        index.unlink()
    script = (
        "import covercut, covercut.runtime.driving as driving\n"
        "driving.MOST_INTERPRETED = 0\n"
        "edges = [(h, v) for h in range(20) for v in range(20, 200) if (h + 3) * v * v % 37 < 6]\n"
        "result = covercut.partition(edges, 4, workers=2)\n"
        "print(result.status, result.stats['generations'], result.stats['nodes'] > 0)"
    )
    with FileLock(folder / marker_of("genetic").with_suffix(".lock").name):  # as a compiler does
        assert python(script, cache, timeout=120).stdout == "optimal 0 True\n"


@pytest.mark.parametrize(("cores", "gib", "count"), [(2, 16, 2), (16, 2, 3), (16, 0, 1)])
def test_compilers_fit_the_cores_and_the_memory(cores, gib, count, monkeypatch):
    codes, started = [Code(f"absent-{number}", "os:getpid") for number in range(9)], []
    monkeypatch.setattr(compiler, "usable_cores", lambda: cores)
    monkeypatch.setattr(compiler, "usable_memory", lambda: (64 * 2**30, gib * 2**30))
    monkeypatch.setattr(compiler, "_handed_out", set())
    monkeypatch.setattr(compiler, "_start_compiler", lambda codes, is_urgent: started.append(codes))

    assert compiler.keep_compiling(codes[4:], codes)
    assert started == [codes[4:] + codes[:4]] * count


@pytest.mark.parametrize(
    ("graph", "options", "third"),
    [
        (nx.complete_bipartite_graph(9, 300), {}, "subsets"),
        (nx.complete_bipartite_graph(9, 300), {"connected": True}, "side rows"),
        (nx.star_graph(1), {"vertex_weights": {v: {"a": 1, "b": 2} for v in (0, 1)}}, "side rows"),
        (nx.ladder_graph(300), {"connected": True}, "trees"),
        (nx.complete_bipartite_graph(9, 300), {"vertex_weights": {0: 2}}, "sizes"),
        (nx.ladder_graph(300), {}, "trees"),
        (nx.ladder_graph(300), {"method": "genetic"}, "genetic"),
        (nx.ladder_graph(9000), {}, "genetic"),
    ],
)
def test_what_suits_the_problem_is_compiled_after_the_presolve(graph, options, third):
    codes = code_for(as_graph(graph), PartitionOptions(parts=3, **options))
    assert [code.name for code in codes[:3]] == ["fpt", "elimination", third]


def test_a_large_problem_keeps_its_time_while_code_is_compiled(
    covercut, cache, filled_cache, tmp_path
):
    forget(filled_cache(tmp_path / "cache"), "*")
    star = "".join(f"hub {leaf}\n" for leaf in range(4000))
    done = covercut("solve", "-", "-k", 2, "--time-limit", 1, "--json", input=star, env=cache)
    assert "Compiling" in done.stderr
    assert json.loads(done.stdout)["status"] == "optimal"


@pytest.mark.parametrize(
    ("method", "tried"), [("fpt", seeds(100)), ("trees", seeds(7, 27 if IS_THOROUGH else 15))]
)
def test_interpreted_kernels_agree_with_brute_force_on_extreme_numbers(method, tried):
    script = (
        "from covercut.runtime.interpreting import strict_overflow\n"
        "from tests.extremes import main\n"
        # With side constraints fpt would hand over to auto, which is too slow to interpret.
        "with strict_overflow():\n"
        f"    assert not main({tried.start}, {tried.stop}, [{method!r}], {method != 'fpt'})"
    )
    done = python(script, os.environ | {"NUMBA_DISABLE_JIT": "1"}, cwd=ROOT)
    assert "'optimal'" in done.stdout


def test_interpreted_bounds_and_flows_agree_with_brute_force():
    script = (
        "from covercut.runtime.interpreting import strict_overflow\n"
        "from tests.bounds.test_soundness import BOUNDS, check_extreme\n"
        "from tests.extremes import check\n"
        "with strict_overflow():\n"
        "    print([check_extreme(name, seed) for name in BOUNDS for seed in (1, 2, 5)])\n"
        "    print([check(seed, 'flows').status for seed in (7, 8)])"
    )
    done = python(script, os.environ | {"NUMBA_DISABLE_JIT": "1"}, cwd=ROOT)
    assert "'tight'" in done.stdout and "'optimal'" in done.stdout


@pytest.mark.parametrize("pattern", ["*.nbi", thorough("*.nbc")])
@pytest.mark.parametrize("share", [thorough(0), 0.5])
def test_a_truncated_file_is_compiled_again(cache, tmp_path, pattern, share):
    python(ONE_KERNEL, cache)
    (file,) = tmp_path.rglob(pattern)
    os.truncate(file, int(share * file.stat().st_size))
    assert [python(ONE_KERNEL, cache).stdout for _ in range(2)] == ["[1 0] 0\n", "[1 0] 1\n"]


def test_a_cache_that_cannot_be_written_is_done_without(cache):
    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    done = python(ONE_KERNEL, cache | {"PYTHONDONTWRITEBYTECODE": "1"}, preexec_fn=fill_the_disk)
    assert done.stdout == "[1 0] 0\n"
    assert "Cannot write" in done.stderr


def test_another_processor_has_a_marker_of_its_own(cache):
    script = "from covercut.base.cache import marker_of; print(marker_of('code'))"
    other = cache | {"NUMBA_CPU_NAME": "generic"}
    assert python(script, cache).stdout != python(script, other).stdout


def test_portable_code_loads_on_another_processor_of_the_family(cache):
    other = "import llvmlite.binding as llvm; llvm.get_host_cpu_name = lambda: 'another'\n"
    portable = cache | {"COVERCUT_PORTABLE_CODE": "1"}
    assert python(ONE_KERNEL, portable).stdout == "[1 0] 0\n"
    assert python(other + ONE_KERNEL, portable).stdout == "[1 0] 1\n"


def test_portable_code_needs_no_instruction_that_the_processor_lacks(cache):
    script = (
        "import numba.core.codegen as codegen\n"
        "codegen.get_host_cpu_features = lambda: '+sse2,+avx,-avx2'\n"
        "from covercut.base.cache import choose_processor; print(choose_processor())"
    )
    assert python(script, cache | {"COVERCUT_PORTABLE_CODE": "1"}).stdout == "('generic', '')\n"
