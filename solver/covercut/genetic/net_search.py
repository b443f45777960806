"""Improving a child on the nets of a hypergraph."""

from covercut.base.arrays import Int32s
from covercut.base.randomness import RandomStreams
from covercut.genetic.island import Island
from covercut.genetic.searches import LocalSearch
from covercut.genetic.space import SearchSpace
from covercut.local_search.flow_refinement import suits_flows
from covercut.local_search.nets.flow_refinement import refine_by_flows
from covercut.local_search.nets.multilevel import Cycle
from covercut.local_search.nets.refinement import refine
from covercut.local_search.repair import repair
from covercut.local_search.steps import TASK_STEPS

_FEWEST_FOR_FLOWS = 200  # vertices; with fewer, another cycle gains more in the same time
_MOST_FLOW_WORK = 8 * TASK_STEPS  # for one child; more delays the first answers on a large input
_REPAIR_SWEEPS = 20  # of patience; more fit tighter packings, and slow down hopeless children


def search_nets(
    space: SearchSpace, island: Island, search: LocalSearch, afresh: bool, rng: RandomStreams
) -> Int32s:
    """Return what a multilevel cycle and minimum cuts make of the child. It may need repair."""
    level, child = space.net_level, island.brood[island.improved]
    guides = [] if afresh else [child]
    if len(island.parents) and search.mate == "parent":
        guides.append(island.genes[island.parents[island.improved ^ 1]])
    elif guides and search.mate == "founder":
        cycle = Cycle(level, [], rng, search.exponent)
        guides.append(cycle.founded())
        island.work += cycle.work
    cycle = Cycle(level, guides, rng, search.exponent)
    if afresh or search.afresh:
        parts = cycle.founded()
    else:  # from the founder, since the child is a local optimum already
        parts = cycle.improved(guides[-1 if search.mate == "founder" else 0])
    island.work += cycle.work
    if not level.level.meets_limits(parts):
        patience = min(_REPAIR_SWEEPS * level.sweep_work, TASK_STEPS)
        repair(level.level, parts, patience, rng)
        island.work += patience + refine(level, parts, rng).work
    if space.problem.vertices >= _FEWEST_FOR_FLOWS and suits_flows(level.level):
        gain, work = refine_by_flows(level, parts, min(cycle.work, _MOST_FLOW_WORK), rng)
        island.work += work + (refine(level, parts, rng).work if gain else 0)
    return parts
