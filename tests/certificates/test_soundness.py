"""No rule of the checker shows more than brute force allows, whatever numbers a proof gives it."""

import copy
import itertools
import json
import math
import random
from collections import Counter
from functools import cache

import numpy as np
import pytest

from covercut import verify
from covercut.certifying.translation import Decision
from covercut.formats.objects import as_graph
from tests import extremes
from tests.cases import CONSTRAINTS, SIDE_CONSTRAINTS, random_case
from tests.certificates.checking import (
    certificate,
    cuts_of,
    drawn,
    is_connected,
    just_above,
    merged_partitions,
    numbers,
    reach_for,
    read,
    weighing,
    written,
)
from tests.certificates.making import certified, steps_of
from tests.effort import enough, seeds
from tests.nets.cases import OBJECTIVES, net_case

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")  # NumPy's word for an overflow


def weighed(count, with_nets=0):
    """Yield cases, each with a model that supposes a rival as good as the optimum."""
    of_nets = (drawn(seed, has_nets=True) for seed in seeds(with_nets))
    for seed, case in enumerate(itertools.chain(map(drawn, seeds(count)), of_nets)):
        rng, model = random.Random(seed), case.model()
        model.suppose(just_above(case.optimum, model), weighing(rng, model))
        yield rng, case, model


def objective_of(case, model):
    """Return None unless some net has three pins or more."""
    return case.request["objective"] if model.nets else None


def test_the_model_keeps_every_partition_and_its_cut():
    for rng, case, model in weighed(1200, with_nets=160):
        rows, cuts = merged_partitions(case, model)
        assert not model.is_plainly_infeasible
        assert [*map(tuple, rows[:, model.merged].tolist())] == [*case.cuts]
        assert cuts[[*case.cuts.values()].index(case.optimum)] <= model.rival_cut
        assert max(cuts) <= model.total_weight
        assert model.allowed[rows, np.arange(model.vertices)].all()
        assert (model.moves[rows, np.arange(model.vertices)].sum(axis=1) <= model.max_moves).all()
        grain = rng.randint(1, 1 + int(model.resources[0][0].max()))
        for sizes, least, most in [*model.resources, model.coarse_sizes(grain)]:
            for part in range(model.parts):
                loads = (rows == part) @ sizes.astype(object)
                assert least[part] <= loads.min() <= loads.max() <= most[part]


def test_parts_of_a_kind_can_swap_their_contents():
    swaps = 0
    for _, case, model in weighed(1200):
        for one, other in itertools.combinations(range(model.parts), 2):
            if model.kinds[one] == model.kinds[other]:
                swap, swaps = {one: other, other: one}, swaps + 1
                assert all(tuple(swap.get(p, p) for p in row) in case.cuts for row in case.cuts)
    assert swaps >= enough(600)


def test_the_recount_accepts_exactly_the_valid_partitions():
    for rng, case, model in weighed(400, with_nets=160):
        labels = case.request["graph"]["vertices"]
        every = [*itertools.product(range(model.parts), repeat=len(labels))]
        for row in [*rng.choices(every, k=10), rng.choice([*case.cuts])]:
            try:
                cut = model.problem.recount(dict(zip(labels, row, strict=True)))
            except verify.RefusedError:
                cut = None
            assert cut == case.cuts.get(row)


