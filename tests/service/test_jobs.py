"""The life of a job, on SQLite and on PostgreSQL."""

import csv
import io
import json
import time
import uuid
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest

from tests.service.graphs import (
    COMMUNITIES,
    ENDLESS,
    SMALL,
    TRIANGLES,
    TRIANGLES_CSV,
    cut_of,
    optimum,
    random_graph,
)
from tests.service.servers import accepted, refusal


def events(reply):
    """Yield the id, name and data of each server-sent event."""
    fields = {}
    for line in reply.iter_lines():
        if line:
            name, _, value = line.partition(": ")
            fields[name] = value
        elif "event" in fields:
            yield int(fields["id"]), fields["event"], json.loads(fields["data"])
            fields = {}


def test_a_submitted_graph_gets_its_optimum(api):
    request = {"graph": random_graph(11, 0.4, seed=1), "parts": 3}
    reply = api.post("/v1/jobs", json=request)
    path = accepted(reply)
    assert path == f"/v1/jobs/{reply.json()['id']}"

    job, result = api.finish(path), api.result(path)

    assert (job["state"], job["status"], job["stopped"]) == ("succeeded", "optimal", "proof")
    assert job["cut"] == job["lower_bound"] == result["cut"] == optimum(request)
    assert cut_of(request, result["assignment"]) == result["cut"]
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]
    assert (job["progress"], job["time_limit"], job["error"]) == (1, 3600, None)


def test_a_communities_job_reports_modularity(api):
    path = api.submit(COMMUNITIES)
    job, result = api.finish(path), api.result(path)

    expected = nx.community.modularity(nx.Graph(TRIANGLES), ["abc", "def"])
    assert (job["kind"], job["state"], job["cut"]) == ("communities", "succeeded", None)
    assert job["modularity"] == result["modularity"] == pytest.approx(expected)
    assert result["communities"] == 2


def test_an_infeasible_job_succeeds_and_says_why(api):
    path = api.submit(SMALL, apart=[["a", "b", "c"]])

    assert (api.finish(path)["state"], api.job(path)["status"]) == ("succeeded", "infeasible")
    assert api.result(path)["reason"]
    assert api.result(path)["assignment"] is None
    assert "no partition" in refusal(api.get(f"{path}/result?output_format=csv"), 409)


def test_an_upload_is_described_and_downloads_as_csv(api):
    path = accepted(api.upload("réseau 1.csv", TRIANGLES_CSV + b"a,a\n", parts="2", pin='{"a": 1}'))
    job = api.finish(path)
    download = api.get(f"{path}/result?output_format=csv")

    assert (job["name"], job["parts"]) == ("réseau 1.csv", 2)
    assert (job["graph"]["vertices"], job["graph"]["edges"]) == (6, 7)
    assert "loop" in job["warnings"][0]
    assert dict(list(csv.reader(io.StringIO(download.text)))[1:]) == dict(
        zip("abcdef", "111000", strict=True)
    )
    assert "r%C3%A9seau%201-partition.csv" in download.headers["content-disposition"]


def test_nul_and_quotes_in_labels_stay_text(api):
    labels = ["a\0b", "'; DROP TABLE jobs; --", "%s", "\U0001f600"]
    graph = {"edges": [labels[:2], labels[2:]]}
    path = api.submit({"graph": graph, "parts": 2, "pin": {labels[0]: 1}})

    assert api.finish(path)["cut"] == 0
    assert api.result(path)["assignment"] == dict(zip(labels, (1, 1, 0, 0), strict=True))
    refusal(api.get("/v1/jobs/a%00b"), 404)


def test_a_running_job_shows_its_best_so_far_and_cannot_be_deleted(api):
    path = api.submit(ENDLESS)
    seen = api.answering(path)
    result = api.result(path)

    assert (result["status"], result["stopped"]) == ("feasible", None)
    assert result["lower_bound"] < result["cut"] <= seen["cut"]
    assert cut_of(ENDLESS, result["assignment"]) == result["cut"] == result["history"][-1]["cut"]
    refusal(api.delete(path), 409)
    refusal(api.post(f"{path}/resume"), 409)

    started = time.monotonic()
    assert api.job(f"{path}?wait=0.4")["state"] == "running"
    assert time.monotonic() - started >= 0.4
    api.cancel(path)


def test_cancel_keeps_the_answer_and_resume_goes_on_from_it(api):
    path = api.submit(ENDLESS)
    api.answering(path)
    cancelled = api.cancel(path)

    assert (cancelled["state"], cancelled["stopped"]) == ("cancelled", "cancelled")
    assert api.result(path)["stopped"] == "cancelled"
    assert api.post(f"{path}/cancel").json() == cancelled

    accepted(api.post(f"{path}/resume", json={"time_limit": 0.3}))
    resumed = api.finish(path)

    assert (resumed["state"], resumed["stopped"]) == ("succeeded", "time_limit")
    assert resumed["seconds"] >= cancelled["seconds"] + 0.299
    assert resumed["cut"] <= cancelled["cut"]
    assert resumed["lower_bound"] >= cancelled["lower_bound"]
    assert api.post(f"{path}/cancel").json() == resumed

    accepted(api.post(f"{path}/resume?time_limit=0.1"))
    assert api.finish(path)["attempts"] == 3


