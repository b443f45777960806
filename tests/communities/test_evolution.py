from collections import Counter

import networkx as nx
import numpy as np
import pytest

from covercut.base import archive
from covercut.base.randomness import random_state
from covercut.communities.evolution.frame import Lineage, evolve
from covercut.communities.evolution.monolithic import MonolithicEvolution
from covercut.communities.evolution.nicheshift import NicheShift
from covercut.communities.evolution.reduced import GaNet, reduce_edges
from covercut.communities.generators import CompleteOptions, complete
from covercut.communities.kernels.chromosomes import cross_uniformly, dissolve_groups, normalise
from covercut.communities.methods import METHODS
from covercut.communities.search import search_class
from covercut.formats.objects import as_graph
from covercut.graphs.edges import merge_edges
from tests.communities.support import (
    communities_of,
    coordinator_of,
    karate,
    network_of,
    random_graph,
    run_tasks,
    sets_of,
    solve,
)


def settings_of(method, **changes):
    return METHODS[method].defaults | {"population": 12} | changes


def niches(first, **changes):
    evolution = NicheShift(network_of(karate()), settings_of("nicheshift", **changes), 0, 0)
    count = evolution.settings["niches"]
    populations = [evolution.random_population(12, first + index) for index in range(count)]
    return evolution, Lineage(populations, alphabet=first)


def rows(population):
    return {tuple(chromosome) for chromosome in population.genes}


@pytest.mark.parametrize("method", ["genetic", "nicheshift", "monolithic", "tasgin"])
def test_fitness_kept_by_differences_stays_the_modularity(method):
    graph = random_graph(1, 25, 0.2, directed=True, weights="real")
    settings = settings_of(method, generations=100, shift_interval=7, growth_stall=3)
    algorithm = search_class(method).algorithm

    lineage = evolve(network_of(graph, 1.2), algorithm, settings, None, 0).lineage

    assert lineage.generation > 20
    for genes, fitness in lineage.populations:
        expected = [nx.community.modularity(graph, sets_of(row), resolution=1.2) for row in genes]
        assert len(genes) == 12
        assert fitness == pytest.approx(expected, abs=1e-12)
        assert list(fitness) == sorted(fitness, reverse=True)


def test_normalised_parents_cross_only_where_they_differ():
    parents = np.array([[0, 0, 0, 0, 0, 1, 1, 1], [1, 1, 1, 0, 0, 0, 0, 0]], np.int32)

    normalise(parents)
    children = cross_uniformly(parents, np.zeros(99, int), np.ones(99, int), random_state(0))

    assert {tuple(child) for child in children} == {
        (0, 0, 0, a, b, 1, 1, 1) for a in (0, 1) for b in (0, 1)
    }


def test_a_group_is_dissolved_with_chance_inverse_to_its_size():
    # All of a vertex's neighbours are in other groups, so whichever group is chosen changes.
    labels = np.array([0, 1, 1, 2, 2, 2, 2], np.int32)
    genes = np.tile(labels, (7000, 1))
    network = network_of(nx.complete_multipartite_graph(1, 2, 4))

    dissolve_groups(network, genes, np.arange(7000), random_state(0))

    dissolved = Counter(min({0, 1, 2} - set(row)) for row in genes.tolist())
    assert [dissolved[group] for group in range(3)] == pytest.approx([4000, 2000, 1000], rel=0.1)


