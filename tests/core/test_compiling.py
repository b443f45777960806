"""Compiled code is kept, and is never stale."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import covercut
from covercut.base.compiling import sources_of

PACKAGE = Path(covercut.__file__).parent
KERNEL = """
from covercut.base.compiling import kernel
from covercut.cover.outer import outer

@kernel
def answer():
    return outer()
"""
OUTER = """
from covercut.base.compiling import subkernel
from covercut.graphs import (
    inner,
)

@subkernel
def outer():
    return inner.VALUE
"""


def python(script, **settings):
    return subprocess.check_output([sys.executable, "-B", "-c", script], text=True, **settings)


def test_a_kernel_is_compiled_again_when_a_module_that_it_reaches_changes(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "covercut")
    (copy / "probe.py").write_text(KERNEL)
    (copy / "cover/outer.py").write_text(OUTER)
    script = "from covercut.probe import answer; print(answer(), len(answer.stats.cache_hits))"
    variables = os.environ | {"COVERCUT_CACHE_DIR": str(tmp_path / "cache")}

    def answer_and_hits(value):
        (copy / "graphs/inner.py").write_text(f"VALUE = {value}\n")
        return python(script, cwd=tmp_path, env=variables).split()

    assert [answer_and_hits(value) for value in (1, 1, 2)] == [["1", "0"], ["1", "1"], ["2", "0"]]


def test_the_cache_key_of_the_string_search_covers_other_rooms():
    sources = sources_of(PACKAGE / "exact/strings/nodes.py")
    assert PACKAGE / "assignment/transport.py" in sources


def test_loading_the_kernels_imports_neither_pydantic_nor_the_readers():
    script = (
        "import sys, covercut.runtime.worker\n"
        "from covercut.partitioning.warming import CODE, load\n"
        "load(*CODE)\n"
        "print(*{'pydantic', 'chardet', 'covercut.formats'} & sys.modules.keys())"
    )
    assert python(script).strip() == ""


@pytest.mark.thorough
def test_a_moved_package_loads_a_moved_cache_with_no_compiling(filled_cache, tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "covercut", copy_function=shutil.copy)  # with new times
    script = (
        "import os, covercut\n"
        "from covercut.base.cache import this_thread\n"
        "from covercut.runtime.tasks import call_by_name\n"
        "from covercut_app.jobs.kinds import ALL_CODE\n"
        "assert covercut.__file__.startswith(os.getcwd())\n"
        "this_thread.may_compile = False\n"
        "for code in ALL_CODE: call_by_name(code.exercise, *code.arguments)\n"
        "print(all(code.is_cached for code in ALL_CODE))"
    )
    variables = os.environ | {"COVERCUT_CACHE_DIR": str(filled_cache(tmp_path / "cache"))}
    assert python(script, cwd=tmp_path, env=variables) == "True\n"


def test_a_filled_cache_is_used_though_it_cannot_be_written(filled_cache, tmp_path):
    script = (
        "from unittest.mock import patch\n"
        "from covercut.base.cache import cache_folder\n"
        "with patch('tempfile.TemporaryFile', side_effect=PermissionError): print(cache_folder())"
    )

    def folder_used(given):
        return python(script, env=os.environ | {"COVERCUT_CACHE_DIR": str(given)}).strip()

    assert folder_used(filled_cache(tmp_path / "full")) == str(tmp_path / "full")
    assert folder_used(tmp_path / "empty") != str(tmp_path / "empty")
