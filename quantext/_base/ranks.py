"""The rule for which q is meant.

These functions take Python numbers and arrays alike, so one rule serves every path.
"""

import math
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

# A Python number or an array of numbers, for which the type checker has no common arithmetic.
Numbers: TypeAlias = Any

TOLERANCE = 2.0**-50
# Up to this n, the fractions k/n and the halves between them are several tolerances apart.
MAX_LENGTH = 2**46


def floor(x: Numbers) -> Numbers:
    return np.floor(x) if type(x) is np.ndarray else math.floor(x)


def ceil(x: Numbers) -> Numbers:
    return np.ceil(x) if type(x) is np.ndarray else math.ceil(x)


def stands_for(q: Numbers, part: Numbers, whole: Numbers) -> Numbers:
    """Whether `q` stands for the share `part / whole`, strictly between 0 and 1."""
    if not (type(q) is np.ndarray and q.dtype.hasobject):
        distance = abs(q * whole - part)
        tolerance = whole * TOLERANCE
        # Rounding moves the product by at most an eighth of the tolerance. So floats give the
        # right answer, except near the edge of the tolerance.
        if not _any(abs(distance - tolerance) < tolerance / 4):
            return (distance <= tolerance) & (part > 0) & (part < whole)
    return np.asarray(np.frompyfunc(_stands_for_exactly, 3, 1)(q, part, whole), bool)


def floor_and_ceil(n: Numbers, q: Numbers) -> tuple[Numbers, Numbers]:
    """The whole numbers on either side of `n * q`: equal where `q` means some `k / n`."""
    product = n * q
    nearest = floor(product + 0.5)
    shortfall = nearest - product
    close = (shortfall != 0) & (abs(shortfall) <= n * (2 * TOLERANCE))
    if _any(close):
        product = product + stands_for(q, nearest, n) * shortfall
    return floor(product), ceil(product)


def _stands_for_exactly(q: float | Fraction, part: Numbers, whole: Numbers) -> bool:
    if not 0 < part < whole:
        return False
    tolerance = TOLERANCE if isinstance(q, float) else 0
    return abs(Fraction(q) - Fraction(part) / Fraction(whole)) <= tolerance


def _any(flags: Numbers) -> Numbers:
    return np.count_nonzero(flags) if type(flags) is np.ndarray else flags
