"""The moves of a job, the table of its vertices, and its line of reruns."""

import pytest

from tests.effort import thorough
from tests.service.graphs import COMMUNITIES, SMALL, TRIANGLES
from tests.service.servers import accepted, refusal

TODAY = {"a": "=left", "b": "=left", "c": "right", "d": "=left", "e": "right"}  # f is new
PLACEMENT = SMALL | {"part_names": ["=left", "right"], "initial": TODAY}
MOVED = [{"vertex": "c", "from": 1, "to": 0}, {"vertex": "d", "from": 0, "to": 1}]


@pytest.mark.parametrize("is_large", [False, thorough(True)])
def test_moves_are_listed_in_the_result_and_as_csv(server, is_large):
    api = server.http
    graph = {"edges": TRIANGLES, "vertices": [*"abcdef", *range(2000 * is_large)]}
    names = [*PLACEMENT["part_names"], *map(str, range(700 * is_large))]
    path = api.submit(PLACEMENT, graph=graph, parts=len(names), part_names=names, max_size=3)

    assert api.finish(path)["moves"] == 2
    assert api.result(path)["moved"] == MOVED
    reply = api.get(f"{path}/result?output_format=moves")
    assert reply.text == "vertex,from,to\nc,right,'=left\nd,'=left,right\n"
    assert reply.headers["content-type"].startswith("text/csv")


def test_a_rerun_counts_its_moves_from_the_callers_partition(server):
    api = server.http
    api.finish(first := api.submit(PLACEMENT))
    for changes, is_warm in (({"seed": 1}, True), ({"warm_start": False}, False)):
        assert api.finish(path := api.rerun(first, **changes))["warm_start"] == is_warm
        assert api.result(path)["moved"] == MOVED
    assert "warm_start" in refusal(api.post(f"{first}/rerun", json={"warm_start": "often"}), 422)

    verdict = api.post(f"{first}/check", json={"assignment": [0, 0, 0, 1, 1, 1]}).json()
    assert verdict["moved"] == MOVED


def test_a_job_is_compared_with_its_starting_partition(server):
    api = server.http
    for initial, cut, loads in ((TODAY, None, [3, 2]), (TODAY | {"f": "right"}, 5, [3, 3])):
        api.finish(path := api.submit(PLACEMENT, initial=initial))
        comparison = api.job(f"{path}/comparison?before=initial")
        before = comparison["before"]
        assert (before["cut"], [entry["load"] for entry in before["loads"]["size"]]) == (cut, loads)
        assert [move["vertex"] for move in comparison["moves"]] == ["c", "d"]


@pytest.mark.parametrize("request_", [SMALL, COMMUNITIES])
def test_without_a_starting_partition_there_are_no_moves(server, request_):
    api = server.http
    assert api.finish(path := api.submit(request_))["moves"] is None
    assert api.result(path).get("moved") is None
    for route in ("result?output_format=moves", "comparison?before=initial"):
        assert "has no initial" in refusal(api.get(f"{path}/{route}"), 409)


def test_a_comparison_tells_whether_the_edges_are_the_same(server):
    api = server.http
    first = api.finish(api.submit(SMALL))["id"]
    backwards = [edge[::-1] for edge in reversed(TRIANGLES)]
    for edges, is_same in ((backwards, True), ([*backwards, ["a", "f"]], False)):
        api.finish(path := api.submit(SMALL, graph={"edges": edges}))
        assert api.job(f"{path}/comparison?before={first}")["same_edges"] == is_same


def test_vertices_are_listed_in_pages_and_searched_by_label_or_part(server):
    api = server.http
    api.finish(named := api.submit(PLACEMENT))
    api.finish(numbered := api.submit(SMALL, pin={"a": 1}))

    def found(path, query):
        page = api.job(f"{path}/vertices?{query}")
        return "".join(entry["vertex"] for entry in page["vertices"]), page["matches"]

    assert found(named, "offset=4&limit=3") == ("ef", 6)
    assert found(named, "find=RIGH") == ("def", 3)
    assert found(numbered, "find=A") == ("a", 1)
    assert found(numbered, "find=Part 1") == ("abc", 3)
    first = api.job(f"{named}/vertices")["vertices"][0]
    assert first == {"vertex": "a", "part": 0, "part_name": "=left"}


def test_a_line_of_reruns_is_listed_even_without_its_first_job(api):
    first = accepted(api.upload("g.csv", b"a,b\n", parts=2))
    origin = api.finish(first)["id"]
    api.submit(SMALL, name=f'"origin": "{origin}"')
    second = api.finish(api.rerun(first, name="\0"))
    third = api.finish(api.rerun(f"/v1/jobs/{second['id']}"))
    assert (third["origin"], third["origin_files"]) == (origin, {"file": "g.csv"})

    def line():
        return [job["id"] for job in api.job(f"/v1/jobs?origin={origin}")["jobs"]]

    assert line() == [third["id"], second["id"], origin]
    api.delete(first).raise_for_status()
    assert line() == [third["id"], second["id"]]
    assert api.job("/v1/jobs?origin=%25")["jobs"] == []
