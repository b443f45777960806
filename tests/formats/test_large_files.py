"""Large files go through compiled loops, which must read exactly as the interpreted ones do."""

import csv
import io
import random
import subprocess
import sys

import numpy as np
import pytest

from covercut import InputError
from covercut.base.limits import Limits
from covercut.formats.tables import cells, scanning
from covercut.formats.tables.table import split_table
from tests.formats.helpers import read, refusal


@pytest.fixture(params=["interpreted", "compiled"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(cells, "COMPILED_FROM", 0 if request.param == "compiled" else 2**40)


def rows_of(text, separator):
    try:
        table = split_table(text.encode(), separator, Limits())
    except InputError as error:
        return str(error)
    return [(line, table.row(row)) for row, line in enumerate(table.lines.tolist())]


def column_of(texts):
    return split_table("\n".join(texts).encode(), "\t", Limits()).column(0)


def test_cells_agree_with_the_csv_module(either_way):
    choose = random.Random(0).choices
    rows = [["x" + "".join(choose('ab ,"\né#', k=5)) for _ in range(3)] for _ in range(500)]
    file = io.StringIO()
    csv.writer(file, quoting=csv.QUOTE_ALL).writerows(rows)
    assert [cells for _, cells in rows_of(file.getvalue(), ",")] == rows


def test_any_text_splits_alike_both_ways(monkeypatch):
    choose = random.Random(1).choices
    texts = ["".join(choose('a1 \t,""\r\n\n#%é', k=size % 25)) for size in range(1500)]
    results = []
    for threshold in (0, 2**40):
        monkeypatch.setattr(cells, "COMPILED_FROM", threshold)
        results.append([rows_of(text, sign) for text in texts for sign in ", \t"])
    assert results[0] == results[1]


def test_decimals_are_rounded_as_float_rounds_them(either_way):
    generator = random.Random(2)
    values = [generator.random() * 10 ** generator.randint(-8, 18) for _ in range(4000)]
    texts = [format(value, spec) for value in values for spec in ("", ".3f", ".17e", ".18e", "g")]
    texts += [str(2**53 + step) + tail for step in range(9) for tail in ("", ".0", ".5", ".01")]
    texts += [f"{2**52 + step}.5" for step in range(9)]  # ties
    found, kinds = column_of(texts).decimals()
    settled = kinds != scanning.UNPARSED
    assert found[settled].tolist() == np.array([float(text) for text in texts])[settled].tolist()
    assert settled.mean() > 0.7


def test_what_is_no_plain_decimal_is_left_unparsed(either_way):
    texts = [".", "e5", "1e", "1e+", "1.2.3", "-1", "1x", "1e5x", ".e1", "1e99999"]
    assert set(column_of(texts).decimals()[1].tolist()) == {scanning.UNPARSED}


def test_distinct_texts_are_numbered_as_by_a_dict(either_way):
    generator = random.Random(3)
    texts = ["é" * generator.randrange(8) + str(generator.randrange(3000)) for _ in range(30_000)]
    labels, numbers = column_of(texts).distinct(Limits())
    assert labels == list(dict.fromkeys(texts))
    assert [labels[number] for number in numbers] == texts


@pytest.mark.parametrize("other", ["long label 2", "long label", "long label 12"])
def test_texts_that_share_a_hash_stay_distinct(either_way, monkeypatch, other):
    number, attempts = cells._number, []

    def collide_once(keys, *arguments):
        attempts.append(keys)
        return number(keys if len(attempts) > 1 else np.full_like(keys, -1), *arguments)

    monkeypatch.setattr(cells, "_number", collide_once)
    assert column_of(["long label 1", other]).distinct(Limits())[0] == ["long label 1", other]


def test_large_file_is_read_whole_and_refused_by_line():
    text = "from,to,weight\n" + "".join(f"v{at},v{at + 1},{at}.25\n" for at in range(30_000))
    graph = read(text.encode())
    assert len(text) > cells.COMPILED_FROM
    assert graph.labels == [f"v{at}" for at in range(30_001)]
    assert graph.weights.tolist() == [at + 0.25 for at in range(30_000)]
    assert "line 30002" in refusal(f"{text}a,b,-1\n".encode())


def test_small_files_import_no_heavy_library():
    script = """if True:
        import io, sys
        from covercut.formats.objects import as_graph
        for text in (b"from,to\\na,b\\n", b"2\\n3\\n1 2\\n", b"3 2\\n2\\n1 3\\n2\\n"):
            as_graph(io.BytesIO(text))
        print(*{"numba", "pandas", "networkx", "scipy", "openpyxl"}.intersection(sys.modules))"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert run.stdout.split() == []
