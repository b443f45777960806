"""Zones through the routes: forms, reruns, comparisons, checks and downloads."""

import json

from tests.service.graphs import COMMUNITIES
from tests.service.servers import accepted, refusal

PATH = {"graph": {"edges": [["a", "b", 5], ["b", "c", 2], ["c", "d", 3]]}}
ZONED = PATH | {"zones": list("xxyy"), "zone_cost": 10}


def comparison(api, later, earlier):
    return api.job(f"{later}/comparison?before={earlier.rpartition('/')[2]}")


def test_a_form_takes_zones_and_every_reply_has_the_cost(server):
    api, files = server.http, {"file": ("g.csv", b"source,target,weight\na,b,5\nb,c,2\nc,d,3\n")}
    fields = {"zones": "x,x,y,y", "zone_cost": "2.5", "apart_zones": json.dumps([["a", "b"]])}
    job = api.finish(path := accepted(api.post("/v1/jobs/upload", files=files, data=fields)))

    assert (job["status"], job["parts"], job["cut"], job["zone_cut"]) == ("optimal", 4, 22, 8)
    verdict = api.post(f"{path}/check", json={"assignment": [0, 1, 2, 3]}).json()
    assert (verdict["cut"], verdict["zone_cut"], verdict["valid"]) == (13, 2, False)
    assert api.post(f"{path}/check", json=api.result(path)).json()["mismatches"] == []
    details = api.job(f"{path}/picture")
    assert details["zones"] == list("xxyy")
    assert [zone["groups"] for zone in details["picture"]["zones"]] == [[0, 1], [2, 3]]
    assert api.get(f"{path}/result?output_format=dot").text.count('zone="x"') == 2
    assert "of kind partition" in refusal(api.post("/v1/jobs", json=ZONED | COMMUNITIES), 422)


def test_a_rerun_changes_or_clears_zones_or_says_what_no_longer_fits(server):
    api = server.http
    api.finish(first := api.submit(ZONED, apart_zones=[["a", "d"]]))
    for changes, cause in [
        ({"parts": 2}, "4 zones for 2 parts"),
        ({"zones": None, "parts": 4}, "apart_zones needs zones"),
        ({"zones": None, "apart_zones": None}, "parts is required"),
        ({"zone_cost": None}, "zones needs zone_cost"),
    ]:
        assert cause in refusal(api.post(f"{first}/rerun", json=changes), 422)

    job = api.finish(fewer := api.rerun(first, zones={"p": "x", "q": "y"}))
    assert (job["parts"], job["cut"], job["options"]["part_names"]) == (2, 20, ["p", "q"])
    assert comparison(api, fewer, first)["same_costs"]
    job = api.finish(plain := api.rerun(first, zones=None, apart_zones=None, parts=4))
    assert (job["cut"], job["zone_cut"], job["options"]) == (10, None, {"parts": 4})
    found = comparison(api, plain, first)
    assert (found["same_costs"], found["before"]["zone_cut"]) == (False, 2)


def test_a_comparison_pairs_zones_with_zones(server):
    api, paths = server.http, []
    for parts in ([0, 1, 2, 3], [3, 2, 1, 0], [0, 2, 1, 3]):
        paths.append(api.submit(ZONED, pin=dict(zip("abcd", parts, strict=True))))
        api.finish(paths[-1])
    mirrored, mixed = (comparison(api, path, paths[0]) for path in paths[1:])
    assert (mirrored["moved"], mirrored["after"]["zones"]) == (0, list("yyxx"))
    assert (mixed["moved"], mixed["before"]["cut"], mixed["after"]["cut"]) == (2, 28, 100)
