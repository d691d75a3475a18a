"""Pairs of order statistics: the interval of quantiles, and the interquartile range."""

import math
from dataclasses import replace
from numbers import Real
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Levels, is_dask, refuse_foreign, unwrap
from ._basics import NAN_POLICIES, Array, Axis, DType, LevelsLike, NanPolicy, Result, check_choice
from ._definitions import METHODS, MethodName
from ._pipeline import Reduction, Request, finish_ends, run, select_ends

_BOTH_ENDS = replace(METHODS["midpoint_empirical"], blend="both")
NORMAL_IQR = 1.3489795003921634  # twice the standard normal's upper quartile


class Interval(NamedTuple):
    low: Result
    high: Result


def quantile_interval(
    a: object,
    q: LevelsLike,
    axis: Axis = None,
    *,
    weights: ArrayLike | None = None,
    keepdims: bool = False,
    nan_policy: NanPolicy = "propagate",
) -> Interval:
    """Find all the q-quantiles: the values with at most a share q below and 1 - q above them.

    Parameters
    ----------
    a, q, axis, weights, keepdims
        As for `quantile`.
    nan_policy : {"propagate", "omit", "raise"}, optional
        As for `cdf`.

    Returns
    -------
    low, high : scalar or ndarray
        The ``"empirical_min"`` and ``"empirical_max"`` quantiles, as floats for integer data.
        `low` is open at q = 0 and `high` at q = 1: -inf or inf, or NaT for times.

    Examples
    --------
    >>> quantext.quantile_interval([10, 20, 30, 40], [0, 0.5, 0.6])
    Interval(low=array([-inf,  20.,  30.]), high=array([10., 30., 30.]))
    """
    levels = Levels(q)
    request = Request(q, axis=axis, keepdims=keepdims, weights=weights, nan_policy=nan_policy)
    reduction = Reduction(*unwrap(a), request)
    values, counts = select_ends(reduction, levels, _BOTH_ENDS)
    shares = levels.as_meant()
    return Interval(*finish_ends(reduction, levels, values, counts, shares == 0, shares == 1))


def iqr(
    a: object,
    axis: Axis = None,
    *,
    method: MethodName = "midpoint_empirical",
    scale: float | Literal["normal"] = 1.0,
    keepdims: bool = False,
    nan_policy: NanPolicy = "propagate",
) -> Result:
    """Compute the interquartile range, ``(Q(0.75) - Q(0.25)) / scale``.

    Parameters
    ----------
    a, axis, method, keepdims
        As for `quantile`.
    scale : float or "normal", optional
        A positive divisor. ``"normal"`` is 1.349, with which the result estimates the standard
        deviation of normal data.
    nan_policy : {"propagate", "omit", "raise"}, optional
        As for `cdf`.

    Returns
    -------
    scalar or ndarray
        Floats for numbers, and durations for times.

    Examples
    --------
    >>> quantext.iqr([1, 2, 3, 4, 5, 6, 7, 8])
    np.float64(4.0)
    """
    divisor = _divisor(scale)
    check_choice("nan_policy", nan_policy, NAN_POLICIES)
    data, container = unwrap(a)
    if not is_dask(data):
        refuse_foreign(data)
    container.refuse_values_between("iqr")
    if data.dtype.kind not in "biufcmMO":
        raise TypeError(f"a has dtype {data.dtype}, whose values have no differences")
    quartiles = run(data, Request([0.25, 0.75], method, axis, keepdims, nan_policy=nan_policy))
    if is_dask(data):
        dtype = _spread(np.zeros((2, 0), quartiles.dtype), data.dtype, divisor).dtype
        meta = quartiles._meta.astype(dtype)
        spread = quartiles.map_blocks(_spread, data.dtype, divisor, drop_axis=0, meta=meta)
    else:
        spread = _spread(quartiles, data.dtype, divisor)
    return container.wrap(spread, difference=True)


def _divisor(scale: object) -> float:
    if isinstance(scale, str):
        check_choice("scale", scale, ["normal"])
        return NORMAL_IQR
    if not isinstance(scale, Real):
        raise TypeError(f"scale must be a number or 'normal', not {scale!r}")
    if not 0 < float(scale) < math.inf:
        raise ValueError(f"scale must be positive and finite, not {scale}")
    return float(scale)


def _spread(quartiles: Array, data: DType, divisor: float) -> Result:
    low, high = np.split(np.asarray(quartiles), 2)
    spread: Array
    with np.errstate(all="ignore"):
        if low.dtype.kind in "biu":  # unsigned, a difference cannot overflow
            spread = (high.astype(np.uint64) - low.astype(np.uint64)).astype(np.float64)
        else:
            spread = high.astype(np.float32) - low if low.dtype == np.float16 else high - low
        if data.kind in "mM" and (spread.view(np.int64)[~np.isnat(low)] < 0).any():
            raise OverflowError(f"the interquartile range of a does not fit in {spread.dtype}")
        if divisor != 1:  # a long duration would lose digits
            spread = spread / divisor
        if data.kind in "iu":
            spread = spread.astype(np.float64, copy=False)
        if data.kind == "f":
            spread = spread.astype(np.result_type(data, np.float32))
    if isinstance(quartiles, np.ma.MaskedArray):
        spread = np.ma.MaskedArray(spread, np.ma.getmaskarray(quartiles)[:1])
    return spread[0]
