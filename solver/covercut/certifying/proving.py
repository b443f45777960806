"""Temporary."""

from fractions import Fraction
from covercut.certifying.certifier import Certified


def certify(goal, known, is_quick):
    return Certified(Fraction(0), b"null", "no rule applies")
