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
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass
from fractions import Fraction
from itertools import chain, combinations, pairwise
from typing import Any, BinaryIO, NamedTuple

import numpy as np

VERSION = 1

# The limits. They keep a check within about 4 GiB and five minutes; raise them if you have more.
MOST_BYTES = 2**28  # of the JSON, unpacked
MOST_VALUES = 40_000_000  # in the JSON, where a key counts as two, and a list or object as three
MOST_VERTICES, MOST_PARTS, MOST_RESOURCES = 4_000_000, 10_000, 64
MOST_BITS, MOST_DEPTH = 4096, 200  # of a whole number, and of steps within steps
MOST_ARRAY_BYTES, MOST_TABLE_BYTES = 2**28, 3 * 2**29  # of one array, and of one elimination
MOST_WORK = 250 * 10**9  # counted in about nanoseconds

Array = np.ndarray[Any, Any]
Step = dict[str, Any]  # of a proof


class UnreadableError(Exception):
    """The file is no certificate, or is beyond the limits."""


class UnprovedError(Exception):
    """A claim is false, or its proof does not show it."""


class BeyondLimitsError(UnreadableError, UnprovedError):
    """It leaves a problem unread, or a claim unproved: either asks more than the limits allow."""


def require(condition: Any, fault: str, error: type[Exception] = UnprovedError) -> None:
    if not condition:
        raise error(fault)


def expect(condition: Any, fault: str) -> None:
    require(condition, fault, UnreadableError)


def limit(amount: int, most: int, what: str) -> None:
    require(amount <= most, f"it asks for more than the limit of {most} {what}", BeyondLimitsError)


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
        raise UnreadableError("the JSON is nested too deeply") from None
    except (OSError, ValueError, zlib.error) as error:
        raise UnreadableError(f"it is neither JSON nor gzipped JSON: {error}") from None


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
    require(type(numbers) is list and {*map(type, numbers)} <= {int}, f"{key} is not whole numbers")
    require(not numbers or low <= min(numbers) <= max(numbers) < below, f"{key} is out of range")
    limit(max(map(abs, numbers), default=0).bit_length(), MOST_BITS, "bits in a number")
    size, length = math.prod(shape), len(numbers)
    require(length % size == 0 if size < 0 else length == size, f"{key} has the wrong length")
    return summable(numbers).reshape(shape) if shape else numbers[0]


def components(count: int, links: Iterable[Any]) -> Array:
    """Return the component of each vertex. They are numbered in the order of their first ones."""
    parents = list(range(count))

    def root(vertex: int) -> int:
        while parents[vertex] != vertex:
            parents[vertex] = parents[parents[vertex]]
            vertex = parents[vertex]
        return vertex

    for one, other in links:
        parents[root(one)] = root(other)
    return numbered(map(root, range(count)), {})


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


def sums_by(groups: Array, values: Array, count: int) -> Array:
    sums = np.zeros(count, values.dtype)
    np.add.at(sums, groups, values)
    return sums


# ---- The problem, and whether a partition meets it
class Resource(NamedTuple):
    sizes: Array  # by vertex
    least: list[int]  # by part
    most: list[int]


