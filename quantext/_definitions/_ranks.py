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
    if type(q) is np.ndarray and q.dtype.kind == "O":
        return np.asarray(np.frompyfunc(_stands_for_exactly, 3, 1)(q, part, whole), bool)
    product, tolerance = q * whole, whole * TOLERANCE
    distance = abs(product - part)
    # Rounding moves the product by at most an eighth of the tolerance. That can change the answer
    # only near the edge of the tolerance, so only there is the rounding error worked out.
    at_edge = abs(distance - tolerance) < tolerance / 4
    if np.count_nonzero(at_edge) if type(at_edge) is np.ndarray else at_edge:
        (q_high, q_low), (high, low) = (
            _high_and_low_bits(q),
            _high_and_low_bits(whole),
        )  # Dekker's exact product
        error = ((q_high * high - product) + q_high * low + q_low * high) + q_low * low
        distance = abs((product - part) + error)
    return (distance <= tolerance) & (part > 0) & (part < whole)


def floor_and_ceil(n: Numbers, q: Numbers) -> tuple[Numbers, Numbers]:
    """The whole numbers on either side of `n * q`: equal where `q` means some `k / n`."""
    product = n * q
    nearest = floor(product + 0.5)
    shortfall = nearest - product
    close = (shortfall != 0) & (abs(shortfall) <= n * (2 * TOLERANCE))
    if np.count_nonzero(close) if type(close) is np.ndarray else close:
        product = product + stands_for(q, nearest, n) * shortfall
    return floor(product), ceil(product)


def _stands_for_exactly(q: float | Fraction, part: int | Fraction, whole: int | Fraction) -> bool:
    tolerance = TOLERANCE if isinstance(q, float) else 0
    return 0 < part < whole and abs(Fraction(q) - Fraction(part, whole)) <= tolerance


def _high_and_low_bits(x: Numbers) -> tuple[Numbers, Numbers]:
    """Two floats of 26 bits each that add up to `x`."""
    scaled = x * (2.0**27 + 1)
    high = scaled - (scaled - x)
    return high, x - high
