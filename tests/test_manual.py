"""The examples in the README and the manual, run as written. The API's page has its own test."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.service.servers import Server

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


@pytest.fixture
def run(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    search_path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": search_path, "no_proxy": "*"}

    def run_script(*command):
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run_script


def test_the_readme_commands_work(run, tmp_path):
    first, usage, upload = blocks("README.md", "sh")
    (summary,) = blocks("README.md", "text")
    printed = run("bash", "-ec", first.splitlines()[0].removeprefix("uv run "))
    assert printed.splitlines()[:3] == summary.splitlines()[:3]
    run("bash", "-ec", usage)
    assert "orders-db" in (tmp_path / "parts.svg").read_text()
    with Server(database_url=f"sqlite:///{tmp_path / 'jobs.db'}", workers=1) as server:
        assert '"id"' in run("bash", "-ec", upload.replace("http://127.0.0.1:8000", server.url))


@pytest.mark.parametrize(
    ("page", "language"),
    [
        ("README.md", "python"),
        ("docs/python.md", "python"),
        ("docs/constraints.md", "sh"),
        ("docs/hypergraphs.md", "python"),
    ],
)
def test_an_example_proves_its_optimum(run, page, language):
    (script,) = blocks(page, language)
    assert "optimal" in run(sys.executable if language == "python" else "bash", "-c", script)


@pytest.mark.parametrize(
    "page", ["docs/placement.md", "docs/districts.md", "docs/side-tables.md", "docs/sharding.md"]
)
def test_a_worked_example_prints_what_its_page_shows(run, page):
    printed = run("bash", "-c", "".join(blocks(page, "sh"))).splitlines()
    shown = "".join(blocks(page, "text")).splitlines()
    assert shown and set(shown) <= set(printed)


def test_every_link_between_pages_leads_somewhere():
    for page in PAGES:
        for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text()):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            assert target.exists(), f"{page.name}: {link}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                slugs = [
                    re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles
                ]
                assert anchor in slugs, f"{page.name}: {link}"


@pytest.mark.parametrize(
    "name", ["services", "placement", "placement-needs", "placement-today", "transactions"]
)
def test_the_page_offers_the_manuals_example(name):
    folders = ("examples", "app/covercut_app/api/page/static/examples")
    copies = (ROOT / folder / f"{name}.csv" for folder in folders)
    assert len({copy.read_bytes() for copy in copies}) == 1
