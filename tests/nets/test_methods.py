"""Every method that takes nets, against brute force."""

from collections import Counter

import highspy
import numpy as np
import pytest

import covercut
from covercut.base.errors import InputError
from covercut.exact.milp.exporting import export_model
from covercut.exact.nets import engine as net_engine
from covercut.formats.objects import as_graph
from covercut.model.formulation import Formulation
from covercut.model.options import ProblemOptions
from covercut.partitioning import dispatcher
from covercut.partitioning.engines import ENGINES
from tests.core.stepping import solve, start, steps, without
from tests.effort import enough, seeds
from tests.nets.cases import OBJECTIVES, assert_solved, costs, net_case, optimum
from tests.oracle import valid_partitions

NETS = {"nets": [["a", "b", "c"], ["c", "d", "e"], {"pins": ["e", "f", "a", "a"], "weight": 2}]}


def alone(engine):
    """`fpt` stays, for the cases in which no net keeps three pins."""
    return without(*ENGINES.keys() - {engine, "fpt"})


@pytest.mark.parametrize("extreme", [False, True], ids=["plain", "extreme"])
@pytest.mark.parametrize(("engine", "count"), [("nets", 200), ("trees", 60), ("linear", 60)])
@pytest.mark.usefixtures("no_stopgap", "no_first_try")
def test_each_search_alone_finds_the_optimum(engine, count, extreme, tasks_done):
    searched = Counter()
    for seed in seeds(count):
        tasks_done.by_engine.clear()
        graph, options = net_case(seed, most_vertices=7, extreme=extreme)
        best = optimum(graph, options)
        with alone(engine):
            for _ in steps(run := start(graph, options)):
                assert best is None or float(run.progress().bound) <= float(best), seed
        assert_solved(graph, options, run.result(), seed)
        searched[options["objective"]] += tasks_done.by_engine[engine] > 0
    assert all(searched[objective] >= enough(count // 12) for objective in OBJECTIVES), searched


@pytest.mark.parametrize("method", ["auto", "fpt", "blocks", "milp", "enumerate"])
def test_each_method_proves_the_optimum(method, no_heuristic):
    leaders = Counter()
    for seed in seeds(1000, 1048):
        graph, options = net_case(seed, most_vertices=7, extreme=seed % 4 == 3)
        assert_solved(graph, options, result := solve(graph, options | {"method": method}), seed)
        leaders[result.method] += 1
    assert method in ("auto", "enumerate") or leaders[method] >= enough(30), leaders


def test_engines_that_take_turns_survive_checkpoints(
    monkeypatch, tasks_done, no_stopgap, no_first_try
):
    order = np.random.default_rng(0).permutation
    monkeypatch.setattr(dispatcher, "in_turn", lambda reports, _: order([*reports]).tolist())
    monkeypatch.setattr(net_engine, "TASK_WORK", 2000)
    for seed in seeds(2000, 2048):
        graph, options = net_case(seed, ("room", "sizes", "pin", "apart"), 8)
        run = start(graph, options := options | {"population": 2})
        for _ in zip(range(4), steps(run, 3, np.random.default_rng(seed)), strict=False):
            pass
        list(steps(run := start(graph, options, run.checkpoint())))
        assert_solved(graph, options, run.result(), seed)
    assert min(tasks_done.by_engine[name] for name in ("nets", "trees", "genetic")) >= enough(12)


@pytest.mark.parametrize("engine", ["nets", "trees"])
def test_of_the_best_partitions_one_with_the_fewest_moves_is_given(engine):
    moved = 0
    for seed in seeds(40):
        graph, options = net_case(seed, ("room",), 7)
        initial = np.random.default_rng(seed).integers(options["parts"], size=len(graph.labels))
        options["initial"] = dict(zip(graph.labels, initial.tolist(), strict=True))
        partitions = valid_partitions(graph, options)
        is_best = costs(graph, options["objective"], partitions) == optimum(graph, options)
        with alone(engine):
            result = solve(graph, options)
        assert result.moves == (partitions[is_best] != initial).sum(axis=1).min(), seed
        moved += result.moves > 0
    assert moved >= enough(20)


def test_nets_that_all_round_to_nothing_still_count(no_heuristic, no_stopgap):
    document = {"edges": [["a", "b", 10**30], ["c", "d", 10**30 + 1], ["a", "c", 10**30 + 3]]}
    graph = as_graph(document | {"nets": [list("ace"), list("bdf"), list("def")]})
    options = {"parts": 3, "objective": "connectivity"}
    assert not len(Formulation(graph, ProblemOptions(**options)).problem.net_cut.nets.weights)
    for engine in ("nets", "trees", "linear"):
        with alone(engine):
            assert_solved(graph, options, solve(graph, options), engine)


def test_an_export_has_the_optimum(tmp_path):
    solved = Counter()
    for seed in seeds(80):
        graph, options = net_case(seed, most_vertices=6)
        if (formulation := Formulation(graph, ProblemOptions(**options))).obstacle:
            continue
        path = tmp_path / ("model.lp", "model.mps")[seed % 2]
        path.write_bytes(export_model(formulation, path.suffix))
        (model := highspy.Highs()).setOptionValue("output_flag", False)
        model.readModel(str(path))
        model.run()
        if (best := optimum(graph, options)) is None:
            assert model.getModelStatus() == highspy.HighsModelStatus.kInfeasible, seed
        else:
            assert model.getObjectiveValue() == pytest.approx(float(best), abs=1e-4), seed
            solved[options["objective"]] += b"net_1_0" in path.read_bytes()
    assert all(solved[objective] for objective in OBJECTIVES)


def test_an_export_has_every_digit_of_a_net():
    graph = as_graph({"nets": [{"pins": list("abc"), "weight": 10**20 + 1}, list("bcd")]})
    model = export_model(Formulation(graph, ProblemOptions(parts=2)), ".lp").decode()
    assert f"+ {10**20 + 1} net_1_0" in model
    assert "+ 1 net_2_0" in model


def test_nets_of_two_pins_are_a_graph():
    pairs = [["a", "b"], ["b", "c"], ["c", "b", "b"], ["c", "d"], ["d"]]
    options = ProblemOptions(parts=2, objective="connectivity")
    problem = Formulation(as_graph({"nets": pairs, "edges": [["a", "b", 0.5]]}), options).problem
    assert (problem.features, problem.weights.tolist()) == ({"edge cut"}, [3, 4, 2])


def test_the_result_describes_the_nets():
    result = covercut.partition(NETS, 3, objective="connectivity", pin={"a": 0, "c": 1, "e": 2})
    assert (result.cut, result.graph) == (4, {"vertices": 6, "edges": 0, "nets": 3})
    assert result.pieces == [1, 1, 1]
    weights = {tuple(entry["parts"]): entry["weight"] for entry in result.between}
    assert weights == {(0, 1): 1, (0, 2): 2, (1, 2): 1}


def test_check_counts_the_objective_that_a_result_records():
    star = [("hub", leaf) for leaf in "abcde"]
    result = covercut.partition(star, 3, objective="volume")
    assert (result.cut, covercut.check(star, result).cut) == (6, 6)
    other = covercut.check(star, result, objective="cut")
    assert (other.cut, other.mismatches) == (4, [])
    assert "another objective" in other.unverified[0]


def test_a_checkpoint_is_of_one_objective(tmp_path):
    path = tmp_path / "checkpoint"
    covercut.partition(NETS, 3, checkpoint=path)
    with pytest.raises(InputError, match="checkpoint"):
        covercut.partition(NETS, 3, objective="connectivity", checkpoint=path)


@pytest.mark.parametrize(
    ("graph", "options", "cause"),
    [
        (NETS, {"connected": True}, "connected cannot be used with nets"),
        (NETS, {"zones": ["a", "b"], "zone_cost": 2}, "zones cannot be used with nets"),
        (NETS, {"objective": "volume"}, "volume is for graphs"),
        ([(1, 2)], {"objective": "volume", "connected": True}, "with the objective volume"),
        (NETS, {"objective": "km1"}, "connectivity"),
    ],
)
def test_what_nets_cannot_take_is_refused_with_the_cause(graph, options, cause):
    with pytest.raises(InputError, match=cause):
        covercut.partition(graph, 2, **options)
