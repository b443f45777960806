"""From the split plan of a basis to a whole one."""

import numpy as np

from covercut.assignment.constrained.program import BARRED, COLUMN, LINE, ROW, SIGN, Program
from covercut.assignment.constrained.simplex import Basis, add_uses
from covercut.base.arrays import Floats
from covercut.base.compiling import borrowing

WHOLE = 1e-6  # units that are this near a whole number count as one


@borrowing
def write_plan(program: Program, basis: Basis, plan: Floats) -> None:
    """Write how many units of each item the basis puts in each column."""
    columns, items = plan.shape
    for column in range(columns):
        for item in range(items):
            plan[column, item] = program.counts[item] * (basis.keys[item] == column)
    for slot in range(len(basis.room)):
        item, column, units = basis.slots[0, slot], basis.slots[1, slot], basis.units[slot]
        if item >= 0 and units > 0 and program.gains[column, item] > BARRED:
            units = min(units, plan[basis.keys[item], item])
            plan[column, item] += units
            plan[basis.keys[item], item] -= units


@borrowing
def _fits(program: Program, room: Floats, column: int, item: int) -> bool:
    terms = program.terms
    for term in range(len(terms)):
        is_limit = terms[term, COLUMN] == column and terms[term, SIGN] > 0
        if is_limit and program.uses[terms[term, LINE], item] > room[terms[term, ROW]]:
            return False
    return True


@borrowing
def round_plan(program: Program, plan: Floats, room: Floats, left: Floats) -> int:
    """Round down, and put each unit that is left where it gains most; return the gain, or -1."""
    (columns, items), terms, value = plan.shape, program.terms, 0.0
    for item in range(items):
        left[item] = program.counts[item]
    for row in range(len(room)):
        room[row] = program.limits[row]
    for column in range(columns):
        for item in range(items):
            units = plan[column, item] = np.floor(plan[column, item] + WHOLE)
            left[item] -= units
            value += units * program.gains[column, item] if units else 0
    for term in range(len(terms)):
        own, uses, load = plan[terms[term, COLUMN]], program.uses[terms[term, LINE]], 0.0
        for item in range(items):
            load += own[item] * uses[item]
        room[terms[term, ROW]] -= terms[term, SIGN] * load
    for item in range(items):
        for _ in range(int(left[item])):
            chosen, gain = -1, BARRED
            for column in range(columns):
                if program.gains[column, item] > gain and _fits(program, room, column, item):
                    chosen, gain = column, program.gains[column, item]
            if chosen < 0:
                return -1
            plan[chosen, item] += 1
            value += gain
            add_uses(program, chosen, item, -1.0, room)
    for row in range(len(room)):
        if room[row] < 0:
            return -1
    return int(max(-1.0, value))
