"""The checker refuses what is false, malformed or greedy, and works as a file by itself."""

import ast
import gzip
import io
import json
import re
import shutil
import subprocess
import sys
import traceback
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
import pytest

from covercut import verify
from tests.certificates.checking import certificate

SOURCE = Path(verify.__file__).read_text(encoding="utf-8")
PAGE = (Path(__file__).parents[2] / "docs/certificates.md").read_text(encoding="utf-8")
EXAMPLE, COLUMNS, GRAM, OF_NETS = map(json.loads, re.findall(r"```json\n(.*?)```", PAGE, re.DOTALL))
STAR, HUBS = EXAMPLE["problem"], EXAMPLE["proof"]["root"]
# It leaves a pool of all six blocks, for the steps after it.
POOL = COLUMNS | {"prices": [9, 0, 0, 0], "ceilings": [99]}
PRICES = {"rule": "prices", "prices": [0] * 4, "rates": [0], "toll": 0}
BRANCH = {"rule": "pair", "vertex": 0, "other": 1, "yes": PRICES, "no": PRICES}


class Refusal(NamedTuple):
    status: int
    words: str
    file: Any
    limits: dict | None = None


def outcome(file, limits=None):
    """Return the exit status and the reason."""
    data = file if isinstance(file, bytes) else json.dumps(file).encode()
    with patch.dict(vars(verify), limits or {}):
        try:
            verdict = verify.check(verify.load(io.BytesIO(data)))
        except verify.RefusedError as error:
            return 2, str(error)
    return (0, None) if verdict else (3, verdict.reason)


def asking(**changes):
    return EXAMPLE | {"problem": STAR | changes}


def with_edges(*edges):
    return asking(graph={"edges": [*edges]})


def with_nets(*nets, **changes):
    return asking(graph=STAR["graph"] | {"nets": [*nets]}, **changes)


def of_nets(**changes):
    return OF_NETS | {"problem": OF_NETS["problem"] | changes}


def proving(root, bound=3, **changes):
    return certificate(STAR | changes, bound, root)


def with_proof(**changes):
    return EXAMPLE | {"proof": EXAMPLE["proof"] | changes}


def in_levels(claim, of_parts, of_zones):
    """Each part is a zone, so both levels cut 3, and the optimum costs 7.5."""
    bounds = {"parts": of_parts, "zones": of_zones}
    proof = {key: {"bound": bound, "proof": EXAMPLE["proof"]} for key, bound in bounds.items()}
    return certificate(STAR | {"zones": ["a", "b"], "zone_cost": 2.5}, claim, proof=proof)


def one_edge(weight, cut, bound):
    """The only partition cuts this edge."""
    request = {"graph": {"edges": [["a", "b", weight]]}, "parts": 2, "max_size": 1}
    root = HUBS | {"rates": [0, 0]}
    return certificate(request, bound, root, assignment={"a": 0, "b": 1}, cut=cut)


def plain(count, root, edges=(), **changes):
    """A false claim about so many vertices, with every price 0."""
    graph = {
        "vertices": [*map(str, range(count))],
        "edges": [[str(u), str(v), 1] for u, v in edges],
    }
    steps = {"order": [*range(count)], "prices": [0] * count, "rows": [0] * count}
    return certificate({"graph": graph, "parts": 2, "max_size": count} | changes, 1, root | steps)


def nested(depth):
    step = PRICES
    for _ in range(depth):
        step = PRICES | {"prices": POOL["prices"], "then": step}
    return POOL | {"then": step}


PACKED = gzip.compress(json.dumps(EXAMPLE).encode())
NET = {"pins": ["a", "b", "c"], "weight": 1}
WITH_NET = STAR["graph"] | {"nets": [NET]}
SIZES = dict.fromkeys("habc", 1)
NO_HUBS = {"rule": "hubs", "hubs": [], "tree": [-1], "rates": [0, 0]}
WEIGHTLESS = {"vertex_weights": dict.fromkeys("habc", 0)}
THREE_MOVES = {"initial": dict.fromkeys("habc", 0), "max_moves": 3}
MANY = dict.fromkeys(map(str, range(65)), 2)
WIDE = [(u, v) for u in range(60) for v in range(u)]
ARRAY, SMALL = "bytes in an array", {"MOST_ARRAY_BYTES": 1000}

