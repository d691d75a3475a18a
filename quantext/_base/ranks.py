"""The rule for which q is meant.

A quantile jumps to the next value at each share k/n. A float seldom holds such a share, so one
that is near enough to a jump is taken to lie on it.

These functions take Python numbers and arrays alike, so one rule serves every path.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from quantext._base.printing import as_printed

# A Python number or an array of numbers, for which the type checker has no common arithmetic.
Numbers: TypeAlias = Any

# The rounding of a float64 that was typed, or made in a few operations.
TOLERANCE = 2.0**-50
# Up to this n, the fractions k/n and the halves between them are several tolerances apart.
MAX_LENGTH = 2**46

# `np.arange` and running sums drift further. That much is forgiven only around a short decimal.
DRIFT = 2.0**-40
_MILLIONTHS = 10**6
FLOAT64_REACH = DRIFT + 4 * TOLERANCE  # no float64 means a jump that lies further away

_MAX_TYPED_DIGITS = 5  # a float32 that was computed seldom prints with so few
_FLOAT32_TOLERANCE = 2.0**-22
_FLOAT64_STEPS_PER_FLOAT32_STEP = 2**29
_GRID = 3000  # thousandths, thirds and sixths are all multiples of one step of this grid
_MAX_FLOAT32_LENGTH = 2**17  # in longer slices, too many float32 are nearest to some k/n by chance


class Float32Q(NamedTuple):
    """A q that means any k/n within `radius` of `centre`, and otherwise means `share`."""

    share: Numbers
    centre: Numbers
    radius: Numbers

    def is_in_doubt(self) -> Numbers:
        """Whether it may be a rounded k/n. Otherwise it is read as a float64 `share` would be."""
        return self.radius != TOLERANCE


def floor(x: Numbers) -> Numbers:
    return np.floor(x) if type(x) is np.ndarray else math.floor(x)


def ceil(x: Numbers) -> Numbers:
    return np.ceil(x) if type(x) is np.ndarray else math.ceil(x)


def either(condition: Numbers, chosen: Numbers, other: Numbers) -> Numbers:
    if type(condition) is np.ndarray:
        return np.where(condition, chosen, other)
    return chosen if condition else other


def floor_and_ceil(n: Numbers, q: Numbers) -> tuple[Numbers, Numbers]:
    """The whole numbers on either side of `n * q`: equal where `q` means some `k / n`."""
    is_float32 = type(q) is Float32Q
    position = n * (q.share if is_float32 else q)
    distance = abs(_nearest_whole(position) - position)
    reach = furthest_from_its_jump(q, n) if is_float32 else FLOAT64_REACH
    if _any((distance != 0) & (distance <= n * reach)):  # as it seldom is
        position = position_meant(q, n, n, _nearest_whole)
    return floor(position), ceil(position)


def position_meant(
    q: Numbers | Float32Q,
    total: Numbers,
    n: Numbers,
    nearest_jump: Callable[[Numbers], Numbers],
    blur: Numbers = 0,
) -> Numbers:
    """`q * total`, or the jump that `q` means, in a slice of `n` values that weigh that total.

    With a `blur`, each share s is itself uncertain by `blur * s * (1 - s)`.
    """

    def jump_near(reading: Numbers, tolerance: Numbers) -> tuple[Numbers, Numbers]:
        jump = nearest_jump(reading * total)
        return jump, _is_near(reading, jump, total, tolerance, blur)

    share = q.share if type(q) is Float32Q else q
    jump, is_on_jump = jump_near(share, TOLERANCE)
    position = either(is_on_jump, jump, share * total)
    if _all(is_on_jump):
        return position
    second_jump, is_on_second = jump_near(*_second_reading(q, n))
    second_position = either(is_on_second, second_jump, position)
    return either(is_on_jump, position, second_position)


def furthest_from_its_jump(q: Numbers | Float32Q, n: Numbers, blur: Numbers = 0) -> Numbers:
    """No jump that lies further than this from the share of `q` can be meant by it."""
    reach = FLOAT64_REACH + blur / 4
    if type(q) is Float32Q:
        return reach + 2 * q.radius * _may_be_rounded_jump(q, n)
    return reach


def read_narrow_float(q: Numbers, top: int) -> Float32Q:
    """What a float32 or a float16 from 0 to `top` means, as far as that is known without n."""
    printed, n_digits = as_printed(q)
    share = printed / top
    is_typed = n_digits <= _MAX_TYPED_DIGITS
    if q.itemsize < 4 or _all(is_typed):
        return Float32Q(share, share, TOLERANCE)
    is_array = type(q) is np.ndarray
    wide = q.astype(np.float64) if is_array else float(q)
    binary_share = wide / top
    step = _nearest_whole(binary_share * _GRID)
    is_on_grid = (abs(binary_share - step / _GRID) <= _FLOAT32_TOLERANCE) & (step % _GRID != 0)
    share_if_computed = either(is_on_grid, step / _GRID, share)
    share = either(is_typed, share, share_if_computed)
    is_known = is_typed | is_on_grid
    wide_spacing = np.spacing(wide) if is_array else math.ulp(wide)
    half_spacing = wide_spacing * (_FLOAT64_STEPS_PER_FLOAT32_STEP / 2)
    centre = either(is_known, share, binary_share)
    return Float32Q(share, centre, either(is_known, TOLERANCE, half_spacing / top))


def _second_reading(q: Numbers | Float32Q, n: Numbers) -> tuple[Numbers, Numbers]:
    """What else `q` may stand for, if it lies on no jump as it is; and within which tolerance."""
    if type(q) is Float32Q:
        was_rounded = _may_be_rounded_jump(q, n)
        centre = either(was_rounded, q.centre, _without_drift(q.share))
        return centre, either(was_rounded, q.radius, TOLERANCE)
    return _without_drift(q), TOLERANCE


def _may_be_rounded_jump(q: Float32Q, n: Numbers) -> Numbers:
    return q.is_in_doubt() & (n <= _MAX_FLOAT32_LENGTH)


def _without_drift(q: Numbers) -> Numbers:
    millionths = _nearest_whole(q * _MILLIONTHS)
    return either(_is_near(q, millionths, _MILLIONTHS, DRIFT), millionths / _MILLIONTHS, q)


def _nearest_whole(x: Numbers) -> Numbers:
    return floor(x + 0.5)


def _is_near(
    q: Numbers, part: Numbers, whole: Numbers, tolerance: Numbers, blur: Numbers = 0
) -> Numbers:
    """Whether `q` is that near to the share `part / whole`, which is strictly between 0 and 1."""
    arguments = q, part, whole, tolerance, blur
    if type(q) is np.ndarray and q.dtype.hasobject:
        return np.asarray(_are_near_exactly(*arguments), bool)
    if _any(blur):
        share = part / np.maximum(whole, 1)  # the total of a slice without values is 0
        tolerance = tolerance + blur * share * (1 - share)
    excess = abs(q * whole - part) - whole * tolerance
    is_near = (excess <= 0) & (part > 0) & (part < whole)
    # Rounding moves the product by at most an eighth of `TOLERANCE`. So floats give the right
    # answer, except at the very edge.
    is_unsure = abs(excess) < whole * (TOLERANCE / 4)
    if _any(is_unsure):
        out = np.array(is_near)
        return _are_near_exactly(*arguments, out=out, where=is_unsure, casting="unsafe")[()]
    return is_near


def _is_near_exactly(
    q: float | Fraction, part: Numbers, whole: Numbers, tolerance: float, blur: float
) -> bool:
    if not 0 < part < whole:
        return False
    share = Fraction(part) / Fraction(whole)
    allowed = tolerance if isinstance(q, float) else 0  # a Fraction was never rounded
    if blur:
        allowed += blur * share * (1 - share)
    return abs(Fraction(q) - share) <= allowed


_are_near_exactly: Any = np.frompyfunc(_is_near_exactly, 5, 1)


def _any(flags: Numbers) -> Numbers:
    return np.count_nonzero(flags) if type(flags) is np.ndarray else flags


def _all(flags: Numbers) -> Numbers:
    return np.count_nonzero(flags) == flags.size if type(flags) is np.ndarray else flags
