"""Damaged files must give a sound graph or an InputError, and nothing else."""

import os
import random
from contextlib import suppress

import numpy as np
import pytest

from covercut import InputError
from covercut.formats.options import FORMATS
from covercut.graphs.edges import merge_edges
from covercut.graphs.needs import needs_by_resource
from tests.effort import IS_THOROUGH
from tests.formats import test_edge_lists, test_matrices, test_numbered_formats
from tests.formats import test_structured_formats as structured
from tests.formats.helpers import parts_in, read, sizes_in

ROUNDS = int(os.environ.get("COVERCUT_FUZZ_ROUNDS", "600" if IS_THOROUGH else "200"))
SEEDS = {
    "edge lists": [case[0] for case in (test_edge_lists.QUIET | test_edge_lists.WARNED).values()],
    "matrices": [case[0] for case in test_matrices.CASES.values()],
    "numbered": [
        *(case[0] for case in test_numbered_formats.CASES.values()),
        "%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n",
        test_numbered_formats.words(3, 1, 1, 2, 0, 2, 1, 1).decode(),
    ],
    "structured": [
        *structured.CASES.values(),
        '{"nodes": [{"id": 1}], "adjacency": [[{"id": 1}]], "a": {"b": [1]}}',
    ],
    "partitions": [
        "vertex,part\na,0\nb,1\n",
        "0\n1\n",
        '{"assignment": {"a": 0}}',
        '[["a"], ["b"]]',
    ],
}
PIECES = [
    *(bytes([byte]) for byte in b'\0\t\n\r "#%*,-.01;<>[\\]{}|\xe9\xff'),
    *(
        b"-1",
        b"nan",
        b"1e999",
        b"9" * 12,
        b"9" * 5000,
        b"null",
        b"[]",
        b"{}",
        b"\\ud800",
        "²٣".encode(),
    ),
]
OPTIONS = [
    *[{}] * 30,
    *({"format": format} for format in FORMATS),
    *({"header": "yes"}, {"header": "no"}, {"decimal": "comma"}, {"separator": " "}),
    *(
        {"weight_column": "none"},
        {"weight_column": 1},
        {"source_column": 2},
        {"target_column": "to"},
    ),
]


def damaged(seeds, generator):
    data = generator.choice(seeds).encode()
    for _ in range(generator.randint(0, 3)):
        start = generator.randint(0, len(data))
        end = start + generator.choice((0, 0, 1, 1, 3, 12, 1000))
        copied = data[generator.randint(0, len(data)) :][:12]
        data = data[:start] + generator.choice((b"", copied, generator.choice(PIECES))) + data[end:]
    return data


def assert_sound(graph):
    assert len(set(graph.labels)) == len(graph.labels) > 0
    assert all(label.encode() for label in graph.labels)
    for ends in (graph.sources, graph.targets):
        assert ends.dtype == np.int32
        assert len(ends) == len(graph.sources)
        assert ((ends >= 0) & (ends < len(graph.labels))).all()
    for weights, owners in ((graph.weights, graph.sources), (graph.vertex_weights, graph.labels)):
        if weights is not None:
            assert len(weights) == len(owners)
            assert (np.isfinite(weights) & (weights >= 0)).all()
    merge_edges(graph)


@pytest.mark.filterwarnings("error", "ignore::covercut.CovercutWarning")
@pytest.mark.parametrize("family", SEEDS)
def test_damage_yields_only_clean_refusals(family, monkeypatch):
    monkeypatch.setenv("COVERCUT_MAX_VERTICES", "10000")
    generator, accepted = random.Random(family), 0
    for _ in range(ROUNDS):
        data = damaged(SEEDS[family], generator)
        with suppress(InputError):
            assert_sound(read(data, **generator.choice(OPTIONS)))
            accepted += 1
        if family == "partitions" or generator.random() < 0.1:
            with suppress(InputError):
                assert min(parts_in(data, "ab").values()) >= 0
            with suppress(InputError):
                needs = sizes_in(data, "ab")[0]
                assert np.min([*needs_by_resource(needs).values()]) >= 0
    assert 0 < accepted < ROUNDS
