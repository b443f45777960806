"""The node loop of the string search.

With some hubs placed, the weight that can be kept is bounded on three disjoint sets of edges:
those with both ends placed (known), one end placed (a transportation problem), and no end placed
(the bound of that suffix, found earlier).
"""

from typing import NamedTuple

import numpy as np

from covercut.assignment.transport import Transport, tighten
from covercut.base.arrays import Bools, Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, whole
from covercut.exact.node_layout import BOUND, DEPTH, SHARE, STRING
from covercut.graphs.adjacency import Adjacency
from covercut.model.rivals import Rivals, count_rivals

_PATIENCE = 6  # a node branches once so many more steps of the prices would not prune it


class Tree(NamedTuple):
    """What is fixed while one suffix of the hubs is searched. Hub d is placed at depth d.

    The transportation problem has a column for each part that holds a hub, in the order they
    were opened, then one for all other parts. Its rows are in the order that hubs reach them.
    """

    hub_sizes: Int64s
    hub_pins: Int64s
    hub_rows: Int64s  # a hub is a row until it is placed
    pulls: Adjacency  # hub to rows: the gain for each unit of size, times `scale`, rounded up
    links: Adjacency  # hub to earlier hubs
    rivals: Rivals
    barred: Bools  # [hub, part], if any is
    reached_rows: Int64s  # by depth: the rows past these have no gain yet
    reached_size: Int64s  # by depth: the supply of those rows
    unplaced_size: Int64s  # by depth
    min_size: Int64s
    max_size: Int64s
    first_twins: Int64s  # the first part of each class
    next_twin: Int64s
    filler_row: int  # stands for the rows not reached, and for spare room
    weightless_rows: int  # from here on, rows take no room and pay no price
    first_column: int  # 1 with minimum sizes (see `bounded_transport`), else 0
    scale: int


class Path(NamedTuple):
    """The hubs that are placed."""

    parts: Int64s  # by hub
    kept: Int64s  # by depth, as are the next three
    opened: Int64s
    unopened_most: Int64s
    unopened_least: Int64s
    columns: Int64s  # by part: its place among the opened, or -1
    loads: Int64s  # by part
    opened_parts: Int64s
    outlook: Int64s  # by column: scratch for the next hub
    children: Int64s  # two lines of scratch: parts and bounds


@borrowing
def _fits(tree: Tree, path: Path, hub: int, part: int) -> bool:
    has_rivals = tree.rivals.indptr[hub] < tree.rivals.indptr[hub + 1]
    if has_rivals and count_rivals(tree.rivals, path.parts, hub, part, hub):
        return False
    if len(tree.barred) and tree.barred[hub, part]:
        return False
    return path.loads[part] + tree.hub_sizes[hub] <= tree.max_size[part]


@borrowing
def _pull(tree: Tree, path: Path, transport: Transport, hub: int, sign: int) -> None:
    """Add or take back the effect of a hub on its part and on the rows."""
    part, pulls = path.parts[hub], tree.pulls
    gains = transport.gains[tree.first_column + path.columns[part]]
    for arc in range(pulls.indptr[hub], pulls.indptr[hub + 1]):
        gains[np.uint64(pulls.indices[arc])] += sign * pulls.weights[arc]
    path.loads[part] += sign * tree.hub_sizes[hub]
    transport.supply[tree.hub_rows[hub]] -= sign * max(1, tree.hub_sizes[hub])
    transport.work[0] += pulls.indptr[hub + 1] - pulls.indptr[hub]


