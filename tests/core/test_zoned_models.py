"""The direct model with zones: `milp`, `linear` and the export, against brute force."""

from collections import Counter

import highspy
import numpy as np
import pytest

from covercut.cover.skeleton import build_skeleton
from covercut.exact.milp.engine import with_short_sizes
from covercut.exact.milp.exporting import export_model
from covercut.exact.milp.model import MipModel
from covercut.formats.objects import as_graph
from covercut.model.formulation import Formulation
from covercut.model.options import ProblemOptions
from covercut.partitioning.engines import ENGINES
from tests.cases import zoned_case
from tests.core.stepping import solve, without
from tests.effort import enough, seeds
from tests.oracle import assert_consistent, brute_force, valid_partitions

pytestmark = pytest.mark.usefixtures("no_stopgap", "no_first_try")


def cases(count):
    """Every other one has no constraint that tells its zones apart."""
    return (zoned_case(s, ("room",), 7) if s % 2 else zoned_case(s) for s in seeds(count))


def exported_optimum(formulation, path):
    path.write_bytes(export_model(formulation, path.suffix))
    (model := highspy.Highs()).setOptionValue("output_flag", False)
    model.setOptionValue("mip_rel_gap", 0.0)
    model.readModel(str(path))
    model.run()
    is_solved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return pytest.approx(model.getObjectiveValue(), rel=1e-6, abs=1e-4) if is_solved else None


@pytest.mark.parametrize("engine", ["milp", "linear"])
def test_the_model_proves_the_least_cost(engine):
    provers = Counter()
    for graph, options in cases(80):
        with without(*ENGINES.keys() - {engine, "linear"}):  # in case floats fall short
            result = solve(graph, options | {"method": "milp" if engine == "milp" else "auto"})
        assert result.cut == brute_force(graph, options), options
        if result.cut is not None:
            assert result.status == "optimal"
            assert_consistent(graph, options, result)
        provers[result.method] += 1
    assert provers[engine] >= enough(30)


def test_the_optimum_of_an_export_is_the_least_cost(tmp_path):
    features = set()
    for number, (graph, options) in enumerate(cases(80)):
        if not (formulation := Formulation(graph, ProblemOptions(**options))).obstacle:
            path = tmp_path / ("model.mps" if number % 3 else "model.lp")
            assert brute_force(graph, options) == exported_optimum(formulation, path), options
            features |= formulation.problem.features
    assert features >= {"zones", "apart_zones"}


def test_an_export_has_the_true_costs_of_weights_that_a_search_rounds():
    graph = as_graph([("a", "b", 2**62 + 2), ("b", "c", 0.1), ("c", "d", 7)])
    options = ProblemOptions(zones=list("xxyy"), zone_cost=2.5)
    words = export_model(Formulation(graph, options), ".lp").decode().split("Subject")[0].split()
    costs = {
        (name.split("_")[0], cost) for cost, name in zip(words[3::3], words[4::3], strict=True)
    }
    assert costs == {
        *(("cut", str(cost)) for cost in (2**62 + 2, 0.1, 7)),
        *(("zonecut", str(cost)) for cost in (3 * 2**61 + 3, 0.15, 10.5)),
    }


def test_any_partition_can_be_put_in_the_order_that_breaks_symmetry():
    graph = as_graph([("a", "b", 3), ("b", "c", 2), ("c", "d", 5), ("a", "e", 1)])
    options = {"parts": 6, "max_size": [1, 2, 2, 1, 2, 1], "zones": list("xxyyzz")}
    options |= {"zone_cost": 4, "apart_zones": [["a", "c"]]}
    problem = Formulation(graph, ProblemOptions(**options)).problem
    skeleton, _, zoning, _ = with_short_sizes(problem, build_skeleton(problem, np.ones(5, bool)))
    model = MipModel(skeleton, zoning=zoning)
    matrix, names = model.program.to_matrix(), list(model.program._variables)
    starts, rows, coefficients = matrix.columns
    for partition in valid_partitions(graph, options)[::29].astype(np.int32):
        values = np.array([*map(model.values_of(partition).get, names)])
        excess = np.bincount(rows, coefficients * values.repeat(np.diff(starts))) - matrix.limits
        assert np.where(matrix.senses, excess * matrix.senses >= 0, excess == 0).all()
        assert values @ matrix.costs == problem.cut(partition)