UNREADABLE = [
    ("neither JSON", b"{"),
    ("neither JSON", b"\xff\xfe\xff"),
    ("neither JSON", b"1" * 5000),
    ("neither JSON", b"\x1f\x8b" + bytes(30)),
    ("one whole gzip stream", PACKED[:-3]),
    ("one whole gzip stream", PACKED + PACKED),
    ("nested too deeply", b"[" * 200_000),
    ("limit of 999 bytes", b" " * 999 + b"0", {"MOST_BYTES": 999}),
    ("limit of 999 bytes", gzip.compress(b" " * 10**5), {"MOST_BYTES": 999}),
    ("limit of 20 values", [{"a": 0}] * 4, {"MOST_VALUES": 20}),
    ("a key twice", b'{"cut": 1, "cut": 2}'),
    ("must be of type dict", []),
    ("must have proof", {key: EXAMPLE[key] for key in EXAMPLE if key != "proof"}),
    ("version 2, not 1", EXAMPLE | {"version": 2}),
    ("version must be of type int", EXAMPLE | {"version": True}),
    ("unknown key 'imbalance'", asking(imbalance=0)),
    ("parts must be from", asking(parts=0)),
    ("parts must be from", asking(parts=10**100)),
    ("zones or zone_cost", asking(zones=["a"])),
    ("zones or zone_cost", asking(zones=["a", "b"], zone_cost=0.5)),
    ("a zone must be", asking(zones=["a", ["b"]])),
    ("max_moves is negative", asking(max_moves=-1)),
    ("'x' is not a vertex", asking(pin={"x": 0})),
    ("is not a vertex", asking(apart=[[["a"]]])),
    ("2 is not a part", asking(pin={"a": 2})),
    ("-1 is not a part", asking(initial={"a": -1})),
    ("True is not a part", asking(allowed={"a": [True]})),
    ("connected must be of type bool", asking(connected=1)),
    ("only vertices, edges and nets", asking(graph=STAR["graph"] | {"vertex_weights": SIZES})),
    ("[label, label, weight]", with_edges(["a", "b"])),
    ("text for labels", with_edges(["a", 1, 1])),
    ("needs vertices", with_edges()),
    *[("a weight must be", with_edges(["a", "b", 1], ["a", "b", w])) for w in (-1, -0.5, 10**400)],
    *[
        ("a weight must be", with_edges(["a", "b", w]))
        for w in (True, "1", [], 1e999, float("nan"))
    ],
    ("objective is unknown", asking(objective=["cut"])),
    ("nets must be of type list", asking(graph={"nets": {}})),
    ("pins and weight", with_nets(["a", "b"])),
    ("pins and weight", with_nets(NET | {"size": 1})),
    ("pins must be of type list", with_nets(NET | {"pins": "abc"})),
    ("text for labels", with_nets(NET | {"pins": [1]})),
    ("a weight must be", with_nets(NET | {"weight": -1})),
    ("limit of 8 pins", with_nets(NET), {"MOST_PINS": 8}),
    ("only one of nets", with_nets(NET, connected=True)),
    ("only one of nets", with_nets(NET, zones=["a", "b"])),
    ("only one of nets", with_nets(NET, objective="volume")),
    ("only one of nets", asking(objective="volume", connected=True)),
    ("name every vertex", asking(vertex_weights={"a": 1})),
    ("name all resources", asking(max_size={"cpu": 2})),
    ("unknown resource", asking(min_size={"cpu": 2})),
    ("1 to 64 resources", asking(max_size=MANY, vertex_weights=dict.fromkeys("habc", MANY))),
    ("one for each part", asking(max_size=[2, 2, 2])),
    ("limit of 3 vertices", EXAMPLE, {"MOST_VERTICES": 3}),
    (ARRAY, with_edges(["a", "b", 1e308], ["a", "b", 5e-324]), SMALL),
]

