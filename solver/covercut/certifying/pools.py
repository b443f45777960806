"""The best prices for a pool of blocks, from a linear program. Floats are safe here."""

from typing import NamedTuple

import numpy as np

from covercut import verify
from covercut.base import highs
from covercut.base.arrays import Bools, Floats, Int64s

_FIRST_COLUMNS, _NEW_COLUMNS = 300, 150  # the cheapest of the pool: to start with, and in a round
_SLACK_COST = 50.0  # in gaps, for leaving a vertex uncovered; it also bounds the change of a price
_TOLERANCE = 1e-7


class Repricing(NamedTuple):
    changes: Floats  # of the prices
    toll_change: float
    members: Bools  # [block, vertex] of the fractional partition
    kinds: Int64s
    shares: Floats
    is_whole: bool  # whether it is a partition


def reprice(
    model: verify.Model,
    pool: verify.Pool,
    priced: list[tuple[Int64s, verify.Array]],
    gap: int,
    toll: int,
) -> Repricing:
    """Cover each vertex once at the least cost. The blocks are `priced` with the last toll."""
    count, (blocks, costs) = model.vertices, zip(*priced, strict=True)
    members, kinds = (each[..., np.concatenate(blocks)] for each in (pool.members, pool.kinds))
    own_costs = np.concatenate([np.asarray((own - own.min()) / gap, float) for own in costs])
    moves = np.zeros(len(kinds))
    if model.moves.any():
        moves += (model.moves[model.first_parts][kinds].T * members).sum(axis=0)
    program = _program_of_slacks(count, np.bincount(model.kinds), model.max_moves)
    penalised = program.getNumCol()
    if toll:  # a move that is not made is refunded, which lets the toll fall again
        last = program.getNumRow() - 1
        program.changeRowBounds(last, model.max_moves, model.max_moves)
        cost = toll / gap if toll < int(_SLACK_COST) * gap else _SLACK_COST
        _add_columns(program, np.array([cost]), np.eye(last + 1, 1, -last))
    slacks, chosen, reduced, wanted = program.getNumCol(), kinds[:0], own_costs, _FIRST_COLUMNS
    while True:
        new = np.argpartition(reduced, min(wanted, len(kinds) - 1))[:wanted]
        if len(chosen):
            new = np.setdiff1d(new[reduced[new] < -_TOLERANCE], chosen)
        else:  # each kind needs a block
            starts = np.searchsorted(kinds, np.arange(len(costs)))
            new = np.union1d(new, starts + [int(own.argmin()) for own in costs])
        if not len(new):
            break
        of_kind = kinds[new] == np.arange(len(costs))[:, None]
        _add_columns(program, own_costs[new], np.vstack([members[:, new], of_kind, moves[new]]))
        chosen, wanted = np.append(chosen, new), _NEW_COLUMNS
        highs.run(program)
        solution = program.getSolution()
        duals = np.array(solution.row_dual)
        paid = np.einsum("v,vb->b", duals[:count], members)
        reduced = own_costs - paid - duals[count + kinds] - duals[-1] * moves
    missing, shares = np.split(np.array(solution.col_value), [slacks])
    is_whole = max(missing[:penalised].max(), np.abs(shares - np.rint(shares)).max()) < _TOLERANCE
    used = chosen[shares > _TOLERANCE]
    mixture = members[:, used].T, kinds[used], shares[shares > _TOLERANCE]
    return Repricing(duals[:count] * gap, -duals[-1] * gap, *mixture, is_whole)


def _program_of_slacks(vertices: int, counts: Int64s, max_moves: int) -> highs.Model:
    program, most = highs.new_model(presolve="off"), np.r_[np.ones(vertices), counts, max_moves]
    empty = np.zeros((len(most), 0), np.int32)
    highs.add_rows(program, np.append(most[:-1], -highs.INFINITY), most, empty, 0)
    rows = np.r_[:vertices, :vertices, len(most) - 1].astype(np.int32)
    signs, count = np.repeat([1.0, -1.0], [vertices, vertices + 1]), len(rows)
    bounds = np.zeros(count), np.full(count, highs.INFINITY)
    starts = np.arange(count, dtype=np.int32)
    program.addCols(count, np.full(count, _SLACK_COST), *bounds, count, starts, rows, signs)
    return program


def _add_columns(program: highs.Model, costs: Floats, entries: Floats) -> None:
    columns, rows = np.nonzero(entries.T)
    starts = np.searchsorted(columns, np.arange(len(costs))).astype(np.int32)
    bounds = np.zeros(len(costs)), np.full(len(costs), highs.INFINITY)
    values = entries[rows, columns]
    program.addCols(len(costs), costs, *bounds, len(rows), starts, rows.astype(np.int32), values)
