"""The prices of budgets, which follow those of the vertices in one array."""

import numpy as np

from covercut.base.arrays import Bools, Floats, Int32s, Int64s
from covercut.exact.blocks.prices import Blocks
from covercut.exact.blocks.sets.interior import proximal_step
from covercut.exact.blocks.sets.model import Model
from covercut.exact.blocks.sets.records import bytes_of, prices_paid

_FREEDOM = 4.0  # how much more freely a budget's price moves than those of the vertices in it


def prices_by_kind(model: Model, prices: Int32s) -> Int32s:
    """Return what each vertex costs a block of each kind. Charging less is always sound."""
    own, budgets = prices[: 64 * model.words], model.side.budgets
    lines = np.tile(own.astype(np.int64), (len(model.counts), 1))
    for budget, price in zip(budgets, prices[len(own) :].tolist(), strict=True):
        lines[budget.kinds, : model.vertices] += price * budget.uses // budget.amount
    if budgets:
        lines = np.minimum(lines, model.price_limits[: len(own)])
    return lines.astype(np.int32)


def total_prices(model: Model, prices: Int32s, blocks: Blocks) -> Int64s:
    if not model.side.budgets:
        return prices_paid(prices, blocks)
    return paid_by_kind(prices_by_kind(model, prices), blocks)


def paid_by_kind(lines: Int32s, blocks: Blocks) -> Int64s:
    """Return what each block pays at the prices of its kind; nothing if there are no lines."""
    paid, kinds = np.zeros(len(blocks), np.int64), bytes_of(blocks)[:, 0]
    for kind, line in enumerate(lines):
        paid[kinds == kind] = prices_paid(line, blocks[kinds == kind])
    return paid


def step_with_budgets(
    model: Model,
    members: Bools,
    budget_prices: Floats,
    radius: float,
    errors: Floats,
    costs: Floats,
    kinds: Int64s,
    radii: Floats,
) -> tuple[Floats, Floats, int]:
    """Return what `proximal_step` does, with the moves of the budgets' prices at the end.

    A budget is an equation with a slack. That is a part of a further kind, which mixes two blocks:
    no slack, and all that there can be.
    """
    budgets, parts = model.side.budgets, len(model.part_kinds)
    used, slacks = np.zeros((len(kinds), len(budgets))), np.zeros((2 * len(budgets), len(budgets)))
    freedoms = np.empty(len(budgets))
    for place, (kind, uses, amount, sign) in enumerate(budgets):
        chosen = np.flatnonzero((kinds == kind) | (kind < 0))
        lines = uses[kinds[chosen]] if kind < 0 else uses
        used[chosen, place] = (members[chosen] * lines).sum(axis=1) / amount
        slacks[2 * place + 1, place] = 1 if sign > 0 else -uses.sum() / amount
        freedoms[place] = _FREEDOM * max(1, amount * np.count_nonzero(uses) / max(1, uses.sum()))
    moves, shares, work = proximal_step(
        np.block([[errors, used - 1 / parts], [np.zeros((len(slacks), errors.shape[1])), slacks]]),
        np.append(costs, slacks @ budget_prices),
        np.append(kinds, len(model.counts) + np.arange(len(slacks)) // 2),
        np.append(model.counts, np.ones(len(budgets), np.int64)),
        np.append(radii, radius * freedoms),
    )
    return moves, shares[: len(kinds)], work + 4 * members.size