UNPROVED = [
    ("lower_bound must be a number", EXAMPLE | {"lower_bound": True}),
    ("lower_bound must be a number", EXAMPLE | {"lower_bound": "optimal"}),
    ("cut must be a number", EXAMPLE | {"cut": None}),
    ("exactly the vertices", EXAMPLE | {"assignment": None}),
    ("exactly the vertices", EXAMPLE | {"assignment": EXAMPLE["assignment"] | {"x": 0}}),
    ("assignment is out of range", EXAMPLE | {"assignment": EXAMPLE["assignment"] | {"c": -1}}),
    ("assignment is out of range", EXAMPLE | {"assignment": EXAMPLE["assignment"] | {"c": 2}}),
    ("part 1 breaks max_size", asking(max_size=[3, 1.9])),
    ("part 0 breaks min_size", asking(min_size=[2.1, 0])),
    ("breaks pin", asking(pin={"a": 1})),
    ("breaks pin or allowed", asking(allowed={"a": []})),
    ("breaks together", asking(together=[["h", "a", "b"]])),
    ("breaks apart", asking(apart=[["h", "b", "a"]])),
    ("breaks apart_zones", asking(zones=["a", "a"], apart_zones=[["h", "b"]])),
    ("cuts 7.5, not 3", asking(zones=["a", "b"], zone_cost=2.5)),
    ("add up to too little", in_levels(7.6, [3, 1], [3, 1])),
    ("add up to too little", in_levels("infeasible", [3, 1], [3, 1])),
    ("add up to too little", in_levels(7.5, [3, 1], [0, 1])),
    ("hubs has too low", in_levels(7.5, [6, 1], [1, 1])),
    ("hubs has too low", in_levels(7.5, [0, 1], [1, 0])),
    ("breaks max_moves", asking(initial={"a": 1, "b": 0}, max_moves=1)),
    ("breaks connected", asking(connected=True)),
    ("cuts 3, not 2", EXAMPLE | {"cut": 2, "lower_bound": 0}),
    ("cuts 4, not 3", with_nets(NET)),
    ("cuts 1, not 2", of_nets(objective="cut")),
    ("for their ceilings", of_nets(objective="cut") | {"assignment": None, "cut": None}),
    ("hubs has too low", proving(HUBS, 4, graph=WITH_NET)),
    ("Gram matrix gives too low", proving(GRAM, 4, graph=WITH_NET)),
    ("order has the wrong length", proving(COLUMNS, graph=WITH_NET)),
    ("refutes lower_bound", EXAMPLE | {"lower_bound": 3.5}),
    ("refutes lower_bound", EXAMPLE | {"lower_bound": "infeasible"}),
    # Python takes each of these floats for the whole number beside it, but a reader does not.
    ("refutes lower_bound", one_edge(10**30, 1e30, int(1e30))),
    ("the partition cuts", one_edge(int(1e23), 1e23, 1e23)),
    ("no proof", EXAMPLE | {"proof": None}),
    ("scale is out of range", with_proof(scale=[1, 0])),
    ("scale is out of range", with_proof(scale=[-1, 1])),
    ("clip is out of range", with_proof(clip=-1)),
    ("clip is not whole", with_proof(clip=3.0)),
    ("bits in a number", with_proof(clip=2**4096)),
    ("ends before", with_proof(root=None)),
    ("unknown rule 'trust'", proving(BRANCH | {"rule": "trust"})),
    ("rates is not whole", proving(HUBS | {"rates": [2, False]})),
    ("rates has the wrong length", proving(HUBS | {"rates": [2]})),
    ("hubs has a vertex twice", proving(HUBS | {"hubs": [0, 0]})),
    ("hubs is out of range", proving(HUBS | {"hubs": [-4]})),
    ("tree is out of range", proving(HUBS | {"tree": [1, -1]})),
    ("tolls is out of range", proving(HUBS | {"tolls": [-1]})),
    ("fines is out of range", proving(HUBS | {"fines": [0, -1]})),
    ("placed twice", proving(HUBS | {"tree": [0, 0, -1]})),
    ("leaves out a placing", proving(HUBS, max_size=[2, 4])),
    ("hubs has too low a bound", proving(HUBS, 4)),
    # In 32 bits these would wrap round to a high bound.
    ("hubs has too low", proving(NO_HUBS | {"tolls": [2**30]}, **WEIGHTLESS, **THREE_MOVES)),
    ("hubs has too low", proving(NO_HUBS | {"fines": [2**31] * 2}, **WEIGHTLESS, connected=True)),
    ("order has a vertex twice", proving(COLUMNS | {"order": [1, 2, 3, 3]})),
    ("order is out of range", proving(COLUMNS | {"order": [1, 2, 3, -1]})),
    ("grain is out of range", proving(COLUMNS | {"grain": 0})),
    ("toll is out of range", proving(COLUMNS | {"toll": -1})),
    ("for their ceilings", proving(COLUMNS, 4)),
    ("columns comes once", proving(PRICES)),
    ("columns comes once", proving(POOL | {"then": COLUMNS})),
    ("a vertex twice", proving(POOL | {"then": BRANCH | {"other": 0}})),
    ("vertex is out of range", proving(POOL | {"then": BRANCH | {"vertex": 4}})),
    ("other is out of range", proving(POOL | {"then": BRANCH | {"other": 4}})),
    *[("ends before", proving(POOL | {"then": BRANCH | {side: None}})) for side in ("yes", "no")],
    ("ends before", proving(POOL | {"then": BRANCH | {"other": 2}}, 4)),  # only "yes" holds
    ("Gram matrix gives too low", proving(GRAM, 4)),
    ("factor has the wrong length", proving(GRAM | {"factor": [0] * 5})),
    ("squares is out of range", proving(GRAM | {"squares": -1})),
    ("triangles is out of range", proving(GRAM | {"triangles": [0, 1, -1], "forces": [0]})),
    ("forces is out", proving(GRAM | {"triangles": [0, 1, 2], "forces": [-1]}, parts=3)),
    ("steps within steps", proving(nested(9)), {"MOST_DEPTH": 9}),
    ("operations", EXAMPLE, {"MOST_WORK": 1000}),
    ("bytes of tables", proving(COLUMNS), {"MOST_TABLE_BYTES": 10}),
    (ARRAY, plain(60, COLUMNS, WIDE)),
    (ARRAY, plain(40, COLUMNS), {"MOST_ARRAY_BYTES": 10**5}),  # 2**40 blocks
    (ARRAY, plain(7000, HUBS, parts=10_000)),
    (ARRAY, plain(7000, HUBS | {"hubs": [*range(7000)]})),
    (ARRAY, plain(7000, GRAM)),
    (ARRAY, plain(3000, HUBS, apart=[[*map(str, range(3000))]])),
]
REFUSALS = [Refusal(2, *row) for row in UNREADABLE] + [Refusal(3, *row) for row in UNPROVED]

