import csv

import pytest

from covercut import InputError, partition, read_graph


def test_every_reference_case_holds(shared):
    with (shared / "cases/expected.csv").open(newline="", encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    assert cases
    for case in cases:
        path = shared / "cases" / case["file"]
        if case["outcome"] == "refuse":
            with pytest.raises(InputError, match=rf"\b{case['message_has']}\b"):
                read_graph(path)
            continue
        result = partition(path, int(case["parts"]), workers=1).to_dict()
        found = (result["graph"]["vertices"], result["graph"]["edges"], result["cut"])
        assert found == (int(case["vertices"]), int(case["edges"]), float(case["cut"])), path.name