@borrowing
def _walk(tree: Tree, path: Path, transport: Transport, depth: int, node: Int64s, goal: int) -> int:
    """Go from the path at `depth` to the first `goal` hubs of `node`; return the depth reached."""
    common = 0
    while common < min(depth, goal) and path.parts[common] == node[STRING + common]:
        common += 1
    for hub in range(depth - 1, common - 1, -1):
        _pull(tree, path, transport, hub, whole(-1))
        if path.opened[hub + 1] > path.opened[hub]:
            path.columns[path.parts[hub]] = -1
    for hub in range(common, goal):
        part = node[STRING + hub]
        if not _fits(tree, path, hub, part):
            return hub
        is_new = path.columns[part] < 0
        if is_new:
            path.columns[part], path.opened_parts[path.opened[hub]] = path.opened[hub], part
        path.opened[hub + 1] = path.opened[hub] + is_new
        path.unopened_most[hub + 1] = path.unopened_most[hub] - is_new * tree.max_size[part]
        path.unopened_least[hub + 1] = path.unopened_least[hub] - is_new * tree.min_size[part]
        path.parts[hub], path.kept[hub + 1] = part, path.kept[hub]
        for arc in range(tree.links.indptr[hub], tree.links.indptr[hub + 1]):
            if path.parts[tree.links.indices[arc]] == part:
                path.kept[hub + 1] += tree.links.weights[arc]
        _pull(tree, path, transport, hub, whole(1))
    return goal


@borrowing
def _set_room(tree: Tree, path: Path, transport: Transport, depth: int) -> int:
    """Set the capacities and return the number of columns, or 0 if the rest cannot fit."""
    opened, unplaced = path.opened[depth], tree.unplaced_size[depth]
    columns, all_most, all_least = min(opened + 1, len(tree.max_size)), 0, 0
    for row in range(columns, tree.filler_row):
        transport.supply[row] = 0
    for column in range(columns):
        most, least = path.unopened_most[depth], path.unopened_least[depth]
        if column < opened:
            part = path.opened_parts[column]
            most = tree.max_size[part] - path.loads[part]
            least = max(0, tree.min_size[part] - path.loads[part])
        transport.capacity[tree.first_column + column] = most
        if tree.first_column:
            transport.supply[column] = most - least
        all_most, all_least = all_most + most, all_least + least
    if tree.first_column:
        transport.capacity[0] = unplaced - all_least
    to_fill = unplaced if tree.first_column else all_most
    transport.supply[tree.filler_row] = to_fill - tree.reached_size[depth]
    return tree.first_column + columns if all_least <= unplaced <= all_most else 0


@borrowing
def _weightless_gain(tree: Tree, transport: Transport, columns: int) -> int:
    total = 0
    for row in range(tree.weightless_rows, len(transport.supply)):
        transport.best[row] = 0
        for column in range(tree.first_column, columns):
            transport.best[row] = max(transport.best[row], transport.gains[column, row])
        total += transport.supply[row] * transport.best[row]
    transport.work[0] += (len(transport.supply) - tree.weightless_rows) * columns
    return total


@borrowing
def _look_ahead(tree: Tree, path: Path, transport: Transport, hub: int, columns: int) -> None:
    """Find how the scaled bound changes, at the present prices, if `hub` joins each column."""
    outlook, prices, pulls = path.outlook, transport.prices, tree.pulls
    reached, untouched = tree.reached_rows[hub], transport.best[tree.filler_row]
    row, size = tree.hub_rows[hub], tree.hub_sizes[hub]
    own = max(1, size) * (
        untouched if reached <= row < tree.weightless_rows else transport.best[row]
    )
    for column in range(tree.first_column, columns):
        outlook[column] = -size * prices[column] - own
    for arc in range(pulls.indptr[hub], pulls.indptr[hub + 1]):
        row = pulls.indices[arc]
        pays = row < tree.weightless_rows
        lead = pulls.weights[arc] - (untouched if pays and row >= reached else transport.best[row])
        supply = transport.supply[row]
        for column in range(tree.first_column, columns):
            rise = lead + transport.gains[column, row] - pays * prices[column]
            outlook[column] += supply * max(0, rise)
    for arc in range(tree.links.indptr[hub], tree.links.indptr[hub + 1]):
        column = tree.first_column + path.columns[path.parts[tree.links.indices[arc]]]
        outlook[column] += tree.scale * tree.links.weights[arc]
    transport.work[0] += (pulls.indptr[hub + 1] - pulls.indptr[hub]) * columns + 300


