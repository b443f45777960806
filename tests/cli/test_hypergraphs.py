"""The commands on nets, and under each objective."""

import json
from itertools import combinations
from pathlib import Path

import pytest

from covercut import vertex_cover
from covercut_app.cli.main import main
from tests.nets.cases import net_case


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("h.hgr").write_text("3 4\n1 2 3\n1 2 3\n3 4\n")
    Path("g.csv").write_text("a,b\nb,c\nc,d\n")

    def run_command(line):
        assert main(line.split()) == 0
        return [" ".join(text.split()) for text in capsys.readouterr().out.splitlines()]

    return run_command


def test_summaries_count_the_nets_and_name_the_objective(run):
    solved = run("solve h.hgr -k 4 --objective connectivity --workers 1 -o r.json")
    assert {"connectivity 5", "lower bound 5", "graph 4 vertices, 3 nets"} <= set(solved)
    assert run("check h.hgr r.json")[0] == "connectivity 5"
    assert run("check h.hgr r.json --objective cut")[0] == "cut 3"
    assert "volume 2" in run("solve g.csv -k 2 --objective volume --workers 1")
    assert run("cover h.hgr")[0].startswith("cover of 2 (minimum), width 1, 3 nets (2 distinct): ")
    assert json.loads("".join(run("cover g.csv --json")))["nets"] is None


def is_cover(chosen, nets):
    return all(len(set(net) - set(chosen)) <= 1 for net in nets)


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5, 6, 8, 9])
def test_a_cover_is_a_smallest_set_with_all_but_one_pin_of_each_net(seed):
    graph, _ = net_case(seed)
    nets = [*graph.nets.lists(), *zip(graph.sources.tolist(), graph.targets.tolist(), strict=True)]
    cover = vertex_cover(graph)

    assert cover.minimum and is_cover([*map(graph.labels.index, cover.vertices)], nets)
    smaller = combinations(range(len(graph.labels)), cover.size - 1) if cover.size else ()
    assert not any(is_cover(chosen, nets) for chosen in smaller)


def test_a_huge_net_gets_a_quick_cover():
    nets, edges = [range(3000), range(2000, 4000)], [(v, v + 1) for v in range(3990, 4100)]
    cover = vertex_cover({"nets": nets, "edges": edges})

    assert is_cover([*map(int, cover.vertices)], nets + edges)
    assert (cover.minimum, cover.size < 4080) == (False, True)


@pytest.mark.parametrize(
    ("nets", "words"),
    [(25, "expect a proof"), (60, "if few nets are cut"), (61, "seldom a proof")],
)
def test_the_outlook_of_a_wide_hypergraph_goes_by_its_nets_and_not_its_cover(nets, words):
    pairs = list(combinations(range(nets), 2))  # each two nets share a vertex
    cover = vertex_cover(
        {"nets": [[f"{a}-{b}" for a, b in pairs if net in (a, b)] for net in range(nets)]},
        time_limit=0.001,
    )
    assert cover.nets == nets and words in cover.outlook
