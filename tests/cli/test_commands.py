"""cover, check, export and generate."""

import json

import highspy
import pytest

from covercut import read_graph, vertex_cover
from covercut.base.cache import cache_folder
from tests.effort import thorough

SQUARE = "source,target,weight\na,b,2.5\nb,c,0.25\nc,d,2\nd,a,0.5\n"


@pytest.fixture
def square(tmp_path):
    path = tmp_path / "square.csv"
    path.write_text(SQUARE)
    return path


def test_cover_lists_the_hubs(covercut):
    done = covercut("cover", "-", "--json", input="hub a\nhub b\nhub c\n")
    assert json.loads(done.stdout).items() >= {"size": 1, "minimum": True}.items()
    assert json.loads(done.stdout)["vertices"] == ["hub"]


def test_cover_says_the_width_and_whether_to_expect_a_proof(covercut):
    first, *hubs = covercut("cover", "-", input="hub a\nhub b\nhub c\n").stdout.splitlines()
    assert first == "cover of 1 (minimum), width 1: expect a proof, mostly within seconds"
    assert hubs == ["hub"]


@pytest.mark.parametrize("extension", ["csv", "json", *map(thorough, ("part", "graphml", "dot"))])
def test_check_accepts_what_solve_wrote(covercut, square, extension):
    partition = square.with_name(f"parts.{extension}")
    assert "optimal" in covercut("solve", square, "-k", 2, "-o", partition).stdout
    done = covercut("check", square, partition, "-k", 2, "--json")
    verdict = json.loads(done.stdout)
    assert (done.returncode, verdict["cut"], verdict["sizes"]) == (0, 0.75, [2, 2])


def test_check_does_not_vouch_for_a_forged_proof(covercut, square):
    forged = {"status": "optimal", "cut": 4.5, "lower_bound": 4.5, "options": {"imbalance": 0.5}}
    piped = json.dumps(forged | {"assignment": {"a": 0, "b": 1, "c": 1, "d": 0}})
    lines = covercut("check", square, "/dev/stdin", input=piped).stdout.splitlines()
    assert lines[-3:] == [
        "options imbalance 0.5, from the result",
        "meets every constraint",
        "did not verify the result's lower bound, nor that the cut is optimal; "
        "a certificate lets anyone do so",
    ]


@pytest.mark.thorough
def test_the_text_says_when_a_proof_rests_on_floats(covercut):
    ring = "".join(f"{v} {(v + 1) % 9}\n" for v in range(9))
    milp = ("--method", "milp", "--workers", 1)  # a second worker would find an exact bound first
    triangle = ("--apart", "0,1", "--apart", "1,2", "--apart", "0,2", *milp)
    exact, optimal, infeasible, communities = (
        covercut(*words, input=ring).stdout
        for words in (
            ("solve", "-", "-k", 3),
            ("solve", "-", "-k", 3, *milp),
            ("solve", "-", "-k", 2, *triangle),
            ("communities", "-", "--method", "exact"),
        )
    )
    assert "float" not in exact
    assert "optimal (proved in floats)" in optimal and "optimal (proved in floats)" in communities
    assert infeasible.startswith("infeasible (proved in floats): ")


def test_compile_says_where_the_code_is(covercut):
    done = covercut("compile")
    assert (done.returncode, done.stdout.split()[-1]) == (0, str(cache_folder()))


def test_check_lists_every_broken_constraint(covercut, square):
    partition = square.with_name("square.part.2")
    partition.write_text("0\n0\n0\n1\n")
    flags = ("--min-size", 2, "--pin", "a=1", "--together", "c,d", "--apart", "a,b")
    done = covercut("check", square, partition, "-k", 2, *flags)
    assert done.returncode == 3
    broken = [line.split()[1] for line in done.stdout.splitlines() if line.startswith("broken")]
    assert broken == ["max_size:", "min_size:", "pin:", "together:", "apart:"]


@pytest.mark.parametrize("extension", ["mps", "lp"])
@pytest.mark.parametrize(("flags", "cut"), [((), 0.75), (("--apart", "a,b"), 4.5)])
def test_the_exported_model_has_the_cut_as_its_optimum(covercut, square, extension, flags, cut):
    path = square.with_name(f"model.{extension}")
    assert covercut("export", square, "-k", 2, *flags, "-o", path).returncode == 0
    model = highspy.Highs()
    model.silent()
    model.readModel(str(path))
    model.run()
    assert model.getObjectiveValue() == pytest.approx(cut)


def test_generate_plants_a_cover_and_repeats_with_its_seed(covercut, tmp_path):
    flags = ("--vertices", 80, "--cover-size", 4, "--edge-probability", 0.5, "--parts", 5)
    paths = [tmp_path / f"{name}.txt" for name in ("first", "again", "other")]
    for path, seed in zip(paths, (1, 1, 2), strict=True):
        assert covercut("generate", "cover", *flags, "--seed", seed, "-o", path).returncode == 0
    assert paths[0].read_text() == paths[1].read_text() != paths[2].read_text()
    graph = read_graph(paths[0])
    assert (len(graph.labels), graph.parts, vertex_cover(graph).size) == (80, 5, 4)
    assert 110 < len(graph.sources) < 200
