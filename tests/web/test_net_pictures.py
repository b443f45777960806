"""A picture ties each net's pins to a junction, and its captions give the objective's value."""

import re
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest

from covercut import InputError, draw, read_graph
from covercut.drawing.chart import chart_as_svg
from covercut.drawing.composing import compose_picture
from covercut.drawing.dot import picture_as_dot
from covercut.drawing.sketch import MOST_LINKS
from tests.nets.cases import costs, net_case
from tests.web.visitor import MARKUP

WIDE = {"nets": [{"pins": list("abc"), "weight": 2}, list("cd")]}


def texts(svg, tag="text"):
    return [found.text for found in ElementTree.fromstring(svg).iterfind(f".//{{*}}{tag}")]


@pytest.mark.parametrize("seed", range(10))
def test_a_small_picture_has_every_net_and_the_true_cost(seed):
    graph, options = net_case(seed)
    parts, objective = np.arange(len(graph.labels), dtype=np.int32) % 3, options["objective"]
    picture = compose_picture(graph, parts, claims={"options": {"objective": objective}})

    nets = [] if graph.nets is None else [set(net) for net in graph.nets.lists()]
    assert {(*j.pins,) for j in picture.junctions} == {(*sorted(n),) for n in nets if len(n) > 2}
    assert all(j.cut == (len(set(parts[j.pins])) > 1) for j in picture.junctions)
    value = costs(graph, objective, parts[None])[0]
    if objective == "cut":
        drawn = sum(each.weight for each in picture.links + picture.junctions if each.cut)
        assert (picture.cost, drawn) == (None, pytest.approx(value))
    else:
        assert f": {float(value):,.12g}, " in picture.cost == picture.captions[1]
    for a, b in combinations(picture.junctions, 2):
        assert max(abs(a.x - b.x), abs(a.y - b.y)) > a.size


def test_a_summary_adds_up_the_nets_that_join_the_same_bundles():
    rows = [[v, v + 200, v + 400] for v in range(200)]
    graph = read_graph({"nets": [*rows, [0, 1, 200], [2, 3, 4]]})
    picture = compose_picture(graph, {label: int(label) // 200 for label in graph.labels})

    assert picture.captions[0] == "600 vertices in 3 parts. Cut: 201 of 202 nets."
    assert [(j.pins, j.weight, j.cut) for j in picture.junctions] == [([0, 1, 2], 200, True)]
    assert [link.description.partition("\n")[2] for link in picture.links] == [
        "1 net, weight 1, cut"
    ]


def test_a_summary_stays_small_whatever_the_nets():
    nets = np.random.default_rng(0).integers(3000, size=(500, 9)).tolist()
    graph = read_graph({"nets": [*nets, range(3000)]})
    picture = compose_picture(graph, np.arange(3000, dtype=np.int32) % 30)

    assert 0 < len(picture.links) + sum(len(j.pins) for j in picture.junctions) <= MOST_LINKS
    assert picture.captions[-1].startswith("Left out")


def test_labels_stay_text_and_never_name_a_junction():
    labels = [MARKUP, 'a" -- "b', "net 1"]
    graph, parts = read_graph({"nets": [labels]}), dict(zip(labels, [0, 0, 1], strict=True))

    title = f"{' – '.join(labels)}\nnet of 3 pins, weight 1, cut, in 2 parts"
    assert title in texts(draw(graph, parts), "title")
    dot = picture_as_dot(compose_picture(graph, parts))
    assert dot.count(b"[style=dashed]") == 3
    assert re.findall(rb'"(.*)" \[shape=diamond', dot) == [b"_net 1"]


def test_the_objective_is_the_callers_or_else_the_results():
    parts = {"a": 0, "b": 1, "c": 2, "d": 2}
    result = {"status": "feasible", "assignment": parts, "options": {"objective": "connectivity"}}

    def is_named(*given, **options):
        return any(t.startswith("Connectivity: 4,") for t in texts(draw(WIDE, *given, **options)))

    assert is_named(result) and is_named(result, part_names=list("xyz"))
    assert is_named(parts, objective="connectivity")
    assert not is_named(parts) and not is_named(result, objective="cut")
    assert not is_named(result | {"options": {"objective": ["connectivity"]}})
    with pytest.raises(InputError, match="volume is for graphs"):
        draw(WIDE, parts, objective="volume")
    history = [{"seconds": 1, "cut": 4, "lower_bound": 3}]
    assert "connectivity 4" in texts(chart_as_svg(result | {"history": history}))
