"""Whether a certificate's problem means the same as the caller's, however each is written.

Both are requests of the form that a certificate holds, and the checker has accepted the first.
"""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import chain
from typing import Any

from covercut.base.decimals import plain_number, written
from covercut.base.errors import listed, quote
from covercut.graphs.needs import UNNAMED

Request = dict[str, Any]
Amount = int | Fraction
Pins = tuple[str, ...]  # sorted
_SIDES = ("in the certificate", "in the given problem")


def first_difference(stated: Request, given: Request) -> str | None:
    """Return a sentence, or None if both allow the same partitions at the same cuts."""
    if json.dumps(stated) == json.dumps(given):  # `==` would take 1e30 for another number
        return None
    comparisons = _graphs, _parts, _costs, _resources, _choices, _together, _apart, _zones, _moves
    # Each may rely on the ones before it, which have found nothing.
    return next(chain.from_iterable(compare(stated, given) for compare in comparisons), None)


def _graphs(*both: Request) -> Iterator[str]:
    labels = [*map(_labels, both)]
    for side, own, other in zip(_SIDES, labels, labels[::-1], strict=True):
        yield from (f"the vertex {quote(v)} is only {side}" for v in own if v not in other)
    yield from _unequal("connected", *(request.get("connected", False) for request in both))


def _costs(*both: Request) -> Iterator[str]:
    """Two objectives are the same where they count the same nets in the same way."""
    objectives = [request.get("objective", "cut") for request in both]
    if objectives == ["volume", "volume"]:
        links = [*map(_links, both)]
        for side, own, other in zip(_SIDES, links, links[::-1], strict=True):
            yield from (f"{_pair(two)} are linked only {side}" for two in own if two not in other)
        return
    nets = [*map(_nets, both)]
    counts_parts = both[0]["parts"] > 2 and any(len(pins) > 2 for pins in chain(*nets))
    if ("cut" in objectives and counts_parts) or ("volume" in objectives and nets[0] != nets[1]):
        yield from _unequal("objective", *objectives)
    yield from _entries(_weight_of, *nets)


def _parts(*both: Request) -> Iterator[str]:
    yield from _unequal("parts", *(request["parts"] for request in both))
    if all("part_names" in request for request in both):  # they say what a part's number means
        yield from _unequal("part_names", *(request["part_names"] for request in both))


def _resources(*both: Request) -> Iterator[str]:
    names = [sorted(_by_resource(request["max_size"])) for request in both]
    if max(map(len, names)) > 1:  # the name of a single resource means nothing
        yield from _unequal("the list of resources", *names)
    for own in zip(*names, strict=True):
        yield from _resource(both, own)


