"""Finds the reference instances, which are kept outside the repository."""

import csv
import json
import os
from pathlib import Path
from typing import Any, NamedTuple


class Instance(NamedTuple):
    name: str
    path: Path
    parts: int
    cut: int  # the optimum, or the best known
    proved: bool
    group: str


class Listed(NamedTuple):
    """A line of a folder's problems.jsonl."""

    name: str
    path: Path
    options: dict[str, Any]
    cut: int
    notes: dict[str, Any]


def listed(folder: str) -> list[Listed]:
    lines = data_path(f"{folder}/problems.jsonl").read_text("utf-8").splitlines()
    return [
        Listed(e["name"], data_path(f"{folder}/{e['file']}"), e["options"], e["cut"], e)
        for e in map(json.loads, lines)
    ]


def data_folder() -> Path | None:
    """Return the folder with `data/` and `cases/`: COVERCUT_DATA, or `../shared`."""
    folder = Path(os.environ.get("COVERCUT_DATA") or Path(__file__).parents[2] / "shared")
    return next((path for path in (folder, folder.parent) if (path / "data/real").is_dir()), None)


def table(name: str) -> list[dict[str, str]]:
    """Return the rows of a CSV file under `data/`."""
    with data_path(name).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def data_path(name: str) -> Path:
    folder = data_folder()
    if folder is None:
        print("skipped: the reference data is absent; point COVERCUT_DATA at it")
        raise SystemExit(0)
    return folder / "data" / name


def instances(*groups: str) -> list[Instance]:
    """Return those of the groups cover10, cover30, series, real, open and classic."""
    found = [
        Instance(
            row["name"],
            data_path(f"published/{row['name']}.txt"),
            int(row["parts"]),
            int(row["best_known"]),
            bool(row["published_optimum"]),
            row["group"],
        )
        for row in table("published/index.csv")
    ]
    files = {row["name"]: data_path(f"real/{row['file']}") for row in table("real/index.csv")}
    for group, file, column in (("real", "optima", "cut"), ("open", "open", "best_known")):
        for row in table(f"real/{file}.csv"):
            name, parts, cut = row["name"], int(row["parts"]), int(row[column])
            found.append(Instance(name, files[name], parts, cut, group == "real", group))
    for row in table("classic/index.csv"):
        path = data_path(f"classic/{row['name']}.graph")
        found.append(Instance(row["name"], path, 2, int(row["optimal_bisection"]), True, "classic"))
    return [instance for instance in found if instance.group in groups]
