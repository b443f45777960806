import itertools

import networkx as nx
import numpy as np
import pytest

from covercut.genetic.adaptation import chances, learn, new_record
from covercut.genetic.breeding import breed
from covercut.genetic.evolution import evolve
from covercut.genetic.island import Epoch, Island
from covercut.genetic.operators import cross, mutate, select
from covercut.genetic.options import GeneticOptions
from covercut.genetic.survival import replace
from covercut.local_search.matching import matching_labels
from tests.genetic.running import planted_problem, problem_of, rng_of, space_of

CHOICES = {
    name: GeneticOptions.declarations()[name].choices
    for name in ("selection", "crossover", "mutation", "replacement")
}
OPERATORS = [(kind, name) for kind, names in CHOICES.items() for name in names]
PATH = problem_of(nx.path_graph(30), 3)


def assert_sound(problem, genes, fitness):
    for parts, claimed in zip(genes, fitness, strict=True):
        assert problem.allows(parts)
        assert claimed == problem.weights[parts[problem.sources] == parts[problem.targets]].sum()


def evolved(space, generations):
    island = Island(0)
    while island.generation <= generations:
        left = generations - max(0, island.generation - 1)
        island = evolve(space, island, Epoch(left, 2**60, -1, None)).island
    return island


def random_brood(count):
    return np.random.default_rng(0).permuted(
        np.tile(np.arange(30, dtype=np.int32) % 3, (count, 1)), axis=1
    )


@pytest.mark.parametrize(("kind", "name"), OPERATORS)
def test_children_are_valid_and_their_inherited_fitness_equals_a_recount(kind, name):
    for seed in range(20):
        problem, _ = planted_problem(seed)
        options = {"population": 9, "mutation_rate": 0.6, kind: name}
        space = space_of(problem, preset="thesis", **options)
        island = evolved(space, 3)
        breed(space, island, rng_of(seed))

        assert len(island.genes) == 9
        assert_sound(problem, island.genes, island.fitness)
        assert_sound(problem, island.brood, island.brood_fitness)


@pytest.mark.parametrize(("kind", "name"), OPERATORS)
def test_a_seed_reproduces_each_operator_with_local_search(kind, name):
    problem, _ = planted_problem(7, vertices=20)
    first, second = (evolved(space_of(problem, population=3, **{kind: name}), 2) for _ in "12")

    assert_sound(problem, first.genes, first.fitness)
    assert np.array_equal(first.genes, second.genes)


def test_one_point_crossover_keeps_sizes_and_the_longer_side():
    parents = random_brood(200)
    brood = parents.copy()
    cross(space_of(PATH, preset="thesis"), brood, np.ones(200, bool), rng_of(0))

    assert (np.sort(brood) == np.sort(parents)).all()
    same = brood == parents
    assert (same[:, :15].all(axis=1) | same[:, 15:].all(axis=1)).all()
    from_mate = (brood == parents[np.arange(200) ^ 1])[~same]
    assert len(from_mate) > 500
    assert from_mate.mean() > 0.7


def test_matched_crossover_sees_through_labels():
    first = random_brood(1)[0]
    parents = np.stack([first, (first + 1) % 3])
    brood = parents.copy()
    cross(space_of(PATH), brood, np.ones(2, bool), rng_of(0))

    assert np.array_equal(brood, parents)


def test_labels_are_matched_only_between_parts_of_a_kind():
    model, parts = np.array([0, 0, 1, 1, 2, 3]), np.array([2, 2, 3, 3, 0, 1])

    assert matching_labels(model, parts, np.array([0, 1, 0, 2])).tolist() == [2, 1, 0, 3]


def mutated(name, **options):
    parents = random_brood(100)
    brood = parents.copy()
    space = space_of(PATH, mutation=name, **options)
    mutate(space, brood, np.arange(50, dtype=np.int32), rng_of(0))
    assert np.array_equal(brood[50:], parents[50:])
    return parents[:50], brood[:50]


@pytest.mark.parametrize("name", ["swap", "uniform", "shift", "big-bang"])
def test_thesis_mutations_keep_the_sizes(name):
    parents, brood = mutated(name)

    assert (brood != parents).any()
    assert (np.sort(brood) == np.sort(parents)).all()


def test_swap_changes_two_genes_at_most():
    parents, brood = mutated("swap")

    assert set((parents != brood).sum(axis=1)) == {0, 2}


def test_uniform_mutation_follows_its_rate():
    never, rarely, often = (
        np.not_equal(*mutated("uniform", gene_mutation_rate=rate)).mean() for rate in (0, 0.05, 0.5)
    )

    assert 0 == never < rarely < 0.15 < 0.3 < often


def test_shift_rotates_the_genes():
    for parent, child in zip(*mutated("shift"), strict=True):
        assert any(np.array_equal(np.roll(parent, step), child) for step in range(1, 30))


def test_a_hub_takes_its_neighbours_along():
    space, brood = space_of(problem_of(nx.star_graph(9), 2)), np.zeros((20, 10), np.int32)
    mutate(space, brood, np.arange(20, dtype=np.int32), rng_of(0))

    assert set(brood.sum(axis=1)) == {2, 10}  # a leaf with the hub, or the hub with all


@pytest.mark.parametrize(
    ("options", "fitness", "expected"),
    [
        ({"selection": "roulette"}, [1, 0, 3, 6], [0.1, 0, 0.3, 0.6]),
        ({"selection": "roulette"}, [0, 0], [0.5, 0.5]),
        ({"selection": "tournament"}, [1, 2], [0.3, 0.7]),  # 1/4 + 1/2 * 0.9
        ({"tournament_rate": 1}, [1, 2], [0.25, 0.75]),
    ],
)
def test_selection_has_the_published_odds(options, fitness, expected):
    parents = select(space_of(PATH, **options), np.array(fitness), 40_000, rng_of(0))

    assert np.bincount(parents[::2]) / 20_000 == pytest.approx(expected, abs=0.015)


def survivors(fitness, brood_fitness, brood=None, **options):
    genes = random_brood(8)
    island = Island(
        0,
        genes=genes[:4],
        fitness=np.array(fitness),
        brood=genes[4:] if brood is None else genes[brood],
        brood_fitness=np.array(brood_fitness),
        parents=np.arange(4, dtype=np.int32),
    )
    replace(space_of(PATH, population=4, **options), island)
    return island.fitness.tolist()


def test_best_only_keeps_the_two_fittest_of_each_family():
    for family in itertools.permutations([1, 2, 3, 4]):
        kept = survivors([*family[:2], 9, 5], [*family[2:], 6, 7], replacement="best-only")

        assert kept == [4, 3, 9, 7]


def test_kill_parents_spares_only_the_elite():
    generation = ([5, 9, 7, 6], [1, 2, 3, 4])

    assert survivors(*generation, replacement="kill-parents") == [1, 2, 3, 4]
    assert survivors(*generation, replacement="kill-parents", elite=0.5) == [9, 7, 1, 2]


def test_crowding_lets_no_family_take_over():
    assert survivors([9, 1, 2, 3], [10, 9, 9, 8], brood=[0, 0, 0, 0]) == [10, 1, 2, 3]


def test_rates_follow_success_but_never_vanish():
    record = new_record(2)
    for _ in range(50):
        learn(record, np.array([0, 1]), np.array([0.0, 1.0]))

    assert 0.05 < chances(record)[0] < 0.15
