"""Certificates in the service."""

import json
import os
import signal
from pathlib import Path

import pytest

from covercut import verify_certificate
from covercut.base.limits import Limits
from covercut.partitioning.coordinator import PartitionCoordinator
from covercut.runtime.pools import CallerPool
from covercut_app.jobs.intake import Intake
from covercut_app.jobs.job import Job, StoredInput
from covercut_app.jobs.loading import restore_run
from covercut_app.jobs.settings import Settings
from covercut_app.jobs.solving import Solving
from tests.service.graphs import COMMUNITIES, ENDLESS, SMALL, TRIANGLES, TRIANGLES_CSV
from tests.service.servers import accepted, eventually, refusal

CERTIFIED = SMALL | {"certificate": True}
# Its table of vertices by parts makes it a large job, which has a process of its own.
LARGE = CERTIFIED | {
    "graph": {"edges": TRIANGLES, "vertices": list(range(2000))},
    "parts": 500,
    "max_size": 5,
}
WEIGHTED = {"edges": [[*pair, weight] for weight, pair in enumerate(TRIANGLES)], "vertices": ["z"]}
REQUESTS = {
    "every constraint": {
        "graph": WEIGHTED,
        "part_names": ["1", "0", "west"],
        "vertex_weights": {v: {"cpu": 0.1 * (v < "d") + 0.25, "ram": 2**70} for v in "abcdefz"},
        "max_size": {"cpu": [1.2, 0.75, 1], "ram": 3 * 2**70},
        "min_size": {"cpu": 0.3},
        "pin": {"a": "1"},
        "allowed": {"f": ["0", "west"]},
        "together": [["e", "f"]],
        "apart": [["a", "d"]],
        "initial": {"a": "0", "b": "west", "c": "1", "gone": "1"},
        "max_moves": 1,
    },
    "one named resource": {
        "graph": WEIGHTED,
        "vertex_weights": {v: {"people": 3 + ord(v) % 4} for v in "abcdefz"},
        "shares": [2, 1],
        "imbalance": 0.15,
    },
    "plain sizes": SMALL | {"vertex_weights": {"a": 2.5, "b": 0}, "imbalance": 0.1, "min_size": 3},
    "connected by weight 0": {"graph": WEIGHTED, "parts": 3, "max_size": 3, "connected": True},
    "decimals": {"graph": {"edges": [[*pair, 0.1] for pair in TRIANGLES]}, "parts": 3},
    "computed": {"graph": {"edges": [[*pair, 1 / 3] for pair in TRIANGLES]}, "parts": 2},
    "huge": {"graph": {"edges": [[*pair, 10**40 + 1] for pair in TRIANGLES]}, "parts": 3},
    "odd labels": {"graph": {"edges": [[1, "01"], ["01", " é\0"], [" é\0", "1.0"]]}, "parts": 2},
    "only new vertices": SMALL | {"initial": {"gone": 0, "a": 1}, "max_moves": 0},
    "no edges": {"graph": {"edges": [], "vertices": [*"abc"]}, "parts": 2},
    "infeasible": SMALL | {"max_size": 2},
    "no room": SMALL | {"max_size": [6, 0.5]},
}


def verdict_of(api, path):
    """Return the verdict on the job's certificate, which must agree with its other documents."""
    job, result = api.finish(path), api.result(path)
    certificate = api.job(f"{path}/certificate")
    verdict = verify_certificate(certificate)
    assert verdict, verdict
    assert verdict.lower_bound == job["certified_bound"] == result["certified_bound"]
    assert certificate["assignment"] == result["assignment"]
    return verdict


@pytest.fixture
def hindered(serve, tmp_path):
    """Starts a server whose certifying meets what `server.hindrance` holds."""

    def start(hindrance, **settings):
        (order := tmp_path / "hindrance").write_text(hindrance)
        folders = [str(Path(__file__).with_name("hindering")), os.environ.get("PYTHONPATH")]
        variables = {"PYTHONPATH": os.pathsep.join(filter(None, folders)), "HINDRANCE": str(order)}
        server = serve(variables=variables, **settings).ready()
        server.hindrance, server.is_certifying = order, order.with_name("reached").exists
        return server

    return start