class Problem:
    """The request, with vertices numbered in order of mention and all amounts in whole units."""

    def __init__(self, request: Any) -> None:
        known = "graph parts part_names vertex_weights max_size min_size pin allowed together apart"
        known += " connected initial max_moves zones zone_cost apart_zones"
        for key in typed(request, dict, "problem"):  # none may be ignored: it could be a constraint
            expect(key in known.split(), f"problem has the unknown key {shown(key)}")
        self._read_graph(typed(request.get("graph"), dict, "graph"))
        self.parts = typed(request.get("parts"), int, "parts")
        expect(1 <= self.parts <= MOST_PARTS, f"parts must be from 1 to {MOST_PARTS}")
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

    def of_zones(self) -> "Problem":
        """Return the problem whose parts are the zones. Any valid partition is valid there too."""
        level, zones, seats = copy.copy(self), self.zones, np.bincount(self.zones).tolist()
        level.parts, level.apart, level.connected = len(seats), self.apart_zones, False
        level.allowed = {v: {*zones[[*own]].tolist()} for v, own in self.allowed.items()}
        level.homes, level.resources = {v: int(zones[p]) for v, p in self.homes.items()}, []
        for sizes, *limits in self.resources:
            sums = (sums_by(zones, np.array(own, object), level.parts).tolist() for own in limits)
            level.resources.append(Resource(sizes, *sums))
        for group in sorted((g for g in self.apart if len(g) > min(seats)), key=len)[-16:]:
            sizes = np.bincount(group, minlength=self.vertices)  # each needs a part of the zone
            level.resources.append(Resource(sizes, [0] * len(seats), seats))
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

    def _read_graph(self, graph: Step) -> None:
        expect(graph.keys() <= {"vertices", "edges"}, "graph may have only vertices and edges")
        edges = typed(graph.get("edges"), list, "edges")
        are_triples = all(type(edge) is list and len(edge) == 3 for edge in edges)
        expect(are_triples, "an edge must be [label, label, weight]")
        ends, weights = [*chain.from_iterable(edges)], [edge[2] for edge in edges]
        del ends[2::3]
        labels = typed(graph.get("vertices", []), list, "vertices") + ends
        expect({*map(type, labels)} == {str}, "the graph needs vertices, with labels that are text")
        self.numbers: dict[str, int] = {}
        self.ends = numbered(labels, self.numbers)[len(labels) - len(ends) :].reshape(-1, 2)
        limit(len(self.numbers), MOST_VERTICES, "vertices")
        self.vertices = len(self.numbers)
        self.weights, self.unit = in_whole_units(weights, "a weight")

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
        self.resources = []
        for name in mosts:
            column = [needs[vertex][name] if needs else 1 for vertex in range(self.vertices)]
            sizes, unit = in_whole_units(column, "a size")
            afford(len(mosts) * self.vertices, int(sizes.max()))
            least = [math.ceil(size / unit) for size in self._by_part(leasts.get(name, 0))]
            most = [math.floor(size / unit) for size in self._by_part(mosts[name])]
            self.resources.append(Resource(sizes, least, most))

    def _by_part(self, given: Any) -> list[Fraction]:
        limits = [exact(each, "a limit") for each in (given if type(given) is list else [given])]
        expect(len(limits) in (1, self.parts), "a limit must be one size, or one for each part")
        return limits * (self.parts // len(limits))

    def recount(self, assignment: Any) -> Fraction:
        """Return the cut of a partition, or with zones its cost, if it meets every constraint."""
        is_complete = type(assignment) is dict and assignment.keys() == self.numbers.keys()
        require(is_complete, "the assignment does not name exactly the vertices")
        given = [assignment[label] for label in self.numbers]
        parts = wholes({"assignment": given}, "assignment", -1, low=0, below=self.parts)
        for sizes, least, most in self.resources:
            for part, load in enumerate(sums_by(parts, sizes, self.parts).tolist()):
                require(load <= most[part], f"part {part} breaks max_size")
                require(load >= least[part], f"part {part} breaks min_size")
        require(all(parts[v] in own for v, own in self.allowed.items()), "it breaks pin or allowed")
        require(all(len({*parts[group]}) <= 1 for group in self.together), "it breaks together")
        require(all(len({*parts[group]}) == len(group) for group in self.apart), "it breaks apart")
        zones, groups = self.zones[parts], self.apart_zones
        require(all(len({*zones[own]}) == len(own) for own in groups), "it breaks apart_zones")
        moves = sum(int(parts[vertex] != home) for vertex, home in self.homes.items())
        require(moves <= self.max_moves, "it breaks max_moves")
        is_cut = parts[self.ends[:, 0]] != parts[self.ends[:, 1]]
        if self.connected:
            pieces = components(self.vertices, self.ends[~is_cut].tolist()).max() + 1
            require(pieces == len(np.unique(parts)), "it breaks connected")
        crossing = int(self.weights[zones[self.ends[:, 0]] != zones[self.ends[:, 1]]].sum())
        return (int(self.weights[is_cut].sum()) + self.surcharge * crossing) * self.unit


class Model:
    """The problem as the rules see it. Every rival is a partition of this model too."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.parts, self.work = problem, problem.parts, 0
        links = (two for group in problem.together for two in pairwise(group))
        self.merged = components(problem.vertices, links)  # what must be together is one vertex
        self.vertices = int(self.merged.max()) + 1
        ends = self.merged[problem.ends]
        is_proper = ends[:, 0] != ends[:, 1]
        self.ends, self.unit = ends[is_proper], problem.unit
        self.weights = self.true_weights = problem.weights[is_proper]
        self.total_weight = self.rival_cut = int(self.weights.sum())
        self.resources = [self._tightened(resource) for resource in problem.resources]
        self._amounts = sum(int(r.sizes.sum()) + sum(r.least + r.most) for r in self.resources)
        self._list_choices()
        limits = np.array([own for _, *both in self.resources for own in both], object)
        # Parts of one *kind* have the same constraints, so they can swap their contents.
        self.kinds = classes_of_columns(limits, self.allowed.T, self.moves.T)
        self.first_parts = np.unique(self.kinds, return_index=True)[1].tolist()
        clashes = (limits[::2] > limits[1::2]).any()  # a least that is above its most
        is_crowded = any(len(group) > self.parts for group in problem.apart)
        self.is_plainly_infeasible = clashes or is_crowded or not self.allowed.any(axis=0).all()

    def _tightened(self, resource: Resource) -> Resource:
        """A load is a multiple of the sizes' divisor, and is what the other parts leave over."""
        sizes = sums_by(self.merged, resource.sizes, self.vertices)
        divisor = math.gcd(*sizes.tolist()) or 1
        total = int(sizes.sum()) // divisor
        least = [min(-(-low // divisor), total + 1) for low in resource.least]
        most = [min(high // divisor, total) for high in resource.most]
        spare, owed = sum(most) - total, total - sum(least)
        lows = [max(low, high - spare) for low, high in zip(least, most, strict=True)]
        highs = [min(high, low + owed) for low, high in zip(least, most, strict=True)]
        return Resource(sizes // divisor, lows, highs)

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
        self.moves = np.zeros((self.parts, self.vertices), np.int32)
        self.max_moves = min(problem.max_moves, len(problem.homes))
        if self.max_moves < len(problem.homes):
            movers = self.merged[[*problem.homes]]
            self.moves += np.bincount(movers, minlength=self.vertices).astype(np.int32)
            np.subtract.at(self.moves, ([*problem.homes.values()], movers), 1)

    def suppose(self, bound: Fraction | None, proof: Step) -> None:
        """Suppose a rival below the bound, or with None any. Weigh the edges as the proof asks."""
        # The new weights are at most `scale` times the old, and so is the rival's cut.
        times, over = wholes(proof, "scale", 2, low=1).tolist()
        clip = wholes(proof, "clip", low=0)
        weights, most = self.true_weights, (int(self.true_weights.sum()) + 1) * times + over + clip
        afford(len(weights), most)
        self.weights = np.minimum(weights.astype(integer_type(most + 2**31)), clip) * times // over
        self.total_weight = int(self.weights.sum())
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
        return Resource(summable(coarse), lows, [min(total, (top + over) // grain) for top in most])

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
        require(len(np.unique(hubs)) == len(hubs), "hubs has a vertex twice")
        self.model, self.hubs = model, hubs
        model.spend(2 * (len(hubs) + 1) * model.vertices, max(model.total_weight, 2**31), 20)
        self._places = np.full(model.vertices, -1)
        self._places[hubs] = np.arange(len(hubs))
        is_linked = np.full(len(model.ends), int(model.problem.connected))
        degrees = sums_by(model.ends.ravel(), is_linked.repeat(2), model.vertices)
        ties, links = self._to_hubs(model.ends, model.weights), self._to_hubs(model.ends, is_linked)
        foes = self._to_hubs(model.apart, np.ones(len(model.apart), np.int64))
        own = [self._places[None], degrees[None], *(each.sizes[None] for each in model.resources)]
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
        table = np.zeros((len(self.hubs) + 1, self.model.vertices), values.dtype)
        for one, other in (pairs.T, pairs.T[::-1]):
            np.add.at(table, (self._places[one], other), values)
        return table[:-1]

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
        require((placings[lines, hubs] < 0).all(), "a hub is placed twice")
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
        moves = (is_in * model.moves[:, self.hubs]).sum(axis=(1, 2), dtype=np.int64)
        is_dead = moves > model.max_moves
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
        # hub. Then drop the edges with no placed end, and each vertex takes its cheapest part.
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
        require(len(level) == len(placings), "the tree of hubs leaves out a placing")
        ends = placings[level < 0]
        for start in range(0, len(ends), hubs.batch):
            choices = hubs.choices(batch := ends[start : start + hubs.batch])
            own, done = slice(done, done + len(batch)), done + len(batch)
            bounds = hubs.bounds(choices, rates[own], tolls[own], fines[own])
            require((bounds > model.rival_cut).all(), "a placing of the hubs has too low a bound")
        placings = hubs.children(placings[level >= 0], level[level >= 0])[0]


# ---- The rules "columns" and "prices": each part of a rival is a cheap block
class Decision(NamedTuple):
    """What a branch supposes of the rival: that a vertex is with another or in a kind, or not."""

    rule: str  # "pair" or "kind"
    vertex: int
    other: int
    holds: bool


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

    def __init__(self, model: Model, part: int, fees: list[int], ceiling: int) -> None:
        # A block costs the weight that leaves it, plus the `fees` of its vertices. The costs here
        # are shifted so that none is negative, and stop at `cap`, which means "above the ceiling".
        self.model, self.part, self.bytes = model, part, 0
        self.cap = max(0, ceiling + 1 - sum(min(0, fee) for fee in fees))
        self.dtype = integer_type(3 * self.cap)
        self.own = [[max(0, -fee), max(0, fee)] for fee in fees]  # if outside, and if inside
        self.tables = [Table([], 1, [], values=np.zeros((1, 1), self.dtype))]

    def plan(self, step: Step, decisions: list[Decision]) -> None:
        """Lay out the tables, the last of which has all the vertices below it."""
        model = self.model
        order = wholes(step, "order", model.vertices, low=0, below=model.vertices).tolist()
        require(len({*order}) == model.vertices, "order has a vertex twice")
        self.ranks = {vertex: rank for rank, vertex in enumerate(order)}
        sizes, least, most = model.coarse_sizes(wholes(step, "grain", low=1))
        self.sizes, self.least, self.most = sizes.tolist(), least[self.part], most[self.part]
        self._add_terms(decisions)
        buckets: dict[int, list[Table]] = {}  # by the first vertex of the scope
        for vertex in order:
            inner = self._joined(buckets.pop(vertex, []))
            scope = {*inner.scope, *self.pairs[vertex]} - {vertex}
            table = self._planned(scope, inner.length + self.sizes[vertex], [inner], vertex)
            buckets.setdefault(table.scope[0] if scope else -1, []).append(table)
        self._joined(buckets[-1])

    def _add_terms(self, decisions: list[Decision]) -> None:
        """A pair costs term[i] if i of its two vertices are inside. The earlier one keeps it."""
        model, cap, allowed, fixed = self.model, self.cap, self.model.allowed.copy(), {}
        model.spend(64 * (model.vertices + model.parts + len(model.ends) + len(model.apart)), 0, 60)
        apart = [cap if model.parts == 2 else 0, 0, cap]  # with two parts, one of them is inside
        edges = zip(model.ends.tolist(), model.weights.tolist(), strict=True)
        terms = [(ends, [0, weight, 0]) for ends, weight in edges if weight]
        terms += [(pair, apart) for pair in model.apart.tolist()]
        for rule, vertex, other, holds in decisions:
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
        self._hold(afford(entries, 3 * self.cap))
        self.tables.append(Table(in_order, length, below, vertex))
        return self.tables[-1]

    def _hold(self, more_bytes: int) -> None:
        self.bytes += more_bytes
        limit(self.bytes, MOST_TABLE_BYTES, "bytes of tables")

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

    def fill(self) -> None:
        for table in self.tables[1:]:
            table.values = np.full((table.length, 1 << len(table.scope)), self.cap, self.dtype)
            for rows, additions in self._ways(table):
                inner = table.below[0].values.take(rows, axis=1)
                for size, costs in additions:
                    target = table.values[size : size + len(inner)]
                    if costs.min() < self.cap:
                        np.minimum(target, inner[: len(target)] + costs, out=target)

    def members(self) -> Array:
        """Return [vertex, block] for the blocks within the ceiling, by undoing the tables."""
        # A partial block has an entry (a size and a row) in each table that is still `pending`, and
        # a `slack`: how much it may cost beyond those entries. Each way that fits is followed.
        root, count = self.tables[-1], self.model.vertices
        sizes = np.flatnonzero(root.values[:, 0] < self.cap)
        sizes = sizes[sizes >= min(self.least, root.length)]
        afford(25 * len(sizes), 0)
        slack, pending = self.cap - 1 - root.values[sizes, 0], [(root, sizes, 0 * sizes)]
        history: list[tuple[Any, int, int]] = []
        while pending and len(slack):
            table, sizes, rows = pending.pop()
            inner, spare, found, total = table.below[0], slack + table.values[sizes, rows], [], 0
            for inner_rows, additions in self._ways(table):
                for size, costs in additions:
                    self.model.spend(len(rows), 3 * self.cap, 20)
                    kept = np.flatnonzero((size <= sizes) & (sizes < size + inner.length))
                    entry = sizes[kept] - size, inner_rows[rows[kept]]
                    left = spare[kept] - costs[rows[kept]] - inner.values[entry]
                    found.append([each[left >= 0] for each in (kept, left, *entry)])
                    total += len(found[-1][0])
                    afford(total * (25 + count // 4 + 2 * len(pending)), 0)
            parents, slack, left_sizes, left_rows = map(np.concatenate, zip(*found, strict=True))
            self.model.spend(total, 0, 10 * len(pending) + table.values.size // (1 + total))
            self._hold(4 * total)
            history.append((parents.astype(np.int32), table.vertex, len(found[0][0])))
            pending = [(each, its[parents], its_rows[parents]) for each, its, its_rows in pending]
            pending += [(inner, left_sizes, left_rows)] if inner.below else []
            for short in table.below[1:]:
                its_rows = short.rows_for(table.scope)[rows[parents]]
                pending.append((short, sizes[parents] - left_sizes, its_rows))
        members, places = np.zeros((count, len(slack)), bool), np.arange(len(slack))
        for parents, vertex, outside in reversed(history):  # the first so many left it outside
            if vertex >= 0:
                members[vertex] = places >= outside
            places = parents[places]
        return members


class Pool(NamedTuple):
    """Blocks for each kind of part. A rival is made of those that are `alive`."""

    members: Array  # [vertex, block]
    kinds: Array
    boundaries: Array  # the weight that leaves each
    alive: Array

    @classmethod
    def listed(cls, model: Model, step: Step, fees: Array, decisions: list[Decision]) -> "Pool":
        """Return every block within the ceiling of its kind that meets the constraints."""
        found: list[Array] = []
        for kind, ceiling in enumerate(wholes(step, "ceilings", len(fees)).tolist()):
            part = model.first_parts[kind]
            elimination = Elimination(model, part, fees[kind].tolist(), ceiling)
            elimination.plan(step, decisions)
            elimination.fill()
            members = elimination.members()
            for sizes, least, most in model.resources:  # the true ones: the tables had coarse sizes
                loads = sums_over(model, members, sizes)
                members = members[:, (loads >= least[part]) & (loads <= most[part])]
            members = members[:, sums_over(model, members, model.moves[part]) <= model.max_moves]
            if model.problem.connected:
                members = members[:, model.are_joined(members, members)]
            found.append(members)
            afford(sum(each.shape[1] for each in found) * (model.vertices + 100) // 4, 0)
        members = np.ascontiguousarray(np.hstack(found))
        kinds = np.repeat(np.arange(len(found)), [each.shape[1] for each in found])
        is_cut = (members[one] != members[other] for one, other in model.ends.tolist())
        boundaries = sums_over(model, is_cut, model.weights) + np.zeros_like(kinds)
        return cls(members, kinds, boundaries, np.ones(len(kinds), bool))

    def obeying(self, decision: Decision) -> "Pool":
        rule, vertex, other, holds = decision
        has = self.members[vertex]
        if rule == "kind":
            return self._replace(alive=self.alive & (~has | ((self.kinds == other) == holds)))
        obeys = has == self.members[other] if holds else ~(has & self.members[other])
        return self._replace(alive=self.alive & obeys)

    def priced(self, model: Model, fees: Array) -> list[tuple[Array, Array]]:
        """Return for each kind its blocks that are alive, and their costs."""
        dtype, priced = integer_type(model.total_weight + int(np.abs(fees).sum())), []
        for kind, own_fees in enumerate(fees):
            model.spend(self.members.size // 4, 0, 1)
            blocks = np.flatnonzero(self.alive & (self.kinds == kind))
            paid = sums_over(model, self.members[:, blocks], own_fees)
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
            require(floor + gap <= ceiling, "the prices give too low a bound for their ceilings")
            alive[blocks] = costs <= floor + gap
        return self._replace(alive=alive)


def sums_over(model: Model, rows: Iterable[Array], values: Array) -> Any:
    """Return for each column the sum of the values of the rows that are true in it."""
    dtype = integer_type(magnitude := sum(map(abs, values.tolist())))
    sums = 0
    for row, value in zip(rows, values.astype(dtype), strict=True):
        model.spend(len(row), magnitude, 3)
        sums = sums + row.astype(dtype) * value
    return sums


def fees_and_budget(model: Model, step: Step) -> tuple[Array, int]:
    """Return fees[kind, vertex], and the most that the blocks of a rival can cost together."""
    # A fee is a charge less a price. A rival has each vertex once, and each edge that it cuts
    # leaves two of its blocks.
    prices = wholes(step, "prices", model.vertices).astype(object)
    rates = wholes(step, "rates", len(model.resources), len(model.first_parts)).astype(object)
    tolls = np.array([wholes(step, "toll", low=0)], object)
    magnitude = 2**63 * model.most_charged(prices, rates, tolls)
    model.spend(model.allowed.size, magnitude, 4 * len(rates))
    charges, refunds = model.charges(rates[None, :, model.kinds], tolls, np.arange(model.vertices))
    return charges[0, model.first_parts] - prices, 2 * model.rival_cut + refunds[0] - prices.sum()


# ---- The rule "gram": a semidefinite bound
def gram_bound(model: Model, step: Step) -> int:
    """Return a cut that no partition is below.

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
    np.add.at(half, (apex, one), -forces)
    np.add.at(half, (apex, other), -forces)
    np.add.at(half, (one, other), np.abs(forces))
    gains = gram + half + half.T - square_force * np.outer(sizes, sizes)
    may_share = (model.allowed.T @ model.allowed) & (sizes[:, None] <= most - sizes)
    may_share[tuple(model.apart.T)] = may_share[tuple(model.apart.T[::-1])] = False
    np.fill_diagonal(may_share, False)
    twice_kept = int(gains.diagonal().sum()) + int(gains[may_share & (gains > 0)].sum())
    twice_kept += 2 * sum(force * (most if force > 0 else least) for force in rows.tolist())
    twice_kept += 2 * int(forces.sum()) + square_force * squares
    return math.ceil(model.total_weight - (twice_kept - Fraction(int(gram.sum()), parts)) / 2)


# ---- The proof as a whole
def refute(model: Model, step: Any, decisions: list[Decision], pool: Any, depth: int) -> None:
    """Show that no rival obeys the decisions."""
    require(type(step) is dict, "the proof ends before it has shown its bound")
    limit(depth, MOST_DEPTH, "steps within steps")
    model.spend(len(pool.alive) // 50 if pool else 0, 0, 200)
    if (rule := step.get("rule")) == "hubs":
        refute_by_hubs(model, step)
    elif rule == "gram":
        require(gram_bound(model, step) > model.rival_cut, "the Gram matrix gives too low a bound")
    elif rule in ("columns", "prices"):
        require((rule == "columns") == (pool is None), "columns comes once, and prices after it")
        fees, budget = fees_and_budget(model, step)
        ceilings = step.get("ceilings") if pool is None else [math.inf] * len(fees)
        pool = pool or Pool.listed(model, step, fees, decisions)
        pool = pool.narrowed(model, fees, budget, ceilings)
        del fees  # or each step on the way down would hold its own
        if pool:
            refute(model, step.get("then"), decisions, pool, depth + 1)
    else:
        require(rule in ("pair", "kind"), f"the proof has the unknown rule {shown(rule)}")
        vertex = wholes(step, "vertex", low=0, below=model.vertices)
        other = wholes(step, "other", low=0, below=model.vertices if rule == "pair" else math.inf)
        require(rule == "kind" or vertex != other, "a branch names a vertex twice")
        for holds, side in ((True, "yes"), (False, "no")):
            own = [*decisions, Decision(rule, vertex, other, holds)]
            refute(model, step.get(side), own, pool and pool.obeying(own[-1]), depth + 1)


def prove_bound(model: Model, bound: Fraction | None, proof: Any) -> None:
    """Show that no partition cuts less than the bound; or if that is None, that there is none."""
    if not model.is_plainly_infeasible:
        require(type(proof) is dict, "there is no proof of the bound")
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
    require(is_enough, "the bounds of the two levels add up to too little")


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
    """Return the verdict on a certificate, as `load` returns it, or raise UnreadableError."""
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
            require(stated == exact(nearest, "the cut"), f"the partition cuts {nearest}, not {cut}")
            bound = true_cut if bound == stated else bound
            require(bound is not None and bound <= true_cut, "the partition refutes lower_bound")
        if type(proof := certificate["proof"]) is dict and "zones" in proof and bound != 0:
            prove_levels(problem, bound, proof)
        elif bound != 0:  # zones only add to the cost
            prove_bound(Model(problem), bound, proof)
    except (UnprovedError, UnreadableError) as fault:  # the latter if a claim is no number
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
    except (OSError, MemoryError, UnreadableError) as error:
        sys.stderr.write(f"cannot read {arguments.file}: {str(error) or 'out of memory'}\n")
        return 2
    sys.stdout.write(f"{json.dumps(verdict.to_dict()) if arguments.json else verdict}\n")
    return 0 if verdict else 3


if __name__ == "__main__":
    sys.exit(main())