def test_a_proved_job_cannot_be_resumed_but_can_be_deleted(api):
    path = api.submit(SMALL)
    api.finish(path)

    assert "proof" in refusal(api.post(f"{path}/resume"), 409)
    assert api.delete(path).status_code == 204
    for reply in (api.get(path), api.get(f"{path}/result"), api.delete(path)):
        refusal(reply, 404)


def test_a_small_job_overtakes_long_ones(api):
    long_jobs = [api.submit(ENDLESS, seed=seed) for seed in range(5)]
    for path in long_jobs:
        api.answering(path)

    assert api.finish(api.submit(SMALL))["cut"] == 1
    assert [api.job(path)["state"] for path in long_jobs] == ["running"] * 5
    for path in long_jobs:
        api.cancel(path)


def test_events_report_progress_then_done_and_skip_what_was_seen(api):
    path = api.submit(ENDLESS)
    received = []
    with api.stream("GET", f"{path}/events") as reply:
        assert reply.headers["content-type"].startswith("text/event-stream")
        for event in events(reply):
            received.append(event)
            if event[2]["state"] == "running" and event[2]["seconds"] > 0.3:
                api.cancel(path)
    ids, names, jobs = zip(*received, strict=True)

    assert list(ids) == sorted(set(ids))
    assert set(names[:-1]) == {"progress"} and names[-1] == "done"
    assert jobs[-1] == api.job(path)

    def after(last):
        return api.get(f"{path}/events", headers={"Last-Event-ID": str(last)})

    assert [name for _, name, _ in events(after(ids[-2]))] == ["done"]
    assert [name for _, name, _ in events(after("nonsense"))] == ["progress", "done"]
    assert after(ids[-1]).status_code == 204
    refusal(api.get(f"/v1/jobs/{'0' * 32}/events"), 404)


def test_pages_list_every_job_once_while_more_arrive(api):
    made = [api.submit(SMALL).rpartition("/")[2] for _ in range(5)]
    page = api.job("/v1/jobs?limit=2")
    listed = page["jobs"]
    api.finish(api.submit(SMALL))
    while page["next_cursor"] is not None:
        page = api.job(f"/v1/jobs?limit=2&cursor={page['next_cursor']}")
        listed += page["jobs"]
    ids = [job["id"] for job in listed]

    assert ids[:5] == made[::-1]
    assert len(ids) == len(set(ids))
    assert {job["state"] for job in api.job("/v1/jobs?state=succeeded")["jobs"]} == {"succeeded"}


def test_an_idempotency_key_makes_one_job_and_refuses_another_body(api):
    key = {"Idempotency-Key": str(uuid.uuid4())}
    with ThreadPoolExecutor(6) as pool:
        replies = pool.map(lambda _: api.post("/v1/jobs", json=SMALL, headers=key), range(6))
    reordered = json.dumps(dict(reversed(SMALL.items())), indent=2)
    paths = {
        *map(accepted, replies),
        accepted(api.post("/v1/jobs", content=reordered, headers=key)),
    }

    assert len(paths) == 1
    other = api.post("/v1/jobs", json=SMALL | {"parts": 3}, headers=key)
    assert "Idempotency-Key" in refusal(other, 422)


def test_an_idempotency_key_covers_the_uploaded_file(api):
    key = {"Idempotency-Key": str(uuid.uuid4())}
    first, again = (api.upload("g.csv", TRIANGLES_CSV, key, parts="2") for _ in range(2))

    assert accepted(first) == accepted(again)
    refusal(api.upload("g.csv", TRIANGLES_CSV + b"a,f\n", key, parts="2"), 422)


def test_long_whole_numbers_come_back_with_all_their_digits(server):
    api, long = server.http, 2**63
    graph = {"edges": [["a", "b", long + 2], ["a", "c", long + 1]]}
    sizes = {"a": long, "b": long + 1, "c": long}
    path = api.submit({"graph": graph, "parts": 2, "vertex_weights": sizes, "max_size": 2 * long})

    job, result = api.finish(path), api.result(path)

    assert job["cut"] == job["lower_bound"] == result["cut"] == long + 2
    assert (sorted(result["sizes"]), result["arithmetic"]) == ([long + 1, 2 * long], "exact")
    assert api.job("/v1/jobs")["jobs"][0]["cut"] == long + 2
    for output_format in ("csv", "json", "graphml", "dot"):
        assert api.get(f"{path}/result?output_format={output_format}").status_code == 200
