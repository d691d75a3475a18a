"""The rule for which q is meant.

A quantile jumps to the next value at each share k/n. A float seldom holds such a share, so one
that is near enough to a jump is taken to lie on it.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from quantext._base.float32 import Float32Q, as_float64
from quantext._base.numbers import Numbers, all_of, any_of, ceil, either, floor, nearest_whole

# The rounding of a float64 that was typed, or made in a few operations.
TOLERANCE = 2.0**-50
# Up to this n, the fractions k/n and the halves between them are several tolerances apart.
MAX_LENGTH = 2**46

# `np.arange` and running sums drift further. That much is forgiven only around a short decimal.
DRIFT = 2.0**-40
_MILLIONTHS = 10**6
FLOAT64_REACH = DRIFT + 4 * TOLERANCE  # no float64 means a jump that lies further away


def floor_and_ceil(n: Numbers, q: Numbers) -> tuple[Numbers, Numbers]:
    """The whole numbers on either side of `n * q`: equal where `q` means some `k / n`."""
    if type(q) is Float32Q:
        q = as_float64(q, n, n, nearest_whole)
    position = n * q
    distance = abs(nearest_whole(position) - position)
    if any_of((distance != 0) & (distance <= n * FLOAT64_REACH)):  # as it seldom is
        position = position_meant(q, n, nearest_whole)
    return floor(position), ceil(position)


def position_meant(q: Numbers, total: Numbers, nearest_jump: Callable[..., Numbers]) -> Numbers:
    """`q * total`, or the jump that `q` means. The total is that of the weights, or else n."""
    jump = nearest_jump(q * total)
    is_on_jump = _is_near(q, jump, total, TOLERANCE)
    if all_of(is_on_jump):
        return jump
    decimal = _without_drift(q)
    jump_of_decimal = nearest_jump(decimal * total)
    has_drifted = _is_near(decimal, jump_of_decimal, total, TOLERANCE)
    otherwise = either(has_drifted, jump_of_decimal, q * total)
    return either(is_on_jump, jump, otherwise)


def _without_drift(q: Numbers) -> Numbers:
    millionths = nearest_whole(q * _MILLIONTHS)
    return either(_is_near(q, millionths, _MILLIONTHS, DRIFT), millionths / _MILLIONTHS, q)


def _is_near(q: Numbers, part: Numbers, whole: Numbers, tolerance: float) -> Numbers:
    """Whether `q` is that near to the share `part / whole`, which is strictly between 0 and 1."""
    arguments = q, part, whole, tolerance
    if type(q) is np.ndarray and q.dtype.hasobject:
        return np.asarray(_are_near_exactly(*arguments), bool)
    excess = abs(q * whole - part) - whole * tolerance
    is_near = (excess <= 0) & (part > 0) & (part < whole)
    # Rounding moves the product by at most an eighth of `TOLERANCE`. So floats give the right
    # answer, except at the very edge.
    is_unsure = abs(excess) < whole * (TOLERANCE / 4)
    if any_of(is_unsure):
        out = np.array(is_near)
        return _are_near_exactly(*arguments, out=out, where=is_unsure, casting="unsafe")[()]
    return is_near


def _is_near_exactly(q: float | Fraction, part: Numbers, whole: Numbers, tolerance: float) -> bool:
    allowed = tolerance if isinstance(q, float) else 0  # a Fraction was never rounded
    return 0 < part < whole and abs(Fraction(q) - Fraction(part) / Fraction(whole)) <= allowed


_are_near_exactly: Any = np.frompyfunc(_is_near_exactly, 4, 1)
