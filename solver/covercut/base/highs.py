"""HiGHS: its set-up and its tolerances."""

from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from covercut.base.arrays import Floats

INFINITY = highspy.kHighsInf
Model = highspy.Highs
# HiGHS works in floats. Its bounds are trusted only after they are weakened by these margins.
_ABSOLUTE_MARGIN = 1e-4
_RELATIVE_MARGIN = 1e-6  # with nearly equal costs of seven digits, it has erred by 5e-8


def new_model(**options: Any) -> highspy.Highs:
    """Return a silent, single-threaded model that solves a MIP to a gap of zero."""
    model = highspy.Highs()
    configure(model, **options)
    return model


def configure(model: highspy.Highs, **options: Any) -> None:
    defaults = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
    for name, value in (defaults | options).items():
        if model.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise RuntimeError(f"HiGHS refused the option {name}={value!r}")


def run(model: highspy.Highs) -> None:
    """HiGHS refuses one thread once the caller's own models have started a pool of more."""
    if model.run() == highspy.HighsStatus.kError:
        highspy.Highs.resetGlobalScheduler(True)  # it belongs to this thread, and is idle
        model.run()


def add_rows(
    model: highspy.Highs,
    lower: ArrayLike,
    upper: ArrayLike,
    columns: ArrayLike,
    coefficients: ArrayLike,
) -> None:
    """Add one constraint for each row of the 2-D `columns`; the other arguments broadcast."""
    indices = np.ascontiguousarray(columns, dtype=np.int32)
    count, length = indices.shape

    def spread(values: ArrayLike, shape: tuple[int, ...]) -> Any:
        return np.broadcast_to(values, shape).astype(np.float64, order="C").ravel()

    starts = np.arange(count, dtype=np.int32) * length
    values = spread(coefficients, indices.shape)
    low, high = spread(lower, (count,)), spread(upper, (count,))
    status = model.addRows(count, low, high, indices.size, starts, indices.ravel(), values)
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a constraint")


def is_optimal(model: highspy.Highs) -> bool:
    return bool(model.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def is_infeasible(model: highspy.Highs) -> bool:
    return bool(model.getModelStatus() == highspy.HighsModelStatus.kInfeasible)


def dual_ray(model: Any) -> Floats:
    """Return its evidence that an LP is infeasible, by row; zeros if it has none."""
    return np.asarray(model.getDualRay()[2], float)


def weakened_minimum(bound: float) -> float:
    """Return a safe bound from HiGHS's on a minimum whose costs may be large and nearly equal."""
    return bound - _ABSOLUTE_MARGIN - _RELATIVE_MARGIN * abs(bound)