@borrowing
def _list_children(tree: Tree, path: Path, hub: int, value: int, enough: int) -> int:
    """List the parts for `hub` whose scaled bound is above `enough`, the best last.

    Unopened parts of one class are interchangeable, so only the first of them is tried.
    """
    opened, count, pin = path.opened[hub], 0, tree.hub_pins[hub]
    parts, bounds = path.children[0], path.children[1]
    for choice in range(1 if pin >= 0 else opened + len(tree.first_twins)):
        if pin >= 0:
            part = pin
        elif choice < opened:
            part = path.opened_parts[choice]
        else:
            part = tree.first_twins[choice - opened]
            while part >= 0 and path.columns[part] >= 0:
                part = tree.next_twin[part]
        if part < 0 or not _fits(tree, path, hub, part):
            continue
        column = path.columns[part] if path.columns[part] >= 0 else opened
        bound = value + path.outlook[tree.first_column + column]
        if bound > enough:
            place = count
            while place > 0 and bounds[place - 1] >= bound:
                parts[place], bounds[place] = parts[place - 1], bounds[place - 1]
                place -= 1
            parts[place], bounds[place] = part, bound
            count += 1
    return count


@borrowing_kernel
def search(
    tree: Tree,
    path: Path,
    transport: Transport,
    suffix_bounds: Int64s,
    stack: Int64s,
    height: int,
    best: int,
    found: Int64s,
    budget: int,
    stop_at_leaf: bool,
) -> tuple[int, int, int]:
    """Work through `stack[:height]`, depth first, until `transport.work` reaches `budget`.

    A complete string whose bound is above `best` goes to `found`, and its bound becomes `best`.
    Returns (height, best, nodes visited), with `path` and `transport` back at the root.
    """
    hubs, depth, visited, scale = len(tree.hub_sizes), whole(0), 0, tree.scale
    prices_at = STRING + hubs
    while height > 0 and transport.work[0] < budget:
        height -= 1
        node = stack[height]
        if node[BOUND] <= best:
            continue
        visited += 1
        depth = _walk(tree, path, transport, depth, node, node[DEPTH])
        columns = _set_room(tree, path, transport, depth)
        if depth < node[DEPTH] or columns == 0:
            continue
        for column in range(columns):
            transport.prices[column] = node[prices_at + column]
        value = scale * path.kept[depth] + _weightless_gain(tree, transport, columns)
        enough = scale * (best - suffix_bounds[depth] + 1) - 1
        patience = _PATIENCE if depth < hubs else 0
        value += tighten(transport, tree.reached_rows[depth], columns, enough - value, patience)
        if value <= enough:
            continue
        ceiling = min(node[BOUND], value // scale + suffix_bounds[depth])
        if depth == hubs:
            best = ceiling
            for hub in range(hubs):
                found[hub] = path.parts[hub]
            if stop_at_leaf:
                break
            continue

        _look_ahead(tree, path, transport, depth, columns)
        enough = scale * (best - suffix_bounds[depth + 1] + 1) - 1
        count = _list_children(tree, path, depth, value, enough)
        share = node[SHARE] // max(1, count)
        for index in range(count):
            child = stack[height]
            height += 1
            child[DEPTH], child[SHARE] = depth + 1, share
            child[BOUND] = min(ceiling, path.children[1, index] // scale + suffix_bounds[depth + 1])
            for hub in range(depth):
                child[STRING + hub] = path.parts[hub]
            child[STRING + depth] = path.children[0, index]
            # A column that opens next starts at the price of the unopened parts.
            for column in range(min(columns + 1, len(transport.prices))):
                child[prices_at + column] = transport.prices[min(column, columns - 1)]
    _walk(tree, path, transport, depth, found, whole(0))
    return height, best, visited