PROVED = [
    EXAMPLE,
    PACKED,
    OF_NETS,
    proving(COLUMNS | {"ceilings": [99], "order": [*range(5)]}, 4, graph=WITH_NET),
    asking(objective="connectivity", connected=False),
    asking(objective="volume") | {"lower_bound": 0},
    with_nets(NET) | {"cut": 4},
    proving(COLUMNS),
    proving(GRAM),
    proving(POOL | {"then": BRANCH}),
    proving(POOL | {"then": BRANCH | {"rule": "kind", "other": 0}}),
    proving(nested(198)),
    proving(HUBS, connected=True),
    proving(COLUMNS, connected=True),
    proving(None, 0),
    proving(None, "infeasible", max_size=1),
    proving(None, "infeasible", allowed={"a": []}),
    proving(None, "infeasible", together=[["a", "b"]], apart=[["a", "b"]]),
    one_edge(0.1, 0.1, 0.1),
    one_edge(1e30, 10**30, 1e30),
    one_edge(2.0**63, 2**63, 2**63),
]


@pytest.mark.parametrize("file", PROVED, ids=range(len(PROVED)))
def test_a_true_claim_with_its_proof_passes(file):
    assert outcome(file) == (0, None)


@pytest.mark.parametrize("refusal", REFUSALS, ids=lambda refusal: refusal.words)
def test_a_fault_is_refused_in_words(refusal):
    status, reason = outcome(refusal.file, refusal.limits)
    assert status == refusal.status and refusal.words in reason


