"""Running a stored job again with other options, and the names and options that jobs show."""

import json
from unittest.mock import ANY
from urllib.parse import quote

import pytest

from tests.service.graphs import (
    COMMUNITIES,
    ENDLESS,
    MANY_VERTICES,
    SMALL,
    TRIANGLES_CSV,
    optimum,
    random_graph,
)
from tests.service.servers import accepted, refusal

NINE = {"graph": random_graph(9, 0.6, seed=1), "parts": 2}
INSTANT = {"time_limit": 1e-6}


def finished(api, request, **options):
    api.finish(path := api.submit(request, **options))
    return path


def test_a_rerun_overrides_clears_and_outlives_the_earlier_job(api):
    first = finished(api, NINE, pin={"0": 1}, seed=4, name="plan")
    first_id = api.job(first)["id"]
    second = api.rerun(first, parts=3, pin=None)
    api.delete(first).raise_for_status()

    job = api.finish(second)
    assert (job["name"], job["rerun_of"]) == ("plan", first_id)
    assert (job["options"], job["cut"]) == ({"parts": 3, "seed": 4}, optimum(NINE | {"parts": 3}))
    assert job["changes"] == {"parts": {"from": 2, "to": 3}, "pin": {"from": {"0": 1}, "to": None}}

    third = api.finish(api.rerun(second, parts=2, name=None))
    assert (third["name"], third["rerun_of"], third["cut"]) == (None, job["id"], optimum(NINE))
    assert third["changes"].keys() == {"pin"}


def test_a_rerun_starts_from_the_answer_of_a_running_or_cancelled_job(server):
    api = server.http
    rough = api.finish(first := api.submit(ENDLESS, **INSTANT))
    accepted(api.post(f"{first}/resume"))
    seen = api.improving(first, rough["cut"])
    while_running = api.rerun(first)
    cancelled = api.cancel(first)
    own_start = {str(vertex): vertex % 6 for vertex in range(120)}

    assert api.finish(while_running)["cut"] <= seen["cut"]
    warm = api.finish(path := api.rerun(first))
    assert (warm["warm_start"], warm["warnings"]) == (True, [])
    assert warm["options"] == cancelled["options"]
    assert (warm["cut"], api.result(path)["moves"]) == (cancelled["cut"], 0)
    for start in (None, own_start):
        cold = api.finish(path := api.rerun(first, initial=start))
        assert not cold["warm_start"]
        assert cold["cut"] > cancelled["cut"]


def test_the_callers_own_start_is_carried_beside_the_earlier_answer(api):
    own_start = {str(vertex): vertex % 6 for vertex in range(120)}
    earlier = api.finish(first := api.submit(ENDLESS, initial=own_start, time_limit=0.3))

    again = api.finish(path := api.rerun(first, **INSTANT))
    assert (
        again["options"]["initial"]
        == earlier["options"]["initial"]
        == {"count": 120, "sha256": ANY}
    )
    assert again["cut"] <= earlier["cut"]
    parts = api.result(path)["assignment"]
    assert api.result(path)["moves"] == sum(parts[v] != own_start[v] for v in parts)
    assert "initial" not in api.finish(api.rerun(first, parts=2, **INSTANT))["options"]


@pytest.mark.parametrize(
    "changes", [{"parts": 2}, {"parts": 4}, {"max_size": [5, 2, 2]}, {"apart": [[0, 1, 2]]}]
)
def test_an_answer_that_no_longer_fits_is_left_out_in_silence(server, changes):
    api = server.http
    first = finished(api, NINE, parts=3, together=[[0, 1]])

    job = api.finish(path := api.rerun(first, together=None, **changes))

    assert (job["status"], job["cut"]) == (
        "optimal",
        api.finish(api.submit(NINE | {"parts": 3}, **changes))["cut"],
    )
    assert not any("initial" in warning for warning in api.result(path)["warnings"])


def test_a_job_without_an_answer_can_be_rerun(server):
    api = server.http
    infeasible = finished(api, SMALL, max_size=2)

    job = api.finish(api.rerun(infeasible, max_size=None))

    assert (job["cut"], job["warm_start"]) == (1, False)


def test_a_resumption_is_no_part_of_the_options(server):
    api = server.http
    first = finished(api, ENDLESS, time_limit=0.01)
    api.finish(accepted(api.post(f"{first}/resume", json={"time_limit": 0.02})))

    assert api.finish(accepted(api.post(f"{first}/rerun")))["time_limit"] == 0.01


def test_communities_go_on_from_their_answer_and_the_kind_can_change(server):
    api = server.http
    earlier = api.finish(first := api.submit(COMMUNITIES, graph=ENDLESS["graph"], seed=3))

    warm, cold = (
        api.finish(api.rerun(first, **INSTANT, **more)) for more in ({}, {"initial": None})
    )
    assert warm["modularity"] == pytest.approx(earlier["modularity"])
    assert cold["modularity"] < earlier["modularity"]
    assert not api.cancel(api.rerun(first, method="eigenvector"))["warm_start"]
    split = api.finish(path := api.rerun(first, kind="partition", parts=2, **INSTANT))
    assert split["changes"]["kind"] == {"from": "communities", "to": "partition"}
    back = api.finish(api.rerun(path, kind="communities", parts=None))
    assert back["options"] == INSTANT | {"seed": 3}


