"""The shared files, by command line and by upload."""

import csv
import json
import re

import pytest

from covercut_app.cli.main import main
from tests.service.servers import Server

# The option that a message names, and that then reads the file.
REMEDIES = {
    "pandas-default-header.csv": {"header": "yes"},
    "population-attribute.json": {"size_attribute": "TOTPOP"},
    "numbered-neighbours.csv": {"format": "adjlist"},
    "padded-neighbours.csv": {"format": "adjlist"},
    "two-rows.txt": {"format": "transposed"},
}


@pytest.fixture(params=["command", "upload"])
def solve(request, capsys, tmp_path):
    """Returns the result or None, and all that was said."""

    def by_command(path, **options):
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
        status = main(["solve", str(path), "--json", "--workers=1", *flags])
        printed, said = capsys.readouterr()
        return (json.loads(printed) if status == 0 else None), said

    def by_upload(path, **options):
        reply = server.http.upload(path.name, path.read_bytes(), **options)
        if reply.status_code != 202:
            return None, reply.json()["detail"]
        server.http.finish(reply.headers["location"])
        result = server.http.result(reply.headers["location"])
        return result, "\n".join(result["warnings"])

    if request.param == "command":
        yield by_command
        return
    with Server(database_url=f"sqlite:///{tmp_path}/jobs.db", workers=1) as server:
        yield by_upload


def is_right(result, case):
    found = result and (result["graph"]["vertices"], result["graph"]["edges"], result["cut"])
    return found == (int(case["vertices"]), int(case["edges"]), float(case["cut"]))


@pytest.mark.parametrize("folder", ["cases", "more-cases"])
def test_every_reference_case_holds(shared, solve, folder):
    with (shared / folder / "expected.csv").open(newline="", encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    assert len(cases) > 20
    for case in cases:
        path = shared / folder / case["file"]
        result, said = solve(path, parts=case["parts"] or "2")
        if case["outcome"] == "refuse":
            assert result is None and re.search(rf"\b{case['message_has']}\b", said), path.name
        elif case["outcome"] == "ok" or path.name not in REMEDIES:
            assert is_right(result, case), path.name
        else:
            (remedy,) = REMEDIES[path.name]
            assert case["message_has"] in said and remedy in said, path.name
            assert is_right(solve(path, parts="2", **REMEDIES[path.name])[0], case), path.name