def test_json_a_form_and_a_rerun_get_a_certificate(api):
    api.finish(plain := api.submit(SMALL))
    assert api.job(plain)["certified_bound"] is api.result(plain)["certified_bound"] is None
    assert "did not ask" in refusal(api.get(f"{plain}/certificate"), 409)

    form = accepted(api.upload("g.csv", TRIANGLES_CSV, parts="2", certificate="true"))
    for path in (api.submit(CERTIFIED), form, api.rerun(plain, certificate=True)):
        assert verdict_of(api, path).optimal
    assert verdict_of(api, api.rerun(form, parts=3)).cut == 4
    assert api.finish(api.rerun(form, certificate=None))["certified_bound"] is None
    assert api.post(f"{form}/check", json=api.result(form)).json()["valid"]

    api.delete(form).raise_for_status()
    refusal(api.get(f"{form}/certificate"), 404)


def test_it_is_sent_packed_only_to_those_who_take_that(server):
    api = server.http
    api.finish(path := api.submit(CERTIFIED, name="two triangles"))
    route = f"{path}/certificate"
    for accepts, encoding in (("br, gzip;q=0.5", "gzip"), ("identity", None), ("gzip;q=0", None)):
        reply = api.get(route, headers={"Accept-Encoding": accepts})
        assert (reply.headers.get("content-encoding"), reply.json()["cut"]) == (encoding, 1)
    assert reply.headers["content-disposition"].startswith(
        'attachment; filename="two triangles-partition-certificate.json"'
    )

    packed = api.get(f"{route}?output_format=gz")
    assert packed.content.startswith(b"\x1f\x8b") and verify_certificate(packed.content)
    assert '.json.gz"' in packed.headers["content-disposition"]
    refusal(api.get(f"{route}?output_format=csv"), 422)


def test_no_file_is_named_and_communities_have_none(server):
    api = server.http
    reply = api.post("/v1/jobs", json=SMALL | {"certificate": "proof.json"})
    assert "true or false" in refusal(reply, 422)
    reply = api.post("/v1/jobs", json=COMMUNITIES | {"certificate": True})
    assert "for jobs of kind partition" in refusal(reply, 422)
    path = api.submit(COMMUNITIES)
    assert "communities has no certificate" in refusal(api.get(f"{path}/certificate"), 409)
    api.cancel(path)


@pytest.mark.parametrize("name", REQUESTS)
def test_the_problem_of_a_certificate_is_a_request_with_the_same_answer(server, name):
    api = server.http
    verdict = verdict_of(api, first := api.submit(REQUESTS[name], certificate=True))
    problem = api.job(f"{first}/certificate")["problem"]
    assert (verdict.cut is None) == (name == "infeasible")

    assert verdict_of(api, second := api.submit(problem, certificate=True)).cut == verdict.cut
    assert api.job(second)["cut"] == api.job(first)["cut"]
    assert json.dumps(api.job(f"{second}/certificate")["problem"]) == json.dumps(problem)


def test_a_job_that_stops_early_has_one_for_each_ending(server):
    api = server.http
    api.answering(path := api.submit(ENDLESS, certificate=True))
    assert "it is running" in refusal(api.get(f"{path}/certificate"), 409)
    assert api.cancel(path)["state"] == "cancelled"
    cancelled = verdict_of(api, path)

    accepted(api.post(f"{path}/resume?time_limit=0.3"))
    resumed = verdict_of(api, path)
    assert cancelled.lower_bound <= resumed.lower_bound < resumed.cut <= cancelled.cut


def snapshots_of(request, checkpoint=None):
    """Return all that the solving thread publishes of a job."""
    submission = Intake(Settings(), Limits()).read_json(json.dumps(request).encode(), False)
    job = Job(**dict.fromkeys(Job._fields) | {"kind": "partition", "time_limit": 600, "seconds": 0})
    published = []
    solving = Solving(CallerPool(1), 3600, published.append)
    solving.add(
        job, restore_run(job, StoredInput(submission.graph, submission.options, checkpoint))
    )
    solving.start()
    eventually(lambda: published and published[-1].state != "running")
    solving.close()
    return published


