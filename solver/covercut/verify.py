"""Checks a covercut certificate: a partition, and a proof that no other cuts less than some bound.

    python verify.py FILE [--json]

The exit status is 0 if every claim is proved, 3 if one is not, and 2 if the file cannot be read.
This file needs only Python 3.11 and NumPy 2, and may be copied anywhere. The format is described
in docs/certificates.md, with a worked example. Start reading at `check`, at the end.

A proof is by contradiction. It supposes a *rival*, a valid partition that cuts less than the bound,
and each of its rules shows that there is none. The rules hold for ANY prices, order or matrix, so
nothing in a proof is believed: poor numbers can only make it fail.

No float takes part. Before it computes, each rule bounds all of its sums in Python's own integers,
which cannot overflow, and `integer_type` picks an array type that holds that much.
"""

import argparse
import copy
import json
import math
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from fractions import Fraction
from itertools import chain, combinations, pairwise
from typing import Any, BinaryIO, NamedTuple

import numpy as np

VERSION = 1

# The limits. They keep a check within about 4 GiB and five minutes; raise them if you have more.
MOST_BYTES = 2**28  # of the JSON, unpacked
MOST_VALUES = 40_000_000  # in the JSON, where a key counts as two, and a list or object as three
MOST_VERTICES, MOST_PINS, MOST_PARTS, MOST_RESOURCES = 4_000_000, 16_000_000, 10_000, 64
MOST_BITS, MOST_DEPTH = 4096, 200  # of a whole number, and of steps within steps
MOST_ARRAY_BYTES, MOST_TABLE_BYTES = 2**28, 3 * 2**29  # of one array, and of one elimination
MOST_WORK = 250 * 10**9  # counted in about nanoseconds

Array = np.ndarray[Any, Any]
Resource = tuple[Array, list[int], list[int]]  # sizes by vertex; least and most by part
Step = dict[str, Any]  # of a proof
Branches = Sequence[tuple[str, int, int, bool]]  # of each: rule, vertex, other, and if it holds


class RefusedError(Exception):
    """The file is no certificate, or a claim is false, or its proof does not show it."""


class BeyondLimitsError(RefusedError):
    """A problem or a proof asks more than the limits allow."""


def expect(condition: Any, fault: str, error: type[Exception] = RefusedError) -> None:
    if not condition:
        raise error(fault)


def limit(amount: int, most: int, what: str) -> None:
    expect(amount <= most, f"it asks for more than the limit of {most} {what}", BeyondLimitsError)


