"""Large requests and jobs stay out of the server's process, and within its memory."""

import gzip
import json
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest

from covercut.base.limits import Limits
from covercut_app.jobs.errors import LargeWorkError
from covercut_app.jobs.fields import File
from covercut_app.jobs.intake import Intake
from covercut_app.jobs.settings import Settings
from tests.service.graphs import LARGE_ENDLESS, MANY_VERTICES, SMALL, TRIANGLES_CSV
from tests.service.servers import accepted, assert_no_worse, eventually, is_gone, refusal

BOMB = gzip.compress(b"1 2\n" * 1_000_000)
GROUP = json.dumps([[str(vertex) for vertex in range(1, 501)]])


@pytest.mark.parametrize(
    "form",
    [
        {"file": File("g", MANY_VERTICES), "parts": "2"},
        {"file": File("g", BOMB), "parts": "2"},
        {"file": File("g", b"p edge 500 1\ne 1 2\n"), "parts": "500", "apart": GROUP},
        {
            "file": File("g", TRIANGLES_CSV),
            "parts": "2",
            "initial": File("p", gzip.compress(b"a,0\n" * 600_000)),
        },
    ],
    ids=["vertices", "compressed", "apart", "compressed option"],
)
def test_a_few_bytes_that_describe_much_are_not_read_in_the_server(form):
    intake = Intake(Settings(), Limits())
    with pytest.raises(LargeWorkError):
        intake.read_form(form, in_server=True)
    if "initial" not in form:
        assert intake.read_form(form, in_server=False).is_large


@pytest.mark.thorough
@pytest.mark.parametrize("kind", ["partition", "communities"])
def test_a_large_result_has_the_fields_and_formats_of_a_small_one(server, kind):
    api, fields = server.http, {"kind": kind} | ({"parts": "2"} if kind == "partition" else {})
    small, large = (accepted(api.upload("g", d, **fields)) for d in (TRIANGLES_CSV, MANY_VERTICES))
    assert api.finish(small)["state"] == api.finish(large)["state"] == "succeeded"
    result = api.result(large)
    parts = result["assignment"]

    assert result.keys() == api.result(small).keys()
    assert list(parts) == [str(vertex) for vertex in range(1, 200_001)]
    assert parts["1"] == parts["2"] == parts["200000"]
    assert len(set(parts.values())) == len(result["sizes"])
    lines = api.get(f"{large}/result?output_format=csv").text.splitlines()
    assert lines == ["vertex,part", *(f"{label},{part}" for label, part in parts.items())]
    assert api.job(f"{large}/picture")["picture"]


@pytest.mark.thorough
def test_an_infeasible_large_job_has_a_result_but_no_file(server):
    api = server.http
    api.finish(path := accepted(api.upload("g", MANY_VERTICES, parts="2", max_size="1")))

    assert api.result(path)["assignment"] is None
    assert "cannot hold" in refusal(api.get(f"{path}/result?output_format=csv"), 409)


@pytest.mark.thorough
def test_a_large_job_outlives_a_cancel_its_process_and_its_server(serve, database_url):
    server = serve(database_url=database_url, checkpoint_seconds=0.2, workers=1).ready()
    pool, api = set(server.children()), server.http
    api.answering(path := api.submit(LARGE_ENDLESS), after=0.3)
    cancelled = api.cancel(path)
    assert (cancelled["state"], api.result(path)["stopped"]) == ("cancelled", "cancelled")

    accepted(api.post(f"{path}/resume"))
    before = api.answering(path, after=cancelled["seconds"])
    for host in set(server.children()) - pool:
        host.kill()
    eventually(lambda: server.logged("a job's process died"))
    assert_no_worse(before, before := api.answering(path, after=api.job(path)["seconds"] + 0.5))

    for number, status in ((signal.SIGTERM, 0), (signal.SIGKILL, -signal.SIGKILL)):
        family = psutil.Process(server.process.pid).children(recursive=True)
        assert server.stop(number) == status
        eventually(lambda family=family: all(map(is_gone, family)))
        after = server.start().http.answering(path, after=before["seconds"])
        assert_no_worse(before, before := after)
    assert len(server.logged("job recovered from a dead server")) == 1


@pytest.mark.thorough
def test_a_large_job_whose_process_keeps_dying_fails_with_its_answer(serve):
    server = serve(workers=1).ready()
    pool, api = set(server.children()), server.http
    api.answering(path := api.submit(LARGE_ENDLESS))

    def kill_its_process():
        for process in set(server.children()) - pool:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        return api.job(path)["error"]

    assert "died 3 times" in eventually(kill_its_process)
    assert len(api.result(path)["assignment"]) == 2001


@pytest.mark.thorough
def test_parsing_past_the_memory_limit_is_stopped_and_refused(serve):
    api = serve(max_memory="600MiB", workers=1).ready().http
    huge = gzip.compress(b"1 2\n" * 20_000_000, 1)
    with ThreadPoolExecutor(3) as pool:
        replies = pool.map(
            lambda data: api.upload("g", data, parts="2"), [huge, huge, MANY_VERTICES]
        )
        assert api.finish(api.submit(SMALL))["cut"] == 1
        *refused, fitting = replies

    for reply in refused:  # 503 if the third is running by then
        assert "needs more memory than the limit" in refusal(
            reply, 413 if reply.status_code != 503 else 503
        )
    assert api.finish(accepted(fitting))["status"] == "optimal"


def test_a_small_job_is_solved_while_the_service_compiles(serve, tmp_path):
    api = serve(cache_dir=tmp_path / "cache", workers=1).http

    assert api.finish(api.submit(SMALL))["status"] == "optimal"
    assert "being compiled" in refusal(api.get("/readyz"), 503)
