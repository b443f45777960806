"""A hash of a problem as the caller stated it.

The reduced `Problem` will not do: it has lost the weights' unit, and constraints that plainly
cannot be met. What leaves the allowed partitions and their cuts as they are is left out, so that a
checkpoint outlasts a change of method, seed or hint.
"""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from covercut.model.formulation import Formulation


def fingerprint_of(formulation: Formulation) -> str:
    digest = hashlib.sha256()
    for fact in _facts(formulation):
        if isinstance(fact, np.ndarray) and fact.dtype != object:
            digest.update(f"{fact.dtype.str}{fact.shape}".encode())
            digest.update(np.ascontiguousarray(fact).data)
        else:
            # Unlike `repr`, `ascii` does not depend on this Python's version of Unicode.
            digest.update(ascii(fact.tolist() if isinstance(fact, np.ndarray) else fact).encode())
    return digest.hexdigest()


def _facts(formulation: Formulation) -> Iterator[Any]:
    """A new constraint adds facts only where it is used, so that stored hashes stay as they are."""
    rules, edges, weights = formulation.constraints, formulation.costed, formulation.weights
    yield list(rules.labels)
    yield from (edges.sources, edges.targets, weights.values, weights.unit.as_integer_ratio())
    for resource in rules.resources:
        yield resource.name, resource.places, resource.min_size, resource.max_size
        yield resource.sizes
    yield sorted(rules.pins.items())
    yield sorted((vertex, sorted(parts)) for vertex, parts in rules.allowed.items())
    for groups in (rules.together, rules.apart):
        yield sorted(map(sorted, groups))
    yield rules.links is not None, rules.max_moves
    if rules.max_moves is not None:
        yield rules.initial
    if (zones := rules.zones) is not None:
        yield "zones", zones.zones.tolist(), zones.inner, zones.outer
        yield sorted(map(sorted, rules.apart_zones))
    if edges.nets is not None:
        yield from ("nets", rules.objective == "cut", edges.nets.starts, edges.nets.pins)
