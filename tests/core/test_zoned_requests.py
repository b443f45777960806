"""Zones as callers give them, and in reasons, renumberings and checks."""

import itertools

import numpy as np
import pandas as pd
import pytest

import covercut
from covercut.formats.objects import as_graph
from covercut.model.constraints import Constraints
from covercut.model.matching import best_partners
from covercut.model.measures import closest_numbering
from covercut.model.options import ProblemOptions
from covercut.partitioning.explaining import explain
from tests.cases import zoned_case
from tests.effort import enough, seeds
from tests.oracle import allowed, brute_force, cuts, valid_partitions

PATH = [("a", "b", 5), ("b", "c", 2), ("c", "d", 3)]
PLAN = {"a": 0, "b": 1, "c": 2, "d": 3}
ZONED = {"zones": list("xxyy"), "zone_cost": 10}


@pytest.mark.parametrize(
    ("given", "zones", "names"),
    [
        ({"zones": np.array([7, 7, 8, 8])}, "7788", None),
        ({"zones": pd.Series([7.0, 7.0, 8.0, 8.0])}, "7788", None),
        ({"zones": pd.Categorical(list("xxyy"))}, "xxyy", None),
        ({"zones": pd.Series(list("xxyy"), index=list("pqrs"))}, "xxyy", list("pqrs")),
        (
            {"zones": dict(zip("sprq", "yxyx", strict=True)), "part_names": [*"pqrs"]},
            "xxyy",
            [*"pqrs"],
        ),
    ],
)
def test_zones_go_in_order_or_by_part_name(given, zones, names):
    verdict = covercut.check(PATH, PLAN, zone_cost=np.float32(2.5), **given)
    assert (verdict.zones, verdict.part_names) == (list(zones), names)
    assert (verdict.cut, verdict.zone_cut) == (13, 2)


def test_replicas_may_be_numbers_in_an_array():
    edges, groups = [(0, 1, 5), (1, 2, 2), (2, 3, 3)], np.array([[0, 1]])
    result = covercut.partition(edges, **ZONED, apart_zones=groups, workers=1)
    assert (result.status, result.cut, result.zone_cut) == ("optimal", 82, 8)
    assert result.zones[result.by_node[0]] != result.zones[result.by_node[1]]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"zones": pd.Series(["x", None, "y", "y"], dtype="string")}, "part 1 no zone"),
        ({"zones": np.array([1, 1, np.nan, 2])}, "part 2 no zone"),
        ({"zones": {"p": "x"}, "part_names": list("pqrs")}, "lacks 'q'"),
        ({"zones": "x,x,y,y"}, "zones must be a list"),
        ({"parts": 5}, "4 zones for 5 parts"),
    ],
)
def test_zones_that_leave_a_part_out_are_refused(given, cause):
    with pytest.raises(covercut.InputError, match=cause):
        covercut.partition(PATH, **ZONED | given)


@pytest.mark.parametrize(
    ("zones", "advice"),
    [(["x", "X ", "y", "y"], "two zones"), ([*map("{}=x".format, "pqrs")], "own")],
)
def test_zones_that_were_hardly_meant_get_a_warning(zones, advice):
    with pytest.warns(covercut.CovercutWarning, match=advice):
        covercut.check(PATH, PLAN, zones=zones, zone_cost=2)


def test_communities_refuse_zones():
    with pytest.raises(covercut.InputError, match="zones"):
        covercut.find_communities(PATH, **ZONED)


@pytest.fixture(scope="module")
def wide_result():
    """It has too many parts for `options` to list their zones."""
    zones = [f"z{part % 12}" for part in range(24)]
    with pytest.warns(covercut.CovercutWarning, match="empty"):
        result = covercut.partition(PATH, zones=zones, zone_cost=10, workers=1)
    assert "sha256" in result.options["zones"] and (result.cut, result.zone_cut) == (28, 2)
    return result.to_dict()