def exhausted(*_):
    raise MemoryError


@pytest.mark.parametrize(
    ("request_", "status"),
    [(CERTIFIED, "optimal"), (CERTIFIED | {"max_size": 2}, "infeasible")],
    ids=["optimal", "infeasible"],
)
def test_the_answer_is_saved_before_certifying_which_goes_on_from_there(request_, status):
    saved = next(snapshot for snapshot in snapshots_of(request_) if snapshot.is_certifying)
    assert (saved.state, saved.progress["status"], saved.certificate) == ("running", status, None)

    last = snapshots_of(request_, saved.checkpoint)[-1]
    assert verify_certificate(last.certificate).lower_bound in (1, "infeasible")


def test_without_memory_to_prove_the_job_succeeds_with_a_warning(monkeypatch):
    monkeypatch.setattr("covercut.certifying.proving.certify", exhausted)
    last = snapshots_of(CERTIFIED)[-1]
    assert (last.state, last.stopped, last.progress["certified_bound"]) == ("succeeded", "proof", 0)
    assert "out of memory" in json.loads(last.result)["warnings"][0]
    assert verify_certificate(last.certificate).cut == 1


def test_without_memory_to_write_the_job_fails_with_its_answer_and_can_go_on(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(PartitionCoordinator, "certificate", exhausted)
        failed = snapshots_of(CERTIFIED)[-1]
    assert (failed.state, json.loads(failed.result)["cut"]) == ("failed", 1)
    assert failed.error == "the certificate could not be written: out of memory"

    (resumed,) = snapshots_of(CERTIFIED, failed.checkpoint)
    assert verify_certificate(resumed.certificate).optimal


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("database_url", "request_"),
    [("sqlite", CERTIFIED), ("postgresql", CERTIFIED), ("sqlite", LARGE)],
    indirect=["database_url"],
    ids=["sqlite", "postgresql", "large"],
)
def test_a_crash_while_certifying_loses_neither_answer_nor_certificate(
    hindered, database_url, request_
):
    server = hindered("", database_url=database_url, checkpoint_seconds=3600)
    before = verdict_of(server.http, finished := server.http.submit(CERTIFIED))
    server.hindrance.with_name("reached").unlink()
    server.hindrance.write_text("wait")
    path = server.http.submit(request_)
    eventually(lambda: server.is_certifying() and server.http.job(path)["status"] == "optimal")
    assert server.http.job(path)["state"] == "running"

    server.stop(signal.SIGKILL)
    server.hindrance.write_text("")
    api = server.start().http

    assert verdict_of(api, finished) == before
    assert verdict_of(api, path).optimal
    assert api.job(path)["attempts"] == 2

    server.hindrance.write_text("run out of memory")
    assert_only_the_proof_is_lost(api, api.submit(request_), "out of memory")


def assert_only_the_proof_is_lost(api, path, cause):
    job = api.finish(path)
    assert (job["state"], job["status"], job["stopped"]) == ("succeeded", "optimal", "proof")
    verdict = verdict_of(api, path)
    assert verdict.lower_bound < verdict.cut == job["cut"]
    (warning,) = (text for text in api.result(path)["warnings"] if "certif" in text)
    assert cause in warning


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("hindrance", "request_", "cause"),
    [("die", CERTIFIED, "killed its worker"), ("grow", LARGE, "COVERCUT_MAX_MEMORY")],
    ids=["killed", "evicted"],
)
def test_certifying_that_is_ended_for_its_memory_keeps_the_answer(
    hindered, hindrance, request_, cause
):
    api = hindered(hindrance, max_memory="1200MiB").http
    assert_only_the_proof_is_lost(api, api.submit(request_), cause)


@pytest.mark.thorough
def test_a_cancelled_job_gets_its_seconds_of_certifying(hindered):
    api = hindered("wait").http
    api.answering(path := api.submit(ENDLESS, certificate=True))
    eventually(lambda: api.answering(path)["lower_bound"])
    seconds = api.job(path)["seconds"]

    assert api.cancel(path)["seconds"] >= seconds + 3
    assert verdict_of(api, path).lower_bound == 0
