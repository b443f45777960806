"""Requests of known length, and an oracle for their answers."""

import itertools
import random

import numpy as np

TRIANGLES = [list(pair) for pair in ("ab", "bc", "ca", "cd", "de", "ef", "fd")]
TRIANGLES_CSV = b"source,target\n" + "".join(f"{a},{b}\n" for a, b in TRIANGLES).encode()
SMALL = {"graph": {"edges": TRIANGLES}, "parts": 2}
COMMUNITIES = {"kind": "communities", "graph": {"edges": TRIANGLES}}


def random_graph(vertices, density, seed):
    rng = random.Random(seed)
    pairs = itertools.combinations(range(vertices), 2)
    edges = [[a, b, rng.randint(1, 9)] for a, b in pairs if rng.random() < density]
    return {"vertices": list(range(vertices)), "edges": edges}


# No method proves this in years.
ENDLESS = {"graph": random_graph(120, 0.3, seed=0), "parts": 6, "method": "fpt"}

# Large jobs, which have processes of their own.
MANY_VERTICES = b"p edge 200000 2\ne 1 2\ne 2 200000\n"
LARGE_ENDLESS = ENDLESS | {
    "graph": ENDLESS["graph"] | {"vertices": list(range(2001))},
    "parts": 500,
    "max_size": 20,
}


def lengthy(seed, vertices=12):
    """Return a request of seconds: `enumerate` prunes nothing, however good the solver gets."""
    return {"graph": random_graph(vertices, 0.7, seed), "parts": 3, "method": "enumerate"}


def optimum(request):
    """Return the least cut, by trying every assignment."""
    count, parts = len(request["graph"]["vertices"]), request["parts"]
    choices = np.indices((1,) + (parts,) * (count - 1), np.int8).reshape(count, -1)
    for part in range(parts):
        choices = choices[:, (choices == part).sum(axis=0) <= -(-count // parts)]
    return sum(w * (choices[a] != choices[b]) for a, b, w in request["graph"]["edges"]).min()


def cut_of(request, assignment):
    edges = request["graph"]["edges"]
    return sum(w for a, b, w in edges if assignment[str(a)] != assignment[str(b)])