def test_no_placing_of_hubs_has_a_bound_above_its_best_completion():
    seen = Counter()
    for rng, case, model in weighed(1600, with_nets=60):
        chosen = rng.sample(range(model.vertices), rng.randint(0, model.vertices))
        hubs, (rows, cuts) = (
            verify.Hubs(model, np.array(chosen, int)),
            merged_partitions(case, model),
        )
        placings = rows[rng.choices(range(len(rows)), k=24)][:, chosen]
        placings[np.array(numbers(rng, placings.size, 1)).reshape(placings.shape) < 0] = -1
        reach, shape = reach_for(rng, model), (24, len(model.resources), model.parts)
        rates = verify.summable(numbers(rng, math.prod(shape), reach)).reshape(shape)
        tolls = verify.summable(numbers(rng, 24, reach, 0))
        fines = verify.summable(numbers(rng, 24 * model.parts, reach, 0)).reshape(24, -1)
        rates[::3] = tolls[::2] = 0
        bounds = hubs.bounds(choices := hubs.choices(placings), rates, tolls, fines)
        for placing, bound in zip(placings, bounds.tolist(), strict=True):
            completes = ((rows[:, chosen] == placing) | (placing < 0)).all(axis=1)
            best = min(itertools.compress(cuts, completes))
            assert bound <= best
            seen["tight"] += bound == best > 0
        seen.update(twins=int(hubs.counts.max() > 1), lonely=int(choices.lonely.any()))
        seen[choices.costs.dtype.name] += 1
    assert min(seen[key] for key in ("tight", "twins", "lonely")) >= enough(60), seen
    assert min(seen[key] for key in ("int32", "int64", "object")) >= enough(60), seen


def full_tree(model):
    """Return a step that places every vertex in every way, so that it needs no prices."""
    hubs, tree = verify.Hubs(model, np.arange(model.vertices)), []
    placings = np.full((1, model.vertices), -1)
    for hub in range(model.vertices):
        tree += [hub] * len(placings)
        placings = hubs.children(placings, np.full(len(placings), hub))[0]
    rates = [0] * (len(placings) * len(model.resources) * model.parts)
    tree += [-1] * len(placings)
    return {"rule": "hubs", "hubs": hubs.hubs.tolist(), "tree": tree, "rates": rates}


def test_a_full_tree_of_hubs_proves_the_optimum_and_no_more():
    for _, case, model in weighed(600):
        proof = certificate(None, None, full_tree(model))["proof"]
        if case.optimum:
            verify.prove_bound(model, case.optimum, proof)
        for bound in (just_above(case.optimum, model), None):
            with pytest.raises(verify.RefusedError, match="too low a bound"):
                verify.prove_bound(model, bound, proof)


def obeys(model, row, decision):
    rule, vertex, other, holds = decision
    is_so = row[vertex] == row[other] if rule == "pair" else model.kinds[row[vertex]] == other
    return is_so == holds


def random_decisions(rng, model, row):
    """Return some that this partition obeys."""
    decisions = []
    for _ in range(rng.choice([0, 1, 2, 3]) * (model.vertices > 1)):
        rule, (vertex, other) = rng.choice(["pair", "kind"]), rng.sample(range(model.vertices), 2)
        decision = Decision(rule, vertex, other if rule == "pair" else other % 2, True)
        decisions.append(decision._replace(holds=bool(obeys(model, row, decision))))
    return decisions


