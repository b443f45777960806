import itertools
import math
from collections import Counter

import numpy as np
import pytest

from covercut import InputError, find_communities
from covercut.communities.generators import GENERATORS
from covercut.communities.truth import truth_scores
from tests.communities.support import TWO_TRIANGLES


def generate(kind, **options):
    return GENERATORS[kind].function(GENERATORS[kind].options(**options))


def pairs_of(graph):
    return set(zip(graph.sources.tolist(), graph.targets.tolist(), strict=True))


@pytest.mark.parametrize(
    ("groups", "degree", "outward"), [(4, 16, 0), (4, 16, 8), (8, 8, 3), (16, 4, 2), (2, 70, 10)]
)
def test_planted_vertices_have_exactly_the_degrees_asked_for(groups, degree, outward):
    generated = generate("planted", groups=groups, degree=degree, out_degree=outward)

    graph, truth = generated.graph, generated.groups
    ends = np.array([graph.sources, graph.targets])
    between = truth[ends[0]] != truth[ends[1]]
    assert len(pairs_of(graph)) == 64 * degree
    assert (graph.sources < graph.targets).all()
    assert set(np.bincount(ends.ravel())) == {degree}
    assert set(np.bincount(ends[:, between].ravel(), minlength=128)) == {outward}
    assert set(np.bincount(truth)) == {128 // groups}


def test_planted_groups_differ_by_at_most_one_vertex():
    generated = generate("planted", vertices=23, groups=4, degree=2)

    assert sorted(np.bincount(generated.groups)) == [5, 6, 6, 6]
    assert all(generated.groups[u] == generated.groups[v] for u, v in pairs_of(generated.graph))


def test_a_complete_network_hides_the_planted_graph_of_its_seed():
    hidden = pairs_of(generate("planted", out_degree=6, seed=3).graph)

    generated = generate("complete", out_degree=6, seed=3, deviation=0)

    graph, truth = generated.graph, generated.groups
    assert len(pairs_of(graph)) == 128 * 127
    for u, v, weight in zip(graph.sources, graph.targets, graph.weights, strict=True):
        is_edge = (min(u, v), max(u, v)) in hidden
        assert weight == pytest.approx(0.2 + 0.2 * (truth[u] == truth[v]) + 0.4 * is_edge)


def test_noisy_weights_stay_between_zero_and_one():
    weights = generate("complete").graph.weights

    assert (weights.min(), weights.max()) == (0, 1)


def test_each_step_moves_one_edge_out_of_the_cliques():
    rings = [pairs_of(generate("cliques", steps=steps).graph) for steps in range(41)]

    assert len(rings[0]) == 4 * 10 + 4
    for before, after in itertools.pairwise(rings):
        [(u, v)], [(x, y)] = before - after, after - before
        assert u // 5 == v // 5
        assert x // 5 != y // 5


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("planted", {"groups": 200}, "at most vertices"),
        ("planted", {"out_degree": 17}, "at most degree"),
        ("planted", {"degree": 32}, "room for 31 and 96"),
        ("planted", {"groups": 1, "out_degree": 1}, "room for 127 and 0"),
        ("complete", {"vertices": 10**5}, "too many edges"),
        ("cliques", {"steps": 41}, "at most 40"),
        ("cliques", {"groups": 10**9}, "too many vertices"),
    ],
)
def test_impossible_graphs_are_refused(kind, options, message):
    with pytest.raises(InputError, match=message):
        generate(kind, **options)


@pytest.mark.parametrize("seed", range(15))
def test_scores_equal_their_definitions(seed):
    random = np.random.default_rng(seed)
    found, truth = random.integers(2 + seed % 4, size=20), random.integers(4, size=20)

    scores = truth_scores(found, 7 * truth)

    matched = max(
        (np.array(order)[found] == truth).sum() for order in itertools.permutations(range(5))
    )
    pairs = list(itertools.combinations(range(20), 2))
    first, second = ({(u, v) for u, v in pairs if g[u] == g[v]} for g in (found, truth))
    rows, columns, cells = Counter(found), Counter(truth), Counter(zip(found, truth, strict=True))
    mutual = sum(n * math.log(20 * n / rows[a] / columns[b]) for (a, b), n in cells.items())
    entropies = -sum(n * math.log(n / 20) for n in [*rows.values(), *columns.values()])
    assert scores == pytest.approx(
        {
            "mismatch_error": 1 - matched / 20,
            "jaccard": len(first & second) / len(first | second),
            "nmi": 2 * mutual / entropies,
        }
    )


@pytest.mark.parametrize("groups", [[0], [0, 0, 0], [0, 1, 2], [2, 2, 0, 1]])
def test_equal_partitions_score_perfectly(groups):
    scores = truth_scores(np.array(groups), 9 - np.array(groups))

    assert scores == {"mismatch_error": 0, "jaccard": 1, "nmi": 1}


def test_the_result_is_scored_against_a_mapping():
    result = find_communities(TWO_TRIANGLES, truth={5: 1, 4: 1, 3: 1, 2: 1, 1: 0, 0: 0}, workers=1)

    assert result.truth["mismatch_error"] == pytest.approx(1 / 6)


@pytest.mark.parametrize(
    ("truth", "message"),
    [({0: "a"}, "'1' has none"), (dict.fromkeys(range(7), "a"), "'6', which is not a vertex")],
)
def test_truth_must_cover_exactly_the_vertices(truth, message):
    with pytest.raises(InputError, match=message):
        find_communities(TWO_TRIANGLES, truth=truth)
