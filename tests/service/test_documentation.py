"""The OpenAPI document, the examples, the logs and the metrics."""

import json
import re
import shutil
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

from covercut import verify_certificate
from covercut.base.limits import Limits
from covercut_app.jobs.kinds import KINDS
from covercut_app.jobs.settings import Settings
from tests.effort import IS_THOROUGH
from tests.service.graphs import SMALL
from tests.service.servers import Server, environment, eventually, free_port

ROOT = Path(__file__).parents[2]


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)


def test_the_examples_in_the_manual_work(server, tmp_path):
    if shutil.which("curl") is None:
        pytest.skip("curl is not installed")
    strict = 'set -e\ncurl() { command curl --fail-with-body --noproxy "*" "$@"; }\n'
    script = strict + "".join(blocks("sh")).replace("http://127.0.0.1:8000", server.url)

    ran = subprocess.run(["bash", "-c", script], cwd=tmp_path, capture_output=True, text=True)

    assert ran.returncode == 0, ran.stdout + ran.stderr
    for expected in ('"status":"optimal"', "vertex,part", "event: done", '"state":"cancelled"'):
        assert expected in ran.stdout
    assert verify_certificate(tmp_path / "proof.json").optimal
    job, problem = map(json.loads, blocks("json"))
    assert list(server.http.finish(server.http.submit(SMALL))) == list(job)
    assert (
        server.http.post("/v1/jobs", json={"graph": {}, "prts": 2}).json().keys() == problem.keys()
    )


@pytest.mark.thorough
def test_the_example_client_waits_for_a_server_that_is_down(new_database):
    port = free_port()
    command = [sys.executable, ROOT / "examples/client.py", f"http://127.0.0.1:{port}"]
    variables = environment(api_key="secret") | {"no_proxy": "*"}
    with subprocess.Popen(command, env=variables, stdout=subprocess.PIPE, text=True) as client:
        try:
            with Server(database_url=new_database(), port=port, api_keys="secret", workers=1):
                assert client.stdout.read().startswith("optimal cut 1")
        finally:
            client.kill()


def test_every_setting_is_documented():
    manual = (ROOT / "docs/deployment.md").read_text()
    for name in [*Settings.model_fields, *(field.name for field in fields(Limits))]:
        assert f"`COVERCUT_{name.upper()}`" in manual


def test_openapi_has_every_option_and_its_examples_run(server):
    document = server.http.job("/openapi.json")
    paths, schemas = document["paths"], document["components"]["schemas"]
    (body,) = paths["/v1/jobs"]["post"]["requestBody"]["content"].values()
    (form,) = paths["/v1/jobs/upload"]["post"]["requestBody"]["content"].values()

    references = [*body["schema"]["anyOf"], form["schema"]]
    *requests, upload = (reference["$ref"].rpartition("/")[2] for reference in references)
    assert (*requests, upload) == ("PartitionRequest", "CommunitiesRequest", "JobUpload")
    for kind, request in zip(KINDS.values(), requests, strict=True):
        in_both = schemas[request]["properties"].keys() & schemas[upload]["properties"].keys()
        assert kind.options.model_fields.keys() <= in_both
    assert schemas[upload]["properties"]["workers"]["minimum"] == 1
    assert not any("default" in field for field in schemas[upload]["properties"].values())
    download = paths["/v1/jobs/{id}/certificate"]["get"]["responses"]
    assert download["200"]["content"].keys() == {"application/json", "application/gzip"}
    for example in body["examples"].values():
        assert server.http.finish(server.http.submit(example["value"]))["state"] == "succeeded"


def test_the_docs_page_loads_nothing_from_elsewhere(server):
    links = re.findall(r'(?:src|href)="([^"]+)"', server.http.get("/docs").text)

    assert links and all(re.match("/[^/]", link) for link in links)
    assert all(server.http.get(link).status_code == 200 for link in links)


def test_logs_are_json_with_job_ids_and_metrics_count_jobs(server):
    def succeeded():
        families = text_string_to_metric_families(server.http.get("/metrics").text)
        samples = [sample for family in families for sample in family.samples]
        assert not any(job["id"] in str(sample) for sample in samples)
        finished = [sample for sample in samples if sample.name == "covercut_jobs_finished_total"]
        return sum(sample.value for sample in finished if sample.labels["state"] == "succeeded")

    job = server.http.finish(server.http.submit(SMALL))
    before = succeeded()
    server.http.finish(server.http.submit(SMALL))

    eventually(lambda: succeeded() > before)
    entries = [json.loads(line) for line in server.lines]
    told = {entry["message"] for entry in entries if entry.get("job_id") == job["id"]}
    assert told >= {"job accepted", "job started", "job succeeded"}


def test_schemathesis_finds_no_server_error_and_no_reply_outside_the_schema(serve, tmp_path):
    server = serve(max_time_limit=1e9, default_time_limit=0.2, max_running=1, workers=1)
    api = server.http
    done = [api.finish(api.submit(SMALL, **options))["id"] for options in ({}, {"max_size": 2})]
    # Ids that exist, and no wait that outlasts the test.
    (tmp_path / "schemathesis.toml").write_text(
        f"[dictionaries.jobs]\nvalues = {json.dumps(done)}\n"
        '[parameters]\n"query.wait" = 0\n"path.id" = { dictionary = "jobs", probability = 0.8 }\n'
    )
    checks = "not_a_server_error,status_code_conformance,content_type_conformance"
    command = [
        *(sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"),
        *("--checks", f"{checks},response_headers_conformance,response_schema_conformance"),
        *("--max-examples", "12" if IS_THOROUGH else "3", "--seed", "1"),
        *("--phases", "examples,coverage,fuzzing" if IS_THOROUGH else "examples,fuzzing"),
        *("--suppress-health-check", "all", "--request-timeout", "120", "--no-color"),
    ]

    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    assert ran.returncode == 0, ran.stdout[-6000:] + ran.stderr
    assert api.job("/v1/jobs?state=failed")["jobs"] == []