def _resource(both: tuple[Request, ...], names: tuple[str, ...]) -> Iterator[str]:
    noun = "size" if names[1] == UNNAMED else quote(names[1])
    sizes = [*map(_sizes, both, names)]
    yield from _entries(lambda label: f"the {noun} of {quote(label)}", *sizes)
    # Two limits differ only if a load could lie between them, and a load is a multiple of `step`.
    distinct, total = {*sizes[0].values()}, sum(sizes[0].values())
    common = math.lcm(*(size.denominator for size in distinct))
    step = Fraction(math.gcd(*(int(size * common) for size in distinct)) or 1, common)
    meanings: dict[str, Callable[[Amount], int]] = {
        "max_size": lambda limit: min(limit, total) // step,
        "min_size": lambda limit: -(-min(limit, total + step) // step),
    }
    for key, meaning in meanings.items():
        limits = (_limits(request, key, name) for request, name in zip(both, names, strict=True))
        what = key if names[1] == UNNAMED else f"{key} of {noun}"
        for part, (one, other) in enumerate(zip(*limits, strict=True)):
            if meaning(one) != meaning(other):
                yield from _unequal(f"{what} for part {part}", one, other)


def _choices(*both: Request) -> Iterator[str]:
    def usable(request: Request) -> dict[str, list[int]]:
        found = {label: {*parts} for label, parts in request.get("allowed", {}).items()}
        for label, part in request.get("pin", {}).items():
            found[label] = found.get(label, {part}) & {part}
        return {label: sorted(own) for label, own in found.items() if len(own) < request["parts"]}

    yield from _entries(
        lambda label: f"what pin and allowed leave to {quote(label)}",
        *map(usable, both),
        absent="any part",
    )


def _together(*both: Request) -> Iterator[str]:
    groups = [request.get("together", []) for request in both]
    for side, own, other in zip(_SIDES, groups, groups[::-1], strict=True):
        leader = _leaders(other)
        for group in own:
            for label in group:
                if leader(label) != leader(group[0]):
                    yield f"{_pair((group[0], label))} must be together only {side}"


def _apart(*both: Request, key: str = "apart", words: str = "apart") -> Iterator[str]:
    groups = [[*map(frozenset, request.get(key, []))] for request in both]
    for side, own, other in zip(_SIDES, groups, groups[::-1], strict=True):
        holding, known = defaultdict(list), {*other}
        for group in other:
            for label in group:
                holding[label].append(group)
        for group in own:
            for label in () if group in known else sorted(group):
                if free := group.difference({label}, *holding[label]):
                    yield f"{_pair((label, min(free)))} must be {words} only {side}"


def _zones(*both: Request) -> Iterator[str]:
    zones = [request.get("zones") for request in both]
    # Only which parts share a zone matters, and not what it is called.
    firsts = [own and [own.index(name) for name in own] for own in zones]
    if firsts[0] != firsts[1]:
        yield from _unequal("zones", *zones)
    yield from _unequal("zone_cost", *(_exact(request.get("zone_cost", 1)) for request in both))
    yield from _apart(*both, key="apart_zones", words="in different zones")


def _moves(*both: Request) -> Iterator[str]:
    homes = [request.get("initial", {}) for request in both]
    limits = [request.get("max_moves") for request in both]
    if any(most is not None and most < len(own) for most, own in zip(limits, homes, strict=True)):
        yield from _unequal("max_moves", *limits)
        yield from _entries(lambda label: f"the initial part of {quote(label)}", *homes)


def _labels(request: Request) -> dict[str, None]:
    pins = (label for pins, _ in _stated_nets(request) for label in pins)
    return dict.fromkeys(chain(request["graph"].get("vertices", ()), pins))


def _stated_nets(request: Request) -> Iterator[tuple[Iterable[str], float]]:
    """An edge is a net of two pins."""
    yield from ((edge[:2], edge[2]) for edge in request["graph"].get("edges", ()))
    yield from ((net["pins"], net["weight"]) for net in request["graph"].get("nets", ()))


def _links(request: Request) -> dict[Pins, None]:
    """Return the pairs of neighbours, which an edge of any weight makes."""
    pairs = (tuple(sorted({*ends})) for ends, _ in _stated_nets(request))
    return dict.fromkeys(two for two in pairs if len(two) == 2)


def _nets(request: Request) -> dict[Pins, Amount]:
    """Repeats add up, as in the checker. A weight of 0 matters only to `connected`."""
    nets: Iterable[tuple[Iterable[str], float]] = _stated_nets(request)
    if request.get("objective") == "volume":
        neighbours = defaultdict(list)
        for one, other in _links(request):
            neighbours[one].append(other)
            neighbours[other].append(one)
        nets = (([label, *own], 1) for label, own in neighbours.items())
    weights: dict[Pins, Amount] = defaultdict(int)
    for labels, weight in nets:
        if len(pins := tuple(sorted({*labels}))) > 1 and (weight or request.get("connected")):
            weights[pins] += _exact(weight)
    return weights


def _sizes(request: Request, name: str) -> dict[str, Amount]:
    if not (table := request.get("vertex_weights")):
        return dict.fromkeys(_labels(request), 1)
    return {label: _exact(_by_resource(needs)[name]) for label, needs in table.items()}


def _limits(request: Request, key: str, name: str) -> list[Amount]:
    limits = _by_resource(request.get(key, {})).get(name, 0)
    amounts = [*map(_exact, limits if isinstance(limits, list) else [limits])]
    return amounts if len(amounts) > 1 else amounts * int(request["parts"])


def _leaders(groups: Iterable[list[str]]) -> Callable[[str], str]:
    """Return a function that gives one label to all that these groups join, even indirectly."""
    parents: dict[str, str] = {}

    def leader(label: str) -> str:
        while (parent := parents.get(label, label)) != label:
            parents[label] = parents.get(parent, parent)
            label = parents[label]
        return label

    for group in groups:
        for label in group:
            parents[leader(label)] = leader(group[0])
    return leader


def _by_resource(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {UNNAMED: value}


def _exact(number: float) -> Amount:
    return number if isinstance(number, int) else written(number)


def _entries(
    what: Callable[[Any], str], *tables: dict[Any, Any], absent: str = "none"
) -> Iterator[str]:
    one, other = tables
    for key in chain(one, other):
        if one.get(key) != other.get(key):
            yield from _unequal(what(key), one.get(key), other.get(key), absent=absent)


def _unequal(what: str, *values: Any, absent: str = "none") -> Iterator[str]:
    if values[0] != values[1]:
        one, other = (absent if value is None else _shown(value) for value in values)
        yield f"{what} is {one} {_SIDES[0]}, but {other} {_SIDES[1]}"


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return quote(plain_number(value) if isinstance(value, Fraction) else value)


def _weight_of(pins: Pins) -> str:
    if len(pins) == 2:
        return f"the weight between {_pair(pins)}"
    return f"the weight of the net of {listed(pins)}"


def _pair(labels: Pins) -> str:
    return " and ".join(map(quote, labels))
