"""The shared files, by command line and by upload."""

import csv
import json
import re
from pathlib import Path

import pytest

from covercut_app.cli.main import main
from tests.effort import thorough
from tests.service.servers import Server

# The option that a message names, and that then reads the file.
REMEDIES = {
    "pandas-default-header.csv": {"header": "yes"},
    "population-attribute.json": {"size_attribute": "TOTPOP"},
    "numbered-neighbours.csv": {"format": "adjlist"},
    "padded-neighbours.csv": {"format": "adjlist"},
    "two-rows.txt": {"format": "transposed"},
}

# These get a warning or a refusal, and some a remedy. All other table cases are read rightly.
SAID_ONLY = {
    "thousands-in-limit": {"min_size": "34000"},
    "zeros-lost-in-one-column": None,
    "label-in-other-case": None,
    "label-with-stray-mark": None,
    "nested-traffic-rates": {"weight_column": "traffic.rates.http"},
}


@pytest.fixture(params=["command", thorough("upload")])
def solve(request, capsys, tmp_path):
    """Returns the result or None, and all that was said."""

    def by_command(path, **options):
        flags = [
            f"--{name.replace('_', '-')}={entry}"
            for name, value in options.items()
            for entry in str(value).split(";")
        ]
        status = main(["solve", str(path), "--json", "--workers=1", *flags])
        printed, said = capsys.readouterr()
        return (json.loads(printed) if status == 0 else None), said

    def by_upload(path, **options):
        paths = {name: file for name, file in options.items() if isinstance(file, Path)}
        reply = server.http.post(
            "/v1/jobs/upload",
            files={name: (f.name, f.read_bytes()) for name, f in (paths | {"file": path}).items()},
            data={name: value for name, value in options.items() if name not in paths},
        )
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


def test_every_table_case_holds(shared, solve):
    folder = shared / "table-cases"
    cases = [json.loads(line) for line in (folder / "cases.jsonl").read_text().splitlines()]
    assert len(cases) > 30
    for case in cases:
        file, *words = case["args"]
        options = {}
        for flag, value in zip(words[::2], words[1::2], strict=True):
            name = "parts" if flag == "-k" else flag[2:].replace("-", "_")
            value = f"{options[name]};{value}" if name in options else value
            options[name] = folder / value if name in ("initial", "vertex_weights") else value
        result, said = solve(folder / file, **options)
        if case["outcome"] == "refuse":
            assert result is None and case["message_has"] in said, case["name"]
        elif case["name"] in SAID_ONLY:
            assert case["message_has"] in said, case["name"]
            if remedy := SAID_ONLY[case["name"]]:
                assert is_right(solve(folder / file, **options | remedy)[0], case), case["name"]
        else:
            assert is_right(result, case), (case["name"], said)
