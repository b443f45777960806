"""Names for the array types that the rooms share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Floats = NDArray[np.float64]
Int32s = NDArray[np.int32]
Int64s = NDArray[np.int64]
Wholes = NDArray[Any]  # int64, or Python's integers where sums might not fit that
Written = NDArray[Any]  # floats, or Python's own numbers where a float would lose digits


def sums_by(groups: NDArray[Any], values: NDArray[Any], count: int) -> NDArray[Any]:
    """Return the total of each of `count` groups. Unlike `np.bincount`, it keeps the type."""
    sums = np.zeros(count, values.dtype)
    np.add.at(sums, groups, values)
    return sums


def largest(values: NDArray[Any], count: int) -> Int64s:
    """Return the places of the `count` largest values, in order; of equals, the earlier first."""
    return np.argsort(-values, kind="stable")[:count]


def ranks(values: NDArray[Any]) -> tuple[NDArray[Any], Int64s]:
    """Return the distinct values in order, and the place of each value among them."""
    distinct, places = np.unique(values, return_inverse=True)
    return distinct, places.astype(np.int64)


def joint_ranks(traits: list[NDArray[Any]]) -> Int64s:
    """Return the rank of each entry by the first trait, then by the second, and so on."""
    joint = np.zeros(len(traits[0]), np.int64)
    for trait in traits:
        distinct, places = ranks(trait)
        joint = ranks(joint * len(distinct) + places)[1]
    return joint
