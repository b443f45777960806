"""The search space that all islands of one run share, and the sizes that suit it."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.errors import InputError
from covercut.genetic.settings import GeneticSettings
from covercut.local_search.matching import Matcher
from covercut.model.levels import level_of_parts, level_of_zones
from covercut.model.problem import FREE, Problem

if TYPE_CHECKING:
    from covercut.cover.skeleton import Skeleton
    from covercut.local_search.hub_search import HubSearch
    from covercut.local_search.level import Level
    from covercut.local_search.nets.level import NetLevel

_LARGE_SIZE = 50_000
_MOST_GENES = 2**26  # on all islands together
_THESIS_POPULATION = 200
_THESIS_GENES = 2**21
_POPULATIONS = ((20_000, 12), (100_000, 6), (1_000_000, 4))  # by vertices plus edges
_FEWEST_FOR_FLOWS, _FEWEST_HUBS_FOR_FLOWS = 500, 100  # annealing alone settles fewer
_MOST_SIZE_FOR_WIDE_FLOWS = 150_000
_MOST_HUBS = 300
_MOST_HUB_PARTS = 128
_MOST_HUB_GAINS = 4_000_000


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """The cached properties are built on the workers, so the engine loads no kernel."""

    problem: Problem
    settings: GeneticSettings
    seed: int
    skeleton: "Skeleton | None" = None  # only one that `suits_hub_search`

    @property
    def size(self) -> int:
        """Vertices, edges and pins."""
        return self.problem.vertices + self.problem.edges_and_pins

    @property
    def has_nets(self) -> bool:
        return self.problem.net_cut is not None

    @property
    def is_large(self) -> bool:
        return self.size > _LARGE_SIZE

    @cached_property
    def population(self) -> int:
        vertices, wanted = max(1, self.problem.vertices), self.settings.population
        if wanted is None and self.settings.local_search:
            return next((count for size, count in _POPULATIONS if self.size <= size), 2)
        if wanted is None:
            return max(2, min(_THESIS_POPULATION, _THESIS_GENES // vertices))
        if wanted > (most := max(2, _MOST_GENES // vertices)):
            raise InputError(
                f"population must be from 2 to {most} for {vertices} vertices, not {wanted}"
            )
        return wanted

    @property
    def most_islands(self) -> int:
        return max(1, _MOST_GENES // (4 * self.population * max(1, self.problem.vertices)))

    @cached_property
    def free(self) -> Int32s:
        """The vertices without a pin."""
        return np.flatnonzero(self.problem.pins == FREE).astype(np.int32)

    @cached_property
    def matcher(self) -> Matcher:
        return Matcher(self.problem)

    @property
    def suits_multisection(self) -> bool:
        """A limit on moves cannot be shared out among the zones."""
        zones, is_free = self.problem.zones, self.problem.max_moves is None
        return zones is not None and zones.outer > 0 and is_free and self.settings.local_search

    @cached_property
    def of_zones(self) -> "SearchSpace":
        """The space in which each zone is one part."""
        numbers = np.arange(self.problem.vertices, dtype=np.int32)
        assert self.problem.zones is not None
        return self.derived(level_of_zones(self.problem, self.problem.zones), numbers)

    def derived(self, problem: Problem, numbers: Int32s) -> "SearchSpace":
        """Return the space of a problem on some of the vertices, whose `numbers` are not -1."""
        from covercut.cover.skeleton import skeleton_with_hubs

        skeleton = None
        if self.skeleton is not None and ((hubs := numbers[self.skeleton.hubs]) >= 0).any():
            skeleton = skeleton_with_hubs(problem, hubs[hubs >= 0])
            skeleton = skeleton if suits_hub_search(skeleton) else None
        settings = self.settings._replace(population=self.population)
        return SearchSpace(problem, settings, self.seed, skeleton)

    @cached_property
    def level(self) -> "Level":
        from covercut.local_search.level import Level

        return self.net_level.level if self.has_nets else Level.of(self.problem)

    @cached_property
    def net_level(self) -> "NetLevel":
        from covercut.local_search.nets.level import NetLevel

        return NetLevel.of(self.problem)

    @cached_property
    def hub_search(self) -> "HubSearch":
        from covercut.local_search.hub_search import HubSearch

        assert self.skeleton is not None
        return HubSearch(self.skeleton)

    @cached_property
    def mesh_like(self) -> bool:
        """Whether even a breadth-first partition cuts little."""
        from covercut.local_search.initial import grown

        parts = grown(self.level, start=0)
        return 8 * level_of_parts(self.problem).cut(parts) < self.problem.total_weight

    @cached_property
    def suits_flows(self) -> bool:
        from covercut.local_search.flow_refinement import suits_flows

        if self.has_nets:
            return False
        if self.skeleton is not None and len(self.skeleton.hubs) < _FEWEST_HUBS_FOR_FLOWS:
            return False
        if self.size > _MOST_SIZE_FOR_WIDE_FLOWS and not self.mesh_like:
            return False  # a corridor would hold most of the graph
        return self.problem.vertices >= _FEWEST_FOR_FLOWS and suits_flows(self.level)

    @cached_property
    def few_hubs_dominate(self) -> bool:
        """Whether the degrees allow a cover that `suits_hub_search`."""
        degrees = np.sort(np.diff(self.problem.adjacency.indptr))
        return bool(degrees[-_MOST_HUBS:].sum() >= len(self.problem.sources))

    def fitness(self, parts: Int32s) -> int:
        return self.problem.worst - self.problem.cut(parts)

    def __getstate__(self) -> dict[str, Any]:
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}


def suits_hub_search(skeleton: "Skeleton") -> bool:
    twins = len(skeleton.twin_counts)
    return (
        0 < len(skeleton.hubs) <= _MOST_HUBS
        and 1 < skeleton.parts <= _MOST_HUB_PARTS
        and 0 < twins * skeleton.parts <= _MOST_HUB_GAINS
    )
