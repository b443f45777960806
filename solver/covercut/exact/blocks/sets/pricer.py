"""What the pricers whose blocks are sets of vertices have in common: all but exact pricing."""

import math

import numpy as np

from covercut.assignment import placement
from covercut.base.arrays import Bools, Floats, Int32s, Int64s
from covercut.base.randomness import RandomStreams, random_state
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.kinds import kinds_of_problem
from covercut.exact.blocks.pricer import Packer, Pricer
from covercut.exact.blocks.prices import IMPOSSIBLE, Appraisal, Blocks, Step
from covercut.exact.blocks.sets import rules as ruling
from covercut.exact.blocks.sets import screening
from covercut.exact.blocks.sets.branches import CEILING, DEPTH, KIND, UNKNOWN, branch_with
from covercut.exact.blocks.sets.budgets import prices_by_kind, step_with_budgets, total_prices
from covercut.exact.blocks.sets.colours import colours_of
from covercut.exact.blocks.sets.interior import proximal_step
from covercut.exact.blocks.sets.model import build_model
from covercut.exact.blocks.sets.packer import SetPacker
from covercut.exact.blocks.sets.records import (
    BROKEN,
    blocks_with,
    bytes_of,
    kept_of,
    members_of,
    new_blocks,
)
from covercut.exact.blocks.sets.tabu import Tabu, search_from
from covercut.graphs.adjacency import row_of_entries
from covercut.model.problem import Problem

_MOST_KINDS = 256  # a block names its kind in a byte
_MOST_CELLS = 10_000_000  # of parts by vertices and edges: a partition's blocks are held unpacked
_MOST_BUDGETS = 512  # each has a price, and a step of the prices takes their number cubed
PATIENCE = 40  # moves of a tabu search without a better block
_KEPT_OF_A_WALK = 4  # the best blocks of each tabu search
_MOST_USED = 250  # blocks of a blend that join the next one; a step takes their number cubed


def refusal(problem: Problem) -> str | None:
    if problem.parts * (problem.vertices + problem.edges_and_pins) > _MOST_CELLS:
        return f"{problem.parts} parts are too many for blocks of this graph"
    if (kinds := len(kinds_of_problem(problem)[0])) > _MOST_KINDS:
        return f"{kinds} parts differ in their constraints, and at most {_MOST_KINDS} may"
    limits = kinds * sum(1 + bool(each.min_size.any()) for each in problem.resources or ())
    if limits > _MOST_BUDGETS:
        return f"the parts have {limits} limits on further resources, and it takes {_MOST_BUDGETS}"
    return None


