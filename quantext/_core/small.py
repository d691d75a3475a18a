"""The shortcut for plain arrays so small that setting up lanes would be much of a call.

It serves most calls. It has the same plan, choice and kernels as the general route, and gives the
same results.

A function here returns None when it meets something unusual, such as a lane to warn of. The call
then starts again on the general route. That is safe, since only copies have been reordered.
"""

import math

import numpy as np

from quantext._base.arrays import NAT, Array, DType, Result, Scalar, Shape
from quantext._base.axes import find_axes, keeps_dims
from quantext._core.arguments import Request
from quantext._core.interpolate import Gamma, lerp
from quantext._core.plan import Plan, plan_for
from quantext._select import Query, tuning
from quantext._select.choice import Choice, choice_for, repays_counting_several_q
from quantext._select.driver import pick
from quantext._select.lanes import Counts, Lanes, cast_quietly, count_rows, sorting_dtype
from quantext._select.partition import IN_PLACE_KERNELS, reorder_flat
from quantext._select.presorted import read_if_ordered
from quantext._select.short_filter import count_ties, filter_row, is_mostly_one_value, sorted_sample
from quantext._select.sort import sort_and_take

_TINY = Choice(("sort",), lanes_per_tile=1, block_size=tuning.TILE_SIZE)
# The dtypes that can be combined as Python's numbers, and how large their values may be. The sum
# and the difference of two must neither overflow nor, for integers, be rounded as a float.
_LISTED_LIMITS = {code: float(np.finfo(code).max) / 2 for code in "fd"}
_LISTED_LIMITS |= dict.fromkeys("?bhilqBHILQ", 2**52)
_LEAST_FLOAT32 = 2.0**-125  # that does not underflow, with a factor of 2 to spare for rounding


def run_small(a: Array, request: Request) -> Result | None:
    """The result, or None if the call has to take the general route."""
    if type(a) is not np.ndarray or not (a.ndim and 0 < a.size <= tuning.MAX_SMALL_SIZE):
        return None
    if request.has_weights or a.dtype.kind not in "fiubmM" or not a.dtype.isnative:
        return None

    axes = None if request.axis is None else find_axes(request.axis, a.ndim)
    n_kept = 0 if axes is None else axes.n_kept
    plan = plan_for(request, a.dtype, one_lane=not n_kept)
    shape = plan.checked_q.shape
    keepdims = request.keepdims and keeps_dims(request.keepdims)
    if keepdims:
        shape += find_axes(request.axis, a.ndim).result_shape(a.shape, keepdims)
    # Python's numbers can stand in only for a result in float64, in which they compute, or in the
    # data's own dtype: that is a picked value, or a float32, which `_combine_lists` sees to.
    dtypes_suit_lists = a.dtype.char in _LISTED_LIMITS and plan.dtype.char in (a.dtype.char, "d")
    if plan.ranker.suits_lists and dtypes_suit_lists and not (n_kept or plan.for_differences):
        return _run_on_lists(a, request, plan, shape)

    kept_first = a if axes is None else a.transpose(axes.order)
    shape += () if keepdims else kept_first.shape[:n_kept]
    if plan.size and not plan.dtype.hasobject:
        values = _run_on_rows(kept_first, n_kept, request.nan_policy, plan)
        if values is not None:
            return values.reshape(shape) if shape else values[0, 0]
    return None


def _run_on_lists(a: Array, request: Request, plan: Plan, shape: Shape) -> Result | None:
    """A few q of one lane, which are quicker to combine as Python's numbers.

    None if there is something to report.
    """
    values = a.ravel("K")
    if _holds_nan(values):
        if request.nan_policy == "propagate":
            # NumPy returns the data's own NaN when it computes a scalar.
            dtype = a.dtype if plan.numpy_uses_scalars and plan.method.in_numpy else plan.dtype
            return np.full(shape, np.nan, dtype)[()]
        values = values.compress(values == values)
        if request.nan_policy == "raise" or not values.size:
            return None
    ranks, gammas = plan.positions.as_lists(values.size)
    picked = _pick_list(values, ranks, plan)
    results = _combine_lists(plan, a.dtype, picked, gammas)
    if results is None:  # too extreme for Python's numbers
        column = np.array(picked, sorting_dtype(a.dtype))[:, np.newaxis]
        return plan.combine(column, values.size).reshape(shape)[()]
    return np.array(results, plan.dtype).reshape(shape) if shape else plan.dtype.type(results[0])


