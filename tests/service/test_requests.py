"""Reading requests, and refusing bad ones."""

import csv
import gzip
import json

import pytest

from tests.service.graphs import SMALL, TRIANGLES_CSV
from tests.service.servers import accepted, refusal

EDGE = '"graph": {"edges": [["a", "b"]]}'


def test_every_sample_file_is_read_as_expected(server, shared):
    with (shared / "cases/expected.csv").open(newline="", encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    assert cases
    for case in cases:
        data = (shared / "cases" / case["file"]).read_bytes()
        reply = server.http.upload(case["file"], data, parts=case["parts"])
        if case["outcome"] == "refuse":
            assert case["message_has"] in refusal(reply, 422), case
            continue
        job = server.http.finish(accepted(reply))
        found = (job["status"], job["graph"]["vertices"], job["graph"]["edges"], job["cut"])
        expected = ("optimal", int(case["vertices"]), int(case["edges"]), float(case["cut"]))
        assert found == expected, case


def test_a_real_network_polls_to_its_optimum(server, shared):
    data = (shared / "data/real/lufthansa.csv").read_bytes()
    job = server.http.finish(accepted(server.http.upload("lufthansa.csv", data, parts="4")))

    assert (job["status"], job["cut"]) == ("optimal", 138)


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ("", 400, "not valid JSON"),
        (b"\xff\xfe\xfd", 400, "not valid JSON"),
        ("[" * 100_000, 400, "nested"),
        (f'{{{EDGE}, "parts": {"9" * 5000}}}', 400, "not valid JSON"),
        ("[]", 422, "object"),
        ('{"parts": 2}', 422, "graph"),
        (f"{{{EDGE}}}", 422, "parts"),
        (f'{{{EDGE}, "parts": 0}}', 422, "parts"),
        (f'{{{EDGE}, "parts": NaN}}', 422, "parts"),
        (f'{{{EDGE}, "parts": 20000}}', 413, "COVERCUT_MAX_PARTS"),
        (f'{{{EDGE}, "prts": 2}}', 422, "did you mean 'parts'"),
        (f'{{{EDGE}, "\\ud800": 2}}', 422, "unknown option"),
        (f'{{{EDGE}, "kind": "comunities"}}', 422, "did you mean 'communities'"),
        (f'{{{EDGE}, "kind": "communities", "parts": 2}}', 422, "of kind partition"),
        (f'{{{EDGE}, "parts": 2, "format": "csv"}}', 422, "uploaded"),
        (f'{{{EDGE}, "parts": 2, "time_limit": 1e8}}', 422, "COVERCUT_MAX_TIME_LIMIT"),
        (f'{{{EDGE}, "parts": 2, "time_limit": Infinity}}', 422, "time_limit"),
        (f'{{{EDGE}, "parts": 2, "pin": {{"z": 0}}}}', 422, "'z'"),
        ('{"graph": {"edges": [["a", "b", NaN]]}, "parts": 2}', 422, "edges[0]"),
        ('{"graph": {"edges": [["a", "b", -1]]}, "parts": 2}', 422, "edges[0]"),
        ('{"graph": {"edges": []}, "parts": 2}', 422, ""),
    ],
    ids=lambda value: ascii(value)[-40:],
)
def test_a_bad_body_is_refused_with_its_cause(server, body, status, cause):
    assert cause in refusal(server.http.post("/v1/jobs", content=body), status)


def test_a_lone_surrogate_causes_no_server_error(server):
    body = json.dumps({"graph": {"edges": [["\ud800", "b"]]}, "parts": 2})
    reply = server.http.post("/v1/jobs", content=body)
    if reply.status_code != 202:
        refusal(reply, 422)
        return
    server.http.finish(path := accepted(reply))
    for name in ("json", "csv", "graphml", "dot"):
        assert server.http.get(f"{path}/result?output_format={name}").status_code < 500


def test_a_bad_form_is_refused_with_its_cause(server):
    api = server.http

    assert "empty" in refusal(api.upload("g.csv", b"", parts="2"), 422)
    assert "twice" in refusal(api.upload("g.csv", TRIANGLES_CSV, parts=["2", "3"]), 422)
    assert "JSON" in refusal(api.upload("g.csv", TRIANGLES_CSV, parts="2", pin="a=1"), 422)
    assert "file" in refusal(api.post("/v1/jobs/upload", files={"parts": (None, "2")}), 422)
    refusal(api.post("/v1/jobs/upload", json=SMALL), 415)
    refusal(api.post("/v1/jobs", files={"file": TRIANGLES_CSV}), 415)
    broken = {"Content-Type": "multipart/form-data; boundary=x"}
    refusal(api.post("/v1/jobs/upload", content=b"nonsense", headers=broken), 400)


def test_a_bad_query_or_method_is_refused(server):
    api = server.http
    api.finish(path := api.submit(SMALL))

    assert "wait" in refusal(api.get(f"{path}?wait=nan"), 422)
    assert "limit" in refusal(api.get("/v1/jobs?limit=0"), 422)
    assert "'csv'" in refusal(api.get(f"{path}/result?output_format=cvs"), 422)
    assert "time_limit" in refusal(api.post(f"{path}/resume", json={"time_limit": -1}), 422)
    refusal(api.get("/v2/jobs"), 404)
    refusal(wrong_method := api.put(path), 405)
    assert wrong_method.headers["allow"] == "GET, DELETE"


def test_a_field_is_never_taken_for_a_path(server, tmp_path):
    (tmp_path / "sizes.json").write_text('{"a": 2}')
    path = str(tmp_path / "sizes.json")

    refusal(server.http.upload("g.csv", TRIANGLES_CSV, parts="2", vertex_weights=path), 422)
    refusal(server.http.post("/v1/jobs", json=SMALL | {"vertex_weights": path}), 422)


def test_weights_and_a_start_come_as_files_and_blank_fields_are_absent(server):
    files = {
        "file": ("g.csv", TRIANGLES_CSV),
        "vertex_weights": ("w.csv", b"vertex,weight\na,5\nb,1\nc,1\nd,1\ne,1\nf,1\n"),
        "initial": ("p.csv", b"vertex,part\na,0\nb,1\nc,1\nd,1\ne,1\nf,1\n"),
    }
    fields = {"parts": "2", "time_limit": "", "method": ""}
    path = accepted(server.http.post("/v1/jobs/upload", files=files, data=fields))

    assert server.http.finish(path)["cut"] == 2
    assert server.http.result(path)["sizes"] == [5, 5]


def test_a_large_upload_is_read_in_a_process_of_its_own(server):
    star = "".join(f"hub,leaf-{leaf}\n" for leaf in range(59_999)).encode()
    packed = gzip.compress(b"source,target\n" + star)
    job = server.http.finish(accepted(server.http.upload("star.csv.gz", packed, parts="2")))

    assert (job["status"], job["cut"]) == ("optimal", 30_000)
    padded = json.dumps(SMALL) + " " * 2**22
    assert server.http.finish(accepted(server.http.post("/v1/jobs", content=padded)))["cut"] == 1
    assert "parts" in refusal(server.http.upload("star.csv.gz", packed, parts="0"), 422)
