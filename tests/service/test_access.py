"""Keys, hosts, origins, and what stops a server from starting."""

import socket
import subprocess
import sys
from pathlib import Path

import pytest

from tests.service.graphs import SMALL
from tests.service.servers import SERVE, accepted, environment, refusal

KEYS = ("first-secret-key", "second-secret-key")


def test_a_key_sees_only_its_own_jobs_and_is_neither_stored_nor_logged(serve, tmp_path):
    url = f"sqlite:///{tmp_path}/jobs.db"
    server = serve(database_url=url, api_keys=", ".join(KEYS), log_level="debug", workers=1)
    first, second = map(server.client, KEYS)
    same_key = {"Idempotency-Key": "shared"}
    path = accepted(first.post("/v1/jobs", json=SMALL, headers=same_key))

    routes = [("GET", ""), ("GET", "/result"), ("GET", "/events"), ("DELETE", "")]
    routes += [("GET", "/certificate"), ("POST", "/cancel"), ("POST", "/resume")]
    for method, ending in routes:
        refusal(second.request(method, path + ending), 404)
        refusal(server.http.request(method, path + ending), 401)
    assert second.job("/v1/jobs")["jobs"] == []
    assert len(first.job(f"/v1/jobs?key={KEYS[0]}")["jobs"]) == 1
    assert accepted(second.post("/v1/jobs", json=SMALL, headers=same_key)) != path

    for reply in (server.http.post("/v1/jobs", json=SMALL), server.client("wrong").get("/v1/jobs")):
        refusal(reply, 401)
        assert reply.headers["www-authenticate"] == "Bearer"
    for public in ("/healthz", "/docs", "/openapi.json", "/metrics"):
        assert server.http.get(public, headers={"Host": "any.example"}).status_code == 200

    written = server.http.get("/metrics").content
    assert server.stop() == 0
    written += "".join(server.lines).encode() + b"".join(map(Path.read_bytes, tmp_path.iterdir()))
    assert b"secret-key" not in written


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Host": "other.example"},
        {"Host": "localhost.other.example:8000"},
        {"Host": "other.example@localhost"},
        {"Host": "other.example", "Origin": "http://other.example"},
    ],
)
def test_without_keys_foreign_origins_and_hosts_are_refused(server, headers):
    refusal(server.http.post("/v1/jobs", json=SMALL, headers=headers), 403)
    refusal(server.http.get("/v1/jobs", headers=headers), 403)


@pytest.mark.parametrize("host", ["localhost:8000", "LOCALHOST", "127.0.0.1:9", "[::1]:8000"])
def test_loopback_names_and_their_own_origins_pass(server, host):
    reply = server.http.get("/v1/jobs", headers={"Host": host, "Origin": f"http://{host}"})

    assert reply.status_code == 200


def refusal_to_start(tmp_path, *words, command=SERVE, **settings):
    variables = environment(**{"database_url": f"sqlite:///{tmp_path}/db", "port": 0, **settings})
    ended = subprocess.run(
        [*command, *words], env=variables, capture_output=True, text=True, timeout=120
    )
    assert ended.returncode == 2, ended.stderr
    assert "Traceback" not in ended.stderr
    return ended.stderr


def test_it_refuses_to_listen_beyond_loopback_without_keys(tmp_path):
    assert "COVERCUT_ALLOW_NO_KEYS" in refusal_to_start(tmp_path, "--host", "0.0.0.0")
    assert not list(tmp_path.iterdir())


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert f"port {port}: Address already in use" in refusal_to_start(tmp_path, "--port", port)


@pytest.mark.parametrize(
    ("name", "value"), [("max_queue", "many"), ("api_keys", ","), ("database_url", "sqlite://")]
)
def test_a_bad_setting_is_named(tmp_path, name, value):
    assert f"COVERCUT_{name.upper()}" in refusal_to_start(tmp_path, **{name: value})


@pytest.mark.parametrize(
    ("module", "extra", "settings"),
    [
        ("psycopg", "postgres", {"database_url": "postgresql:///unused"}),
        ("distributed", "dask", {"dask_scheduler": "inproc://unused"}),
    ],
)
def test_a_missing_extra_is_named(tmp_path, module, extra, settings):
    hiding = f"import sys; sys.modules['{module}'] = None; import covercut.__main__"
    command = [sys.executable, "-c", hiding, "serve"]

    assert f"`{extra}` extra" in refusal_to_start(tmp_path, command=command, **settings)