def test_a_bound_written_like_the_cut_claims_the_exact_cut():
    file = one_edge(1, 1.0, 1.0)
    file["problem"]["graph"]["edges"].append(["a", "b", 1e-30])
    file["proof"]["clip"] = 10**30 + 1
    assert verify.check(file).optimal
    file["proof"]["clip"] = 10**30 - 1
    assert not verify.check(file)


def model_of(edges=STAR["graph"]["edges"], **changes):
    return verify.Model(verify.Problem(STAR | {"graph": {"edges": edges}} | changes))


def test_a_least_alone_tells_kinds_apart():
    assert model_of(parts=3, min_size=[1, 0, 0]).kinds.tolist() == [0, 1, 1]


def test_one_difference_tells_twins_apart():
    edges = [["g", "h", 1], ["x", "h", 0], ["y", "h", 0]]
    for are_twins, changes in [
        (True, {"connected": True}),
        (False, {"connected": True, "edges": [*edges[:2], ["y", "g", 0]]}),
        (False, {"connected": True, "edges": [*edges, ["y", "z", 0]]}),
        (False, {"apart": [["h", "x"]]}),
        (False, {"initial": {"x": 0, "y": 1}, "max_moves": 1}),
    ]:
        hubs = verify.Hubs(model_of(**{"edges": edges, "max_size": 5} | changes), np.arange(2))
        assert (hubs.counts.max() == 2) == are_twins, changes


def test_a_path_is_connected_in_any_order_of_its_edges():
    model = model_of([[str(7 * i % 30), str(7 * i % 30 + 1), 1] for i in range(30)], max_size=31)
    everything = np.ones((31, 1), bool)
    assert model.are_joined(everything, everything).tolist() == [True]


def test_every_batch_of_leaves_is_judged():
    class OneByOne(verify.Hubs):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.batch = 1

    file = proving(HUBS | {"tree": [0, -1, -1], "rates": [2, 0, 0, 0]}, max_size=[2, 3])
    assert "too low a bound" in outcome(file, {"Hubs": OneByOne})[1]


def test_many_heavy_edges_do_not_wrap_round_in_a_table():
    model = model_of([["h", str(leaf), 7 * 10**8 + leaf] for leaf in range(6)], max_size=7)
    step = {"order": [*range(7)], "grain": 1, "ceilings": [7 * 10**8 - 1]}
    pool = verify.Pool.listed(model, step, np.zeros((1, 7), object), [])
    assert sorted(pool.members.sum(axis=0)) == [0, 7]


@pytest.mark.parametrize("objective", ["cut", "connectivity"])
def test_nets_that_could_pay_needlessly_do_not_multiply_the_blocks(objective):
    """With so high a ceiling, each of the eight blocks could have 2**40 copies."""
    request = {"graph": {"nets": [NET] * 40}, "parts": 3, "max_size": 3, "objective": objective}
    model = verify.Model(verify.Problem(request))
    step = {"order": [*range(3, 43), 0, 1, 2], "grain": 1, "ceilings": [99]}
    assert len(verify.Pool.listed(model, step, np.zeros((1, 3), object), []).alive) == 8


@pytest.mark.parametrize("bits", [31, 63])
def test_a_cost_may_need_more_bits_than_its_fees_or_its_boundary(bits):
    for fees in ([2**bits - 2, 0, 0, 0], [2**bits - 2, 2**bits - 2, 0, 0]):
        model, own = model_of(), np.array([fees], object)
        pool = verify.Pool.listed(model, COLUMNS | {"ceilings": [2**70]}, own, [])
        assert pool.priced(model, own)[0][1].max() == max(fees[0] + 5, sum(fees) + 3)


