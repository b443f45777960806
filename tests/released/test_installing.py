"""covercut as a dependency of a project that has its own `app` and `solver`."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
UV = os.environ.get("UV") or shutil.which("uv")
pytestmark = pytest.mark.skipif(not (UV and shutil.which("git")), reason="it needs uv and git")


def run(*command, **settings):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **settings)
    assert done.returncode == 0 and "Compiling the" not in done.stderr, done.stderr
    return done.stdout


def install(requirement, venv):
    """Make an environment that borrows our dependencies, and return its site-packages."""
    run(UV, "venv", "--python", sys.executable, venv)
    run(UV, "pip", "install", "--python", venv, "--no-deps", requirement)
    (packages,) = venv.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return packages


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """The working tree, committed to a repository of its own."""
    folder = tmp_path_factory.mktemp("source")
    for name in ("app", "solver"):
        shutil.copytree(ROOT / name, folder / name)
    for name in (".gitignore", "LICENSE", "README.md", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.org")
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        run(*git, *words, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    run(UV, "build", "--wheel", "--out-dir", folder := tmp_path_factory.mktemp("dist"), source)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def in_project(wheel, filled_cache, tmp_path_factory):
    """Runs a program of the installed wheel from within the other project."""
    project, venv = tmp_path_factory.mktemp("project"), tmp_path_factory.mktemp("venv")
    install(wheel, venv)
    for name in ("app", "solver"):
        (project / name).mkdir()
        (project / name / "__init__.py").write_text("OWNER = 'the project'\n")
    cache = filled_cache(venv / "cache")
    variables = os.environ | {"PYTHONPATH": str(project), "COVERCUT_CACHE_DIR": str(cache)}
    return lambda name, *words: run(venv / "bin" / name, *words, cwd=project, env=variables)


def assert_proves(in_project, path, cut):
    flags = ("solve", path, "-k", 4, "--json")
    script = (
        "import sys, json, app, covercut, solver\n"
        "assert app.OWNER == solver.OWNER and covercut.__file__.startswith(sys.prefix)\n"
        "print(json.dumps(covercut.partition(sys.argv[1], 4).to_dict()))"
    )
    for command in (
        ["covercut", *flags],
        ["python", "-m", "covercut", *flags],
        ["python", "-c", script, path],
    ):
        result = json.loads(in_project(*command))
        assert (result["status"], result["cut"]) == ("optimal", cut)


def test_the_wheel_has_only_our_own_names(wheel):
    with zipfile.ZipFile(wheel) as files:
        names = files.namelist()
    tops = {name.partition("/")[0] for name in names if ".dist-info/" not in name}
    assert tops == {"covercut", "covercut_app"}
    assert "covercut_app/api/page/static/examples/services.csv" in names


def test_a_git_url_installs_the_files_of_the_wheel(source, wheel, tmp_path):
    packages = install(f"git+{source.as_uri()}", tmp_path / "venv")
    with zipfile.ZipFile(wheel) as files:
        for name in files.namelist():
            assert name.endswith("RECORD") or (packages / name).read_bytes() == files.read(name)


def test_it_runs_the_compiled_kernels_of_a_cache_that_another_copy_filled(in_project):
    script = (
        "import sys, covercut\n"
        "from covercut.exact.strings.nodes import search\n"
        "result = covercut.partition(sys.argv[1], 4, workers=1)\n"
        "print(result.cut, covercut.__file__.startswith(sys.prefix), *map(len, search.stats[1:]))"
    )
    printed = in_project("python", "-c", script, ROOT / "examples/services.csv")
    assert printed.split() == ["396", "True", "1", "0"]  # one hit of the cache, and no miss


def test_it_proves_the_example_inside_another_project(in_project):
    assert_proves(in_project, ROOT / "examples/services.csv", 396)


@pytest.mark.thorough
def test_it_proves_a_route_map_inside_another_project(shared, in_project):
    assert_proves(in_project, shared / "data/real/lufthansa.csv", 138)
