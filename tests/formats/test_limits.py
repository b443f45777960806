import gzip
import json
import struct
import subprocess
import sys

import pytest

from covercut.base.errors import LimitError
from covercut.base.limits import Limits
from covercut.formats.options import ReadOptions
from covercut.formats.reading import parse_graph

HUGE = 10**12
_UNDER_A_CAP = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 * 2**30,) * 2)
from covercut import InputError, read_graph
for path in sys.argv[1:]:
    try:
        read_graph(path)
    except InputError as error:
        print(json.dumps([path, str(error)]))
"""


def names(prefix):
    return " ".join(f"{prefix}{number}" for number in range(5000))


PAST_A_LIMIT = {
    "vertices.txt": f"2\n{HUGE}\n1 2\n",
    "parts.txt": f"{HUGE}\n2\n1 2\n",
    "vertices.graph": f"{HUGE} 1\n2\n1\n",
    "edges.graph": f"2 {HUGE}\n2\n1\n",
    "vertices.col": f"p edge {HUGE} 1\ne 1 2\n",
    "edges.col": f"p edge 2 {HUGE}\ne 1 2\n",
    "vertices.mtx": f"%%MatrixMarket matrix array real general\n{HUGE} {HUGE}\n1\n",
    "edges.mtx": f"%%MatrixMarket matrix coordinate real general\n2 2 {HUGE}\n1 2 1\n",
    "vertices.net": f"*Vertices {HUGE}\n",
    "vertices.in": struct.pack("<3i", 2**31 - 1, 0, 0),
    "edges.dot": f"graph {{ {{{names('a')}}} -- {{{names('b')}}} }}",
    "nesting.dot": "graph " + "{" * 100_000,
    "nesting.gml": "graph [ " + "a [ " * 100_000,
    "nesting.json": '{"nodes": ' + "[" * 100_000,
    "nesting.graphml": "<graphml>" + "<a>" * 100_000,
    "bytes.gz": gzip.compress(b"1 2\n" * 2**20) * 1000,
}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_input_past_a_limit_is_refused_under_a_memory_cap(tmp_path):
    for name, content in PAST_A_LIMIT.items():
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    command = [sys.executable, "-c", _UNDER_A_CAP, *(str(tmp_path / n) for n in PAST_A_LIMIT)]
    lines = subprocess.run(command, capture_output=True, check=True).stdout.splitlines()
    messages = dict(map(json.loads, lines))
    for name in PAST_A_LIMIT:
        assert f"COVERCUT_MAX_{name.split('.')[0].upper()}" in messages[str(tmp_path / name)]


@pytest.mark.parametrize("limit", [{"max_vertices": 3}, {"max_edges": 2}, {"max_bytes": 10}])
@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n3 4\n",
        "a,b\nb,c\nc,d\n",
        "0 1 0 0\n0 0 1 0\n0 0 0 1\n0 0 0 0\n",
        "graph { a -- b -- c -- d }",
        '{"edges": [[1, 2], [2, 3], [3, 4]]}',
    ],
)
def test_limit_is_exact(text, limit):
    parse_graph(text.encode(), None, ReadOptions(), Limits(len(text), 4, 3))
    with pytest.raises(LimitError):
        parse_graph(text.encode(), None, ReadOptions(), Limits(**limit))


def test_brackets_in_json_strings_are_not_nesting():
    label = '\\"' + "[" * 100
    text = json.dumps({"edges": [[label, "\\"], ["b", label]]})
    assert label in parse_graph(text.encode(), None, ReadOptions(), Limits()).labels
