"""A certificate states the caller's nets and objective, and is compared with them."""

from dataclasses import replace

import numpy as np
import pytest

import covercut
from covercut import verify
from covercut.formats.objects import as_graph
from covercut.partitioning.sameness import first_difference
from covercut.partitioning.verifying import request_for
from tests.certificates.making import certified
from tests.effort import seeds
from tests.nets.cases import net_case

pytestmark = pytest.mark.filterwarnings("ignore::covercut.CovercutWarning")

NETS = {"nets": [[*"abc"], {"pins": [*"bcd"], "weight": 2}, [*"de"], [*"aef"]]}
STAR = {"edges": [["h", leaf] for leaf in "abcde"]}
STAR_AS_NETS = {"nets": [[*"habcde"]], **STAR}


def stated(graph, **options):
    return request_for(as_graph(graph), {"parts": 3} | options)[0]


def with_nets(*nets):
    return {"nets": [*NETS["nets"], *nets]}


def test_the_stated_problem_is_a_request_that_states_itself():
    for seed in seeds(80):
        request = request_for(*net_case(seed, extreme=seed % 2))[0]
        options = {key: value for key, value in request.items() if key != "graph"}
        assert first_difference(request, stated(request["graph"], **options)) is None, seed


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ((with_nets([*"dcbb"], ["a"]), {}), (with_nets({"pins": [*"bcd"], "weight": 1}), {})),
        ((with_nets({"pins": [*"abf"], "weight": 0}), {}), (NETS, {})),
        ((with_nets([*"af"]), {}), (NETS | {"edges": [[*"fa"]]}, {})),
        ((NETS, {"parts": 2, "objective": "connectivity"}), (NETS, {"parts": 2})),
        ((STAR, {"objective": "connectivity"}), (STAR, {})),
        ((STAR, {"objective": "volume"}), (STAR_AS_NETS, {"objective": "connectivity"})),
        (
            (STAR, {"objective": "volume"}),
            ({"edges": [[*ends, 0] for ends in STAR["edges"]]}, {"objective": "volume"}),
        ),
    ],
)
def test_the_same_costs_may_be_written_in_another_way(one, other):
    one, other = (stated(graph, **options) for graph, options in (one, other))
    assert first_difference(one, other) is first_difference(other, one) is None


@pytest.mark.parametrize(
    ("one", "other", "words"),
    [
        ((NETS, "cut"), (NETS, "connectivity"), "objective is 'cut' in the certificate, but 'con"),
        ((STAR, "volume"), (STAR, "connectivity"), "objective is 'volume'"),
        ((STAR, "volume"), (STAR_AS_NETS, "cut"), "objective is 'volume'"),
        ((NETS, "cut"), (with_nets([*"abc"]), "cut"), "the net of 'a', 'b', 'c' is 1 in the"),
        ((NETS, "cut"), (with_nets([*"abcd"]), "cut"), "'d' is none in the certificate, but 1"),
        ((NETS, "cut"), (with_nets([*"abx"]), "cut"), "the vertex 'x' is only in the given"),
        (
            (STAR, "volume"),
            ({"edges": [*STAR["edges"], ["a", "b", 0]]}, "volume"),
            "'a' and 'b' are linked only in the given problem",
        ),
    ],
)
def test_other_nets_or_another_objective_are_told(one, other, words):
    assert words in first_difference(*(stated(g, objective=name) for g, name in (one, other)))


def test_the_volumes_of_vertices_are_stated_as_nets():
    plain, options = as_graph(STAR), {"parts": 3, "objective": "volume"}
    assert "nets" not in stated(replace(plain, volumes=np.ones(6)), **options)["graph"]
    graph = replace(plain, volumes=np.arange(2.0, 8))
    _, certificate = certified(graph, options)
    assert certificate["problem"]["objective"] == "connectivity"
    assert covercut.verify_certificate(certificate, graph, **options).optimal
    assert not covercut.verify_certificate(certificate, plain, **options)


def test_computed_weights_of_nets_are_certified_as_the_decimals_that_they_are_written_as():
    pins = [[f"v{(step * i) % 7}" for i in (1, 2, 4, 5)] for step in range(1, 7)]
    nets = [{"pins": own, "weight": 1 / (3 + 4 * place)} for place, own in enumerate(pins)]
    options = {"parts": 3, "objective": "connectivity"}
    result, certificate = certified(as_graph({"nets": nets}), options)
    assert verify.check(certificate).optimal
    assert result.cut == result.lower_bound == result.certified_bound == certificate["cut"]
