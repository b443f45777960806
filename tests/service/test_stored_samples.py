"""Databases and checkpoints of every released format still open."""

import gzip
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from covercut import verify_certificate
from covercut.base import archive
from tests.effort import IS_THOROUGH, thorough
from tests.service.graphs import ENDLESS, optimum
from tests.service.make_sample import KEY, PROOF
from tests.service.servers import accepted

SAMPLES = Path(__file__).with_name("samples")


@pytest.mark.parametrize("number", [1, 2, 3, thorough(4), thorough(8)])
def test_a_stored_database_opens_and_its_jobs_go_on(number, serve, tmp_path):
    name = f"format-{number}.db.gz"
    (file := tmp_path / "jobs.db").write_bytes(gzip.decompress((SAMPLES / name).read_bytes()))
    api = serve(database_url=f"sqlite:///{file}", api_keys=KEY, workers=1).client(KEY)
    crashed, *stopped, finished = api.job("/v1/jobs")["jobs"]

    assert api.result(f"/v1/jobs/{finished['id']}")["cut"] == 1
    assert api.get(f"/v1/jobs/{finished['id']}/result?output_format=csv").status_code == 200

    assert (finished["options"], finished["files"]) == ({"parts": 2}, {"file": "triangles.csv"})
    again = api.rerun(f"/v1/jobs/{finished['id']}", imbalance=0.4, certificate=True)
    assert (api.finish(again)["cut"], api.job(again)["warm_start"]) == (1, True)
    assert verify_certificate(api.job(f"{again}/certificate")).optimal
    assert api.job(f"{again}/comparison?before={finished['id']}")["moved"] == 0
    assert api.job(f"/v1/jobs/{finished['id']}/picture")["loads"]["size"][0]["load"] == 3

    proved = api.finish(f"/v1/jobs/{crashed['id']}")
    assert (proved["status"], proved["cut"], proved["attempts"]) == ("optimal", optimum(PROOF), 2)

    for job in stopped:
        parts = api.result(f"/v1/jobs/{job['id']}")["assignment"]
        assert len(parts) == job["graph"]["vertices"]

    of_each_kind = {
        (job["kind"], job["parts"]): job for job in stopped if job["method"] != "ga-net"
    }
    for job in [*of_each_kind.values()][: None if IS_THOROUGH else 2]:
        again = api.finish(api.rerun(f"/v1/jobs/{job['id']}", time_limit=0.01))
        assert again["options"] == job["options"] | {"time_limit": 0.01}
        assert again["warm_start"]
        assert again["cut"] <= job["cut"] if job["parts"] else again["modularity"] > 0

    assert stopped
    paths = [accepted(api.post(f"/v1/jobs/{job['id']}/resume?time_limit=0.2")) for job in stopped]
    for before, after in zip(stopped, map(api.finish, paths), strict=True):
        assert after["state"] == "succeeded", after
        assert after["seconds"] > before["seconds"]
        if before["kind"] == "partition":
            assert before["lower_bound"] <= after["lower_bound"] <= after["cut"] <= before["cut"]
        else:
            assert after["modularity"] >= before["modularity"]


def test_a_newer_checkpoint_fails_its_job_and_is_kept(server, monkeypatch):
    api = server.http
    api.answering(path := api.submit(ENDLESS))
    cancelled = api.cancel(path)
    monkeypatch.setattr(archive, "FORMAT_VERSION", archive.FORMAT_VERSION + 1)
    newer = archive.pack("checkpoint", {})
    own = f"WHERE number = (SELECT number FROM jobs WHERE id = '{cancelled['id']}')"
    file = server.logged("listening")[0]["database"].removeprefix("sqlite:///")

    with closing(sqlite3.connect(file, isolation_level=None, timeout=60)) as connection:
        connection.execute(f"UPDATE job_outputs SET checkpoint = ? {own}", [newer])
        job = api.finish(accepted(api.post(f"{path}/resume")))

        assert job["state"] == "failed" and "newer covercut" in job["error"]
        assert api.result(path)["cut"] == cancelled["cut"]
        assert api.finish(api.rerun(path, time_limit=0.01))["cut"] <= cancelled["cut"]
        assert connection.execute(f"SELECT checkpoint FROM job_outputs {own}").fetchone() == (
            newer,
        )
