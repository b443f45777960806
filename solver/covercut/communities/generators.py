"""Random graphs whose true communities are known."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from covercut.base.arrays import Floats, Int32s
from covercut.base.errors import InputError
from covercut.base.options import Count, Number, Options, Seed, Share, option
from covercut.graphs.generators import Generated, Generator, check_size
from covercut.graphs.graph import Graph

Pair = tuple[int, int]
_SHUFFLES, _REPAIR_TRIES = 30, 200  # more leave fewer vertices short of an edge, but take longer


class GroupOptions(Options):
    groups: Count = option(4, "number of true groups", ge=1)
    seed: Seed = option(0, "equal seeds give equal graphs")


class PlantedOptions(GroupOptions):
    vertices: Count = option(128, "number of vertices", ge=1)
    degree: Count | None = option(None, "edges at a vertex (default: half a group)")
    out_degree: Count = option(0, "how many of them leave its group")


class CompleteOptions(PlantedOptions):
    mean_inside_edge: Share = option(0.8, "mean weight of an edge in a group")
    mean_outside_edge: Share = option(0.6, "of an edge between groups")
    mean_inside: Share = option(0.4, "of any other pair in a group")
    mean_outside: Share = option(0.2, "of any other pair")
    deviation: Number = option(0.2, "standard deviation of the weights", ge=0, le=1e6)


class RingOptions(GroupOptions):
    clique_size: Count = option(5, "vertices in each clique", ge=1)
    steps: Count = option(0, "edges to move from inside the cliques to between them")


def planted(options: PlantedOptions) -> Generated:
    """Return Girvan and Newman's sparse graph: equal groups, and equal degrees where possible.

    A vertex falls an edge short if, for instance, the degrees of its group have an odd sum.
    """
    size, count, outward = options.vertices, options.groups, options.out_degree
    if count > size:
        raise InputError(f"groups must be at most vertices ({size}), not {count}")
    degree = size // (2 * count) if options.degree is None else options.degree
    inward, others = degree - outward, size + (-size // count)
    if inward < 0:
        raise InputError(f"out_degree must be at most degree ({degree}), not {outward}")
    if inward >= size // count or outward > others:
        raise InputError(
            f"a vertex cannot have {inward} neighbours in its group and {outward} outside it: "
            f"there is room for {size // count - 1} and {others}"
        )
    check_size(size, size * degree // 2)
    random = np.random.default_rng(options.seed)
    group = [v * count // size for v in range(size)]
    pairs = _regular_pairs(range(size), outward, lambda u, v: group[u] != group[v], random)
    for number in range(count):
        members = range(-(-number * size // count), -(-(number + 1) * size // count))
        absent = len(members) - 1 - inward
        # Dense graphs are hard to draw directly, and their complements easy.
        drawn = _regular_pairs(members, min(inward, absent), lambda u, v: u != v, random)
        pairs |= drawn if inward <= absent else set(combinations(members, 2)) - drawn
    return _generated(np.array(group, np.int32), np.array(sorted(pairs)))


def complete(options: CompleteOptions) -> Generated:
    """Return a complete weighted digraph that hides a planted graph, as Grappiolo et al. do.

    Weights are normal, cut off at 0 and 1, and rounded to six places.
    """
    size = options.vertices
    check_size(size, size * (size - 1))
    sparse, groups, _ = planted(options)
    assert groups is not None
    is_edge = np.zeros((size, size), bool)
    is_edge[sparse.sources, sparse.targets] = is_edge[sparse.targets, sparse.sources] = True
    means = np.where(
        groups[:, None] == groups,
        np.where(is_edge, options.mean_inside_edge, options.mean_inside),
        np.where(is_edge, options.mean_outside_edge, options.mean_outside),
    )
    arcs = np.argwhere(~np.eye(size, dtype=bool))
    weights = np.random.default_rng([options.seed, 1]).normal(means[*arcs.T], options.deviation)
    return _generated(groups, arcs, weights.clip(0, 1).round(6))._replace(directed=True)


def eroded_ring(options: RingOptions) -> Generated:
    """Return cliques joined in a ring; each step moves an edge from inside one to between two.

    With one seed, each number of steps continues the smaller ones.
    """
    count, width, steps = options.groups, options.clique_size, options.steps
    size, inside_count = count * width, count * width * (width - 1) // 2
    check_size(size, inside_count + count)
    ring = [_pair((c + 1) * width - 1, (c + 1) % count * width) for c in range(count)]
    between = set(ring) if count > 1 else set()
    most = min(inside_count, size * (size - width) // 2 - len(between))
    if steps > most:
        raise InputError(f"steps must be at most {most} for these cliques, not {steps}")
    random = np.random.default_rng(options.seed)
    clique = np.transpose(np.triu_indices(width, 1))
    inside = random.permutation(np.concatenate([clique + c * width for c in range(count)]))
    wanted = len(between) + steps
    while len(between) < wanted:
        u, v = random.integers(size, size=2).tolist()
        if u // width != v // width:
            between.add(_pair(u, v))
    pairs = sorted([*between, *map(tuple, inside[steps:].tolist())])
    return _generated(np.arange(size, dtype=np.int32) // width, np.array(pairs))


def _regular_pairs(
    vertices: range, degree: int, allowed: Callable[[int, int], bool], random: np.random.Generator
) -> set[Pair]:
    """Pair off `degree` ends of each vertex. Bad pairs try again, then trade with good ones."""
    taken: set[Pair] = set()
    good: list[Pair] = []

    def fits(u: int, v: int) -> bool:
        return allowed(u, v) and _pair(u, v) not in taken

    loose = np.repeat(vertices, degree).tolist()
    for _ in range(_SHUFFLES):
        ends = random.permutation(loose).tolist()
        loose = ends[len(ends) // 2 * 2 :]
        for u, v in zip(ends[::2], ends[1::2], strict=False):
            if fits(u, v):
                taken.add(_pair(u, v))
                good.append((u, v))
            else:
                loose += (u, v)
        if len(loose) < 2:
            break
    for u, v in zip(loose[::2], loose[1::2], strict=False) if good else ():
        for _ in range(_REPAIR_TRIES):
            index, flip = divmod(int(random.integers(2 * len(good))), 2)
            x, y = good[index][::-1] if flip else good[index]
            if fits(u, x) and fits(v, y):
                taken ^= {_pair(x, y), _pair(u, x), _pair(v, y)}
                good[index] = (u, x)
                good.append((v, y))
                break
    return taken


def _pair(u: int, v: int) -> Pair:
    return (u, v) if u < v else (v, u)


def _generated(groups: Int32s, pairs: np.ndarray, weights: Floats | None = None) -> Generated:
    sources, targets = np.array(pairs.reshape(-1, 2).T, np.int32, order="C")
    labels = [str(vertex) for vertex in range(len(groups))]
    return Generated(Graph(labels, sources, targets, weights), groups)


GENERATORS = {
    "planted": Generator("a sparse graph with equal groups", PlantedOptions, planted),
    "complete": Generator("a complete weighted digraph with groups", CompleteOptions, complete),
    "cliques": Generator("an eroded ring of cliques", RingOptions, eroded_ring),
}
