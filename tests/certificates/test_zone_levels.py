"""With zones, a certificate proves the sum of the optima of the two levels."""

from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest

import covercut
from covercut import verify
from covercut.formats.objects import as_graph
from covercut.model.formulation import Formulation
from covercut.model.options import ProblemOptions
from tests.cases import zoned_case
from tests.certificates.making import certified
from tests.core.stepping import start, steps
from tests.core.test_zones import levels_of
from tests.effort import enough, seeds
from tests.oracle import brute_force

KARATE = as_graph(nx.karate_club_graph())
ZONES = {"parts": 4, "zones": [*"aabb"], "zone_cost": 2.5, "imbalance": 0.1}


def levels_bound(graph, options):
    formulation = Formulation(graph, ProblemOptions(**options))
    has_levels = formulation.problem.zones is not None
    return has_levels and float(formulation.scale.weight(levels_of(formulation).bound))


def test_every_certificate_verifies_and_no_claim_above_the_optimum_does():
    seen = Counter()
    for seed in [*seeds(100), 694]:  # there, a limit is no multiple of the sizes
        graph, options = zoned_case(seed, most_vertices=7)
        result, certificate = certified(graph, options | {"method": ("auto", "fpt")[seed % 2]})
        verdict, optimum = verify.check(certificate), brute_force(graph, options)
        assert verdict and (verdict.cut, verdict.lower_bound) == (optimum, result.certified_bound)
        is_full = verdict.optimal or verdict.lower_bound == "infeasible"
        assert is_full != any("the certificate proves" in each for each in result.warnings), seed
        seen[result.status, is_full] += 1
        if optimum is not None:
            assert levels_bound(graph, options) <= verdict.lower_bound <= optimum, seed
            false = certificate | {"assignment": None, "cut": None, "lower_bound": optimum + 1e-6}
            assert not verify.check(false), seed
    assert min(seen["optimal", True], seen["infeasible", True]) >= enough(15)
    assert seen["optimal", False]


@pytest.mark.parametrize("method", ["auto", "genetic"])
def test_it_proves_the_sum_of_the_two_levels_whatever_the_search_has_done(method):
    of_parts = covercut.partition(KARATE, 4, max_size=9).cut
    of_zones = covercut.partition(KARATE, 2, max_size=18).cut
    result, certificate = certified(KARATE, ZONES | {"method": method, "generations": 1})
    levels = {key: Fraction(*level["bound"]) for key, level in certificate["proof"].items()}
    assert result.certified_bound == min(result.lower_bound, of_parts + 1.5 * of_zones)
    assert method == "genetic" or levels == {"parts": of_parts, "zones": of_zones}
    assert verify.check(certificate).lower_bound == result.certified_bound


def test_the_zones_that_an_apart_group_must_span_are_certified():
    options = ZONES | {"imbalance": 3, "apart": [[0, 1, 2]]}
    assert verify.check(certified(as_graph(nx.complete_graph(3)), options)[1]).optimal


def test_a_checkpoint_keeps_the_proof_of_each_level():
    run = start(KARATE, ZONES | {"certificate": True})
    [*steps(run)]
    again = start(KARATE, ZONES | {"certificate": True}, run.checkpoint())
    assert again.coordinator.certificate() == run.coordinator.certificate()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"zones": [*"xxyy"]}, None),
        ({"zones": [*"abab"]}, "zones is"),
        ({"zone_cost": 3}, "zone_cost is 2.5 in the certificate, but 3"),
        ({"apart_zones": [[0, 33]]}, "in different zones only in the given problem"),
    ],
)
def test_other_zones_make_another_problem(changes, words):
    verdict = covercut.verify_certificate(certified(KARATE, ZONES)[1], KARATE, **ZONES | changes)
    assert verdict.valid if words is None else words in verdict.reason