def test_monolithic_gains_a_label_whenever_it_stalls():
    settings = settings_of("monolithic", growth_stall=5, stall=20)
    network = network_of(nx.path_graph(2))

    lineage = evolve(network, MonolithicEvolution, settings, None, 0).lineage

    assert (lineage.converged, lineage.alphabet) == (True, 2 + 20 // 5)


@pytest.mark.parametrize(
    ("count", "first", "best", "after"),
    [(5, 4, 7, 5), (5, 4, 5, 3), (5, 4, 8, 6), (5, 3, 3, 2), (1, 4, 6, 6), (1, 4, 3, 3)],
)
def test_niches_centre_on_the_best_alphabet(count, first, best, after):
    evolution, lineage = niches(first, niches=count)

    evolution.centre(lineage, best)

    assert (lineage.alphabet, len(lineage.populations)) == (after, count)
    for alphabet, niche in enumerate(lineage.populations, after):
        assert len(niche.genes) == 12
        assert niche.genes.max() < alphabet


def test_a_rightward_shift_merges_the_first_two_niches_and_clones_the_last():
    evolution, lineage = niches(2)
    before = lineage.populations

    evolution.centre(lineage, 5)

    merged, *moved, clone = lineage.populations
    assert list(merged.fitness) == sorted([*before[0].fitness, *before[1].fitness])[::-1][:12]
    assert [rows(niche) for niche in moved] == [rows(niche) for niche in before[2:]]
    assert (clone.genes == 6).mean() == pytest.approx(0.5, abs=0.1)


def test_a_chromosome_migrates_only_once():
    evolution, lineage = niches(2)
    source, home = lineage.populations[:2]

    once = evolution.migrate(source, home)

    assert rows(once) - rows(home) == {tuple(source.genes[0])}
    assert np.array_equal(evolution.migrate(source, once).genes, once.genes)


def test_nicheshift_recovers_the_groups_of_a_complete_network():
    generated = complete(CompleteOptions(vertices=48, groups=4))

    result = solve(generated.graph, method="nicheshift", directed=True)

    assert communities_of(result) == sets_of(generated.groups)


@pytest.mark.parametrize("power", [0.5, 1.5])
def test_the_community_score_equals_its_definition(power):
    adjacency = nx.to_numpy_array(karate(), nodelist=range(34))

    result = solve(karate(), method="ga-net", power=power, generations=5)

    blocks = [adjacency[np.ix_(list(group), list(group))] for group in communities_of(result)]
    expected = sum((block.mean(axis=1) ** power).mean() * block.sum() for block in blocks)
    assert result.community_score == pytest.approx(expected)


def test_every_gene_of_ga_net_names_a_neighbour():
    graph = random_graph(0, 30, 0.05)
    settings = settings_of("ga-net", mutation_rate=1)

    genes = evolve(network_of(graph), GaNet, settings, None, 0).lineage.populations[0].genes

    for (_, vertex), gene in np.ndenumerate(genes):
        assert gene in (graph[vertex] or [vertex])


def test_the_reduction_keeps_the_pairs_above_the_mean():
    graph = random_graph(0, 12, 1.0, directed=True, weights="real")
    weights = nx.to_numpy_array(graph)
    both_ways = (weights + weights.T) / 2

    kept, pairs = reduce_edges(12, merge_edges(as_graph(graph), directed=True), 0)

    above = np.triu(both_ways > both_ways.sum() / (12 * 11))
    assert np.array_equal(np.nonzero(above), (kept.sources, kept.targets))
    assert pairs == 66


def test_the_best_modularity_of_ga_net_never_falls_even_across_checkpoints():
    graph = nx.empty_graph(200)
    graph.update(nx.planted_partition_graph(4, 50, 0.2, 0.02, seed=1))
    settings = {"method": "ga-net", "population": 2000, "generations": 40}
    coordinator, reported, held = coordinator_of(graph, **settings), [], []

    while not coordinator.stopped:
        run_tasks(coordinator, 1)
        state = archive.unpack("checkpoint", archive.pack("checkpoint", coordinator.state()))
        (coordinator := coordinator_of(graph, **settings)).restore(state)
        reported.append(coordinator.progress().value)
        held.append(nx.community.modularity(graph, sets_of(state["groups"])))

    assert held != sorted(held)
    assert reported == pytest.approx(np.maximum.accumulate(held))
    assert nx.community.modularity(graph, sets_of(coordinator.assignment())) == pytest.approx(
        max(held)
    )