def _pick_list(values: Array, ranks: list[int], query: Query) -> list[Scalar]:
    """The values at the query's `ranks` of a small flat array without NaN, as Python's numbers."""
    if values.size < tuning.MIN_GLANCED_SIZE:
        choice = _TINY if values.size <= tuning.MAX_TINY_SIZE else choice_for(values, 0, query)
    else:
        sample = sorted_sample(values)
        has_one_q = len(query.q) == 1
        may_count = has_one_q or repays_counting_several_q(values.size)
        found = count_ties(values, sample, ranks) if may_count else None
        if found := found or read_if_ordered(values, sample, ranks):
            return found
        # For several q of a 16-bit image, a glance must still count its levels.
        is_seen = has_one_q or values.itemsize != 2
        choice = choice_for(values, 0, query, tied=is_mostly_one_value(sample) if is_seen else None)
        if choice.kernels[0] == "short filter":
            row = values.astype(sorting_dtype(values.dtype), copy=False)
            return filter_row(row, sample, ranks, choice.kernels[-1])
    kernel = choice.kernels[0]
    if kernel in IN_PLACE_KERNELS:
        return reorder_flat(_copied(values, choice), ranks, kernel)
    return list(pick(Lanes(values, 0, values.dtype), query, choice)[0].ravel().tolist())


def _combine_lists(
    plan: Plan, data_dtype: DType, picked: list[Scalar], gammas: list[Gamma]
) -> list[Scalar] | None:
    """`Plan.combine` for one lane, in Python's numbers. None if one is too extreme for them."""
    if plan.blend == "pick":
        return picked
    limit = _LISTED_LIMITS[data_dtype.char]
    results = []
    for index, gamma in enumerate(gammas):
        low, high = picked[index], picked[index + len(gammas)]
        if not (-limit < low and high < limit):
            return None
        if plan.blend == "mean":
            results.append((low + high) / 2)
        elif data_dtype.char != "f":
            results.append(lerp(low, high, gamma))
        else:  # each operation has to be rounded to 32 bits, as NumPy's is
            from_high, fraction = gamma
            if fraction and high != low and abs((high - low) * fraction) < _LEAST_FLOAT32:
                return None
            gamma = from_high, fraction if plan.dtype.char == "f" else np.float64(fraction)
            results.append(lerp(np.float32(low), np.float32(high), gamma))
    return results


def _run_on_rows(a: Array, n_kept: int, nan_policy: str, plan: Plan) -> Array | None:
    """The results of the lanes along the last axes of `a`, with a column for each.

    None if there is NaT or something to report, or if the chosen kernel needs more than rows.
    """
    is_time = a.dtype.kind in "mM"
    values = a.view(np.int64) if is_time else a
    length = math.prod(a.shape[n_kept:])
    omits_nan = nan_policy == "omit"
    is_tiny = a.size <= tuning.MAX_TINY_SIZE
    choice = _TINY if is_tiny else choice_for(values, n_kept, plan, omits_nan)
    kernel = IN_PLACE_KERNELS.get(choice.kernels[0])
    if kernel is None:
        return None
    rows = _copied(values, choice).reshape(-1, length)
    if is_time and rows.item(rows.argmin()) == NAT:
        return None
    if not _holds_nan(rows):
        return plan.combine(kernel(rows, plan.ranks(length)), length)

    nan = np.isnan(rows)
    if nan_policy == "propagate" and n_kept:  # a lane with NaN needs no selection
        without_nan = ~nan.any(axis=1)
        results = np.full((plan.size, len(rows)), np.nan, plan.dtype)
        if np.count_nonzero(without_nan):
            picked = kernel(rows[without_nan], plan.ranks(length))
            results[:, without_nan] = plan.combine(picked, length)
        return results
    n = length - count_rows(nan)
    if not (omits_nan and Counts(n).all_defined()):
        return None
    # Below the size of the glance, the kernel was chosen without knowing of the NaN.
    if kernel is sort_and_take or a.size < tuning.MIN_GLANCED_SIZE:
        return plan.combine(sort_and_take(rows, plan.ranks(n)), n)  # NaN sorts last
    np.copyto(rows, np.inf, where=nan)
    return plan.combine(kernel(rows, plan.ranks(n)), n)


def _copied(values: Array, choice: Choice) -> Array:
    if values.itemsize > 2:  # `copy` starts sooner than `astype`
        return values.copy()
    return cast_quietly(values, sorting_dtype(values.dtype, choice.widen))


def _holds_nan(values: Array) -> bool:
    """`argmax` stops at the first NaN, and on a small array is quicker than `max` or `isnan`."""
    return values.dtype.kind == "f" and math.isnan(values.item(values.argmax()))
