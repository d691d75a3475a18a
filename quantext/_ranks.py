"""The rule for which q is meant.

These functions take Python numbers and arrays alike, so one rule serves every path.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

TOLERANCE = 2.0**-50
# Up to here the fractions k/n, and the halves between them, are several tolerances apart.
MAX_LENGTH = 2**46


def floor(x: Any) -> Any:
    return np.floor(x) if type(x) is np.ndarray else math.floor(x)


def ceil(x: Any) -> Any:
    return np.ceil(x) if type(x) is np.ndarray else math.ceil(x)


def means(q: Any, part: Any, whole: Any) -> Any:
    """Whether `q` stands for the share `part / whole`, strictly between 0 and 1."""
    if type(q) is np.ndarray and q.dtype.kind == "O":
        return np.frompyfunc(_means_exactly, 3, 1)(q, part, whole).astype(bool)
    # Dekker's product recovers the rounding error of q * whole, which would blur the tolerance.
    q_high, q_low = _split(q)
    high, low = _split(whole)
    product = q * whole
    error = ((q_high * high - product) + q_high * low + q_low * high) + q_low * low
    return (abs((product - part) + error) <= whole * TOLERANCE) & (part > 0) & (part < whole)


def floor_and_ceil(n: Any, q: Any) -> tuple[Any, Any]:
    """The whole numbers on either side of `n * q`: equal where `q` means some `k / n`."""
    product = n * q
    nearest = floor(product + 0.5)
    product = product + means(q, nearest, n) * (nearest - product)
    return floor(product), ceil(product)


def _means_exactly(q: float | Fraction, part: int | Fraction, whole: int | Fraction) -> bool:
    tolerance = TOLERANCE if isinstance(q, float) else 0
    return 0 < part < whole and abs(Fraction(q) - Fraction(part, whole)) <= tolerance


def _split(x: Any) -> tuple[Any, Any]:
    """Two floats of 26 bits each that add up to `x`."""
    scaled = x * (2.0**27 + 1)
    high = scaled - (scaled - x)
    return high, x - high
