"""Operator rates that follow success: probability matching over a fading record."""

import numpy as np

from covercut.base.arrays import Floats, Int32s

_MEMORY = 0.9  # a generation's weight, one generation later
_PRIOR_REWARD = 0.4  # hopeful, so that an untried option soon gets a turn
_LEAST_SHARE = 0.2  # of an even chance, so that no option dies out


def new_record(options: int) -> Floats:
    """Return the rewards and tries of each option, as two rows."""
    return np.zeros((2, options))


def chances(record: Floats) -> Floats:
    merit = ((record[0] + _PRIOR_REWARD) / (record[1] + 1)) ** 2
    return _LEAST_SHARE / len(merit) + (1 - _LEAST_SHARE) * merit / merit.sum()


def learn(record: Floats, chosen: Int32s, rewards: Floats) -> None:
    record *= _MEMORY
    record[0] += np.bincount(chosen, rewards, record.shape[1])
    record[1] += np.bincount(chosen, minlength=record.shape[1])
