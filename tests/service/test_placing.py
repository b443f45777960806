"""Resources, part names, allowed parts, few moves and connected parts, through the routes."""

import json

from tests.service.servers import accepted, refusal

EDGES = [["a", "b"], ["b", "c"], ["c", "d"]]
NEEDS = {v: {"memory": size, "cpu": 1} for v, size in zip("abcd", (3, 3, 1, 1), strict=True)}
NAMED = {"graph": {"edges": EDGES}, "part_names": ["left", "right"]}


def test_resources_may_come_with_the_graph_or_as_an_option(server):
    api = server.http
    for request in (
        {"graph": {"edges": EDGES, "vertex_weights": NEEDS}},
        {"graph": {"edges": EDGES}, "vertex_weights": NEEDS},
    ):
        path = api.submit(request, parts=2)
        assert api.finish(path)["cut"] == 2
        result = api.result(path)
        assert (list(result["loads"]), result["sizes"]) == (["memory", "cpu"], [4, 4])
        assert api.finish(api.rerun(path, max_size={"memory": 6}))["cut"] == 1
        assert api.finish(api.rerun(path, connected=True))["status"] == "infeasible"
        assert "'ram'" in refusal(api.post(f"{path}/rerun", json={"max_size": {"ram": 1}}), 422)


def test_a_form_takes_tables_with_names_and_downloads_show_them(server):
    api = server.http
    files = {
        "file": ("g.csv", b"a,b\nb,c\nc,d\n"),
        "vertex_weights": ("needs.csv", b"v,cpu,memory\na,1,3\nb,1,3\nc,1,1\nd,1,1\n"),
        "initial": ("today.csv", b"v,node\na,right\nb,left\nc,right\nd,left\n"),
    }
    fields = {"part_names": "left,right", "max_size": "cpu=3; memory=2,6", "max_moves": "2"}
    fields["allowed"] = json.dumps({"d": ["left"]})
    api.finish(path := accepted(api.post("/v1/jobs/upload", files=files, data=fields)))

    download = api.get(f"{path}/result?output_format=csv").content
    assert download == b"vertex,part\na,right\nb,right\nc,left\nd,left\n"
    assert api.post(f"{path}/check", files={"assignment": ("p.csv", download)}).json()["valid"]
    verdict = api.post(f"{path}/check", json={"assignment": ["left", "left", "right", 1]}).json()
    assert [line.partition(":")[0] for line in verdict["broken"]] == ["max_size", "allowed"]
    picture = api.job(f"{path}/picture")
    assert (picture["names"], picture["moves"]) == (["left", "right"], 2)
    swapped = api.rerun(path, part_names=["right", "left"], max_size={"cpu": 3, "memory": [6, 2]})
    assert api.finish(swapped)["cut"] == 1 and api.result(swapped)["moves"] == 2
    assert picture["picture"]["groups"][1]["title"]["content"] == "right · cpu 2 · memory 6"


def test_a_rerun_counts_moves_from_the_earlier_answer_unless_there_is_an_initial(server):
    api = server.http
    api.finish(first := api.submit(NAMED, pin={"a": "left"}))
    api.finish(second := api.rerun(first, pin={"a": "right"}, max_moves=2))
    api.finish(third := api.rerun(second, max_moves=4))

    assert [(r["cut"], r["moves"]) for r in map(api.result, (second, third))] == [(2, 2), (1, 4)]
    comparison = api.job(f"{third}/comparison?before={api.job(first)['id']}")
    assert (comparison["moved"], comparison["after"]["names"]) == (4, ["left", "right"])
    assert "needs initial" in refusal(api.post(f"{second}/rerun", json={"initial": None}), 422)
    assert "needs initial" in refusal(api.post("/v1/jobs", json=NAMED | {"max_moves": 1}), 422)


def test_a_table_is_chosen_from_and_may_add_a_vertex_in_a_rerun_too(server):
    api, graph = server.http, {"file": ("g.csv", b"a,b\nb,c\nc,d\n")}
    table = b'v,people,area\na,"3,000",1\nb,"1,000",2\nc,"1,000",4\nd,"1,000",8\n'
    sizes, fields = {"vertex_weights": ("s.csv", table)}, {"parts": "2", "decimal": "point"}

    def upload(**more):
        return api.post("/v1/jobs/upload", files=graph | sizes, data=fields | more)

    assert "size_attribute" in refusal(upload(max_size="3000"), 422)
    assert "thousands" in refusal(upload(max_size="3,100", size_attribute="people"), 422)
    api.finish(both := accepted(upload(imbalance="1")))
    changes = {"max_size": 3000, "imbalance": None}
    assert "does not say which" in refusal(api.post(f"{both}/rerun", json=changes), 422)
    assert "file again" in refusal(api.post(f"{both}/rerun", json={"size_attribute": "area"}), 422)

    sizes = {"vertex_weights": ("s.csv", table + b"island,0,1\n")}
    reply = api.post(f"{both}/rerun", files=sizes, data={"size_attribute": "area"})
    api.finish(one := accepted(reply))
    assert (sum(api.result(one)["sizes"]), api.result(one)["graph"]["vertices"]) == (16, 5)
    assert api.finish(api.rerun(one, imbalance=0))["cut"] == 1


def test_a_rerun_keeps_each_vertex_with_the_name_of_its_part(server):
    api, today = server.http, {"a": 0, "b": 1, "c": 1, "d": 1}
    api.finish(first := api.submit(NAMED, initial=today, max_moves=0, max_size=3))
    api.finish(swapped := api.rerun(first, part_names=["right", "left"]))
    assert api.result(swapped)["assignment"] == {v: 1 - part for v, part in today.items()}
    verdict = api.post(f"{swapped}/check", json=api.result(first)).json()
    assert (verdict["valid"], verdict["moves"]) == (True, 0)

    files = {"file": ("g.csv", b"a,b\nb,c\nc,d\n"), "initial": ("p.csv", b"a,x\nb,x\nc,y\nd,y\n")}
    api.finish(named := accepted(api.post("/v1/jobs/upload", files=files)))
    for parts, names in ((3, ["x", "y", "part 2"]), (1, ["x"])):
        api.finish(other := api.rerun(named, parts=parts))
        assert api.result(other)["part_names"] == names


def test_a_request_in_json_means_what_a_form_does(server):
    api, needs = server.http, NEEDS | {"idle": {"memory": "4", "cpu": 0}}
    request = {
        "vertex_weights": needs,
        "size_attribute": "Memory",
        "max_size": {"right": 8, "left": 4},
    }
    api.finish(path := api.submit(NAMED | request))
    assert (api.result(path)["cut"], api.result(path)["sizes"]) == (0, [4, 8])
    for option in ("initial", "vertex_weights"):  # text is never a path on the server
        assert "must be an object" in refusal(
            api.post("/v1/jobs", json=NAMED | {option: __file__}), 422
        )
