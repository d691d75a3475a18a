"""From values to shares and ranks: `cdf` and `rank_range`."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from quantext._base.arrays import Array, Axis, NanPolicy, Result
from quantext._base.messages import check_choice, refuse_records
from quantext._containers.meanings import PLAIN, Container
from quantext._core.arguments import Request
from quantext._core.data import explaining_objects, lanes_and_form, read_data
from quantext._core.interpolate import quiet_decimals, subtraction_for
from quantext._core.results import mask_empty
from quantext._distribution.counting import Cuts, Tally, count_up_to
from quantext._distribution.few_limits import ranks_of, shares_up_to
from quantext._distribution.thresholds import Thresholds


class RankRange(NamedTuple):
    low: Result
    high: Result


def cdf(
    a: object,
    y: object,
    axis: Axis = None,
    *,
    method: Literal["empirical", "linear"] = "empirical",
    weights: ArrayLike | None = None,
    keepdims: bool = False,
    nan_policy: NanPolicy = "propagate",
) -> Result:
    """Compute the share of the values of `a` that are at most `y`.

    Parameters
    ----------
    a, axis, keepdims
        As for `quantile`.
    y : array_like
        Values of the same kind as those of `a`, in any shape. NaN gives NaN.
    method : {"empirical", "linear"}, optional
        ``"linear"`` inverts the ``"linear"`` quantile. It joins the points
        ``(x(k), (k - 1) / (n - 1))`` by straight lines, and takes the highest share at a tie.
    weights : array_like, optional
        As for `quantile`, with the empirical method only.
    nan_policy : {"propagate", "omit", "raise"}, optional
        What NaN or NaT in a slice does: make its result NaN, drop out, or raise `ValueError`.

    Returns
    -------
    float or ndarray
        The axes of `y`, then those of `a` that are left.

    Examples
    --------
    >>> quantext.cdf([10, 20, 30, 40], [5, 20, 25])
    array([0. , 0.5, 0.5])
    """
    check_choice("method", method, ("empirical", "linear"))
    linear = method == "linear"
    if linear and weights is not None:
        raise ValueError("weights work only with method='empirical'")
    data, container = read_data(a, axis, weights=weights)
    is_simple = _is_one_plain_lane(data, container, axis, keepdims)
    is_simple = is_simple and weights is None and not linear
    if is_simple and (found := shares_up_to(data, y, nan_policy)) is not None:
        return found
    request = Request(None, axis=axis, keepdims=keepdims, weights=weights, nan_policy=nan_policy)
    lanes, form = lanes_and_form(data, request)
    if linear:
        container.refuse_values_between("method='linear'", "use method='empirical'")
    if linear and lanes.dtype.kind not in "biufmMO":
        refuse_records(lanes.dtype)
        raise TypeError(
            f"a has dtype {lanes.dtype}, with no values between its values: use method='empirical'"
        )
    thresholds = Thresholds(y, lanes, container)

    def shares(tally: Tally) -> Array:
        with np.errstate(all="ignore"):
            found = _linear_shares(tally, thresholds) if linear else tally.passed / tally.total
        return np.where(thresholds.missing, np.nan, found)

    with explaining_objects(lanes):
        values, counts = count_up_to(lanes, thresholds.up_to(), shares, np.dtype(float), linear)
    return form.scalar_if_0d(form.finish(values, counts, thresholds.shape))


def rank_range(
    a: object,
    y: object,
    axis: Axis = None,
    *,
    keepdims: bool = False,
    nan_policy: NanPolicy = "propagate",
) -> RankRange:
    """Find the ranks, from 1, that `y` has among the values of `a`.

    Parameters
    ----------
    a, y, axis, keepdims, nan_policy
        As for `cdf`.

    Returns
    -------
    low, high : int or ndarray
        ``count(a < y) + 1`` and ``count(a <= y)``, so ``low > high`` where `y` is absent. They are
        floats if any is NaN, for a NaN in `y` or one that propagates from `a`.

    Examples
    --------
    >>> quantext.rank_range([10, 20, 20, 40], 20)
    RankRange(low=np.int64(2), high=np.int64(3))
    """
    data, container = read_data(a, axis)
    is_simple = _is_one_plain_lane(data, container, axis, keepdims)
    if is_simple and (pair := ranks_of(data, y, nan_policy)) is not None:
        return RankRange(*pair)
    request = Request(None, axis=axis, keepdims=keepdims, nan_policy=nan_policy)
    lanes, form = lanes_and_form(data, request)
    thresholds = Thresholds(y, lanes, container)
    cuts = Cuts(*map(np.concatenate, zip(thresholds.below(), thresholds.up_to(), strict=True)))
    with explaining_objects(lanes):
        values, counts = count_up_to(lanes, cuts, _passed, np.dtype(np.int64), neighbours=False)
    form.check_nan_policy(counts)  # a slice with no values needs no warning: y is first in it
    ranks: Array = values.reshape(2, len(thresholds.floor), values.shape[1])
    ranks[0] += 1
    undefined = thresholds.missing | counts.has_nan
    if undefined.any():
        ranks = np.where(undefined, np.nan, ranks)
    if form.masked:
        ranks = mask_empty(ranks, counts)
    shape = thresholds.shape + form.shape
    return RankRange(*[form.scalar_if_0d(side.reshape(shape)) for side in ranks])


def _is_one_plain_lane(data: Array, container: Container, axis: Axis, keepdims: bool) -> bool:
    if keepdims or container is not PLAIN or type(data) is not np.ndarray:
        return False
    return axis is None or (data.ndim == 1 and type(axis) is int and axis in (0, -1))


def _passed(tally: Tally) -> Array:
    return tally.passed


def _linear_shares(tally: Tally, thresholds: Thresholds) -> Array:
    passed = tally.passed
    n = tally.total
    assert tally.neighbours is not None
    inside = (passed > 0) & (passed < n) & ~thresholds.missing
    y, excess, left, right = (
        np.broadcast_to(side, passed.shape)[inside]
        for side in (thresholds.floor, thresholds.excess, *np.split(tally.neighbours, 2))
    )
    on_value = (y == left) & ~np.broadcast_to(thresholds.above_floor, passed.shape)[inside]
    if left.dtype.kind in "iu":  # unsigned, a difference cannot overflow
        start = left.astype(np.uint64)
        between = (y.astype(np.uint64) - start + excess) / (right.astype(np.uint64) - start)
    elif left.dtype.hasobject:
        subtract = np.frompyfunc(
            subtraction_for(y, left, right, advice="Use method='empirical'"), 2, 1
        )
        with quiet_decimals():
            between = subtract(y, left) / subtract(right, left)
    else:
        wide = np.result_type(y, left, np.float64)
        y = y.astype(wide)
        left = left.astype(wide)
        right = right.astype(wide)
        scale = np.where(np.isinf(right - left), 0.5, 1)
        between = (y * scale - left * scale + excess * scale) / (right * scale - left * scale)
    fraction = np.zeros(passed.shape)
    # The linear quantile stays at -inf all the way to the next value, if that is finite.
    from_minus_infinity = (left == -np.inf) & (right != np.inf)
    fraction[inside] = np.where(on_value, 0, np.where(from_minus_infinity, 1, between))
    return np.where(inside, (passed - 1 + fraction) / (n - 1), passed > 0)
