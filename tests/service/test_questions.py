"""Checking a partition against a stored job, comparing two jobs, and finding a vertex."""

from itertools import permutations

import networkx as nx
import pytest

from covercut.base.limits import Limits
from covercut_app.jobs.checking import check_assignment
from covercut_app.jobs.errors import LargeWorkError
from covercut_app.jobs.intake import Intake
from covercut_app.jobs.rerunning import read_rerun
from covercut_app.jobs.settings import Settings
from covercut_app.jobs.stored import StoredJob
from tests.service.graphs import COMMUNITIES, SMALL, TRIANGLES, random_graph
from tests.service.servers import refusal

HALVES = dict(zip("abcdef", (0, 0, 0, 1, 1, 1), strict=True))


def compared(api, before, after):
    before_id = api.finish(before)["id"]
    api.finish(after)
    return api.get(f"{after}/comparison?before={before_id}")


def test_check_scores_on_the_jobs_graph_and_constraints(api):
    path = api.submit(SMALL, pin={"a": 1}, vertex_weights={"a": 2}, max_size=[3, 4])

    verdict = api.post(f"{path}/check", json={"assignment": HALVES}).json()

    assert (verdict["valid"], verdict["cut"], verdict["sizes"]) == (False, 1, [4, 3])
    assert [sentence.partition(":")[0] for sentence in verdict["broken"]] == ["max_size", "pin"]
    for body in (
        {"json": {"assignment": list(HALVES.values())}},
        {"files": {"assignment": (None, "[0, 0, 0, 1, 1, 1]")}},
        {"files": {"assignment": ("p.part", b"0\n0\n0\n1\n1\n1\n")}},
    ):
        assert api.post(f"{path}/check", **body).json() == verdict
    api.finish(path)
    verdict = api.post(f"{path}/check", json=api.result(path) | {"cut": 7}).json()
    assert verdict["valid"]
    assert "claims a cut of 7" in verdict["mismatches"][0]


def test_check_gives_the_modularity_of_communities(server):
    path = server.http.submit(COMMUNITIES, resolution=1.5)
    groups = {label: 10**12 * part for label, part in HALVES.items()}

    verdict = server.http.post(f"{path}/check", json={"assignment": groups}).json()

    expected = nx.community.modularity(
        nx.Graph(TRIANGLES), [set("abc"), set("def")], resolution=1.5
    )
    assert (verdict["modularity"], verdict["sizes"]) == (pytest.approx(expected), [3, 3])


@pytest.mark.parametrize("request_", [SMALL, COMMUNITIES], ids=["partition", "communities"])
def test_a_bad_check_is_refused_with_its_cause(server, request_, tmp_path):
    (file := tmp_path / "p.part").write_text("0\n0\n0\n1\n1\n1\n")
    path = server.http.submit(request_)

    for body, cause in [
        ({}, "there is none"),
        ({"assignment": str(file)}, "assignment must give"),
        ({"assignment": HALVES, "parts": 3}, "not 'parts'"),
        ({"assignment": {"a": 0}}, "no part to vertex 'b'"),
        ({"assignment": HALVES | {"z": 0}}, "'z'"),
        ({"assignment": HALVES | {"a": -1}}, "'a'"),
        ({"assignment": [0, 1]}, "6 vertices"),
        ({"assignment": [[{}], [None]]}, "label"),
    ]:
        assert cause in refusal(server.http.post(f"{path}/check", json=body), 422), body


@pytest.mark.parametrize("read", [read_rerun, check_assignment])
def test_the_server_parses_no_long_stored_options_itself(read):
    stored = StoredJob(None, b"", " " * 2**22, None)
    with pytest.raises(LargeWorkError):
        read(Intake(Settings(), Limits()), b'{"assignment": []}', stored, True)


@pytest.mark.parametrize("parts", [2, 3, 4])
def test_a_comparison_pairs_the_parts_so_that_the_fewest_vertices_move(server, parts):
    api, graph = server.http, random_graph(12, 0.4, seed=2)
    backwards = {name: values[::-1] for name, values in graph.items()}
    paths = [
        api.submit({"graph": graph, "parts": 3}),
        api.submit({"graph": backwards, "parts": parts, "pin": {"0": 1}, "imbalance": 0.5}),
    ]

    comparison = compared(api, *paths).json()

    old, new = (api.result(path) for path in paths)
    ends = {label: (part, new["assignment"][label]) for label, part in old["assignment"].items()}
    fewest = min(sum(to[a] != b for a, b in ends.values()) for to in permutations(range(4)))
    moves = {move["vertex"]: (move["before"], move["after"]) for move in comparison["moves"]}
    assert comparison["moved"] == len(moves) == fewest
    assert moves == {label: e for label, e in ends.items() if list(e) not in comparison["pairs"]}
    for side, result, numbers in zip(
        ("before", "after"), (old, new), zip(*comparison["pairs"], strict=True), strict=True
    ):
        assert comparison[side]["cut"] == result["cut"]
        loads = dict(zip(numbers, comparison[side]["loads"]["size"], strict=True))
        assert [loads[part] for part in range(result["parts"])] == result["loads"]["size"]


def test_thousands_of_communities_are_paired_too(server):
    api, pairs = server.http, [[2 * n, 2 * n + 1] for n in range(1200)]
    paths = [api.submit(COMMUNITIES, graph={"edges": edges}) for edges in (pairs, pairs[::-1])]

    comparison = compared(api, *paths).json()

    assert (comparison["moved"], len(comparison["pairs"])) == (0, 1000)
    assert comparison["pairs"][0] == [0, 1199]


def test_only_partitions_of_the_same_vertices_are_compared(server):
    api = server.http
    path, other_graph = api.submit(SMALL), api.submit(SMALL, graph={"edges": [["a", "z"]]})

    assert "different vertices" in refusal(compared(api, path, other_graph), 422)
    assert "no partition" in refusal(compared(api, api.submit(SMALL, max_size=2), path), 409)


def test_a_vertex_is_found_by_its_label_or_some_of_it(server):
    api = server.http
    api.finish(path := api.submit(SMALL, graph={"edges": [["Ab", "ab"], ["b", "c"]]}, pin={"b": 1}))

    assert [list(api.job(f"{path}/vertex?find={text}").values()) for text in "bAz"] == [
        ["b", 1, 1],
        ["Ab", 0, 2],
        [None, None, 0],
    ]