def random_columns(rng, model):
    """Return a step whose ceilings are each at or just under the cost of some set of vertices."""
    reach, largest = reach_for(rng, model), int(model.resources[0][0].max())
    count = model.vertices + len(model.nets)
    step = {
        "rule": "columns",
        "order": rng.sample(range(count), count),
        "grain": rng.randint(1 + largest // 20, 1 + largest),
        "prices": numbers(rng, model.vertices, reach),
        "rates": numbers(rng, len(model.resources) * len(model.first_parts), reach),
        "toll": rng.randint(0, reach),
    }
    fees, _ = verify.fees_and_budget(model, step)
    sets = [rng.choices([0, 1], k=model.vertices) for _ in range(rng.choice([1, 3, 9]))]
    tops = [max(cost_of(model, own, inside) for inside in sets) for own in fees]
    return step | {"ceilings": [top - rng.randint(0, 1) for top in tops]}


def cost_of(model, fees, inside):
    edges = zip(model.ends.tolist(), model.weights.tolist(), strict=True)
    leaving = sum(weight for (u, v), weight in edges if inside[u] != inside[v])
    for pins, weight in zip(model.nets, model.net_weights, strict=True):
        held = [inside[pin] for pin in pins]
        leaving += 2 * weight * (any(held) if model.problem.counts_parts else not all(held))
    return leaving + sum(itertools.compress(fees, inside))


def could_hold(case, model, part, inside, decisions):
    """Tell whether a set of vertices breaks nothing that can be seen from one part."""
    allowed, apart = model.allowed.copy(), model.apart.tolist()
    for rule, vertex, other, holds in decisions:
        if rule == "kind":
            allowed[(model.kinds == other) != holds, vertex] = False
        elif not holds:
            apart.append([vertex, other])
        elif inside[vertex] != inside[other]:
            return False
    elsewhere = np.delete(allowed, part, axis=0).any(axis=0)
    labels = {f"v{v}" for v, merged in enumerate(model.merged) if inside[merged]}
    return (
        np.where(inside, allowed[part], elsewhere).all()
        and all(inside[u] + inside[v] in (1, int(model.parts == 2)) for u, v in apart)
        and all(
            least[part] <= sum(itertools.compress(sizes.tolist(), inside)) <= most[part]
            for sizes, least, most in model.resources
        )
        and model.moves[part] @ inside <= model.max_moves
        and (not model.problem.connected or is_connected(case.request, labels))
    )


def test_the_pool_is_every_block_within_its_ceiling():
    seen = Counter()
    for rng, case, model in weighed(1000, with_nets=160):
        decisions = random_decisions(rng, model, rng.choice(merged_partitions(case, model)[0]))
        fees, _ = verify.fees_and_budget(model, step := random_columns(rng, model))
        pool = verify.Pool.listed(model, step, fees, decisions)
        for kind, (blocks, costs) in enumerate(pool.priced(model, fees)):
            expected = [
                (inside, cost)
                for inside in itertools.product([0, 1], repeat=model.vertices)
                if (cost := cost_of(model, fees[kind], inside)) <= step["ceilings"][kind]
                and could_hold(case, model, model.first_parts[kind], inside, decisions)
            ]
            listed = map(tuple, pool.members[:, blocks].T.tolist())
            assert sorted(zip(listed, costs.tolist(), strict=True)) == expected
            seen[costs.dtype.name] += len(expected) > 1
            seen[objective_of(case, model)] += len(expected) > 1
        seen.update({decision.rule for decision in decisions})
    reached = "int32", "int64", "object", "pair", "kind"
    assert min(seen[key] for key in reached) >= enough(60), seen
    assert min(seen[objective] for objective in OBJECTIVES) >= enough(15), seen


def test_the_budget_is_exactly_what_the_blocks_of_the_dearest_rival_pay():
    for rng, case, model in weighed(0, with_nets=160):
        row, model.rival_cut = rng.choice([*zip(*merged_partitions(case, model), strict=True)])
        step = random_columns(rng, model)
        step |= {"rates": [0] * len(step["rates"]), "toll": 0}
        fees, budget = verify.fees_and_budget(model, step)
        paid = (cost_of(model, fees[kind], row == part) for part, kind in enumerate(model.kinds))
        assert sum(paid) == budget


def test_prices_and_branches_keep_the_blocks_of_a_rival():
    narrowed = Counter()
    for rng, case, model in weighed(600, with_nets=160):
        rows, cuts = merged_partitions(case, model)
        rival = rows[rng.choice([i for i, cut in enumerate(cuts) if cut <= model.rival_cut])]
        fees, budget = verify.fees_and_budget(model, step := random_columns(rng, model))
        try:  # with ceilings that may be too low, it may refuse, but never refute
            pool = verify.Pool.listed(model, step, fees, [])
            assert pool.narrowed(model, fees, budget, step["ceilings"])
        except verify.RefusedError as fault:
            assert "for their ceilings" in str(fault)
        pool = verify.Pool.listed(model, step | {"ceilings": [2**400] * len(fees)}, fees, [])
        for decision in random_decisions(rng, model, rival):
            pool = pool.obeying(*decision)
        for prices in (step, {"prices": [0] * model.vertices, "rates": [0] * len(step["rates"])}):
            fees, budget = verify.fees_and_budget(model, {"toll": 0} | prices)
            pool = pool.narrowed(model, fees, budget, [math.inf] * len(fees))
        narrowed[objective_of(case, model)] += not pool.alive.all()
        for part, kind in enumerate(model.kinds):
            is_block = ((rival == part) == pool.members.T).all(axis=1) & (pool.kinds == kind)
            assert pool.alive[is_block].tolist() == [True]
    assert narrowed[None] >= enough(240)
    assert min(narrowed[objective] for objective in OBJECTIVES) >= enough(15), narrowed


def test_no_matrix_has_a_bound_above_the_optimum():
    """Random numbers give weak bounds, so each change that does not lower the bound is kept."""
    tight = 0
    for rng, case, model in weighed(480, with_nets=20):
        count, best = model.vertices, min(merged_partitions(case, model)[1])
        step = {"grain": rng.choice([1, 1 + int(model.resources[0][0].max()) // 3])}
        step |= {"factor": [0] * (count * rng.randint(0, 2)), "rows": [0] * count, "squares": 0}
        step |= {"triangles": rng.choices(range(count), k=12), "forces": [0] * 4}
        bound = verify.gram_bound(model, step)
        for _ in range(30):
            changed, reach = copy.deepcopy(step), reach_for(rng, model)
            key = rng.choice([key for key in ("factor", "rows", "forces") if step[key]] + [None])
            if key is None:
                changed["squares"] = rng.randint(0, reach)
            else:
                low = 0 if key == "forces" and min(model.parts, count) > 2 else -reach
                changed[key][rng.randrange(len(step[key]))] = rng.randint(low, reach)
            found = verify.gram_bound(model, changed)
            assert found <= best
            step, bound = (changed, found) if found >= bound else (step, bound)
        tight += bound == best > 0
    assert tight >= enough(60)


@cache
def true_certificates():
    """Return the provers' certificates of an optimum above 0, or of a bound on it."""
    found = []
    for seed, prover in itertools.product(seeds(80), ("hubs", "columns", "gram")):
        graph, options = random_case(seed, CONSTRAINTS + SIDE_CONSTRAINTS, most_vertices=6)
        if seed % 3 == 0:
            document, options = extremes.with_side_constraints(seed, *extremes.extreme_case(seed))
            graph = as_graph(document)
        if options["parts"] ** len(graph.labels) < 4000:
            found.append(certified(graph, options, prover)[1])
    for seed in seeds(40):
        graph, options = net_case(seed, most_vertices=6, extreme=seed % 4 == 3)
        if options["parts"] ** len(graph.labels) < 4000:
            found.append(certified(graph, options, "columns")[1])
    found = [each for each in found if each["proof"] and each["cut"] and each["lower_bound"]]
    rules = Counter(step["rule"] for each in found for step in steps_of(each))
    assert min(rules[rule] for rule in ("hubs", "columns", "gram")) >= enough(12), rules
    assert {each["problem"].get("objective") for each in found} == {None, *OBJECTIVES}
    return found


def claiming(true, bound, **entries):
    return true | {"assignment": None, "cut": None, "lower_bound": bound} | entries


def above(optimum):
    """Return a number of JSON that is only just more."""
    if optimum > 10**6:
        return math.floor(optimum) + 1
    return math.nextafter(float(optimum), math.inf)


def test_a_true_proof_shows_any_lower_claim_and_no_claim_above_the_optimum():
    for true in true_certificates():
        optimum = min(cuts_of(true["problem"]).values())
        assert verify.check(true).cut == pytest.approx(float(optimum))
        for share in (2, 1000):
            verdict = verify.check(
                true | {"lower_bound": written(read(true["lower_bound"]) / share)}
            )
            assert verdict and not verdict.optimal
        for claim in (above(optimum), 2 * above(optimum), "infeasible"):
            assert not verify.check(claiming(true, claim))


def easier_problems(request):
    """Yield what was eased, and the request with that one change."""
    for key in request.keys() & {"pin", "allowed", "together", "apart", "connected", "min_size"}:
        yield key, {name: value for name, value in request.items() if name != key}
    for key in request.keys() & {"together", "apart"}:
        yield key, request | {key: [group[1:] for group in request[key]]}
    for label in request.get("allowed", {}):
        every = {label: [*range(request["parts"])]}
        yield "allowed", request | {"allowed": request["allowed"] | every}
    for more in (1, 99) if "max_moves" in request else ():
        yield "max_moves", request | {"max_moves": request["max_moves"] + more}
    for change in (lambda most: most + 1, lambda most: 2 * most):
        text = json.dumps(request["max_size"])
        looser = json.loads(text, parse_int=lambda digits: change(int(digits)))  # noqa: B023
        yield "max_size", request | {"max_size": looser}
    edges = request["graph"]["edges"]
    for place, (u, v, weight) in enumerate(edges[:4]):
        for name, own in (("dropped", []), ("lightened", [[u, v, written(read(weight) // 2)]])):
            graph = request["graph"] | {"edges": edges[:place] + own + edges[place + 1 :]}
            yield name, request | {"graph": graph}
    if request.get("objective") == "connectivity":
        yield "objective", request | {"objective": "cut"}
    for place, net in enumerate((nets := request["graph"].get("nets", []))[:4]):
        for own in (net | {"pins": net["pins"][1:]}, net | {"weight": 0}):
            graph = request["graph"] | {"nets": [*nets[:place], own, *nets[place + 1 :]]}
            yield "net", request | {"graph": graph}


def test_a_true_proof_fails_for_an_easier_problem():
    optimum_of = cache(lambda text: min(cuts_of(json.loads(text)).values(), default=math.inf))
    seen = Counter()
    for true in true_certificates():
        for eased, request in easier_problems(true["problem"]):
            if (optimum := optimum_of(json.dumps(request))) < read(true["lower_bound"]):
                for claim in (true["lower_bound"], above(optimum)):
                    assert not verify.check(claiming(true, claim, problem=request)), eased
                seen[eased] += 1
    assert len(seen) >= 8 and seen["net"], seen


_JUNK = (None, True, False, -1, 0, 1, 2**31, 2**63, -(2**63), 2**5000, 0.5, 1.0, math.inf, math.nan)
_JUNK += ("", "hubs", "columns", "prices", "pair", "kind", "gram", [], [[]], [0], {}, {"rule": []})


def damaged(rng, value):
    """Return a copy with one change somewhere inside."""
    if type(value) is int and rng.random() < 0.8:
        return rng.choice([value + 1, value - 1, -value, 2 * value, value << 31, value << 63, 0])
    if not isinstance(value, list | dict) or not value or rng.random() < 0.05:
        return rng.choice(_JUNK)
    changed, keys = copy.copy(value), [*value] if isinstance(value, dict) else range(len(value))
    key = "root" if "root" in keys and rng.random() < 0.7 else rng.choice(keys)
    if rng.random() < 0.1:
        del changed[key]
    else:
        changed[key] = damaged(rng, value[key])
    return changed


def test_no_change_to_a_proof_makes_a_false_claim_pass():
    rng, reasons = random.Random(0), set()
    for true in true_certificates():
        false = claiming(true, above(min(cuts_of(true["problem"]).values())))
        for _ in range(40):
            proof = damaged(rng, rng.choice([true["proof"], damaged(rng, true["proof"])]))
            verdict = verify.check(false | {"proof": proof})
            assert not verdict
            reasons.add(verdict.reason)
    assert len(reasons) >= 20


def test_no_change_to_a_file_raises_anything_but_a_refusal():
    rng, outcomes = random.Random(0), Counter()
    for true in true_certificates():
        for key in rng.choices([*true, "problem", "problem", "problem"], k=40):
            try:
                outcomes[verify.check(true | {key: damaged(rng, true[key])}).valid] += 1
            except verify.RefusedError:
                outcomes["unreadable"] += 1
    assert min(outcomes[key] for key in (True, False, "unreadable")) >= enough(60)