def test_a_result_is_checked_and_drawn_under_its_own_zones(wide_result):
    verdict = covercut.check(PATH, wide_result)
    assert (verdict.cut, verdict.zone_cut, verdict.missing, verdict.warnings) == (28, 2, [], [])
    assert "Cost: 28," in covercut.draw(PATH, wide_result)
    assert "Cost: 12," in covercut.draw(PATH, wide_result, zone_cost=2)
    with pytest.warns(covercut.CovercutWarning, match="claims a zone_cut of 1, but it is 2"):
        covercut.check(PATH, wide_result | {"zone_cut": 1})


def test_a_cost_is_not_compared_with_one_under_other_zones(wide_result):
    verdict = covercut.check(PATH, wide_result, zone_cost=2, apart_zones=[["a", "b"]])
    assert (verdict.cut, verdict.mismatches) == (12, [])
    assert "other zones" in verdict.unverified[0]
    assert verdict.broken[0].startswith("apart_zones: 'a' and 'b' share the zone")
    with pytest.warns(covercut.CovercutWarning, match="give zones again"):
        verdict = covercut.check(PATH, wide_result | {"zones": None})
    assert (verdict.cut, verdict.missing, verdict.mismatches) == (10, ["zones"], [])


def reason_for(graph, options):
    return explain(Constraints(as_graph(graph), ProblemOptions(**options)), None)


def test_a_reason_names_the_replicas_and_the_zones_of_their_parts():
    rivals = {"apart_zones": [["a", "b"], ["c", "d"]], "apart": [["a", "d"]]}
    assert reason_for(PATH, ZONED | rivals | {"pin": {"a": 0}, "allowed": {"b": [0, 1]}}) == (
        "these cannot all hold: 'a' is pinned to part 0 (zone 'x'); "
        "'b' is allowed only parts 0, 1 (zone 'x'); "
        "'a', 'b' must be in different zones (apart_zones); there are only 2 zones, of 2 parts each"
    )


def test_a_remedy_keeps_the_replicas_in_different_zones():
    options = {"zones": list("xxxy"), "zone_cost": 3, "apart_zones": [["a", "b"], ["c", "d"]]}
    reason = reason_for(PATH, options)
    assert reason.count("(apart_zones)") == 2 and reason.endswith("; imbalance 1 works")
    assert brute_force(as_graph(PATH), options | {"parts": 4, "imbalance": 1}) is not None
    options |= {"max_size": 2, "initial": {"a": 0, "b": 1, "c": 2, "d": 2}, "max_moves": 1}
    assert "max_moves 2 works" in reason_for(PATH, options)


def test_partners_are_the_best_that_keep_zones_and_classes():
    for seed in seeds(120):
        random = np.random.default_rng(seed)
        zones = random.permutation(6) % random.integers(1, 5)
        classes, gains = random.integers(1 + seed % 2, size=6), random.integers(4, size=(6, 6)) ** 2
        every = np.array([*itertools.permutations(range(6))])
        is_whole = (zones[every][:, :, None] == zones[every][:, None]) == (zones[:, None] == zones)
        every = every[is_whole.all(axis=(1, 2)) & (classes[every] == classes).all(axis=1)]
        partners = best_partners(gains, classes, zones)
        assert partners.tolist() in every.tolist()
        assert gains[range(6), partners].sum() == gains[range(6), every].sum(axis=1).max()


def test_renumbering_swaps_whole_zones_and_keeps_the_cost_and_the_constraints():
    rules = Constraints(as_graph(PATH), ProblemOptions(**ZONED))
    home = np.arange(4, dtype=np.int32)
    assert closest_numbering(home[::-1], home, rules).tolist() == home.tolist()
    swapped = 0
    for seed in seeds(80):
        graph, options = zoned_case(seed, ("room", "pin", "allowed", "max_size"), 6)
        rules, valid = (
            Constraints(graph, ProblemOptions(**options)),
            valid_partitions(graph, options),
        )
        if len(valid):
            found, initial = valid[[0, -1]].astype(np.int32)
            both = np.stack([found, closest_numbering(found, initial, rules)])
            assert allowed(graph, options, both).all()
            assert np.ptp(cuts(graph, both, options)) == pytest.approx(0)
            swapped += np.ptp(rules.zones.zones[both], axis=0).any()
    assert swapped >= enough(12)