def test_a_form_changes_files_and_clears_with_null(server):
    api = server.http
    files = {
        "file": ("g.csv", TRIANGLES_CSV),
        "vertex_weights": ("old.csv", "vertex,größe\na,5\n".encode("cp1252")),
    }
    fields = {"parts": "2", "pin": '{"a": 1}', "header": "yes"}
    first = api.finish(path := accepted(api.post("/v1/jobs/upload", files=files, data=fields)))
    assert first["files"] == {"file": "g.csv", "vertex_weights": "old.csv"}
    assert first["options"]["header"] == "yes"
    assert any("old.csv" in warning for warning in first["warnings"])

    new = {"vertex_weights": ("new.csv", b"f,5\n")}
    fields = {"pin": "null", "seed": "", "name": "null", "header": "yes"}
    job = api.finish(path := accepted(api.post(f"{path}/rerun", files=new, data=fields)))
    assert job["options"] == {"parts": 2, "vertex_weights": {"f": 5}, "header": "yes"}
    assert (job["name"], job["files"]["vertex_weights"], job["cut"]) == ("null", "new.csv", 2)

    job = api.finish(api.rerun(path, vertex_weights=None, name=" "))
    assert (job["name"], job["files"], job["warnings"]) == ("g.csv", {"file": "g.csv"}, [])


@pytest.mark.parametrize(
    ("changes", "status", "cause"),
    [
        ({"prts": None}, 422, "did you mean 'parts'"),
        ({"resolution": 2}, 422, "resolution is for jobs of kind communities"),
        ({"parts": None}, 422, "parts is required"),
        ({"parts": 20_000}, 413, "COVERCUT_MAX_PARTS"),
        ({"graph": SMALL["graph"]}, 422, "stored graph"),
        ({"weight_column": "none"}, 422, "submit the file again"),
        ({"pin": {"z": 0}}, 422, "'z'"),
        ({"initial": "parts.csv"}, 422, "initial must be"),
        ({"name": "x" * 256}, 422, "255"),
        ({"name": ["x"]}, 422, "name must be text"),
        ([], 422, "object"),
    ],
)
def test_a_bad_rerun_is_refused_with_its_cause(server, changes, status, cause):
    api = server.http
    assert cause in refusal(api.post(f"{finished(api, SMALL)}/rerun", json=changes), status)


def test_a_field_in_the_url_or_in_a_file_is_refused(server):
    api = server.http
    path = finished(api, SMALL)

    for route in ("rerun", "check"):
        assert "'parts' cannot go in the URL" in refusal(api.post(f"{path}/{route}?parts=3"), 422)
    for name in ("parts", "name", "kind"):
        reply = api.post(f"{path}/rerun", files={name: ("x.txt", b"3")})
        assert refusal(reply, 422) == f"{name} must be a text field, not a file"


def test_an_idempotency_key_makes_one_rerun_of_one_job(api):
    first, other = finished(api, SMALL), finished(api, SMALL)

    def rerun(path, **changes):
        return api.post(f"{path}/rerun", json=changes, headers={"Idempotency-Key": first})

    made = accepted(rerun(first, parts=3))
    assert accepted(rerun(first, parts=3)) == made
    for reply in (rerun(first, parts=4), rerun(other, parts=3)):
        assert "different request" in refusal(reply, 422)
    api.delete(first).raise_for_status()
    assert accepted(rerun(first, parts=3)) == made
    refusal(rerun(first, parts=4), 404)


def test_any_name_stays_text(api):
    name = '=1+1\0"\r\nSet-Cookie: a\ud800/../東京 v2.5'
    path = accepted(api.post("/v1/jobs", content=json.dumps(SMALL | {"name": name})))

    assert api.finish(path)["name"] == api.finish(api.rerun(path))["name"] == name
    headers = api.get(f"{path}/result?output_format=csv").headers
    assert "set-cookie" not in headers
    assert (
        'filename="_1_1____Set-Cookie_ a__..___ v2.5-partition.csv"'
        in headers["content-disposition"]
    )


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ("sales.2026.q1.csv", "sales.2026.q1"),
        ("a/b.c/d.csv.gz", "d"),
        ("g", "g"),
        ("बिक्री_1.csv", "बिक्री_1"),
        pytest.param("東" * 80, "東" * 66, id="too many bytes"),
    ],
)
def test_a_download_drops_only_the_folders_and_the_extension(server, name, stem):
    api = server.http
    api.finish(path := accepted(api.upload(name, TRIANGLES_CSV, parts="2")))

    reply = api.get(f"{path}/result?output_format=csv")

    assert reply.headers["content-disposition"].endswith(f"''{quote(stem)}-partition.csv")
    assert reply.content.startswith(b"vertex,part")


@pytest.mark.thorough
def test_a_large_job_is_rerun_checked_compared_and_searched(server):
    api = server.http
    earlier = api.finish(first := accepted(api.upload("g", MANY_VERTICES, parts="2")))

    job = api.finish(path := api.rerun(first, imbalance=0.1))

    assert (job["cut"], job["warm_start"], job["options"]) == (
        0,
        True,
        {"parts": 2, "imbalance": 0.1},
    )
    assert api.job(f"{path}/comparison?before={earlier['id']}")["moved"] == 0
    assert api.post(f"{path}/check", json={"assignment": [0, 1] * 100_000}).json()["cut"] == 1
    assert api.job(f"{path}/vertex?find=199999")["matches"] == 1
