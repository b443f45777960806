"""`method="genetic"` as callers see it."""

import csv
import json

import networkx as nx
import pytest

import covercut
from benchmarks.data import instances
from covercut.base.errors import InputError
from covercut.genetic.options import GeneticOptions
from tests.cases import CONSTRAINTS, random_case
from tests.oracle import assert_consistent, brute_force

KARATE = list(nx.karate_club_graph().edges)


def estimate(graph, parts=None, **options):
    return covercut.partition(graph, parts, **{"method": "genetic", "workers": 1, **options})


@pytest.mark.parametrize("seed", range(150))
def test_it_agrees_with_brute_force_under_any_mix_of_constraints(seed):
    graph, options = random_case(seed, CONSTRAINTS)
    optimum = brute_force(graph, options)
    result = estimate(graph, **options, target=optimum, generations=1 if optimum is None else 30)

    assert result.cut == optimum
    if optimum is not None:
        assert_consistent(graph, options, result)


@pytest.mark.parametrize("seed", range(60))
def test_the_thesis_preset_honours_every_constraint(seed):
    graph, options = random_case(seed, CONSTRAINTS)
    result = estimate(graph, **options, preset="thesis", population=10, generations=5)

    if brute_force(graph, options) is None:
        assert result.assignment is None
    else:
        assert_consistent(graph, options, result)


def test_it_claims_no_proof_that_it_lacks():
    result = estimate(KARATE, 2, generations=2)

    assert (result.status, result.stopped, result.cut) == ("feasible", "generations", 10)
    assert result.lower_bound < 10


def test_the_thesis_preset_has_the_published_settings_unless_overridden():
    settings = GeneticOptions(preset="thesis", elite=0).genetic_settings()._asdict()
    published = {
        "selection": "tournament",
        "tournament_rate": 0.9,
        "crossover": "one-point",
        "crossover_rate": 0.9,
        "mutation": "swap",
        "mutation_rate": 0.2,
        "replacement": "best-only",
        "local_search": False,
        "generations": 1000,
    }

    assert settings.items() >= (published | {"elite": 0}).items()
    assert GeneticOptions(preset="thesis").genetic_settings().elite == 0.05


@pytest.mark.parametrize(
    ("setting", "allowed"),
    [
        ({"population": 1}, "from 2 to 10000"),
        ({"elite": 5}, "from 0 to 1"),
        ({"crossover_rate": -0.1}, "from 0 to 1"),
        ({"stall": 0}, "from 1 to"),
        ({"mutation": "shfit"}, "did you mean 'shift'"),
    ],
)
def test_a_bad_setting_is_refused_with_its_range(setting, allowed):
    with pytest.raises(InputError, match=allowed):
        estimate(KARATE, 2, **setting)


def test_a_population_too_large_for_the_graph_is_refused():
    with pytest.raises(InputError, match="from 2 to 6710 for 10000 vertices"):
        estimate(nx.path_graph(10_000), 2, population=10_000)


def test_each_worker_gets_an_island():
    # No bound comes near this graph's cut, so no proof can end the run before its generations.
    result = estimate(nx.random_regular_graph(8, 200, seed=0), 4, workers=2, generations=12)

    assert {row["island"] for row in result.generation_log} == {0, 1}
    assert (result.stopped, result.stats["generations"]) == ("generations", 12)


def test_the_command_line_chooses_operators_and_writes_the_log(covercut, tmp_path):
    graph, log = tmp_path / "karate.csv", tmp_path / "log.csv"
    graph.write_text("source,target,weight\n" + "".join(f"{u},{v},0.5\n" for u, v in KARATE))
    flags = "-k 2 --method genetic --preset thesis --selection roulette --generations 30 --json"
    done = covercut("solve", graph, *flags.split(), "--generation-log", log)
    rows = list(csv.DictReader(log.read_text().splitlines()))

    assert [int(row["generation"]) for row in rows] == list(range(31))
    assert float(rows[-1]["best_cut"]) == json.loads(done.stdout)["cut"]
    for row in rows:
        assert float(row["mean_fitness"]) <= float(row["best_fitness"])
        assert float(row["best_fitness"]) + float(row["best_cut"]) == 39


@pytest.mark.thorough
def test_it_reaches_every_proved_optimum(shared):
    for instance in instances("cover10", "series", "real", "classic"):
        result = estimate(instance.path, instance.parts, target=instance.cut, generations=50)

        assert result.cut == instance.cut, instance
