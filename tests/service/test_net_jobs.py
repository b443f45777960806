"""Nets and objectives through the routes."""

import pytest

from covercut import read_graph
from covercut.base.limits import Limits
from covercut.partitioning.options import PartitionOptions
from covercut_app.jobs.errors import LargeWorkError
from covercut_app.jobs.intake import Draft, Intake
from covercut_app.jobs.kinds import PARTITION
from covercut_app.jobs.settings import Settings
from tests.service.servers import accepted, refusal

NETS = [{"pins": list("abc"), "weight": 2}, list("cd"), list("abd")]
APART = {"graph": {"nets": NETS}, "parts": 4}


def finished(api, request, **options):
    api.finish(path := api.submit(request, **options))
    return path


def comparison(api, later, earlier):
    return api.job(f"{later}/comparison?before={earlier.rpartition('/')[2]}")


def test_an_uploaded_hypergraph_is_solved_checked_drawn_and_downloaded(server):
    api, fields = server.http, {"parts": 4, "objective": "connectivity"}
    path = accepted(api.upload("h.hgr", b"3 4 1\n2 1 2 3\n1 3 4\n1 1 2 4\n", **fields))
    job = api.finish(path)

    assert (job["status"], job["cut"], job["lower_bound"]) == ("optimal", 7, 7)
    assert job["graph"] == {"format": "hmetis", "vertices": 4, "edges": 0, "nets": 3}
    assert api.post(f"{path}/check", json={"assignment": [0, 1, 2, 2]}).json()["cut"] == 6
    assert api.job(f"{path}/picture")["picture"]["cost"].startswith("Connectivity: 7,")
    for name in ("csv", "part", "graphml", "dot"):
        assert api.get(f"{path}/result?output_format={name}").status_code == 200
    assert "nets" in refusal(api.post(f"{path}/rerun", json={"kind": "communities"}), 422)
    assert "for graphs" in refusal(api.post(f"{path}/rerun", json={"objective": "volume"}), 422)


@pytest.mark.parametrize("start", [{}, {"initial": dict(zip("abcd", range(4), strict=True))}])
def test_a_value_of_one_objective_never_passes_for_anothers(server, start):
    api = server.http
    first = finished(api, APART, objective="connectivity", **start)
    job = api.finish(second := api.rerun(first, objective=None))

    assert (job["warm_start"], job["cut"], job["lower_bound"]) == (True, 4, 4)
    assert job["changes"] == {"objective": {"from": "connectivity", "to": None}}
    found = comparison(api, second, first)
    assert (found["same_edges"], found["same_costs"]) == (True, False)
    assert (found["before"]["objective"], found["after"]["objective"]) == ("connectivity", "cut")
    verdict = api.post(f"{second}/check", json=api.result(first)).json()
    assert (verdict["cut"], verdict["mismatches"]) == (4, [])
    if start:
        before = api.job(f"{first}/comparison?before=initial")["before"]
        assert (before["objective"], before["cut"]) == ("connectivity", 7)


def test_a_comparison_sees_the_nets_in_any_order(server):
    api = server.http
    first = finished(api, APART)
    for nets, is_same in [
        ([list("dba"), list("cba"), list("dc"), list("bca")], True),
        ([list("abc"), *NETS[1:]], False),
        ([*NETS[:2], list("acd")], False),
        (NETS[:2], False),
    ]:
        other = finished(api, APART, graph={"nets": nets})
        assert comparison(api, other, first)["same_edges"] == is_same


def test_nets_that_can_join_many_pairs_of_parts_make_a_job_large():
    graph = read_graph({"nets": [range(first, 600) for first in range(20)]})
    intake = Intake(Settings(), Limits())

    def admit(parts):
        options = PartitionOptions(parts=parts)
        return intake.admit(Draft(PARTITION, graph, options, "", None, {}, {}), in_server=True)

    assert not admit(2).is_large
    with pytest.raises(LargeWorkError):
        admit(500)