class SetPricer(Pricer):
    uses_bundle = True

    def __init__(self, problem: Problem, order: Int32s, skeleton: Skeleton | None) -> None:
        """The `skeleton` only helps to find partitions, if most vertices are outside the cover."""
        self._skeleton = skeleton
        is_large = skeleton is not None and 2 * len(skeleton.hubs) > problem.vertices
        if skeleton and (is_large or problem.net_cut or placement.refusal(skeleton)):
            self._skeleton = None
        self.model = model = build_model(problem, order)
        self.scale, self.counts, self.parts = model.scale, model.counts, problem.parts
        self.weight = int(model.degrees.sum()) // 2
        self.least_temperature = max(2.0, math.sqrt(model.vertices / self.parts))
        weights = int(model.graph.weights.sum()) // 2 + int(model.nets.weights.sum())
        self._edge_weight = weights / max(1, len(problem.weights) + len(model.nets.weights))
        self.first_temperature = max(self.least_temperature, self._edge_weight)
        # A block and its complement have equal profits at the first prices, unless there are nets.
        is_symmetric = not model.side.budgets and model.net_cut is None
        self.first_prices_are_best = model.is_bisection and is_symmetric
        self._work_on_nets = int(model.nets.lengths @ model.nets.lengths) // model.vertices
        # A hub's price must move further than a leaf's.
        self._masses = np.maximum(1, model.degrees / max(1, np.median(model.degrees)))

    def first_rules(self) -> Int64s:
        return ruling.first_rules(self.model)

    def first_prices(self) -> Int32s:
        """At these, a block's profit is minus half the weight of the edges that leave it."""
        prices = np.zeros(len(self.model.price_limits), np.int32)
        prices[: self.model.vertices] = self.model.degrees // 2
        return prices

    def empty_blocks(self) -> Blocks:
        kinds = np.arange(len(self.counts))
        return self._blocks_with(np.zeros((len(kinds), self.model.vertices), bool), kinds)

    def blocks_of(self, assignment: Int32s) -> Blocks:
        parts = np.unique(assignment)
        return self._blocks_with(assignment == parts[:, None], self.model.part_kinds[parts])

    def kinds_of(self, blocks: Blocks) -> Int64s:
        return bytes_of(blocks)[:, 0].astype(np.int64)

    def obedient(self, rules: Int64s, blocks: Blocks) -> Blocks:
        obeys = np.empty(len(blocks), bool)
        ruling.mark_obedient(rules, self.counts, bytes_of(blocks), obeys)
        return self.usable(blocks[obeys]) if ruling.is_screened(rules) else blocks[obeys]

    def usable(self, blocks: Blocks) -> Blocks:
        return screening.usable(self.model, blocks) if self.model.side.screens else blocks

    def split(self, rules: Int64s, blocks: Blocks, shares: Floats) -> list[Int64s]:
        return ruling.split(self.model, rules, blocks, shares)

    def _profits(self, prices: Int32s, blocks: Blocks, floors: Int64s) -> Int64s:
        kept, paid = kept_of(blocks), total_prices(self.model, prices, blocks)
        return np.stack([np.where(kept == BROKEN, IMPOSSIBLE, kept - paid), kept])

    def appraisal_work(self, blocks: int) -> int:
        return blocks * (100 + 6 * self.model.words)

    def improve_prices(
        self,
        rules: Int64s,
        start: Appraisal,
        temperature: float,
        radius: float,
        goal: int,
        steps: int,
    ) -> Step:
        if self.first_prices_are_best:
            return Step(start.prices, start.blocks, np.ones(len(start.blocks)), start.bound, 0)
        vertices, tolerance = self.model.vertices, temperature * self.parts
        colours = colours_of(self.model, rules)
        held = members_of(start.blocks, vertices)[:, colours.order]
        if len(colours.counts) < vertices:
            held = np.add.reduceat(held, colours.starts, axis=1, dtype=np.int16)
            unlike = _best_of_equals(held, start)
            held, start = held[unlike], start.only(unlike)
        radii = radius / tolerance * self._masses[colours.order[colours.starts]] / colours.counts
        # The shares add up to the parts, so centred lines give the errors with less cancellation.
        errors, reduced_costs = held - colours.counts / self.parts, start.reduced_costs / tolerance
        model, prices, padded = self.model, start.prices.astype(float), 64 * self.model.words
        if model.side.budgets:
            members, charges = members_of(start.blocks, vertices), prices[padded:] / tolerance
            moves, shares, work = step_with_budgets(
                model,
                members,
                charges,
                radius / tolerance,
                errors,
                reduced_costs,
                start.kinds,
                radii,
            )
        else:
            moves, shares, work = proximal_step(
                errors, reduced_costs, start.kinds, self.counts, radii
            )
        prices[:vertices] += tolerance * moves[colours.of_vertices]
        prices[padded:] += tolerance * moves[len(radii) :]
        moved = np.rint(np.clip(prices, model.lowest_prices, model.price_limits)).astype(np.int32)
        used = shares > np.sort(np.append(shares, 0))[-_MOST_USED:][0].clip(1e-3)
        bound = self.appraise(moved, start.blocks).bound
        return Step(moved, start.blocks[used], shares[used], bound, work + 4 * len(held) * vertices)

    def neighbours(self, rules: Int64s, known: Appraisal, parents: Blocks) -> tuple[Blocks, int]:
        """They are the best that a tabu search meets, from each parent and from a random vertex."""
        model, count = self.model, self.model.vertices
        streams = RandomStreams(random_state(known.bound, len(known.blocks), len(parents)))
        frozen = (model.side.barred | model.side.forced).astype(np.int32)
        frozen[:, ruling.named_vertices(rules)] = 1
        fresh = 1 + len(parents) // 4
        seeds = np.arange(count) == streams.numpy.integers(count, size=(fresh, 1))
        kinds = streams.numpy.integers(len(self.counts), size=fresh)
        seeds = seeds & ~model.side.barred[kinds] | model.side.forced[kinds]
        starts = np.concatenate([parents, blocks_with(seeds, kinds, 0)])
        gains, locks, tabu_until, scores = np.empty((4, count), np.int32)
        total = max(1, int(model.sizes.sum()))
        tabu = Tabu(
            graph=model.graph,
            rivals=model.rivals,
            nets=model.nets,
            incidence=model.incidence,
            thresholds=model.nets.weights if model.net_cut is None else model.net_cut.thresholds,
            held=np.empty(len(model.nets.weights), np.int64),
            sizes=model.sizes,
            least=model.least,
            most=model.most,
            prices=prices_by_kind(model, known.prices),
            frozen=frozen,
            gains=gains,
            changes=np.empty(count, np.float32),
            locks=locks,
            tabu_until=tabu_until,
            scores=scores,
            line=bytes_of(new_blocks(1, model.words))[0],
            random=streams.state,
            multiplier=(self.weight - int(known.prices.sum(dtype=np.int64))) / total,
            penalty=max(1, self._edge_weight) * count / total,
            patience=PATIENCE,
        )
        found = new_blocks(_KEPT_OF_A_WALK * len(starts), model.words)
        profits = np.full(len(found), IMPOSSIBLE)
        moves = search_from(tabu, bytes_of(starts), bytes_of(found), profits)
        found, profits = found[profits > IMPOSSIBLE], profits[profits > IMPOSSIBLE]
        kept_of(found)[:] = profits + total_prices(model, known.prices, found)
        return found, 200_000 + moves * (60 + count + self._work_on_nets) + len(starts) * 10 * count

    def all_branches(self, workers: int = 1) -> Int64s:
        fixing = np.full(self.model.vertices, ruling.OPEN, np.int8)
        return np.array([branch_with(kind, 0, UNKNOWN, fixing) for kind in range(len(self.counts))])

    def share_of(self, branches: Int64s) -> float:
        return float(np.exp2(-branches[:, DEPTH]).sum() / len(self.counts))

    def ceilings_of(self, branches: Int64s) -> Int64s | None:
        ceilings = np.full(len(self.counts), IMPOSSIBLE)
        np.maximum.at(ceilings, branches[:, KIND], branches[:, CEILING])
        return None if ceilings.max() == UNKNOWN else ceilings

    def packer(self, kept: int) -> Packer:
        return SetPacker(self.model, self._skeleton, kept)

    def _implications(self, rules: Int64s) -> Int64s:
        """Return lines of: a vertex, its side, another vertex, and the side that follows."""
        rivals, inside, outside = self.model.rivals, ruling.IN, ruling.OUT
        pairs = zip(row_of_entries(rivals).tolist(), rivals.indices.tolist(), strict=True)
        lines = [(one, inside, other, outside) for one, other in pairs]
        for says, *pair in ruling.triples(rules):
            for one, other in (pair, pair[::-1]):
                if says == ruling.APART:
                    lines.append((one, inside, other, outside))
                elif says == ruling.TOGETHER:
                    lines += [(one, side, other, side) for side in (inside, outside)]
        return np.array(lines, np.int64).reshape(-1, 4)

    def _blocks_with(self, members: Bools, kinds: Int64s) -> Blocks:
        model = self.model
        kept = model.objective.kept_by(model.graph, members)
        sizes = members @ model.sizes
        fits = (model.least[kinds] <= sizes) & (sizes <= model.most[kinds])
        fits &= ~np.where(members, model.side.barred[kinds], model.side.forced[kinds]).any(axis=1)
        for group in model.problem.conflicts.groups():
            fits &= members[:, group].sum(axis=1) <= 1
        return blocks_with(members, kinds, np.where(fits, kept, BROKEN))


def _best_of_equals(lines: np.ndarray, start: Appraisal) -> Int64s:
    """Return the block of least reduced cost, among those of one kind with equal lines."""
    keys = lines @ np.random.default_rng(0).integers(2**40, size=lines.shape[1]) + start.kinds
    order = np.argsort(start.reduced_costs, kind="stable")
    return np.sort(order[np.unique(keys[order], return_index=True)[1]])
