"""What a float32 q and float32 weights mean. They are too coarse for the rule in `ranks.py`.

The first of these that applies gives a float64 q, which that rule then reads:

1. a step of the grid below, if q is near one;
2. the decimal that q prints as, if that is short;
3. the k/n that q is the nearest float32 to, in a slice that is not too long;
4. the decimal that q prints as, which is also all that a float16 can mean.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from quantext._base.arrays import Array, DType
from quantext._base.numbers import Numbers, either, nearest_whole
from quantext._base.printing import as_printed

_GRID = 3000  # thousandths, thirds and sixths are all multiples of one step of this grid
_GRID_TOLERANCE = 2.0**-22
_MAX_TYPED_DIGITS = 5  # a float32 that was computed seldom prints with so few
_FLOAT64_STEPS_PER_FLOAT32_STEP = 2**29
_MAX_LENGTH = 2**17  # in longer slices, too many float32 are nearest to some k/n by chance

_BLUR = 2.0**-22  # rounding the weights moves each share s by up to this times s(1 - s)
_MAX_BLURRED_LENGTH = 2**12  # the shares of more values lie too close together for that
_MAX_EXACT_WEIGHT = 2**24  # beyond this, rounding makes every float32 whole


class Float32Q(NamedTuple):
    """A q that means any k/n within `radius` of `centre`, and otherwise means `share`."""

    share: Numbers
    centre: Numbers
    radius: Numbers = 0  # if nothing is in doubt


def read_narrow_float(q: Numbers, top: int) -> Float32Q:
    """What a float32 or a float16 from 0 to `top` means, as far as that is known without n."""
    printed, n_digits = as_printed(q)
    if q.itemsize < 4:
        return Float32Q(printed / top, printed / top)
    is_array = type(q) is np.ndarray
    wide = q.astype(np.float64) if is_array else float(q)
    binary_share = wide / top
    step = nearest_whole(binary_share * _GRID)
    is_on_grid = (abs(binary_share - step / _GRID) <= _GRID_TOLERANCE) & (step % _GRID != 0)
    share = either(is_on_grid, step / _GRID, printed / top)
    is_known = is_on_grid | (n_digits <= _MAX_TYPED_DIGITS)
    wide_spacing = np.spacing(wide) if is_array else math.ulp(wide)
    half_spacing = wide_spacing * (_FLOAT64_STEPS_PER_FLOAT32_STEP / 2)
    centre = either(is_known, share, binary_share)
    return Float32Q(share, centre, either(is_known, 0, half_spacing / top))


def as_float64(
    q: Numbers, total: Numbers, n: Numbers, nearest_jump: Callable[..., Numbers], blur: Numbers = 0
) -> Numbers:
    """The share that `q` stands for, in a slice of `n` values that weigh that `total`."""
    share, centre, radius = q if type(q) is Float32Q else Float32Q(q, q)
    jump = nearest_jump(centre * total) / either(total > 0, total, 1)
    tolerance = radius * (n <= _MAX_LENGTH) + blur * jump * (1 - jump)
    is_meant = (abs(centre - jump) < tolerance) & (jump > 0) & (jump < 1)
    return either(is_meant, jump, share)


def float32_reach(q: Numbers, n: Numbers, weights: DType) -> Numbers:
    """How far `as_float64` can move the share of `q`."""
    radius = q.radius * (n <= _MAX_LENGTH) if type(q) is Float32Q else 0
    return 2 * radius + _blur(n, weights) / 4


def length_and_blur(rows: Array, n: Numbers, weights: DType) -> tuple[Array, Array]:
    """Those of each row of `n` weights. Whole ones are repeated values, and were not rounded."""
    blur = _blur(n, weights)
    is_whole = (np.floor(rows) == rows).all(axis=1)
    is_whole &= (blur == 0) | (rows.max(axis=1) <= _MAX_EXACT_WEIGHT)
    return np.where(is_whole, rows.sum(axis=1), n), np.where(is_whole, 0, blur)


def _blur(n: Numbers, weights: DType) -> Numbers:
    return _BLUR * (n <= _MAX_BLURRED_LENGTH) if weights.char == "f" else 0
