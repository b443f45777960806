"""Pictures, checked against networkx and plain geometry."""

import math
import random
from itertools import combinations

import networkx as nx
import pytest

from covercut.base.errors import InputError
from covercut.drawing.composing import compose_picture
from covercut.drawing.sketch import MOST_GROUPS, MOST_LINKS
from covercut.formats.objects import as_graph


def drawn(reference, parts, seed=0):
    rng = random.Random(seed)
    reference = nx.relabel_nodes(reference, str)
    assignment = {label: rng.randrange(parts) for label in reference}
    return reference, assignment, compose_picture(as_graph(reference), assignment)


def assert_nothing_overlaps(picture):
    for a, b in combinations(picture.groups, 2):
        assert math.dist((a.x, a.y), (b.x, b.y)) > a.radius + b.radius
    for group in picture.groups:
        assert group.radius < group.x < picture.width - group.radius
        assert group.radius < group.y < picture.height - group.radius
    for node in picture.nodes:
        group = picture.groups[node.group]
        corner = (abs(node.x - group.x) + node.width / 2, abs(node.y - group.y) + node.height / 2)
        assert math.hypot(*corner) < group.radius
    for a, b in combinations(picture.nodes, 2):
        assert 2 * abs(a.x - b.x) > a.width + b.width or 2 * abs(a.y - b.y) > a.height + b.height


@pytest.mark.parametrize(
    ("vertices", "edges", "parts"),
    [(1, 0, 1), (2, 1, 2), (9, 0, 3), (30, 70, 1), (70, 200, 7), (120, 300, 30), (500, 900, 3)],
)
def test_a_small_graph_is_drawn_whole_without_overlap(vertices, edges, parts):
    reference, assignment, picture = drawn(nx.gnm_random_graph(vertices, edges, seed=1), parts)

    nodes = picture.nodes
    assert {node.label: picture.groups[node.group].part for node in nodes} == assignment
    links = {frozenset((nodes[k.source].label, nodes[k.target].label)): k for k in picture.links}
    assert links.keys() == set(map(frozenset, reference.edges))
    assert all(link.cut == (assignment[a] != assignment[b]) for (a, b), link in links.items())
    cover = {node.label for node in nodes if node.kind == "cover"}
    assert all(cover & ends for ends in links)
    assert_nothing_overlaps(picture)


def test_a_large_graph_is_reduced_to_hubs_and_parts_that_keep_its_cut():
    graph = nx.complete_bipartite_graph(5, 800)
    nx.set_edge_attributes(graph, {edge: sum(edge) % 7 for edge in graph.edges}, "weight")
    reference, assignment, picture = drawn(graph, 4)

    assert picture.reduced
    assert {node.text.content for node in picture.nodes if node.kind == "cover"} == set("01234")
    assert sum(node.vertices for node in picture.nodes) == len(reference)
    cut = sum(w for a, b, w in reference.edges(data="weight") if assignment[a] != assignment[b])
    assert sum(link.weight for link in picture.links if link.cut) == cut
    assert f"of weight {cut:,}" in picture.captions[0]
    assert_nothing_overlaps(picture)


def test_thousands_of_parts_give_a_bounded_picture_that_says_what_it_omits():
    reference, assignment, picture = drawn(nx.gnm_random_graph(30_000, 60_000, seed=1), 10_000)

    rest = len(set(assignment.values())) - MOST_GROUPS
    assert picture.groups[-1].title.content == f"{rest:,} more parts"
    assert sum(group.vertices for group in picture.groups) == len(reference)
    assert len(picture.links) <= MOST_LINKS
    assert_nothing_overlaps(picture)


def test_links_that_are_left_out_are_counted():
    picture = drawn(nx.complete_graph(90), 25)[2]

    left_out = math.comb(len(picture.nodes), 2) - MOST_LINKS
    assert picture.captions[-1] == f"Left out: the {left_out} lightest links."


def test_the_same_partition_gets_the_same_picture():
    assert drawn(nx.karate_club_graph(), 3)[2] == drawn(nx.karate_club_graph(), 3)[2]


def test_a_vertex_without_a_part_is_named():
    with pytest.raises(InputError, match="no part to vertex 'b'"):
        compose_picture(as_graph([("a", "b")]), {"a": 0})


@pytest.mark.parametrize("weights", [(0, 0), (5e-324, 1e300), (0.1, 0.2)])
def test_long_labels_and_extreme_weights_give_a_sound_picture(weights):
    graph = nx.Graph()
    graph.add_weighted_edges_from(("W" * 5000, f"{n}東京" * 20, weights[n % 2]) for n in range(79))
    picture = drawn(graph, 2)[2]

    assert all(0.5 < link.width < 3 for link in picture.links)
    assert max(picture.width, picture.height) < 3000
    assert_nothing_overlaps(picture)


@pytest.mark.parametrize("pattern", ["{shared}{n:03}", "{n:03}{shared}", "{shared}{n:03}{shared}"])
def test_long_labels_that_differ_in_one_place_read_differently(pattern):
    labels = [pattern.format(shared="eu-west/production/", n=n) for n in range(12)]
    nodes = drawn(nx.path_graph(labels), 2)[2].nodes

    for texts in ([node.text.content for node in nodes], [node.close_up for node in nodes]):
        assert len(set(texts)) == 12
        assert max(map(len, texts)) <= 22


def test_discs_show_the_loads_that_the_graph_or_the_result_has():
    def titles(graph, **more):
        picture = compose_picture(as_graph(graph), {"0": 0, "1": 0, "2": 1}, **more)
        return [group.title.content.partition(" · ")[2] for group in picture.groups]

    plain, sized = nx.path_graph(3), nx.path_graph(3)
    nx.set_node_attributes(sized, {0: 0.1, 1: 0.2, 2: 7}, "weight")
    claims = {"options": {"vertex_weights": {"2": 9}}, "sizes": [2, 9]}

    assert titles(sized) == ["load 0.3", "load 7"]
    assert titles(plain, claims=claims) == ["load 2", "load 9"]
    counts = ["2 vertices", "1 vertex"]
    assert titles(plain) == titles(sized, communities=True) == counts
    assert titles(plain, claims=claims | {"sizes": ["2"]}) == counts
