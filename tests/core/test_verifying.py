"""`verify_certificate`, and whether a certificate is for the caller's problem."""

import gzip
import io
import json
import subprocess
import sys

import pytest

import covercut
from covercut.partitioning.coordinator import PartitionCoordinator
from covercut.partitioning.sameness import first_difference

pytestmark = pytest.mark.filterwarnings("ignore::covercut.CovercutWarning")

EDGES = [("a", "b", 2), ("b", "c", 0.1), ("c", "d", 3), ("d", "e", 1), ("e", "f", 10**30)]
NEEDS = {label: {"cpu": 2, "ram": 0.5} for label in "abcdef"}
RULES = {
    "part_names": ["x", "y", "z"],
    "vertex_weights": NEEDS,
    "max_size": {"cpu": 6, "ram": [2, 2, 1.5]},
    "min_size": {"cpu": 2},
    "pin": {"a": "x"},
    "allowed": {"f": ["y", "z"]},
    "together": [["d", "e"], ["e", "f"]],
    "apart": [["a", "c", "f"]],
    "initial": {"a": 0, "b": 0, "c": 1, "d": 1},
    "max_moves": 2,
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    file = tmp_path_factory.mktemp("verifying") / "proof.json.gz"
    assert covercut.partition(EDGES, **RULES, workers=1, certificate=file).cut == 3.1
    return file


@pytest.fixture
def certificate(path):
    return json.loads(gzip.decompress(path.read_bytes()))


def test_every_kind_of_source_gets_the_same_verdict(path, certificate):
    packed, plain = path.read_bytes(), json.dumps(certificate).encode()
    sources = path, str(path), packed, plain, io.BytesIO(packed), certificate
    (verdict,) = {*map(covercut.verify_certificate, sources)}
    assert (verdict.valid, verdict.cut, verdict.optimal) == (True, 3.1, True)


def test_a_false_claim_is_a_verdict_and_no_error(certificate):
    verdict = covercut.verify_certificate(certificate | {"cut": 3}, EDGES, **RULES)
    assert not verdict and "cuts 3.1" in verdict.reason


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        ("missing.json", {}, "cannot read missing.json: No such file"),
        (b"{", {}, "neither JSON"),
        ({"cut": 1}, {}, "cannot read the certificate: .*version"),
        (io.StringIO("{}"), {}, "binary file"),
        (None, {}, "not NoneType"),
        ({}, {"parts": 2}, "'parts' needs graph"),
        ({}, {"graph": EDGES, "prts": 2}, "did you mean 'parts'"),
    ],
)
def test_what_cannot_be_read_is_refused(source, options, words):
    with pytest.raises(covercut.InputError, match=words):
        covercut.verify_certificate(source, **options)


def test_checking_loads_no_solver(path):
    script = (
        f"import covercut, sys; assert covercut.verify_certificate({str(path)!r}); "
        "print(*{'numba', 'pydantic', 'scipy'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b""


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"graph": [(v, u, weight) for u, v, weight in reversed(EDGES)]},
        {"graph": [*EDGES[1:], ("a", "b", 0.5), ("a", "b", 1.5), ("a", "a", 1), ("a", "f", 0)]},
        {"graph": [*EDGES[:-1], ("e", "f", 1e30)]},
        {"vertex_weights": {label: {"ram": 0.5, "cpu": 2} for label in "fedcba"}},
        {"max_size": {"cpu": [6, 7, 6], "ram": [2.4, 2, 1.5]}, "min_size": {"cpu": [1, 2, 2]}},
        {"part_names": None, "parts": 3, "pin": None, "allowed": {"f": [2, 1], "a": [0]}},
        {"together": [["f", "d", "e"], ["b"]], "apart": [["f", "c"], ["c", "a"], ["a", "f"]]},
        {"method": "fpt", "time_limit": 5},
    ],
)
def test_the_same_problem_may_be_written_in_another_way(certificate, change):
    assert covercut.verify_certificate(certificate, **{"graph": EDGES} | RULES | change).optimal


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"graph": [*EDGES, ("f", "g", 0)]}, "the vertex 'g' is only in the given problem"),
        ({"graph": [*EDGES, ("a", "c", 1)]}, "between 'a' and 'c' is none in the certificate"),
        ({"graph": [*EDGES[:-1], ("e", "f", 10**30 + 1)]}, "the weight between 'e' and 'f'"),
        ({"part_names": [*"xyzw"], "max_size": {"cpu": 6, "ram": 2}}, "parts is 3 in"),
        ({"part_names": [*"xzy"]}, "part_names is"),
        ({"vertex_weights": NEEDS | {"b": {"cpu": 2, "ram": 1}}}, "'ram' of 'b' is 0.5 in"),
        (
            {"vertex_weights": {v: {"cpu": 2} for v in NEEDS}, "max_size": {"cpu": 6}},
            "the list of resources",
        ),
        ({"max_size": {"cpu": 6, "ram": 2}}, "max_size of 'ram' for part 2 is 1.5 in"),
        ({"min_size": None}, "min_size of 'cpu' for part 0 is 2 in the certificate, but 0"),
        ({"pin": None}, "leave to 'a' is [0] in the certificate, but any part"),
        ({"allowed": {"f": ["y"]}}, "leave to 'f' is [1, 2]"),
        ({"together": [["e", "f"]]}, "'d' and 'e' must be together only in the certificate"),
        ({"together": [[*"def"], [*"ab"]]}, "'a' and 'b' must be together only in the given"),
        ({"apart": [["a", "c"], ["c", "f"]]}, "'a' and 'f' must be apart only in the certificate"),
        ({"connected": True}, "connected is false in the certificate, but true"),
        ({"max_moves": None}, "max_moves is 2 in the certificate, but none"),
        ({"initial": RULES["initial"] | {"b": 2}}, "the initial part of 'b' is 0"),
    ],
)
def test_another_problem_is_told_by_its_first_difference(certificate, change, words):
    verdict = covercut.verify_certificate(certificate, **{"graph": EDGES} | RULES | change)
    assert not verdict and words in verdict.reason


def test_a_problem_from_another_writer_is_read_as_the_checker_reads_it():
    def request(edges, **rules):
        return {"graph": {"edges": [*map(list, edges)]}, "parts": 2, "max_size": 2} | rules

    path = [("a", "b", 0.3), ("b", "c", 1)]
    own = request(path, max_size=9)
    repeated = request([("b", "a", 0.1), ("a", "b", 0.2), ("c", "c", 5), path[1]], max_size=[3])
    named = request(path, max_size={"cpu": 3}, vertex_weights={v: {"cpu": 1} for v in "abc"})
    assert first_difference(repeated, own) is first_difference(named, own) is None
    assert first_difference(request(path, initial={"a": 0}, max_moves=1), request(path)) is None
    linked = request([*path, ("a", "c", 0)], connected=True)
    assert "is 0 in the certificate" in first_difference(linked, request(path, connected=True))
    assert first_difference(request([("a", "b", 1e30)]), request([("a", "b", int(1e30))]))


def test_no_memory_for_the_certificate_keeps_the_answer(monkeypatch, tmp_path):
    def exhausted(_):
        raise MemoryError

    monkeypatch.setattr(PartitionCoordinator, "certificate", exhausted)
    with pytest.raises(covercut.InputError, match="no memory to write") as raised:
        covercut.partition(EDGES, **RULES, workers=1, certificate=tmp_path / "proof.json")
    assert raised.value.result.cut == 3.1