# ---- Reading the file and its numbers
def load(file: BinaryIO) -> Any:
    """Return the JSON in a file, which may be gzipped."""
    try:
        data, unpacker = file.read(MOST_BYTES + 1), zlib.decompressobj(wbits=31)
        if is_packed := data.startswith(b"\x1f\x8b"):
            data = unpacker.decompress(data, MOST_BYTES + 1)
        expect(len(data) <= MOST_BYTES, f"the JSON is over the limit of {MOST_BYTES} bytes")
        is_whole = unpacker.eof and not unpacker.unused_data
        expect(is_whole or not is_packed, "it is neither JSON nor one whole gzip stream")
        values = data.count(b",") + 2 * sum(map(data.count, b":[{"))
        expect(values <= MOST_VALUES, f"the JSON is over the limit of {MOST_VALUES} values")
        return json.loads(data, object_pairs_hook=without_repeats)
    except RecursionError:
        raise RefusedError("the JSON is nested too deeply") from None
    except (OSError, ValueError, zlib.error) as error:
        raise RefusedError(f"it is neither JSON nor gzipped JSON: {error}") from None


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Readers differ on a repeated key, so a person and this program could see two problems."""
    entries = dict(pairs)
    expect(len(entries) == len(pairs), "an object of the JSON has a key twice")
    return entries


def shown(value: Any) -> str:
    return "a list or an object" if isinstance(value, list | dict) else ascii(value)[:60]


def typed(value: Any, kind: type, what: str) -> Any:
    expect(type(value) is kind, f"{what} must be of type {kind.__name__}, not {shown(value)}")
    return value


def exact(number: Any, what: str) -> Fraction:
    """Return what a number stands for: 0.1 is a tenth, 1e30 is 10**30, and 2.0**63 is 2**63."""
    is_valid = type(number) in (int, float) and 0 <= number <= sys.float_info.max
    expect(is_valid, f"{what} must be a number from 0 to 1e308, not {shown(number)}")
    if type(number) is int or (number.is_integer() and float(f"{number:.15g}") != number):
        return Fraction(int(number))
    return Fraction(repr(number))


def in_whole_units(numbers: list[Any], what: str) -> tuple[Array, Fraction]:
    """Return them as multiples of their greatest common divisor, and that unit."""
    are_whole = {*map(type, numbers)} == {int}  # if so, they are valid if the extremes are
    values = [exact(x, what) for x in ((min(numbers), max(numbers)) if are_whole else numbers)]
    common = math.lcm(*{value.denominator for value in values})
    afford(len(values), int(max(values, default=0)) * common)
    numbers = numbers if are_whole else [v.numerator * (common // v.denominator) for v in values]
    divisor = math.gcd(*numbers) or 1
    return summable(numbers) // divisor, Fraction(divisor, common)


def integer_type(magnitude: int) -> Any:
    """Return the cheapest type of array that holds every number from -magnitude to magnitude."""
    return np.int32 if magnitude < 2**31 else np.int64 if magnitude < 2**63 else object


def summable(numbers: list[int]) -> Array:
    """Return an array in which no sum of distinct entries can overflow."""
    magnitude = max(map(abs, numbers), default=0) * len(numbers)
    afford(len(numbers), magnitude)
    return np.array(numbers, integer_type(max(magnitude, 2**31)))


def afford(entries: int, magnitude: int) -> int:
    """Refuse an array that is too large, before it is made. Return its bytes."""
    each = 4 if magnitude < 2**31 else 8 if magnitude < 2**63 else 64 + magnitude.bit_length() // 4
    limit(entries * each, MOST_ARRAY_BYTES, "bytes in an array")
    return entries * each


def wholes(step: Step, key: str, *shape: int, low: Any = -math.inf, below: Any = math.inf) -> Any:
    """Return a flat list of a proof in this shape, where -1 is any length; with no shape, one."""
    numbers: Any = step.get(key) if shape else [step.get(key)]
    expect(type(numbers) is list and {*map(type, numbers)} <= {int}, f"{key} is not whole numbers")
    expect(not numbers or low <= min(numbers) <= max(numbers) < below, f"{key} is out of range")
    limit(max(map(abs, numbers), default=0).bit_length(), MOST_BITS, "bits in a number")
    size, length = math.prod(shape), len(numbers)
    expect(length % size == 0 if size < 0 else length == size, f"{key} has the wrong length")
    return summable(numbers).reshape(shape) if shape else numbers[0]


def components(count: int, links: Array) -> Array:
    """Return the component of each vertex. They are numbered in the order of their first ones."""
    roots = np.arange(count)
    while np.diff(ends := np.sort(roots[links])).any():  # any two rounds halve the linked roots
        np.minimum.at(roots, ends[:, 1], ends[:, 0])
        while (roots != roots[roots]).any():
            roots = roots[roots]
    return np.unique(roots, return_inverse=True)[1]


def numbered(keys: Iterable[Any], numbers: dict[Any, int]) -> Array:
    """Give equal keys equal numbers, from 0 in the order of first mention, and note them."""
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)


def classes_of_columns(*tables: Array) -> Array:
    """Give one number to the columns that are equal in every table."""
    varied = [t[rows].T.copy() for t in tables if (rows := (t != t[:, :1]).any(axis=1)).any()]
    # The keys are text or bytes, since a file could choose numbers whose hashes all collide.
    texts = [map(repr, t.tolist()) for t in varied if t.dtype == object]
    keys = texts + [t.view(f"V{t[0].nbytes}").ravel().tolist() for t in varied if t.dtype != object]
    return numbered(zip(*keys, strict=True) if keys else [0] * tables[0].shape[1], {})


def sums_by(groups: Any, values: Array, *shape: int) -> Array:
    sums = np.zeros(shape, values.dtype)
    np.add.at(sums, groups, values)
    return sums


# ---- The problem, and whether a partition meets it
class Problem:
    """The request in whole units, with numbered vertices. An edge is a net of two pins."""

    def __init__(self, request: Any) -> None:
        known = "graph parts part_names vertex_weights max_size min_size pin allowed together apart"
        known += " connected initial max_moves zones zone_cost apart_zones objective"
        for key in typed(request, dict, "problem"):  # none may be ignored: it could be a constraint
            expect(key in known.split(), f"problem has the unknown key {shown(key)}")
        objective = request.get("objective", "cut")
        expect(objective in ("cut", "connectivity", "volume"), "the objective is unknown")
        self._read_graph(graph := typed(request.get("graph"), dict, "graph"), objective == "volume")
        self.parts = typed(request.get("parts"), int, "parts")
        expect(1 <= self.parts <= MOST_PARTS, f"parts must be from 1 to {MOST_PARTS}")
        self.counts_parts = objective != "cut" and self.parts > 2  # two parts cut a net only once
        self._read_resources(request)
        lists = self.by_vertex(request, "allowed", lambda own: typed(own, list, "allowed's entry"))
        self.allowed = {vertex: {*map(self.part, own)} for vertex, own in lists.items()}
        self.together, self.apart = (self._groups(request, key) for key in ("together", "apart"))
        anchors: dict[int, int] = {}  # a pin allows one part, and puts its vertices together
        for vertex, part in self.by_vertex(request, "pin", self.part).items():
            self.allowed[vertex] = self.allowed.get(vertex, {part}) & {part}
            self.together.append([vertex, anchors.setdefault(part, vertex)])
        self.connected = typed(request.get("connected", False), bool, "connected")
        self.homes = self.by_vertex(request, "initial", self.part)
        self.max_moves = typed(request.get("max_moves", len(self.homes)), int, "max_moves")
        expect(self.max_moves >= 0, "max_moves is negative")
        zones = typed(request.get("zones", ["one"] * self.parts), list, "zones")
        self.zones = numbered((typed(name, str, "a zone") for name in zones), {})
        self.surcharge = exact(request.get("zone_cost", 1), "zone_cost") - 1
        expect(len(zones) == self.parts and self.surcharge >= 0, "zones or zone_cost is invalid")
        self.apart_zones = self._groups(request, "apart_zones")
        self.apart += self.apart_zones  # those are in different parts too
        ways = "nets" in graph, objective == "volume", self.connected or "zones" in request
        expect(sum(ways) <= 1, "it may have only one of nets, volume, and connected or zones")

    def of_zones(self) -> "Problem":
        """Return the problem whose parts are the zones. Any valid partition is valid there too."""
        level, zones, seats = copy.copy(self), self.zones, np.bincount(self.zones).tolist()
        level.parts, level.apart, level.connected = len(seats), self.apart_zones, False
        level.allowed = {v: {*zones[[*own]].tolist()} for v, own in self.allowed.items()}
        level.homes, level.resources = {v: int(zones[p]) for v, p in self.homes.items()}, []
        for sizes, *limits in self.resources:
            least, most = (sums_by(zones, np.array(own, object), level.parts) for own in limits)
            level.resources.append((sizes, least.tolist(), most.tolist()))
        for group in sorted((g for g in self.apart if len(g) > min(seats)), key=len)[-16:]:
            sizes = np.bincount(group, minlength=self.vertices)  # each needs a part of the zone
            level.resources.append((sizes, [0] * len(seats), seats))
        return level

    def vertex(self, label: Any) -> int:
        expect(type(label) is str and label in self.numbers, f"{shown(label)} is not a vertex")
        return self.numbers[label]

    def part(self, part: Any) -> int:
        expect(type(part) is int and 0 <= part < self.parts, f"{shown(part)} is not a part")
        return int(part)

    def by_vertex(self, request: Step, key: str, read: Callable[[Any], Any]) -> dict[int, Any]:
        return {self.vertex(v): read(x) for v, x in typed(request.get(key, {}), dict, key).items()}

    def _groups(self, request: Step, key: str) -> list[list[int]]:
        groups = typed(request.get(key, []), list, key)
        return [sorted({*map(self.vertex, typed(group, list, key))}) for group in groups]

    def _read_graph(self, graph: Step, is_volume: bool) -> None:
        keys = ["vertices", "edges", "nets"]
        expect(graph.keys() <= {*keys}, "graph may have only vertices, edges and nets")
        vertices, edges, nets = (typed(graph.get(key, []), list, key) for key in keys)
        are_triples = all(type(edge) is list and len(edge) == 3 for edge in edges)
        expect(are_triples, "an edge must be [label, label, weight]")
        are_nets = all(type(net) is dict and net.keys() == {"pins", "weight"} for net in nets)
        expect(are_nets, "a net must be an object of pins and weight")
        pins, weights = [*chain.from_iterable(edges)], [edge[2] for edge in edges]
        del pins[2::3]
        pins += chain.from_iterable(typed(net["pins"], list, "pins") for net in nets)
        expect({*map(type, vertices + pins)} == {str}, "graph needs vertices, with text for labels")
        limit(len(pins), MOST_PINS, "pins")
        self.numbers: dict[str, int] = {}
        self.pins = numbered(vertices + pins, self.numbers)[len(vertices) :]
        self.vertices, self.ends = len(self.numbers), self.pins[: 2 * len(edges)].reshape(-1, 2)
        limit(self.vertices, MOST_VERTICES, "vertices")
        self.weights, self.unit = in_whole_units(weights + [n["weight"] for n in nets], "a weight")
        lengths = np.array([2] * len(edges) + [len(net["pins"]) for net in nets], np.int64)
        self.nets = np.arange(len(lengths)).repeat(lengths)  # of each pin
        if is_volume:  # the connectivity of a net for each vertex and its neighbours
            own = np.arange(self.vertices)
            self.nets, self.pins = np.append(own, self.ends), np.append(own, self.ends[:, ::-1])
            self.weights, self.unit = np.ones_like(own), Fraction(1)

    def _read_resources(self, request: Step) -> None:
        def by_name(value: Any) -> dict[str, Any]:
            return value if type(value) is dict else {"size": value}

        needs = self.by_vertex(request, "vertex_weights", by_name)
        mosts, leasts = by_name(request.get("max_size")), by_name(request.get("min_size", {}))
        expect(len(needs) in (0, self.vertices), "vertex_weights must name every vertex")
        for names in needs.values() or [{"size": 1}]:
            expect(names.keys() == mosts.keys(), "max_size and each vertex must name all resources")
        expect(leasts.keys() <= mosts.keys(), "min_size names an unknown resource")
        expect(1 <= len(mosts) <= MOST_RESOURCES, f"there must be 1 to {MOST_RESOURCES} resources")
        self.resources: list[Resource] = []
        for name in mosts:
            column = [needs[vertex][name] if needs else 1 for vertex in range(self.vertices)]
            sizes, unit = in_whole_units(column, "a size")
            afford(len(mosts) * self.vertices, int(sizes.max()))
            least = [math.ceil(size / unit) for size in self._by_part(leasts.get(name, 0))]
            most = [math.floor(size / unit) for size in self._by_part(mosts[name])]
            self.resources.append((sizes, least, most))

    def _by_part(self, given: Any) -> list[Fraction]:
        limits = [exact(each, "a limit") for each in (given if type(given) is list else [given])]
        expect(len(limits) in (1, self.parts), "a limit must be one size, or one for each part")
        return limits * (self.parts // len(limits))

    def spans(self, places: Array) -> tuple[Array, Array]:
        """Return in how many places each net has its pins, and those places, net after net."""
        keys = np.sort(self.nets << 32 | places[self.pins])
        nets, distinct = np.divmod(keys[np.diff(keys, prepend=-1) > 0], 2**32)
        return np.bincount(nets, minlength=len(self.weights)), distinct

    def cut(self, parts: Array) -> int:
        times = (self.spans(parts)[0] - 1).clip(0, None if self.counts_parts else 1)
        return sum(self.weights.repeat(times).tolist())

    def recount(self, assignment: Any) -> Fraction:
        """Return the cut of a partition, or with zones its cost, if it meets every constraint."""
        is_complete = type(assignment) is dict and assignment.keys() == self.numbers.keys()
        expect(is_complete, "the assignment does not name exactly the vertices")
        given = [assignment[label] for label in self.numbers]
        parts = wholes({"assignment": given}, "assignment", -1, low=0, below=self.parts)
        for sizes, least, most in self.resources:
            for part, load in enumerate(sums_by(parts, sizes, self.parts).tolist()):
                expect(load <= most[part], f"part {part} breaks max_size")
                expect(load >= least[part], f"part {part} breaks min_size")
        expect(all(parts[v] in own for v, own in self.allowed.items()), "it breaks pin or allowed")
        expect(all(len({*parts[group]}) <= 1 for group in self.together), "it breaks together")
        expect(all(len({*parts[group]}) == len(group) for group in self.apart), "it breaks apart")
        zones, groups = self.zones[parts], self.apart_zones
        expect(all(len({*zones[own]}) == len(own) for own in groups), "it breaks apart_zones")
        moves = sum(int(parts[vertex] != home) for vertex, home in self.homes.items())
        expect(moves <= self.max_moves, "it breaks max_moves")
        if self.connected:
            kept = self.ends[parts[self.ends[:, 0]] == parts[self.ends[:, 1]]]
            expect(components(self.vertices, kept).max() < len({*given}), "it breaks connected")
        return (self.cut(parts) + (self.surcharge and self.surcharge * self.cut(zones))) * self.unit


class Model:
    """The problem as the rules see it. Every rival is a partition of this model too."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.parts, self.work = problem, problem.parts, 0
        links = [two for group in problem.together for two in pairwise(group)]  # become one vertex
        self.merged = components(problem.vertices, np.array(links, int).reshape(-1, 2))
        self.vertices = int(self.merged.max()) + 1
        lengths, pins = problem.spans(self.merged)
        is_edge, is_net = lengths == 2, (lengths > 2) & (problem.weights > 0)
        self.ends, self.unit = pins[is_edge.repeat(lengths)].reshape(-1, 2), problem.unit
        self.nets = np.split(pins[is_net.repeat(lengths)], lengths[is_net].cumsum())[:-1]
        self.true_weights = np.append(problem.weights[is_edge], problem.weights[is_net])
        self.suppose(None, {"scale": [1, 1], "clip": int(self.true_weights.max(initial=0))})
        self.resources = [self._tightened(*resource) for resource in problem.resources]
        self._amounts = sum(int(each.sum()) + sum(low + top) for each, low, top in self.resources)
        self._list_choices()
        limits = np.array([own for _, *both in self.resources for own in both], object)
        # Parts of one *kind* have the same constraints, so they can swap their contents.
        self.kinds = classes_of_columns(limits, self.allowed.T, self.moves.T)
        self.first_parts = np.unique(self.kinds, return_index=True)[1].tolist()
        clashes = (limits[::2] > limits[1::2]).any()  # a least that is above its most
        is_crowded = any(len(group) > self.parts for group in problem.apart)
        self.is_plainly_infeasible = clashes or is_crowded or not self.allowed.any(axis=0).all()

    def _tightened(self, sizes: Array, least: list[int], most: list[int]) -> Resource:
        """A load is a multiple of the sizes' divisor, and is what the other parts leave over."""
        sizes = sums_by(self.merged, sizes, self.vertices)
        divisor = math.gcd(*sizes.tolist()) or 1
        total = int(sizes.sum()) // divisor
        least = [min(-(-low // divisor), total + 1) for low in least]
        most = [min(high // divisor, total) for high in most]
        spare, owed = sum(most) - total, total - sum(least)
        lows = [max(low, high - spare) for low, high in zip(least, most, strict=True)]
        highs = [min(high, low + owed) for low, high in zip(least, most, strict=True)]
        return sizes // divisor, lows, highs

    def _list_choices(self) -> None:
        problem, merged = self.problem, self.merged.tolist()
        self.spend(self.parts * (self.vertices + len(problem.allowed)) // 2, 2**31, 40)
        self.allowed = np.ones((self.parts, self.vertices), bool)
        for vertex, parts in problem.allowed.items():
            self.allowed[:, merged[vertex]] &= np.bincount([*parts], minlength=self.parts) > 0
        self.spend(sum(len(group) ** 2 for group in problem.apart) * 8, 2**31, 4)
        pairs = [two for g in problem.apart for two in combinations([merged[v] for v in g], 2)]
        self.apart = np.array(pairs, np.int64).reshape(-1, 2)
        self.allowed[:, [one for one, other in pairs if one == other]] = False
        self.max_moves = min(problem.max_moves, len(problem.homes))
        homes = problem.homes if self.max_moves < len(problem.homes) else {}
        cells = np.array([*homes.values()], int), self.merged[[*homes]]
        staying = sums_by(cells, np.ones(len(homes), np.int32), *self.allowed.shape)
        self.moves = staying.sum(axis=0, dtype=np.int32) - staying

    def suppose(self, bound: Fraction | None, proof: Step) -> None:
        """Suppose a rival below the bound, or with None any. Weigh all as the proof asks."""
        # The new weights are at most `scale` times the old, and so is the rival's cut.
        times, over = wholes(proof, "scale", 2, low=1).tolist()
        clip, edges = wholes(proof, "clip", low=0), len(self.ends)
        weights, most = self.true_weights, (int(self.true_weights.sum()) + 1) * times + over + clip
        afford(len(weights), most)
        weights = np.minimum(weights.astype(integer_type(most + 2**31)), clip) * times // over
        self.weights, self.net_weights = weights[:edges], weights[edges:].astype(object)
        repeats = self.parts if self.problem.counts_parts else 1  # no net is cut more often
        self.total_weight = int(self.weights.sum()) + repeats * sum(self.net_weights)
        cut: Any = math.inf if bound is None else (math.ceil(bound / self.unit) - 1) * times // over
        self.rival_cut = min(cut, self.total_weight)

    def spend(self, entries: int, magnitude: int, passes: int) -> None:
        """Account for some passes over an array, before they are made."""
        slowness = 1 + int(magnitude).bit_length() // 400  # of products of long numbers
        self.work += passes * (1000 + afford(entries, magnitude) // 4 * slowness)
        limit(self.work, MOST_WORK, "operations")

    def most_charged(self, *rates: Array) -> int:
        """Bound all charges and refunds together, at these rates, tolls and fines."""
        highest = max((int(np.abs(each).max(initial=0)) for each in rates), default=0)
        return (highest + 1) * (self._amounts + 3 * self.problem.vertices + self.parts)

    def charges(self, rates: Array, tolls: Array, vertices: Array) -> tuple[Array, Array]:
        """Return charges[line, part, vertex], and refunds[line], the most a partition can pay."""
        # A unit of a resource pays rates[line, resource, part], and a move pays tolls[line] >= 0.
        dtype = rates.dtype
        charges = tolls[:, None, None] * self.moves.take(vertices, 1).astype(dtype)
        refunds = tolls * self.max_moves
        for rate, (sizes, least, most) in zip(rates.swapaxes(0, 1), self.resources, strict=True):
            charges += rate[:, :, None] * sizes[vertices].astype(dtype)
            limits = np.where(rate > 0, np.array(most, dtype), np.array(least, dtype))
            refunds = refunds + (rate * limits).sum(axis=1)
        return charges, refunds

    def coarse_sizes(self, grain: int) -> Resource:
        """Return the first resource in units of `grain`, with limits that allow all they did."""
        sizes, least, most = self.resources[0]
        coarse = [(size + grain // 2) // grain for size in sizes.tolist()]
        errors = [size - grain * units for size, units in zip(sizes.tolist(), coarse, strict=True)]
        under, over = sum(e for e in errors if e > 0), -sum(e for e in errors if e < 0)
        lows, total = [max(0, -((under - low) // grain)) for low in least], sum(coarse)
        return summable(coarse), lows, [min(total, (top + over) // grain) for top in most]

    def sums_over(self, rows: Iterable[Array], values: Array) -> Any:
        """Return for each column the sum of the values of the rows that are true in it."""
        dtype, sums = integer_type(magnitude := sum(map(abs, values.tolist()))), 0
        for row, value in zip(rows, values.astype(dtype), strict=True):
            self.spend(len(row), magnitude, 3)
            sums = sums + row.astype(dtype) * value
        return sums

    def are_joined(self, inside: Array, passable: Array) -> Array:
        """Tell for each column whether the vertices `inside` are joined through `passable` ones."""
        # It follows the request's own edges, for all the columns at once.
        self.spend(self.problem.vertices * inside.shape[1] // 32, 0, 10)
        members, doors = (np.packbits(each, axis=1)[self.merged] for each in (inside, passable))
        reached, before, edges = members.copy(), None, self.problem.ends.tolist()
        reached[1:] &= ~np.bitwise_or.accumulate(members)[:-1]  # the first member of each column
        while before is None or (reached != before).any():
            self.spend(members.shape[1] // 16, 0, 6 * len(edges) + len(members))
            before = reached.copy()
            for one, other in edges + edges[::-1]:
                reached[one] |= reached[other] & doors[one]
                reached[other] |= reached[one] & doors[other]
        return np.unpackbits(np.bitwise_or.reduce(members & ~reached), count=inside.shape[1]) == 0


# ---- The rule "hubs": place some vertices in every way, and let each other one choose by itself
class Choices(NamedTuple):
    """What some placings of hubs leave to the classes of twins. Axes: placing, part, class."""

    costs: Array  # the weight that a twin cuts to the placed hubs, if it joins the part
    barred: Array
    lonely: Array  # under `connected`: it would have no neighbour there, and so must be alone
    is_empty: Array  # by placing and part: whether it has no placed hub
    twice: Array  # by placing: the weight cut between placed hubs, which `costs` count twice
    is_dead: Array  # by placing: no partition completes it


class Hubs:
    """A *placing* gives the part of each hub, or -1. *Twins* differ in nothing used here."""

    def __init__(self, model: Model, hubs: Array) -> None:
        expect(len(np.unique(hubs)) == len(hubs), "hubs has a vertex twice")
        self.model, self.hubs = model, hubs
        model.spend(2 * (len(hubs) + 1) * model.vertices, max(model.total_weight, 2**31), 20)
        self._places = np.full(model.vertices, -1)
        self._places[hubs] = np.arange(len(hubs))
        is_linked = np.full(len(model.ends), int(model.problem.connected))
        degrees = sums_by(model.ends.ravel(), is_linked.repeat(2), model.vertices)
        ties, links = self._to_hubs(model.ends, model.weights), self._to_hubs(model.ends, is_linked)
        foes = self._to_hubs(model.apart, np.ones(len(model.apart), np.int64))
        own = [self._places[None], degrees[None], *(sizes[None] for sizes, *_ in model.resources)]
        entries = model.vertices + len(model.ends) + len(model.apart)
        model.spend(entries, 0, 200 * len(own) + 2 * model.parts)
        classes = classes_of_columns(ties, links, foes, model.allowed, model.moves, *own)
        _, self.twins, self.counts = np.unique(classes, return_index=True, return_counts=True)
        self.ties, self._links, self._foes = (t.take(self.twins, 1) for t in (ties, links, foes))
        self._degrees, self.own = degrees[self.twins], classes[hubs]  # a hub has no twin
        cells = (model.parts + 1) * (model.vertices if model.problem.connected else len(self.twins))
        self.batch = max(1, 2**18 // cells)  # placings at once, which keeps arrays in the cache

    def _to_hubs(self, pairs: Array, values: Array) -> Array:
        """Return table[hub, vertex], the sum of the values of the pairs that join the two."""
        cells = self._places[pairs].ravel(), pairs[:, ::-1].ravel()
        return sums_by(cells, values.repeat(2), len(self.hubs) + 1, self.model.vertices)[:-1]

    def _by_part(self, placings: Array, table: Array, magnitude: int) -> Array:
        """Return sums[placing, part, column] of table[hub, column], over the hubs in the part."""
        model, lines = self.model, np.arange(len(placings))
        model.spend(len(placings) * table.shape[1], magnitude, 3 * len(table))
        model.spend(len(placings) * (model.parts + 1) * table.shape[1], magnitude, 6)
        sums = np.zeros((len(placings), model.parts + 1, table.shape[1]), integer_type(magnitude))
        for hub in np.flatnonzero((placings >= 0).any(axis=0) & (table != 0).any(axis=1)):
            sums[lines, placings[:, hub]] += table[hub].astype(sums.dtype)
        return sums[:, :-1]

    def children(self, placings: Array, hubs: Array) -> tuple[Array, Array]:
        """Put each placing's hub in each part that it may use; return them, and their parents."""
        # Of the empty parts of a kind only the first is tried: a rival can swap them.
        model, lines = self.model, np.arange(len(placings))
        expect((placings[lines, hubs] < 0).all(), "a hub is placed twice")
        model.spend(len(placings) * (model.parts + 1), 0, 4 + 10 * len(model.first_parts))
        is_open = np.zeros((len(placings), model.parts + 1), bool)
        is_open[lines[:, None], placings] = True
        for kind in range(len(model.first_parts)):
            alike = np.flatnonzero(model.kinds == kind)
            is_open[lines, alike[is_open[:, alike].argmin(axis=1)]] = True
        parents, parts = np.nonzero(is_open[:, :-1] & model.allowed[:, self.hubs[hubs]].T)
        model.spend(len(parents) * len(self.hubs), 0, 2)
        children = placings[parents]
        children[np.arange(len(parents)), hubs[parents]] = parts
        return children, parents

    def choices(self, placings: Array) -> Choices:
        model, twins = self.model, self.twins
        kept = self._by_part(placings, self.ties, 2 * model.total_weight)
        costs = kept.sum(axis=1, keepdims=True, dtype=kept.dtype) - kept
        is_in = placings[:, None, :] == np.arange(model.parts)[:, None]
        is_free = np.ones((len(placings), 1, len(twins)), bool)
        is_free[:, 0, self.own] = placings < 0
        barred: Any = ~is_free | ~model.allowed.take(twins, 1)
        barred[:, :, self.own] &= ~is_in
        if len(model.apart):
            barred |= self._by_part(placings, self._foes, 2 * len(model.apart)) > 0
        is_dead = (is_in * model.moves[:, self.hubs]).sum(axis=(1, 2)) > model.max_moves
        for sizes, least, most in model.resources:
            dtype = integer_type(magnitude := model.most_charged())
            loads = self._by_part(placings, sizes[self.hubs, None], magnitude)[:, :, 0]
            room, unplaced = np.array(most, dtype) - loads, is_free @ (sizes[twins] * self.counts)
            is_short = loads + unplaced < np.array(least, dtype)
            is_dead |= (is_short | (room < 0)).any(axis=1)
            barred |= is_free & (sizes[twins].astype(dtype) > room[:, :, None])
        lonely = np.zeros((len(placings), model.parts, 1), bool)
        if model.problem.connected:
            links = self._by_part(placings, self._links, 2 * len(model.ends))
            lonely = is_free & (links == 0) & (links.sum(axis=1, keepdims=True) == self._degrees)
            # The hubs of each part must be able to reach one another, past those of other parts.
            inside = np.zeros((model.vertices, *is_in.shape[:2]), bool)
            inside[self.hubs] = is_in.transpose(2, 0, 1)
            passable = inside | ~inside.any(axis=2, keepdims=True)
            joined: Any = model.are_joined(*(t.reshape(len(t), -1) for t in (inside, passable)))
            is_dead |= ~joined.reshape(is_in.shape[:2]).all(axis=1)
        is_dead |= barred.all(axis=1).any(axis=1)
        twice = (costs[:, :, self.own] * is_in).sum(axis=(1, 2)) // 2
        return Choices(costs, barred, lonely, ~is_in.any(axis=2), twice, is_dead)

    def bounds(self, choices: Choices, rates: Array, tolls: Array, fines: Array) -> Array:
        """Return a cut that no partition which completes the placing is below."""
        # Add the charges to the cut and take off the refund: that can only lower it. A lonely
        # vertex also pays its part's fine, which is refunded once for each part without a placed
        # hub. Then drop the nets and the edges with no placed end: each vertex chooses alone.
        model = self.model
        beyond = 3 * model.total_weight + model.most_charged(rates, tolls, fines)
        model.spend(choices.costs.size, beyond, 6 + 2 * len(model.resources))
        rates, tolls, fines = (each.astype(integer_type(beyond)) for each in (rates, tolls, fines))
        totals, refunds = model.charges(rates, tolls, self.twins)
        totals += choices.costs.astype(totals.dtype)
        if model.problem.connected:
            totals += fines[:, :, None] * choices.lonely
            refunds = refunds + (fines * choices.is_empty).sum(axis=1)
        np.copyto(totals, beyond, where=choices.barred)
        cheapest = totals.min(axis=1)
        cheapest[choices.is_dead] = 0
        bounds = cheapest @ self.counts.astype(totals.dtype) - choices.twice - refunds
        bounds[choices.is_dead] = beyond
        return bounds


def refute_by_hubs(model: Model, step: Step) -> None:
    """The tree lists the placings level by level: the hub to place next, or -1 for a leaf."""
    hubs = Hubs(model, wholes(step, "hubs", -1, low=0, below=model.vertices))
    tree = wholes(step, "tree", -1, low=-1, below=len(hubs.hubs))
    leaves = int(np.count_nonzero(tree < 0))
    rates = wholes(step, "rates", leaves, len(model.resources), model.parts)
    tolls = wholes(step, "tolls", leaves, low=0) if "tolls" in step else 0 * rates[:, 0, 0]
    fines = wholes(step, "fines", *rates.shape[::2], low=0) if "fines" in step else 0 * rates[:, 0]
    placings, done = np.full((1, len(hubs.hubs)), -1, np.int32), 0
    while len(placings):
        level, tree = tree[: len(placings)], tree[len(placings) :]
        expect(len(level) == len(placings), "the tree of hubs leaves out a placing")
        ends = placings[level < 0]
        for start in range(0, len(ends), hubs.batch):
            choices = hubs.choices(batch := ends[start : start + hubs.batch])
            own, done = slice(done, done + len(batch)), done + len(batch)
            bounds = hubs.bounds(choices, rates[own], tolls[own], fines[own])
            expect((bounds > model.rival_cut).all(), "a placing of the hubs has too low a bound")
        placings = hubs.children(placings[level >= 0], level[level >= 0])[0]


# ---- The rules "columns" and "prices": each part of a rival is a cheap block
@dataclass(eq=False)
class Table:
    """Holds the least cost of the vertices below it, for each size of those that are inside."""

    scope: list[int]  # bit i of a row says whether scope[i] is inside
    length: int  # the number of sizes
    below: list["Table"]  # two that it joins, or one from which it eliminates the vertex
    vertex: int = -1
    values: Any = None  # [size, row]

    def rows_for(self, scope: list[int]) -> Array:
        """Return its row that agrees with each row of a wider scope."""
        rows = np.zeros(1, np.int32)
        for vertex in scope:
            bit = 1 << self.scope.index(vertex) if vertex in self.scope else 0
            rows = np.concatenate([rows, rows + bit])
        return rows


class Elimination:
    """Lists the *blocks*, sets of vertices, that one part could hold for at most a ceiling."""

    def __init__(self, model: Model, step: Step, kind: int, fees: Array, path: Branches) -> None:
        """Lay out the tables, the last of which has all the vertices and nets below it."""
        # The costs are shifted so that none is negative. They stop at `cap`: above the ceiling.
        self.model, self.part, self.bytes = model, model.first_parts[kind], 0
        self.ceiling = int(wholes(step, "ceilings", len(model.first_parts))[kind])
        self.own = [[max(0, -fee), max(0, fee)] for fee in fees.tolist()]  # outside, and inside
        self.cap = max(0, self.ceiling + 1 + sum(outside for outside, _ in self.own))
        self.dtype, count = integer_type(3 * self.cap), model.vertices + len(model.nets)
        self.tables = [Table([], 1, [], values=np.zeros((1, 1), self.dtype))]
        order = wholes(step, "order", count, low=0, below=count).tolist()
        expect(len({*order}) == count, "order has a vertex twice")
        self.ranks = {vertex: rank for rank, vertex in enumerate(order)}
        sizes, least, most = model.coarse_sizes(wholes(step, "grain", low=1))
        self.sizes = sizes.tolist() + [0] * len(model.nets)
        self.least, self.most = least[self.part], most[self.part]
        self._add_terms(path)
        buckets: dict[int, list[Table]] = {}  # by the first vertex of the scope
        for vertex in order:
            inner = self._joined(buckets.pop(vertex, []))
            scope = {*inner.scope, *self.pairs[vertex]} - {vertex}
            table = self._planned(scope, inner.length + self.sizes[vertex], [inner], vertex)
            buckets.setdefault(table.scope[0] if scope else -1, []).append(table)
        self._joined(buckets[-1])

    def _add_terms(self, path: Branches) -> None:
        """A pair costs term[i] if i of its two vertices are inside. The earlier one keeps it."""
        model, cap, allowed, fixed = self.model, self.cap, self.model.allowed.copy(), {}
        pairs = len(model.ends) + len(model.apart) + sum(map(len, model.nets))
        model.spend(64 * (len(self.sizes) + model.parts + pairs), 0, 60)
        apart = [cap if model.parts == 2 else 0, 0, cap]  # with two parts, one of them is inside
        edges = zip(model.ends.tolist(), model.weights.tolist(), strict=True)
        terms = [(ends, [0, weight, 0]) for ends, weight in edges if weight]
        terms += [(pair, apart) for pair in model.apart.tolist()]
        # A net is one more vertex. It pays on one side; on the other, its pins are all opposite.
        side = -1 if model.problem.counts_parts else 1
        self.own += [[0, 2 * weight][::side] for weight in model.net_weights]
        self.nets_of: list[list[int]] = [[] for _ in self.own]
        for net, pins in enumerate(model.nets):
            terms += [([model.vertices + net, pin], [cap, 0, 0][::side]) for pin in pins.tolist()]
            for vertex in [model.vertices + net, *pins.tolist()]:
                self.nets_of[vertex].append(net)
        for rule, vertex, other, holds in path:
            if rule == "pair":
                terms.append(([vertex, other], [0, cap, 0] if holds else apart))
            else:
                allowed[:, vertex] &= (model.kinds == other) == holds
        has_no_other_part = allowed.sum(axis=0) == allowed[self.part]
        for inside, is_barred in enumerate([has_no_other_part, ~allowed[self.part]]):
            for vertex in np.flatnonzero(is_barred).tolist():
                self.own[vertex][inside], fixed[vertex] = cap, 1 - inside
        self.pairs: list[dict[int, list[int]]] = [{} for _ in self.own]
        for ends, term in terms:
            one, other = sorted(ends, key=lambda vertex: (vertex in fixed, self.ranks[vertex]))
            if other in fixed:  # so it need not be in any scope
                self.own[one] = [self.own[one][i] + term[i + fixed[other]] for i in (0, 1)]
            else:
                before = self.pairs[one].get(other, [0, 0, 0])
                self.pairs[one][other] = [min(cap, before[i] + term[i]) for i in (0, 1, 2)]

    def _joined(self, tables: list[Table]) -> Table:
        joint, *others = sorted(tables, key=lambda table: len(table.scope)) or self.tables[:1]
        for other in others:
            long, short = below = sorted([joint, other], key=lambda table: -table.length)
            length = long.length + short.length - 1
            joint = self._planned({*long.scope, *short.scope}, length, below)
        return joint

    def _planned(self, scope: set[int], length: int, below: list[Table], vertex: int = -1) -> Table:
        in_order, length = sorted(scope, key=self.ranks.__getitem__), min(length, self.most + 1)
        entries, passes = length << len(scope), 8 if vertex >= 0 else 3 + below[1].length
        self.model.spend(entries, 3 * self.cap, passes + 12 * (len(scope) + 2) * (entries < 4000))
        self.bytes += afford(entries, 3 * self.cap)
        limit(self.bytes, MOST_TABLE_BYTES, "bytes of tables")
        self.tables.append(Table(in_order, length, below, vertex))
        return self.tables[-1]

    def _ways(self, table: Table) -> Iterator[tuple[Array, list[tuple[int, Array]]]]:
        """Yield rows of the first table below, and each (size, costs) that may be added to them."""
        # A join adds an entry of its second table. A vertex adds itself: outside, and then inside.
        if table.vertex < 0:
            long, short = table.below
            added = short.values.take(short.rows_for(table.scope), axis=1)
            yield long.rows_for(table.scope), [*enumerate(added[: table.length])]
            return
        rows = table.below[0].rows_for([*table.scope, table.vertex]).reshape(2, -1)
        for inside in (0, 1):
            costs = np.array([min(self.cap, self.own[table.vertex][inside])], self.dtype)
            for other in table.scope:
                term = self.pairs[table.vertex].get(other, [0, 0, 0])
                costs = np.concatenate([costs + term[inside], costs + term[inside + 1]])
                costs[costs > self.cap] = self.cap
            yield rows[inside], [(inside * min(self.sizes[table.vertex], table.length), costs)]

    def fill(self) -> Table:
        for table in self.tables[1:]:
            table.values = np.full((table.length, 1 << len(table.scope)), self.cap, self.dtype)
            for rows, additions in self._ways(table):
                inner = table.below[0].values.take(rows, axis=1)
                for size, costs in additions:
                    target = table.values[size : size + len(inner)]
                    if costs.min() < self.cap:
                        np.minimum(target, inner[: len(target)] + costs, out=target)
        return self.tables[-1]

    def blocks(self) -> tuple[Array, Array]:
        """Undo the tables. Return members[vertex, block], and each one's slack, < 0 for a copy."""
        # A partial block has an entry (a size and a row) in each table that is still `pending`, and
        # a `slack`: how much it may cost beyond those entries. Each way that fits is followed.
        model, root, count = self.model, self.fill(), len(self.sizes)
        sizes = np.flatnonzero(root.values[:, 0] < self.cap)
        sizes = sizes[sizes >= min(self.least, root.length)]
        afford(len(sizes) * (25 + count // 4), 0)
        slack, pending = self.cap - 1 - root.values[sizes, 0], [(root, sizes, 0 * sizes)]
        bits = np.zeros((len(sizes), count // 8 + 1), np.uint8)  # of the vertices that are inside
        undecided = [len(pins) + 1 for pins in model.nets]
        while pending and len(slack):
            table, sizes, rows = pending.pop()
            inner, spare, found, total = table.below[0], slack + table.values[sizes, rows], [], 0
            for inner_rows, additions in self._ways(table):
                for size, costs in additions:
                    model.spend(len(rows), 3 * self.cap, 20)
                    kept = np.flatnonzero((size <= sizes) & (sizes < size + inner.length))
                    entry = sizes[kept] - size, inner_rows[rows[kept]]
                    left = spare[kept] - costs[rows[kept]] - inner.values[entry]
                    found.append([each[left >= 0] for each in (kept, left, *entry)])
                    total += len(found[-1][0])
                    afford(total * (25 + count // 4 + 2 * len(pending)), 0)
            parents, slack, left_sizes, left_rows = map(np.concatenate, zip(*found, strict=True))
            model.spend(total, 0, 10 * len(pending) + table.values.size // (1 + total))
            model.spend(total * count // 32, 0, 1)
            bits = bits.take(parents, axis=0)
            pending = [(each, its[parents], its_rows[parents]) for each, its, its_rows in pending]
            pending += [(inner, left_sizes, left_rows)] if inner.below else []
            for short in table.below[1:]:
                its_rows = short.rows_for(table.scope)[rows[parents]]
                pending.append((short, sizes[parents] - left_sizes, its_rows))
            if (vertex := table.vertex) >= 0:  # the ways that leave it outside came first
                bits[len(found[0][0]) :, vertex // 8] |= 128 >> vertex % 8
                for net in self.nets_of[vertex]:
                    undecided[net] -= 1
                    if not undecided[net]:  # if it pays needlessly, the block is a dearer copy
                        star = np.append(model.nets[net], model.vertices + net)
                        model.spend(total, 0, 8 * len(star))
                        is_inside = bits[:, star // 8] & (128 >> star % 8).astype(np.uint8) > 0
                        slack[(is_inside != model.problem.counts_parts).all(axis=1)] = -1
        return np.unpackbits(bits.T.copy(), axis=0, count=model.vertices).view(bool), slack


class Pool(NamedTuple):
    """Blocks for each kind of part. A rival is made of those that are `alive`."""

    members: Array  # [vertex, block]
    kinds: Array
    boundaries: Array  # what each pays for edges and nets
    alive: Array

    @classmethod
    def listed(cls, model: Model, step: Step, fees: Array, path: Branches) -> "Pool":
        """Return every block within the ceiling of its kind that meets the constraints."""
        found, boundaries = [], []
        for kind, part in enumerate(model.first_parts):
            tables = Elimination(model, step, kind, fees[kind], path)
            members, slack = tables.blocks()
            fits = (slack >= 0) & (model.sums_over(members, model.moves[part]) <= model.max_moves)
            for sizes, least, most in model.resources:  # the true ones: the tables had coarse sizes
                loads = model.sums_over(members, sizes)
                fits &= (loads >= least[part]) & (loads <= most[part])
            if model.problem.connected:
                fits[fits] = model.are_joined(*[members.compress(fits, axis=1)] * 2)
            found.append(members := members.compress(fits, axis=1))
            afford(sum(each.shape[1] for each in found) * (model.vertices + 100) // 4, 0)
            own = tables.ceiling - slack[fits].astype(object) - model.sums_over(members, fees[kind])
            boundaries.append(own.astype(integer_type(2 * model.total_weight)))
        kinds = np.repeat(np.arange(len(found)), [*map(len, boundaries)])
        return cls(np.hstack(found), kinds, np.hstack(boundaries), np.ones(len(kinds), bool))

    def obeying(self, rule: str, vertex: int, other: int, holds: bool) -> "Pool":
        has = self.members[vertex]
        is_so = self.members[other] if rule == "pair" else self.kinds == other
        obeys = has == is_so if rule == "pair" and holds else ~has | (is_so == holds)
        return self._replace(alive=self.alive & obeys)

    def priced(self, model: Model, fees: Array) -> list[tuple[Array, Array]]:
        """Return for each kind its blocks that are alive, and their costs."""
        dtype, priced = integer_type(2 * model.total_weight + int(np.abs(fees).sum())), []
        for kind, own_fees in enumerate(fees):
            model.spend(self.members.size // 4, 0, 1)
            blocks = np.flatnonzero(self.alive & (self.kinds == kind))
            paid = model.sums_over(self.members[:, blocks], own_fees)
            priced.append((blocks, self.boundaries[blocks].astype(dtype) + paid))
        return priced

    def narrowed(self, model: Model, fees: Array, budget: int, ceilings: Any) -> "Pool | None":
        """Drop the blocks that no rival can afford. Return None if there is no rival."""
        # A block that a rival may have, but the pool lacks, costs more than the ceiling of its
        # kind. So none costs less than the *floor*. The *gap* is what the budget leaves once each
        # part has paid its floor, and no block of a rival is further than that above its floor.
        priced, alive = self.priced(model, fees), np.zeros_like(self.alive)
        floors = [int(c.min()) if len(c) else ceilings[k] + 1 for k, (_, c) in enumerate(priced)]
        if math.inf in floors or (gap := budget - sum(floors[kind] for kind in model.kinds)) < 0:
            return None
        for (blocks, costs), floor, ceiling in zip(priced, floors, ceilings, strict=True):
            expect(floor + gap <= ceiling, "the prices give too low a bound for their ceilings")
            alive[blocks] = costs <= floor + gap
        return self._replace(alive=alive)


def fees_and_budget(model: Model, step: Step) -> tuple[Array, int]:
    """Return fees[kind, vertex], and the most that the blocks of a rival can cost together."""
    # A fee is a charge less a price; a rival has each vertex once. Two blocks pay the weight of an
    # edge that it cuts. A net's, twice over, is paid by each block that touches it if parts count,
    # and else by each that does not hold it whole: that is one block more for each cut.
    prices = wholes(step, "prices", model.vertices).astype(object)
    rates = wholes(step, "rates", len(model.resources), len(model.first_parts)).astype(object)
    tolls = np.array([wholes(step, "toll", low=0)], object)
    magnitude = 2**63 * model.most_charged(prices, rates, tolls)
    model.spend(model.allowed.size, magnitude, 4 * len(rates))
    charges, refunds = model.charges(rates[None, :, model.kinds], tolls, np.arange(model.vertices))
    uncut = sum(model.net_weights) * (1 if model.problem.counts_parts else model.parts - 1)
    budget = 2 * (model.rival_cut + uncut) + refunds[0] - prices.sum()
    return charges[0, model.first_parts] - prices, budget


# ---- The rule "gram": a semidefinite bound
def gram_bound(model: Model, step: Step) -> int:
    """Return a cut that no partition is below, even without its nets.

    Let Y[u, v] be 1 if u and v share a part, and else 0. Twice the weight kept is sum(W * Y). Add
    to it a multiple of each of these, none of which is negative in any partition:

        sum(F·Fᵀ * (Y - 1/k))                for any F, by Cauchy and Schwarz
        most - Y[v]·sizes, or that - least   for each v, since Y[v]·sizes is the load of its part
        squares - sizes·Y·sizes              since the latter is the sum of the squared loads
        Y[b,c] - s·(Y[a,b] + Y[a,c] - 1)     where s is 1, or with two parts may be -1

    The result is linear in Y, and is largest if each entry of Y is 1 exactly where that gains.
    """
    count, parts = model.vertices, min(model.parts, model.vertices)
    sizes, leasts, mosts = model.coarse_sizes(wholes(step, "grain", low=1))
    least, most, total = min(leasts), max(mosts), int(sizes.sum())
    squares = (least + most) * total - model.parts * least * most  # as (x-least)·(most-x) >= 0
    factor = wholes(step, "factor", count, -1)
    rows, square_force = wholes(step, "rows", count), wholes(step, "squares", low=0)
    apex, one, other = wholes(step, "triangles", -1, 3, low=0, below=count).T
    forces = wholes(step, "forces", len(apex), low=-math.inf if parts <= 2 else 0)  # signed by s
    model.spend(factor.size, 2**63 + int(np.abs(factor).sum()) ** 2, 8)
    norms = [math.isqrt(sum(x * x for x in row)) + 1 for row in factor.tolist()]
    magnitude = sum(norms) ** 2 + 2 * model.total_weight + 6 * int(np.abs(forces).sum())
    magnitude += 2 * int(np.abs(rows).sum()) * (total + 1) + (square_force + 1) * (total + 1) ** 2
    dtype = integer_type(magnitude := max(magnitude, 2**31))
    products = factor.shape[1] * (6 if dtype is object else 1) // 2
    model.spend(count**2, magnitude, 12 + products + model.parts)
    model.spend(len(model.ends) + len(model.apart), 0, 200)
    factor, rows, forces, sizes = (each.astype(dtype) for each in (factor, rows, forces, sizes))
    gram = factor @ factor.T
    half = -np.outer(rows, sizes)  # each pair is in `gains` twice, and in this matrix once
    np.add.at(half, tuple(model.ends.T), model.weights.astype(dtype))
    np.add.at(half, (np.tile(apex, 2), np.append(one, other)), -np.tile(forces, 2))
    np.add.at(half, (one, other), np.abs(forces))
    gains = gram + half + half.T - square_force * np.outer(sizes, sizes)
    may_share = (model.allowed.T @ model.allowed) & (sizes[:, None] <= most - sizes)
    may_share[tuple(model.apart.T)] = may_share[tuple(model.apart.T[::-1])] = False
    np.fill_diagonal(may_share, False)
    twice_kept = int(gains.diagonal().sum()) + int(gains[may_share & (gains > 0)].sum())
    twice_kept += 2 * sum(force * (most if force > 0 else least) for force in rows.tolist())
    twice_kept += 2 * int(forces.sum()) + square_force * squares
    return math.ceil(int(model.weights.sum()) - (twice_kept - Fraction(int(gram.sum()), parts)) / 2)


# ---- The proof as a whole
def refute(model: Model, step: Any, path: Branches, pool: Any, depth: int) -> None:
    """Show that no rival obeys the branches on the path."""
    expect(type(step) is dict, "the proof ends before it has shown its bound")
    limit(depth, MOST_DEPTH, "steps within steps")
    model.spend(len(pool.alive) // 50 if pool else 0, 0, 200)
    if (rule := step.get("rule")) == "hubs":
        refute_by_hubs(model, step)
    elif rule == "gram":
        expect(gram_bound(model, step) > model.rival_cut, "the Gram matrix gives too low a bound")
    elif rule in ("columns", "prices"):
        expect((rule == "columns") == (pool is None), "columns comes once, and prices after it")
        fees, budget = fees_and_budget(model, step)
        ceilings = step.get("ceilings") if pool is None else [math.inf] * len(fees)
        pool = pool or Pool.listed(model, step, fees, path)
        pool = pool.narrowed(model, fees, budget, ceilings)
        del fees  # or each step on the way down would hold its own
        if pool:
            refute(model, step.get("then"), path, pool, depth + 1)
    else:
        expect(rule in ("pair", "kind"), f"the proof has the unknown rule {shown(rule)}")
        vertex = wholes(step, "vertex", low=0, below=model.vertices)
        other = wholes(step, "other", low=0, below=model.vertices if rule == "pair" else math.inf)
        expect(rule == "kind" or vertex != other, "a branch names a vertex twice")
        for holds, side in ((True, "yes"), (False, "no")):
            own = [*path, (rule, vertex, other, holds)]
            refute(model, step.get(side), own, pool and pool.obeying(*own[-1]), depth + 1)


def prove_bound(model: Model, bound: Fraction | None, proof: Any) -> None:
    """Show that no partition cuts less than the bound; or if that is None, that there is none."""
    if not model.is_plainly_infeasible:
        expect(type(proof) is dict, "there is no proof of the bound")
        model.suppose(bound, proof)
        refute(model, proof.get("root"), [], None, 0)


def prove_levels(problem: Problem, bound: Fraction | None, proof: Step) -> None:
    """The cost is the cut between parts plus a surcharge on that between zones, so bounds add."""
    shares: list[Any] = []
    for key, level in (("parts", problem), ("zones", problem.of_zones())):
        times, over = wholes(typed(proof.get(key), dict, key), "bound", 2, low=0).tolist()
        shares.append(Fraction(times, over) if over else None)  # 1/0 says that it has no partition
        if shares[-1] != 0:
            prove_bound(Model(level), shares[-1], proof[key].get("proof"))
    is_enough = None in shares or (bound and shares[0] + problem.surcharge * shares[1] >= bound)
    expect(is_enough, "the bounds of the two levels add up to too little")


@dataclass(frozen=True)
class Verdict:
    """It is true if every claim is proved. Otherwise it has only its `reason`."""

    valid: bool
    cut: float | None = None  # None without a partition
    lower_bound: float | str | None = None  # or "infeasible"
    optimal: bool = False  # whether the two meet
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        lines = [f"{key}: {json.dumps(getattr(self, key))}" for key in ("cut", "lower_bound")]
        meeting = "they meet, so the partition is optimal" if self.optimal else "they do not meet"
        meaning = "no partition exists" if self.lower_bound == "infeasible" else meeting
        return "\n".join([*lines, f"proved: {meaning}"]) if self else f"NOT PROVED: {self.reason}"

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def check(certificate: Any) -> Verdict:
    """Return the verdict on a certificate, as `load` returns it, unless it cannot be read."""
    for key in ("version", "problem", "assignment", "cut", "lower_bound", "proof"):
        expect(key in typed(certificate, dict, "a certificate"), f"a certificate must have {key}")
    version = typed(certificate["version"], int, "version")
    expect(version == VERSION, f"it has version {shown(version)}, not {VERSION}")
    problem, true_cut = Problem(certificate["problem"]), None
    cut, claim = certificate["cut"], certificate["lower_bound"]
    try:
        bound = None if claim == "infeasible" else exact(claim, "lower_bound")
        if cut is not None or certificate["assignment"] is not None:
            true_cut = problem.recount(certificate["assignment"])
            # A fraction may have more digits than JSON carries. Its nearest float stands for it.
            is_short = true_cut.denominator == 1 or true_cut > sys.float_info.max
            nearest, stated = int(true_cut) if is_short else float(true_cut), exact(cut, "cut")
            expect(stated == exact(nearest, "the cut"), f"the partition cuts {nearest}, not {cut}")
            bound = true_cut if bound == stated else bound
            expect(bound is not None and bound <= true_cut, "the partition refutes lower_bound")
        if type(proof := certificate["proof"]) is dict and "zones" in proof and bound != 0:
            prove_levels(problem, bound, proof)
        elif bound != 0:  # zones only add to the cost
            prove_bound(Model(problem), bound, proof)
    except RefusedError as fault:
        return Verdict(False, reason=str(fault))
    return Verdict(True, cut, claim, true_cut is not None and bound == true_cut)


def main() -> int:
    parser = argparse.ArgumentParser(description="Check a covercut certificate.")
    parser.add_argument("file")
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")
    arguments = parser.parse_args()
    try:
        with open(arguments.file, "rb") as file:
            verdict = check(load(file))
    except (OSError, MemoryError, RefusedError) as error:
        sys.stderr.write(f"cannot read {arguments.file}: {str(error) or 'out of memory'}\n")
        return 2
    sys.stdout.write(f"{json.dumps(verdict.to_dict()) if arguments.json else verdict}\n")
    return 0 if verdict else 3


if __name__ == "__main__":
    sys.exit(main())
