"""Pairs of order statistics: the interval of quantiles, and the interquartile range."""

from __future__ import annotations

import math
from contextlib import nullcontext
from decimal import Decimal
from functools import partial
from numbers import Real
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from quantext._base.arrays import (
    NAN_POLICIES,
    Array,
    Axis,
    DType,
    NanPolicy,
    QLike,
    Result,
    Scalar,
    types_among,
)
from quantext._base.messages import check_choice, refuse_records
from quantext._containers import is_dask
from quantext._core.arguments import CheckedQ, Request
from quantext._core.by_column import whole_or_by_column
from quantext._core.data import (
    explaining_objects,
    explaining_type_errors,
    lanes_and_form,
    read_data,
    refuse_foreign,
)
from quantext._core.interpolate import quiet_decimals, refuse_text, subtraction_for
from quantext._core.methods import BOTH_ENDS, Method, MethodName
from quantext._core.plan import Plan
from quantext._core.results import (
    ResultForm,
    missing_value,
    with_room_for_nan,
)
from quantext._core.route import run, run_on_container
from quantext._select.driver import select
from quantext._select.lanes import Counts, Lanes

NORMAL_IQR = 1.3489795003921634  # twice the standard normal's upper quartile
_FOR_THE_QUARTILES = "for the quartiles, call quantile(a, [0.25, 0.75], method='empirical_min')"


class Interval(NamedTuple):
    low: Result
    high: Result


def quantile_interval(
    a: object,
    q: QLike,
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
        The ``"empirical_min"`` and ``"empirical_max"`` quantiles, as floats for integer data
        unless that would change one. `low` is open at q = 0 and `high` at q = 1: -inf or inf, or
        NaT for times.

    Examples
    --------
    >>> quantext.quantile_interval([10, 20, 30, 40], [0, 0.5, 0.6])
    Interval(low=array([-inf,  20.,  30.]), high=array([10., 30., 30.]))
    """
    checked = CheckedQ(q)
    request = Request(q, axis=axis, keepdims=keepdims, weights=weights, nan_policy=nan_policy)
    data, container = read_data(a, axis, weights=weights)
    lanes, form = lanes_and_form(data, request)
    values, counts = select_ends(lanes, form, checked, BOTH_ENDS)
    low = finish_end(form, checked, values[0], counts, checked.as_meant() == 0, -1)
    high = finish_end(form, checked, values[1], counts, checked.as_meant() == 1, 1)
    return Interval(container.wrap(low), container.wrap(high))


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
    request = Request([0.25, 0.75], method, axis, keepdims, nan_policy=nan_policy)
    return whole_or_by_column(partial(_iqr, divisor), a, request)


def _iqr(divisor: float, a: object, request: Request) -> Result:
    data, container = read_data(a, request.axis)
    if not is_dask(data):
        refuse_foreign(data)
    container.refuse_values_between("iqr", _FOR_THE_QUARTILES)
    if data.dtype.kind not in "biufcmMO":
        refuse_records(data.dtype)
        raise TypeError(f"a has dtype {data.dtype}, whose values have no differences")
    if type(data) is np.ndarray and data.dtype.hasobject:
        refuse_text(types_among(data), _FOR_THE_QUARTILES.capitalize())
    quartiles = _quartiles_to_subtract(data, request)
    if is_dask(data):
        dtype = _scaled_difference(np.zeros((2, 0), quartiles.dtype), data.dtype, divisor).dtype
        options = {"drop_axis": 0, "meta": quartiles._meta.astype(dtype)}
        width = quartiles.map_blocks(_scaled_difference, data.dtype, divisor, **options)
    else:
        width = _scaled_difference(quartiles, data.dtype, divisor)
    return container.wrap(width, difference=True)


def _quartiles_to_subtract(data: Array, request: Request) -> Result:
    """An ordinary call on the bare values, but that a lane's two may be moved by the same amount.

    Floats can then hold the difference of integers that are too wide for them.
    """
    holds_wide_integers = data.dtype.kind in "iu" and data.itemsize > 4
    request.for_differences = holds_wide_integers or data.dtype.hasobject
    # `run` would make a plain TypeError of an ObjectsError, before the table could be described.
    return run_on_container(data, request) if data.dtype.hasobject else run(data, request)


def _divisor(scale: object) -> float:
    if isinstance(scale, str):
        check_choice("scale", scale, ["normal"])
        return NORMAL_IQR
    if not isinstance(scale, Real):
        raise TypeError(f"scale must be a number or 'normal', not {scale!r}")
    if not 0 < float(scale) < math.inf:
        raise ValueError(f"scale must be positive and finite, not {scale}")
    return float(scale)


def _scaled_difference(quartiles: Array, data: DType, divisor: float) -> Result:
    low, high = np.split(np.asarray(quartiles), 2)
    width: Array
    with np.errstate(all="ignore"), quiet_decimals() if data.hasobject else nullcontext():
        if low.dtype.kind in "biu":  # unsigned, a difference cannot overflow
            width = (high.astype(np.uint64) - low.astype(np.uint64)).astype(np.float64)
        elif low.dtype.hasobject:
            with explaining_type_errors():
                subtract = subtraction_for(high, low, advice=_FOR_THE_QUARTILES.capitalize())
                width = np.frompyfunc(subtract, 2, 1)(high, low)
        else:
            width = high.astype(np.float32) - low if low.dtype == np.float16 else high - low
        if data.kind in "mM" and (width.view(np.int64)[~np.isnat(low)] < 0).any():
            raise OverflowError(f"the interquartile range of a does not fit in {width.dtype}")
        if divisor != 1:  # a long duration would lose digits
            divide = np.frompyfunc(_divide_object, 2, 1) if data.hasobject else np.divide
            width = divide(width, divisor)
        if data.kind in "iu":
            width = width.astype(np.float64, copy=False)
        if data.kind == "f":
            width = width.astype(np.result_type(data, np.float32))
    if isinstance(quartiles, np.ma.MaskedArray):
        width = np.ma.MaskedArray(width, np.ma.getmaskarray(quartiles)[:1])
    return width[0]


def _divide_object(width: Scalar, divisor: float) -> Scalar:
    if isinstance(width, Decimal):
        return width / Decimal(str(divisor).removesuffix(".0"))  # or 20 / 2.0 would print as 1E+1
    return width / divisor


def select_ends(
    lanes: Lanes, form: ResultForm, checked: CheckedQ, method: Method
) -> tuple[Array, Counts]:
    """The values at both ranks of `method`, shaped `(2, q, lanes)`, and the counts."""
    plan = Plan(method, checked, lanes.dtype, weighted=lanes.weights is not None)
    with explaining_objects(lanes):
        values, counts = select(lanes, plan)
    counts = counts._replace(n=np.broadcast_to(counts.n, values.shape[1]))
    form.report(counts)
    values = with_room_for_nan(values, exact_where=~counts.undefined)
    return values.reshape(2, checked.size, values.shape[1]), counts


def finish_end(
    form: ResultForm, checked: CheckedQ, values: Array, counts: Counts, is_open: Array, sign: int
) -> Result:
    """The low or the high ends as a result, with infinity of this `sign`, or NaT, where open."""
    open_end = missing_value(values.dtype) if values.dtype.kind in "mM" else sign * np.inf
    np.copyto(values, open_end, where=is_open)
    return form.shaped(values, counts, checked.shape)