def test_no_term_of_the_gram_bound_wraps_round():
    """One large multiplier makes the bound poor, by an amount that can be found by hand."""
    model, big = model_of(), 2**62
    for changes, bound in [
        ({"factor": [2**32, 0, 0, 0]}, -(2**62)),
        ({"rows": [big, 0, 0, 0]}, 6 - big),
        ({"squares": big}, 6 - 2 * big),
        ({"triangles": [0, 1, 2] * 2, "forces": [big] * 2}, 6 - 1 - 4 * big),
    ]:
        assert verify.gram_bound(model, GRAM | {"rows": [0] * 4} | changes) == bound, changes


def test_every_check_is_failed_by_some_refusal():
    failed, expect = set(), verify.expect

    def recording(condition, *rest):
        if not condition:
            stack = traceback.walk_stack(sys._getframe())
            failed.update(line for frame, line in stack if frame.f_globals is vars(verify))
        expect(condition, *rest)

    for refusal in REFUSALS:
        outcome(refusal.file, {"expect": recording} | (refusal.limits or {}))
    calls = [node for node in ast.walk(ast.parse(SOURCE)) if isinstance(node, ast.Call)]
    checks = {c.lineno for c in calls if ast.unparse(c.func) in ("expect", "limit")}
    assert len(checks) > 40
    assert [SOURCE.splitlines()[line - 1] for line in sorted(checks - failed)] == []


# How many places in each function ask leave for memory or work.
CHARGES = {"in_whole_units": 1, "summable": 1, "_read_resources": 1, "_list_choices": 2}
CHARGES |= {"suppose": 1, "are_joined": 2, "__init__": 2, "_by_part": 2, "children": 2, "bounds": 1}
CHARGES |= {"_add_terms": 1, "_planned": 2, "blocks": 6, "listed": 1, "priced": 1, "sums_over": 1}
CHARGES |= {"fees_and_budget": 1, "gram_bound": 3, "refute": 1}


def test_each_costly_piece_of_work_asks_leave_and_stops_without_it():
    places, afford, refused = {}, verify.afford, None

    def asking_leave(entries, magnitude):
        frame = sys._getframe(1)
        frame = frame.f_back if frame.f_code.co_name == "spend" else frame
        places.setdefault(place := (frame.f_code.co_name, frame.f_lineno), file)
        return afford(2**40 if place == refused else entries, magnitude)

    for file in PROVED:
        outcome(file, {"afford": asking_leave})
    assert Counter(name for name, _ in places) == CHARGES
    for refused, file in places.items():
        assert ARRAY in outcome(file, {"afford": asking_leave})[1], refused


@pytest.mark.parametrize(
    ("file", "status", "printed"),
    [
        (EXAMPLE, 0, {"valid": True, "cut": 3, "lower_bound": 3, "optimal": True}),
        (proving(HUBS, 4), 3, {"valid": False, "lower_bound": None, "optimal": False}),
        ([], 2, None),
    ],
)
def test_the_file_works_by_itself_in_another_folder(tmp_path, file, status, printed):
    shutil.copy(verify.__file__, tmp_path)
    (tmp_path / "proof.json").write_text(json.dumps(file))
    command = [sys.executable, "-I", "verify.py", "proof.json", "--json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == status
    if printed is None:
        assert done.stderr.startswith("cannot read proof.json: ") and not done.stdout
    else:
        assert json.loads(done.stdout).items() >= printed.items() and not done.stderr


def test_the_page_shows_what_its_example_prints():
    assert f"```text\n{verify.check(EXAMPLE)}\n```" in PAGE


def test_the_file_is_short_and_imports_only_the_standard_library_and_numpy():
    nodes = [*ast.walk(ast.parse(SOURCE))]
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    assert {name.split(".")[0] for name in names} - sys.stdlib_module_names == {"numpy"}
    assert len(SOURCE.splitlines()) <= 1000
