"""The integer program of the last step under side constraints, against enumeration."""

import itertools
from collections import Counter

import numpy as np
import pytest

from covercut.assignment.constrained.branching import search
from covercut.assignment.constrained.program import BARRED, Program, noise_for
from tests.effort import enough, seeds


def spreads(count, columns):
    choices = itertools.combinations_with_replacement(range(columns), count)
    return [np.bincount(choice, minlength=columns) for choice in choices]


def random_program(seed):
    """Return a program with twins, limits from both sides and a shared row, and all its plans."""
    random = np.random.default_rng(seed)
    columns = int(random.integers(2, 4))
    counts = random.choice([1, 1, 1, 2, 5], 7 - columns)
    plans = np.array([*itertools.product(*(spreads(count, columns) for count in counts))])
    plans, shape = plans.transpose(0, 2, 1), (columns, len(counts))
    heaviest, largest = (int(random.choice([2, 10, 1000, 2**46])) for _ in range(2))
    gains = random.integers(heaviest, size=shape).astype(float)
    gains[random.random(shape) < 0.1] = BARRED
    uses = random.integers(largest + 1, size=(2 + columns, len(counts)))
    planted = plans[random.integers(len(plans))] @ uses.T
    terms, limits = [], []
    for line, column, sign in itertools.product(range(2), range(columns), (1, -1)):
        if random.random() < (0.9 if sign > 0 else 0.3):
            terms.append((len(limits), column, line, sign))
            limits.append(
                sign * planted[column, line] + random.choice([-1, 0, 0, largest, largest])
            )
    terms += [(len(limits), column, 2 + column, 1) for column in range(columns)]
    limits.append(planted[:, 2:].trace() + largest)
    unit, counts = 2.0 ** -largest.bit_length(), counts.astype(float)
    noise, terms = noise_for(columns, counts, heaviest), np.array(terms)
    program = Program(gains, noise, counts, unit * uses, terms, unit * np.array(limits))
    loads = np.zeros((len(plans), len(limits)), np.int64)
    for row, column, line, sign in terms:
        loads[:, row] += sign * plans[:, column] @ uses[line]
    is_valid = (loads <= limits).all(axis=1) & ~plans[:, gains == BARRED].any(axis=1)
    values = (plans * gains.clip(0).astype(np.int64)).sum(axis=(1, 2))
    valid = {
        plan.tobytes(): value for plan, value in zip(plans[is_valid], values[is_valid], strict=True)
    }
    return program, valid, int(heaviest * counts.sum())


def run(program, prices, needed, most_gain, budget):
    plan, costs = np.empty(program.gains.shape, np.int64), np.zeros((*program.gains.T.shape, 4))
    own = program._replace(gains=program.gains.copy())
    return *search(own, prices, -1, needed, most_gain, budget, costs, plan)[:3], plan.tobytes()


@pytest.mark.parametrize("first_price", [0, 1e-9, 1e30])
def test_it_finds_the_best_plan_from_any_prices(first_price):
    seen = Counter()
    for seed in seeds(400):
        program, valid, most_gain = random_program(seed)
        best, random = max(valid.values(), default=-1), np.random.default_rng(seed)
        for needed in (0, best + 1):
            prices = first_price * random.random(len(program.limits))
            bound, value, has_ended, plan = run(program, prices, needed, most_gain, 10**10)
            assert has_ended, seed
            assert bound >= best, seed
            assert value == best or (needed and value < best), seed
            assert value < 0 or valid[plan] == value, seed
        seen["infeasible" if best < 0 else "branched" if bound > best else "whole"] += 1
    assert min(seen["infeasible"], seen["branched"]) >= enough(20), seen


def test_a_search_that_is_cut_short_says_so():
    unfinished = 0
    for seed in seeds(200):
        program, valid, most_gain = random_program(seed)
        _, value, has_ended, _ = run(program, np.zeros(len(program.limits)), 0, most_gain, 5000)
        assert not has_ended or value == max(valid.values(), default=-1), seed
        unfinished += not has_ended
    assert unfinished >= enough(40)
