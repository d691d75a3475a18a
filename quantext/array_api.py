"""Exact quantiles in the array's own library and on its device, through the array API standard.

Nothing here branches on the data or copies it to the host, so these functions can be compiled,
mapped and differentiated. They need `array-api-compat`, which the `array-api` extra installs.
"""

import math
from typing import Literal

import numpy as np

from quantext._containers import Foreign
from quantext._core.arguments import Request, find_axes
from quantext._core.arrays import Array, Axis, QLike
from quantext._core.data import check_length
from quantext._core.interpolate import from_nearer
from quantext._core.messages import check_choice
from quantext._core.methods import MethodName
from quantext._core.plan import Plan, plan_for

try:
    import array_api_compat  # type: ignore[import-untyped,import-not-found,unused-ignore]
except ImportError as error:
    raise ImportError(
        "quantext.array_api needs array-api-compat: install it, or use the extra 'array-api'"
    ) from error

__all__ = ["percentile", "quantile"]


def quantile(
    a: Foreign,
    q: QLike,
    axis: Axis = None,
    *,
    method: MethodName = "linear",
    keepdims: bool = False,
    nan_policy: Literal["propagate", "omit"] = "propagate",
) -> Foreign:
    """Compute the q-th quantiles of `a`, with the ranks of `quantext.quantile`.

    Parameters
    ----------
    a : array
        Real numbers, in a library that `array-api-compat` knows.
    q, axis, method, keepdims
        As for `quantext.quantile`. `q` is made of Python's or NumPy's numbers.
    nan_policy : {"propagate", "omit"}, optional
        What NaN in a slice does: make its result NaN, or drop out. An empty slice gives NaN.

    Returns
    -------
    array
        Of the library and on the device of `a`. Values between two integers are floats.

    Examples
    --------
    >>> import jax.numpy as jnp
    >>> from quantext import array_api
    >>> array_api.quantile(jnp.arange(1, 26), 0.28, method="empirical_min")
    Array(7, dtype=int32)
    """
    return _run(a, Request(q, method, axis, keepdims, nan_policy=nan_policy))


def percentile(
    a: Foreign,
    q: QLike,
    axis: Axis = None,
    *,
    method: MethodName = "linear",
    keepdims: bool = False,
    nan_policy: Literal["propagate", "omit"] = "propagate",
) -> Foreign:
    """Compute the q-th percentiles of `a`. This is `quantile` with `q` between 0 and 100."""
    return _run(a, Request(q, method, axis, keepdims, nan_policy=nan_policy, percent=True))


@np.errstate(all="ignore")  # for libraries that are built on NumPy
def _run(a: Foreign, request: Request) -> Foreign:
    xp = _checked_namespace(a, request)
    device, axes = array_api_compat.device(a), find_axes(request.axis, a.ndim)
    plan = plan_for(request, np.dtype(np.float64), one_lane=False)
    check_length(tuple(a.shape), axes)
    length = math.prod(a.shape[axis] for axis in axes.reduced)
    shape = plan.checked_q.shape + axes.result_shape(tuple(a.shape), request.keepdims)
    dtype = a.dtype
    if xp.isdtype(dtype, "integral") and (plan.blend != "pick" or not length):
        floats = xp.__array_namespace_info__().dtypes(device=device, kind="real floating")
        dtype = floats.get("float64", floats["float32"])
    if not length:
        return xp.full(shape, xp.nan, dtype=dtype, device=device)
    if 0 in shape:
        return xp.zeros(shape, dtype=dtype, device=device)
    rows = xp.reshape(xp.permute_dims(a, axes.order), (-1, length))
    return xp.reshape(_reduce_rows(xp, rows, plan, request.nan_policy == "omit", dtype), shape)


def _checked_namespace(a: Foreign, request: Request) -> Foreign:
    check_choice("nan_policy", request.nan_policy, ("propagate", "omit"))
    if not array_api_compat.is_array_api_obj(a) or np.ma.isMaskedArray(a):
        raise TypeError(f"a must be a plain array, not {type(a).__name__}: use quantext.quantile")
    if hasattr(request.q, "device") and not isinstance(request.q, np.ndarray | np.generic):
        raise TypeError("q must be known on the host: pass Python's or NumPy's numbers")
    xp = array_api_compat.array_namespace(a)
    if not xp.isdtype(a.dtype, ("real floating", "integral")):
        raise TypeError(f"a must hold real numbers, not {a.dtype}")
    return xp


def _reduce_rows(
    xp: Foreign, rows: Foreign, plan: Plan, omits_nan: bool, dtype: Foreign
) -> Foreign:
    """The results, with a row for each q and a column for each of `rows`."""
    length, device = rows.shape[1], array_api_compat.device(rows)
    if may_have_nan := xp.isdtype(rows.dtype, "real floating"):
        n = xp.count_nonzero(~xp.isnan(rows), axis=1)
        # The standard does not say where NaN sorts to.
        rows = xp.where(xp.isnan(rows), xp.full_like(rows, xp.inf), rows)
    # The counts stay on the device, so to omit NaN the host works out the ranks for every count.
    counts_vary = may_have_nan and omits_nan
    every_count = np.arange(length + 1).clip(1) if counts_vary else np.array([length])
    ranks, gamma, _ = plan.ranker.as_arrays(every_count)

    def for_each_row(table: Array, dtype: Foreign = None) -> Foreign:
        on_device = xp.asarray(table, dtype=dtype, device=device)
        return xp.take(on_device, n, axis=1) if counts_vary else on_device

    places = xp.broadcast_to(for_each_row(ranks), (len(ranks), rows.shape[0]))
    values = xp.take_along_axis(xp.matrix_transpose(xp.sort(rows, stable=False)), places, axis=0)
    if plan.blend != "pick":
        if plan.blend == "mean":
            gamma = from_nearer(np.full((1, every_count.size), 0.5))
        from_high, fraction = gamma
        values = xp.astype(values, dtype)
        low, high = values[: plan.size, :], values[plan.size :, :]
        values = _between(xp, low, high, for_each_row(from_high), for_each_row(fraction, dtype))
    if may_have_nan:
        undefined = n == 0 if omits_nan else n < length
        values = xp.where(undefined, xp.full_like(values, xp.nan), values)
    return values


def _between(
    xp: Foreign, low: Foreign, high: Foreign, from_high: Foreign, fraction: Foreign
) -> Foreign:
    start = xp.where(from_high, high, low)
    plain = start + (high - low) * fraction
    from_halves = start + (high / 2 - low / 2) * (2 * fraction)  # where the difference overflows
    finite = xp.where(xp.isfinite(high - low), plain, from_halves)
    # With an infinite end the sum is that infinity, or NaN if the other end is its opposite.
    return xp.where(xp.isfinite(low) & xp.isfinite(high), finite, low + high)
