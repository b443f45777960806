"""The bounds of the search of the nets, at random nodes, against every partition below them."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import covercut
from covercut.exact.nets import bounding
from covercut.exact.nets.branching import DECISIONS
from covercut.exact.nets.engine import explore
from covercut.exact.nets.layout import every_net, lay_out
from covercut.exact.node_layout import BOUND, SHARE, WHOLE_TREE
from covercut.graphs.nets import Nets
from covercut.model.formulation import Formulation
from covercut.model.options import ProblemOptions
from tests.cases import make_graph
from tests.core.stepping import solve, without
from tests.effort import enough, seeds


def sparse_problem(seed, count=9):
    """Short nets in tight parts, so that paths and lack of room both give bounds."""
    random = np.random.default_rng(seed)
    nets = [random.choice(count, random.integers(2, 5), replace=False) for _ in range(count - 1)]
    weights = random.integers(1, random.choice([2, 4, 10**12]), len(nets) + 1).astype(float)
    sizes = random.integers(random.choice([2, 4, 10**14]), size=count) if seed % 3 == 0 else None
    graph = replace(make_graph(count, [], sizes), nets=Nets.of([*nets, [0, 1, 2]], weights))
    objective = ("cut", "connectivity")[seed % 4 > 0]
    return graph, {"parts": 3, "imbalance": 0.2 * (seed % 3 == 0), "objective": objective}


def test_no_node_hides_a_better_partition_than_its_bound():
    """The bound is checked after each node, until the optimum is found."""
    partitions, deep = np.indices((3,) * 8, np.int32).reshape(8, -1).T, 0
    for seed in seeds(120):
        graph, options = sparse_problem(seed, 8)
        problem = Formulation(graph, ProblemOptions(**options)).problem
        nets, laid = every_net(problem), lay_out(problem)
        loads = np.stack([(partitions == part) @ problem.sizes for part in range(3)])
        valid = partitions[(loads <= problem.max_size[:, None]).all(axis=0)]
        touched = np.bitwise_or.reduceat(1 << valid[:, nets.pins], nets.starts[:-1], axis=1)
        times = np.bitwise_count(touched).astype(np.int64) - 1
        cuts = (times if problem.net_cut.counts_parts else times.clip(max=1)) @ nets.weights
        if not len(cuts):
            continue
        nodes = np.zeros((1, DECISIONS + len(nets.weights) + 8 * (not laid.layout.by_flow)), int)
        nodes[0, [BOUND, SHARE]] = problem.worst, WHOLE_TREE
        found = []
        while not found:  # with only the optimum wanted, every rule prunes as hard as it can
            assert problem.worst - nodes[:, BOUND].max() <= cuts.min(), seed
            nodes, found, *_ = explore(laid, nodes, int(cuts.min()) + 1, 1)
            deep += 1
        assert problem.cut(found[0]) == cuts.min(), seed
    assert deep >= enough(1000)


def test_each_bound_raises_the_cost_and_keeps_it_true(monkeypatch):
    """The kernels run as plain Python here, so that their parts can be called one by one."""
    for name, value in list(vars(bounding).items()):
        monkeypatch.setattr(bounding, name, getattr(value, "py_func", value))
    partitions, raised = np.indices((3,) * 7, np.int32).reshape(7, -1).T, Counter()
    for seed in seeds(400):
        graph, options = sparse_problem(seed, 7)
        problem = Formulation(graph, ProblemOptions(**options)).problem
        nets, laid, random = every_net(problem), lay_out(problem), np.random.default_rng(seed)
        layout, count = laid.layout, len(nets.weights)
        loads = np.stack([(partitions == part) @ problem.sizes for part in range(3)])
        valid = partitions[(loads <= problem.max_size[:, None]).all(axis=0)]
        if not len(valid):
            continue
        touched = np.bitwise_or.reduceat(1 << valid[:, nets.pins], nets.starts[:-1], axis=1)
        spans = np.bitwise_count(touched).astype(np.int64)
        # The node says some of what is true of one partition, which is fairly good.
        model = np.argmin(spans.sum(axis=1) + random.uniform(0, seed % 7, len(valid)))
        is_whole, is_known = spans[model] == 1, random.random(count) < 0.7
        state = bounding.State(
            np.zeros((bounding.NET_LINES, count + 1), np.int64),
            layout.choices.copy(),
            layout.choices.copy(),
            np.zeros(8, np.int64),
        )
        state.nets[bounding.SPANS, :count] = 1 + (is_known & ~is_whole & (seed % 2 == 0))
        is_below = (spans >= state.nets[bounding.SPANS, :count]).all(axis=1)
        if layout.counts_parts and seed % 5 < 3:  # cut nets touch parts 0 and 1 where they can
            touches = state.nets[bounding.TOUCHES, :count] = touched[model] & 3 * ~is_whole
            is_below &= (touched & touches == touches).all(axis=1)
            is_known &= touched[model] < 4
        for net in np.flatnonzero(is_known & is_whole).tolist():
            state.choices[laid.items[nets.lists()[net]]] &= touched[model, net]
            is_below &= touched[:, net] == touched[model, net]
        times = spans[is_below] - 1
        least = ((times if layout.counts_parts else times.clip(max=1)) @ nets.weights).min()
        assert bounding.fits(layout, state), seed
        certain = bounding.certain_cost(layout, state)
        on_paths, for_room, _ = bounding.open_cost(layout, state, 2**60)
        spreading = bounding.spreading_cost(layout, state) if layout.counts_parts else 0
        assert certain + on_paths + for_room + spreading <= least, seed
        raised.update(paths=bool(on_paths), room=bool(for_room), spreading=bool(spreading))
    assert min(raised.values()) >= enough(12), raised


@pytest.mark.parametrize("seed", range(40))
def test_it_agrees_with_blocks_beyond_brute_force(seed):
    graph, options = sparse_problem(seed, 18)
    with without("genetic"):
        first, second = (solve(graph, options | {"method": way}) for way in ("fpt", "blocks"))
    assert (first.status, first.cut) == (second.status, second.cut)
    assert first.status == "infeasible" or (first.method, second.method) == ("fpt", "blocks")


def test_many_vertices_in_few_nets_are_placed_by_flow():
    rows = np.arange(4 * 4 * 100).reshape(4, 4, 100)
    nets = [line.ravel().tolist() for lines in (rows, rows.swapaxes(0, 1)) for line in lines]
    result = covercut.partition(
        {"nets": nets}, 4, objective="connectivity", method="fpt", workers=1
    )
    assert (result.status, result.cut, result.sizes) == ("optimal", 8, [400] * 4)
