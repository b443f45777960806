import json
import struct

import pytest

from covercut_app.cli.main import main

GRAPH = [6, 2, 1, 2, 2, 0, 2, 3, 0, 1, 3, 3, 2, 4, 5, 2, 3, 5, 2, 3, 4]
GROUPS = [2, 3, 0, 1, 2, 3, 3, 4, 5]


def binary(numbers):
    return struct.pack(f"<{len(numbers)}i", *numbers)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command in a folder that holds graph.in, and returns its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "graph.in").write_bytes(binary(GRAPH))
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_cluster_turns_the_sample_input_into_the_sample_output(covercut, shared, tmp_path):
    sample = shared / "data/communities/two-triangles.in"

    finished = covercut("cluster", sample, tmp_path / "groups.out")

    assert (finished.returncode, finished.stdout) == (0, "")
    assert (tmp_path / "groups.out").read_bytes() == sample.with_suffix(".out").read_bytes()


@pytest.mark.parametrize(("graph", "groups"), [(GRAPH, GROUPS), ([2, 0, 0], [2, 1, 0, 1, 1])])
def test_cluster_writes_binary_groups(command, tmp_path, graph, groups):
    (tmp_path / "graph.in").write_bytes(binary(graph))

    assert command("cluster graph.in groups.out")[0] == 0
    assert (tmp_path / "groups.out").read_bytes() == binary(groups)


@pytest.mark.parametrize(
    "data",
    [
        b"",
        binary(GRAPH)[:-2],
        binary(GRAPH[:-1]),
        binary([*GRAPH, 0]),
        binary([*GRAPH[:-1], 6]),
        binary([2, 1, 1, 0]),
        binary([-1]),
        binary([2**31 - 1, 0]),
    ],
)
def test_a_bad_binary_file_gets_an_error_and_leaves_no_output(command, tmp_path, data):
    (tmp_path / "graph.in").write_bytes(data)

    status, _, errors = command("cluster graph.in groups.out")

    assert status == 2
    assert errors.startswith("covercut: error: ")
    assert [path.name for path in tmp_path.iterdir()] == ["graph.in"]


def test_communities_prints_the_json_result(command):
    status, output, _ = command("communities graph.in --method exact --json")

    result = json.loads(output)
    assert (status, result["status"], result["sizes"]) == (0, "optimal", [3, 3])
    assert result["modularity"] == result["upper_bound"] == pytest.approx(5 / 14)


def test_communities_summarises_compares_and_colours(command, tmp_path):
    status, output, _ = command("communities graph.in --compare -o groups.dot")

    assert status == 0
    assert "2, of sizes 3, 3" in output
    assert "networkx greedy   0.357143 with 2 communities" in output
    assert (tmp_path / "groups.dot").read_text().count("fillcolor") == 6


def test_gamma_takes_a_number_or_a_name(command):
    line = "communities graph.in --json --method distance-merge --gamma"

    assert json.loads(command(f"{line} 0.05")[1])["gamma"] == 0.05
    assert json.loads(command(f"{line} edges")[1])["gamma"] == pytest.approx(0.87, abs=0.01)


@pytest.mark.parametrize(
    ("kind", "flags"), [("planted", ""), ("complete", "--directed"), ("cliques", "")]
)
def test_generated_groups_are_recovered_and_scored(command, kind, flags):
    assert command(f"generate {kind} -o graph.csv --truth truth.csv")[0] == 0

    _, output, _ = command(f"communities graph.csv --truth truth.csv --json --workers 1 {flags}")

    result = json.loads(output)
    assert result["truth"] == {"mismatch_error": 0, "jaccard": 1, "nmi": 1}
    assert result["graph"]["edges"] == {"planted": 1024, "complete": 16256, "cliques": 44}[kind]
