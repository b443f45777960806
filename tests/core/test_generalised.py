"""Placing rows of unequal sizes, against a table of all the loads that can be reached."""

import random
from collections import Counter

import numpy as np
import pytest

from covercut.assignment.demand import Demand
from covercut.assignment.fitting import fit
from covercut.assignment.flow import plan_by_flow
from covercut.assignment.generalised import branching, solving
from covercut.assignment.generalised.solving import solve_generalised
from covercut.base.arrays import sums_by
from tests.effort import enough, seeds

ENDLESS = 2**400


def random_demand(seed):
    rng = random.Random(seed)
    columns = rng.choice([2, 3, 3, 4])
    is_long = seed % 5 == 0
    rows = rng.randint(2, {2: 14, 3: 9, 4: 7}[columns])
    size_base, gain_base = (rng.choice([0, 0, 2**70 if is_long else 2**45]) for _ in range(2))
    top_size, top_gain = rng.choice([3, 10, 1000, 10**9]), rng.choice([1, 2, 9, 10**6])
    sizes = [size_base * rng.randint(0, 2) + rng.randint(0, top_size) for _ in range(rows)]
    counts = [rng.choice([1, 1, 1, 1, 2, 5 if columns == 2 else 1]) for _ in range(rows)]
    gains = [
        [(gain_base + rng.randint(1, top_gain)) * (rng.random() < density) for _ in range(rows)]
        for density in rng.choices([0, 0.5, 0.9], k=columns)
    ]
    total = sum(map(int.__mul__, sizes, counts))
    most = [total * rng.choice([101, 110, 140]) // (100 * columns) + 1] * columns
    if rng.random() < 0.3:
        most[rng.randrange(columns)] = total
    least = [rng.choice([0, total * 8 // (10 * columns)]) * (seed % 3 == 0) for _ in most]
    gains, sizes, least, most = (
        np.array(values, object if is_long else np.int64) for values in (gains, sizes, least, most)
    )
    return Demand(gains, np.array(counts), sizes, least, np.minimum(most, total))


def best_value(demand):
    most, values = demand.most.tolist(), {(0,) * len(demand.most): 0}
    for row in np.repeat(np.arange(len(demand.counts)), demand.counts):
        before, values, size = values, {}, int(demand.sizes[row])
        for loads, value in before.items():
            for column, gain in enumerate(demand.gains[:, row].tolist()):
                if loads[column] + size <= most[column]:
                    after = (*loads[:column], loads[column] + size, *loads[column + 1 :])
                    values[after] = max(values.get(after, 0), value + gain)
    least = demand.least.tolist()
    return max((v for loads, v in values.items() if all(map(int.__ge__, loads, least))), default=-1)


@pytest.fixture
def calls(monkeypatch):
    counts = Counter()
    for owner, name in ((branching.Search, "_sides"), (branching.Search, "_bar_dominated"),
                        (branching, "search"), (solving, "fit")):  # fmt: skip

        def counted(*arguments, name=name, original=getattr(owner, name)):  # noqa: B008
            counts[name] += 1
            return original(*arguments)

        monkeypatch.setattr(owner, name, counted)
    return counts


@pytest.mark.parametrize(
    "settings",
    [{}, {"_SEARCH_FACTOR": -1}, {"_LONGEST_LIST": 2, "_SHORTEST_LIST": 2}],
    ids=["as it is", "by branching alone", "with thinned lists"],
)
def test_the_best_plan_is_found_and_proved(settings, calls, monkeypatch):
    monkeypatch.setattr(solving, "_FIRST_CHOICES", 2)
    for name, value in settings.items():
        monkeypatch.setattr(branching, name, value)
    impossible = 0
    # Branching alone is very slow on seed 37, which the other settings need to reach it at all.
    for seed in seeds(249, -1, -1) if "_SEARCH_FACTOR" in settings else seeds(250):
        demand = random_demand(seed)
        best = best_value(demand)
        plan, bound, _ = solve_generalised(demand, -1, ENDLESS, 2**62)
        assert bound == best, seed
        assert plan is None if best < 0 else demand.allows(plan) and demand.value(plan) == best
        assert solve_generalised(demand, best, ENDLESS, 2**62)[:2] == (None, best)
        assert solve_generalised(demand, max(-1, best - 1), ENDLESS, 2**62).bound == best, seed
        impossible += best < 0
    assert impossible >= enough(11)
    assert min(calls["search"], calls["fit"], calls["_sides"], calls["_bar_dominated"]) >= enough(
        11
    ), calls


def test_a_search_that_gives_up_has_a_true_bound():
    gave_up = 0
    for seed in seeds(300):
        demand = random_demand(seed)
        plan, bound, _ = solve_generalised(demand, -1, ENDLESS, seed % 4 * 400_000)
        value = -1 if plan is None else demand.value(plan)
        assert plan is None or demand.allows(plan)
        assert value <= best_value(demand) <= bound, seed
        gave_up += value < bound
    assert gave_up >= enough(51)


def test_a_flow_is_optimal_for_gains_of_any_length():
    for seed in range(150):
        rng, demand = random.Random(seed), random_demand(seed)
        scales = [1, 2**30, 10**18, 2**200]
        gains = [[rng.choice(scales) * rng.randint(0, 2) + rng.randint(0, 3) for _ in line]
                 for line in demand.gains]  # fmt: skip
        total, columns = int(demand.counts.sum()), len(gains)
        limits = np.full((columns, 2), [seed % 2 * total // columns, total // columns + 1]).T
        demand = Demand(
            np.array(gains, object), demand.counts, np.ones_like(demand.counts), *limits
        )
        plan = plan_by_flow(demand)
        assert demand.allows(plan) and demand.value(plan) == best_value(demand), seed


@pytest.mark.parametrize("columns", [2, 5, 12])
def test_sizes_are_fitted_exactly_and_only_by_allowed_moves(columns):
    rng = np.random.default_rng(columns)
    sizes, planted = rng.integers(1, 10**6, 30 * columns), np.arange(30 * columns) % columns
    most, is_free = sums_by(planted, sizes, columns), rng.random(len(sizes)) < 0.9
    parts = np.where(is_free, rng.integers(columns, size=len(sizes)), planted)
    allowed = np.broadcast_to(is_free, (columns, len(sizes)))

    assert fit(parts, sizes, allowed, (0 * most, most), 10**9, rng)[0]

    assert (sums_by(parts, sizes, columns) == most).all()
    assert (parts == planted)[~is_free].all()
