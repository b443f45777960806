"""A random graph, saved in a random way, must come back as itself."""

import csv
import io
import os
import random
from itertools import combinations

import pytest

from covercut import InputError
from tests.formats.helpers import edges_of, read

ROUNDS = int(os.environ.get("COVERCUT_FUZZ_ROUNDS", "600"))
LABELS = [
    [str(number) for number in range(12)],
    [str(number) for number in range(1, 13)],
    [str(1000 + 37 * number) for number in range(12)],
    [f"node{number}" for number in range(12)],
    list("abcdefuvwxyz"),
    ["Ann", "Bob", "Cy", "Dov", "Esme", "Finn", "Zoë", "Łucja", "NA", "007", "7", "C#"],
    ["New York", "Acme, Inc.", "São Paulo", "a; b", 'The "Barn"', "Ward A", "Ward B", "X ray"],
]
HEADERS = [("source", "target", "weight"), ("FROM", "TO", "WEIGHT"), ("Node 1", "Node 2", "Weight")]


def random_edges(generator, labels):
    pairs = generator.sample(
        list(combinations(labels, 2)), generator.randint(len(labels) - 1, 6 + (len(labels) > 4) * 4)
    )
    weights = generator.choice([[1], [1, 2, 3, 12], [0.5, 2.25, 3, 10]])
    return {pair: generator.choice(weights) for pair in pairs}


def edge_rows(generator, edges):
    is_weighted = set(edges.values()) != {1}
    rows = [
        [*generator.sample(pair, 2), weight][: 2 + is_weighted] for pair, weight in edges.items()
    ]
    if generator.random() < 0.4:
        return rows, False
    rows.insert(0, list(generator.choice(HEADERS)[: 2 + is_weighted]))
    if generator.random() < 0.3:
        rows = [[number - 1 if number else "", *row] for number, row in enumerate(rows)]
    return rows, True


def matrix_rows(generator, edges, labels):
    zero = generator.choice([0, 0, ""])
    rows = [[a, *(edges.get((a, b), edges.get((b, a), zero)) for b in labels)] for a in labels]
    return [[generator.choice(["", "name"]), *labels], *rows], True


def saved(generator, rows, has_header):
    has_gaps = any(cell == "" for row in rows for cell in row)
    separator = generator.choice(",;\t|" if has_gaps else ",;\t| ")
    if separator in ";\t" and generator.random() < 0.5:
        rows = [
            [str(c).replace(".", ",") if isinstance(c, float) else c for c in row] for row in rows
        ]
    if generator.random() < 0.3:
        rows.insert(generator.randint(1, len(rows)), [])
    if has_header and generator.random() < 0.3:
        rows = [
            [generator.choice(["Report", "Trips in May, by room"])],
            *[[]] * generator.randint(0, 1),
            *rows,
        ]
    file = io.StringIO()
    quoting = generator.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ending = generator.choice(["\n", "\r\n", "\r"])
    csv.writer(file, delimiter=separator, quoting=quoting, lineterminator=ending).writerows(rows)
    return file.getvalue()


@pytest.mark.parametrize("layout", ["edges", "matrix"])
def test_graph_is_the_same_however_it_is_saved(layout):
    generator, faults = random.Random(layout), []
    for _ in range(ROUNDS):
        labels = generator.choice(LABELS)
        labels = (
            labels[: generator.randint(4, 8)]
            if generator.random() < 0.5
            else generator.sample(labels, 6)
        )
        edges = random_edges(generator, labels)
        table = (
            edge_rows(generator, edges)
            if layout == "edges"
            else matrix_rows(generator, edges, labels)
        )
        text = saved(generator, *table)
        try:
            found = edges_of(read(text.encode(generator.choice(["utf-8", "utf-8-sig", "utf-16"]))))
        except InputError as error:
            found = str(error)
        if found != {"-".join(sorted(pair)): weight for pair, weight in edges.items()}:
            faults.append((text, found))
    assert faults == []
