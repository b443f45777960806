"""A picture frames the parts of each zone."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from covercut.drawing.composing import compose_picture
from covercut.formats.objects import as_graph

GRAPH = as_graph(nx.path_graph(60))


def picture_of(parts, zones, zone_cost=10):
    claims = {"zones": zones, "options": {"zone_cost": zone_cost}}
    return compose_picture(GRAPH, np.arange(60, dtype=np.int32) * parts // 60, claims=claims)


@pytest.mark.parametrize("zones", ["abcab", "a" * 9 + "b", "abc" * 20], ids=len)
def test_each_frame_holds_the_discs_of_its_zone_and_no_other(zones):
    picture = picture_of(len(zones), [name * 30 for name in zones])
    for zone in picture.zones:
        for number, disc in enumerate(picture.groups):
            reach = max(
                abs(disc.x - zone.x) - zone.width / 2, abs(disc.y - zone.y) - zone.height / 2
            )
            is_own = disc.part is not None and zone.title.content == f"Zone {zones[disc.part] * 30}"
            assert (number in zone.groups) == is_own
            assert (-reach if is_own else reach) > disc.radius
        assert 0 < zone.x - zone.width / 2 < picture.width - zone.width
    for a, b in combinations(picture.zones, 2):
        assert 2 * abs(a.x - b.x) > a.width + b.width or 2 * abs(a.y - b.y) > a.height + b.height
    crossings = sum(map(str.__ne__, zones, zones[1:]))
    assert picture.captions[1].startswith(f"Cost: {len(zones) - 1 + 9 * crossings}, ")


@pytest.mark.parametrize(
    ("zones", "cost"), [(["a"], 2), ("ab", 2), (["a", "b"], "x"), ([[], 1], 2)]
)
def test_a_result_with_unsound_zones_is_drawn_without_them(zones, cost):
    assert picture_of(2, zones, cost).zones == []
