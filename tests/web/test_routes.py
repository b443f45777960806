"""The page's files, and the picture route."""

import pytest

from tests.service.graphs import SMALL
from tests.service.servers import accepted, refusal
from tests.web.visitor import OTHER_KEY


def test_the_page_needs_no_key_and_has_a_strict_policy(server):
    page = server.http.get("/").raise_for_status()

    policy = page.headers["content-security-policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy
    assert server.http.get("/static/main.js").headers["content-type"].startswith("text/javascript")
    for library in ("d3", "uplot"):
        assert "Copyright" in server.http.get(f"/static/vendor/{library}/LICENSE").text


def test_only_the_pages_own_files_are_served(server):
    for name in ("missing.js", "vendor", "%2e%2e/routes.py", "%00"):
        refusal(server.http.get(f"/static/{name}"), 404)


def test_every_example_is_read_without_a_warning(api):
    for example in api.job("/setup.json")["examples"]:
        data = api.get(f"/static/examples/{example['file']}").content
        fields = {"kind": example["kind"], "parts": example["parts"] or "", "time_limit": 0.05}
        fields["format"] = example["fields"].get("format", "")
        job = api.cancel(accepted(api.upload(example["file"], data, **fields)))

        assert job["warnings"] == []


def test_a_picture_shows_the_result_to_its_owner_alone(server, api):
    path = api.submit(SMALL, vertex_weights={"a": 2, "f": 2})
    api.finish(path)

    document, result = api.job(f"{path}/picture"), api.result(path)

    groups, nodes = document["picture"]["groups"], document["picture"]["nodes"]
    assert {node["label"]: groups[node["group"]]["part"] for node in nodes} == result["assignment"]
    assert (document["sizes"], document["history"]) == ([4, 4], result["history"])
    assert api.get(f"{path}/picture?output_format=dot").text.startswith("graph {")
    assert "svg" in refusal(api.get(f"{path}/picture?output_format=png"), 422)
    refusal(server.http.get(f"{path}/picture"), 401)
    with server.client(OTHER_KEY) as stranger:
        refusal(stranger.get(f"{path}/picture"), 404)


def test_an_infeasible_job_has_a_reason_in_place_of_a_picture(api):
    path = api.submit(SMALL, max_size=2)
    api.finish(path)

    document = api.job(f"{path}/picture")

    assert document["picture"] is None
    assert document["reason"] in refusal(api.get(f"{path}/picture?output_format=svg"), 409)


@pytest.mark.thorough
def test_a_large_graph_has_a_small_picture(api):
    leaves = 110_000
    data = "".join(f"hub{leaf % 2} {leaf}\n" for leaf in range(leaves)).encode()
    path = accepted(api.upload("stars.edgelist", data, parts=2))
    api.finish(path)

    reply = api.get(f"{path}/picture")

    nodes = reply.json()["picture"]["nodes"]
    assert [node["label"] for node in nodes if node["kind"] == "cover"] == ["hub0", "hub1"]
    assert sum(node["vertices"] for node in nodes) == leaves + 2
    assert len(reply.content) < 20_000


def test_another_keys_job_cannot_be_rerun_checked_compared_or_searched(server, api):
    own = api.finish(path := api.submit(SMALL))
    key = {"Idempotency-Key": "what-if"}
    accepted(api.post(f"{path}/rerun", headers=key))

    with server.client(OTHER_KEY) as stranger:
        other = stranger.finish(other_path := stranger.submit(SMALL))
        for client, status in ((stranger, 404), (server.http, 401)):
            refusal(client.post(f"{path}/rerun", headers=key), status)
            refusal(client.post(f"{path}/check", json={"assignment": [0] * 6}), status)
            refusal(client.get(f"{path}/vertex?find=a"), status)
            refusal(client.get(f"{path}/comparison?before={other['id']}"), status)
            refusal(client.get(f"{other_path}/comparison?before={own['id']}"), status)
        stranger.delete(other_path).raise_for_status()
