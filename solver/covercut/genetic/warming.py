"""Running every kernel once on tiny input, so that it is compiled or loaded."""

from dataclasses import replace

import numpy as np

from covercut.base.randomness import RandomStreams, random_state
from covercut.cover.skeleton import build_skeleton
from covercut.genetic.evolution import evolve
from covercut.genetic.island import Epoch, Island
from covercut.genetic.settings import PRESETS, GeneticSettings
from covercut.genetic.space import SearchSpace
from covercut.graphs.nets import Nets
from covercut.local_search.connectivity import flood
from covercut.local_search.cooling import cool_groups
from covercut.local_search.exchange import exchange
from covercut.local_search.flow_refinement import refine
from covercut.local_search.multilevel import coarsen
from covercut.local_search.nets.flow_refinement import refine_by_flows
from covercut.local_search.nets.level import NetLevel
from covercut.local_search.nets.multilevel import Cycle
from covercut.local_search.passing import pass_on
from covercut.local_search.steps import TASK_STEPS
from covercut.model.allowed import Allowed
from covercut.model.objective import NetCut
from covercut.model.problem import path_problem

_VERTICES = 24  # of the path that the kernels run on; small, since only their compiling matters


def _run(settings: GeneticSettings) -> SearchSpace:
    problem = path_problem(_VERTICES)
    skeleton = build_skeleton(problem, np.arange(_VERTICES) % 2 == 0)
    space = SearchSpace(problem, settings._replace(population=4), 0, skeleton)
    evolve(space, Island(0), Epoch(1, _VERTICES, -1, None))
    return space


def warm_up() -> None:
    """Run the kernels of the default preset."""
    level, rng = _run(PRESETS["memetic"]).level, RandomStreams(random_state(0))
    parts = np.zeros(_VERTICES, np.int32)
    exchange(level.arrays, parts, parts, level.new_loads(), 0, rng.state)
    flood(level.arrays, level.linking(), parts, np.zeros(0, bool), parts[:0])
    anywhere = level.arrays._replace(allowed=Allowed.of({}, _VERTICES))
    pass_on(anywhere, parts.copy(), level.new_loads(), np.zeros((3, 2), np.int64), 1, rng.state)
    cool_groups(level, parts, 1.0, 0, rng)
    refine(level, np.arange(_VERTICES, dtype=np.int32) % 2, 1e9, rng)
    coarsen(level, [], rng, in_order=True)


def warm_up_nets() -> None:
    """Run the kernels that only problems with nets need."""
    triples = [range(first, first + 3) for first in range(_VERTICES - 2)]
    nets = Nets.of(triples, np.ones(len(triples), np.int64))
    problem = replace(path_problem(_VERTICES), objective=NetCut(nets, counts_parts=False))
    level, rng = NetLevel.of(problem), RandomStreams(random_state(0))
    refine_by_flows(level, Cycle(level, [], rng).founded(), TASK_STEPS, rng)


def warm_up_thesis() -> None:
    """Run the kernels that only the thesis's operators need."""
    for mutation in ("swap", "uniform", "shift"):
        _run(PRESETS["thesis"]._replace(selection="roulette", mutation=mutation))
