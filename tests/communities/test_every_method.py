import json
import math

import networkx as nx
import pytest

from covercut import InputError, find_communities
from covercut.base import archive
from covercut.communities.coordinator import estimate_memory
from covercut.communities.methods import METHODS
from covercut.communities.options import CommunityOptions
from covercut.formats.objects import as_graph
from tests.communities.support import (
    TWO_TRIANGLES,
    communities_of,
    coordinator_of,
    karate,
    random_graph,
    run_tasks,
    solve,
)

every_method = pytest.mark.parametrize("method", METHODS)
DIRECTED = {"best", "exact", "nicheshift", "monolithic"}
UNWEIGHTED = {"ga-net", "tasgin", "distance-moves", "distance-merge"}


def brief(method):
    breeds = "generations" in METHODS[method].defaults
    return {"method": method} | ({"generations": 40, "population": 20} if breeds else {})


@every_method
@pytest.mark.parametrize(
    ("directed", "weights", "resolution"),
    [
        (False, None, 1),
        (False, "real", 0.6),
        (True, None, 1.7),
        (True, "wild", 1),
        (False, None, 0),
    ],
)
def test_modularity_equals_that_of_networkx(method, directed, weights, resolution):
    graph = random_graph(3, 16, 0.2, directed, weights)

    result = solve(graph, directed=directed, resolution=resolution, **brief(method))

    expected = nx.community.modularity(graph, communities_of(result), resolution=resolution)
    assert result.modularity == pytest.approx(expected, abs=1e-12)
    assert result.graph == {"vertices": 16, "edges": graph.number_of_edges()}
    assert sorted(result.sizes) == sorted(map(len, communities_of(result)))
    assert result.communities == len(result.sizes)
    assert (result.status == "optimal") == (result.upper_bound is not None) == (method == "exact")
    json.dumps(result.to_dict(), allow_nan=False)


@every_method
def test_two_separate_cliques_are_found_through_the_public_function(method):
    graph = nx.disjoint_union(nx.complete_graph(3), nx.complete_graph(3))

    result = find_communities(graph, method=method, workers=1)

    assert result.assignment == {"0": 0, "1": 0, "2": 0, "3": 1, "4": 1, "5": 1}
    assert result.history[-1]["modularity"] == result.modularity == pytest.approx(0.5)
    assert result.warnings == []


@every_method
@pytest.mark.parametrize(
    "graph", [nx.empty_graph(1), nx.empty_graph(4), nx.Graph([(0, 1, {"weight": 0})])]
)
def test_without_edges_every_vertex_stands_alone(method, graph):
    result = find_communities(graph, method=method, workers=1)

    assert (result.modularity, result.sizes) == (0, [1] * len(graph))
    assert result.stopped in ("converged", "proof")


@every_method
def test_a_single_edge_is_one_community(method):
    assert solve([(0, 1)], **brief(method)).sizes == [2]


@every_method
def test_components_and_isolated_vertices_stay_apart(method):
    pieces = [nx.complete_graph(4), nx.empty_graph(2), nx.complete_graph(4)]

    assert solve(nx.disjoint_union_all(pieces), method=method).sizes == [4, 1, 1, 4]


@every_method
def test_a_method_says_if_it_cannot_use_direction_or_weights(method):
    graph = random_graph(1, directed=True, weights="real")

    warnings = " ".join(solve(graph, directed=True, **brief(method)).warnings)

    assert ("cannot use direction" in warnings) == (method not in DIRECTED)
    assert ("cannot use weights" in warnings) == (method in UNWEIGHTED)


@every_method
def test_a_run_resumed_after_every_task_ends_as_an_unbroken_one(method):
    graph = karate()
    unbroken = solve(graph, method=method, seed=5)

    coordinator = coordinator_of(graph, method=method, seed=5)
    while not coordinator.stopped:
        run_tasks(coordinator, 1)
        stored = archive.pack("checkpoint", coordinator.state())
        coordinator = coordinator_of(graph, method=method, seed=5)
        coordinator.restore(archive.unpack("checkpoint", stored))

    assert run_tasks(coordinator) == unbroken


@every_method
def test_tasks_may_run_twice_and_return_out_of_order(method):
    coordinator = coordinator_of(karate(), **brief(method))
    while not coordinator.stopped:
        tasks = [task for _ in range(3) if (task := coordinator.next_task(3))]
        assert tasks
        for task in reversed(tasks):
            task.function(task.shared.value, *task.args)
            task.on_done(task.function(task.shared.value, *task.args))

    result = run_tasks(coordinator)
    assert result.modularity == pytest.approx(solve(karate(), **brief(method)).modularity)


@every_method
def test_there_is_an_answer_before_any_task(method):
    result = run_tasks(coordinator_of(karate(), method=method), 0)

    assert result.status == "feasible"
    expected = nx.community.modularity(karate(), communities_of(result))
    assert result.modularity == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("method", ["exact", "distance-moves", "distance-merge"])
def test_quadratic_methods_refuse_a_large_component_and_name_another_method(method):
    path = as_graph([(v, v + 1) for v in range(7000)])

    with pytest.raises(InputError, match=r"one of 7001; the methods best and eigenvector"):
        coordinator_of(path, method=method)
    assert estimate_memory(path, CommunityOptions(method=method)) > 10 * estimate_memory(
        path, CommunityOptions()
    )


@pytest.mark.parametrize("method", ["exact", "distance-moves", "distance-merge"])
def test_quadratic_methods_take_many_small_components(method):
    pairs = [(2 * v, 2 * v + 1) for v in range(3100)]

    assert solve(pairs, method=method).sizes == [2] * 3100


def test_a_population_that_cannot_fit_is_refused():
    with pytest.raises(InputError, match="lower population, or use the method best"):
        coordinator_of(nx.path_graph(300), method="nicheshift", population=100_000)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "nichshift"}, "did you mean 'nicheshift'"),
        ({"resolutoin": 2}, "did you mean 'resolution'"),
        ({"resolution": -1}, "resolution must be"),
        ({"resolution": math.nan}, "resolution must be"),
        ({"gamma": 1}, "gamma must be a number above 0 and below 1"),
        ({"gamma": "size"}, "needs community_size"),
        ({"gamma": 0.1, "community_size": 4}, "is for gamma=size"),
        ({"elite": 1}, "elite must be below 1"),
    ],
)
def test_bad_options_are_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        find_communities(TWO_TRIANGLES, **options)


def test_the_setting_of_another_method_gets_a_warning():
    assert solve(TWO_TRIANGLES, niches=3).warnings == ["best does not use the option niches"]


def test_a_checkpoint_fits_only_its_own_problem(tmp_path):
    checkpoint = tmp_path / "run.checkpoint"
    first = find_communities(karate(), checkpoint=checkpoint, workers=1)

    again = find_communities(karate(), checkpoint=checkpoint, workers=1, seed=1)
    assert again.assignment == first.assignment
    for change in ({"resolution": 2}, {"method": "genetic"}):
        with pytest.raises(InputError, match="checkpoint belongs to another"):
            find_communities(karate(), checkpoint=checkpoint, **change)


def test_an_undirected_graph_is_not_given_an_arbitrary_direction():
    result = solve(karate(), directed=True)

    assert result.modularity == pytest.approx(0.419790, abs=1e-6)
    assert "directed has no effect" in result.warnings[0]
