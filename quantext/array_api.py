"""Exact quantiles in the array's own library and on its device, through the array API standard.

Nothing here branches on the data or copies it to the host, so these functions can be compiled,
mapped and differentiated. They need `array-api-compat`, which the `array-api` extra installs.
"""

from __future__ import annotations

import math
import sys
from functools import partial
from typing import Literal

import numpy as np

from quantext._base.arrays import Array, Axis, QLike
from quantext._base.axes import find_axes
from quantext._base.messages import check_choice
from quantext._containers import Foreign, is_dask, is_type
from quantext._containers.unwrap import unwrap
from quantext._core.arguments import Request
from quantext._core.data import check_length
from quantext._core.methods import MethodName
from quantext._core.plan import plan_for

try:
    import array_api_compat  # type: ignore[import-untyped,import-not-found,unused-ignore]
except ImportError as error:
    raise ImportError(
        "quantext.array_api needs array-api-compat: install it, or use the extra 'array-api'"
    ) from error

__all__ = ["percentile", "quantile"]

_NEGLIGIBLE = 1e-30  # a weight that float32 holds, but that is lost in its rounding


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


class _HostPlan:
    """All that can be worked out without the values of `a`."""

    def __init__(self, a: Foreign, request: Request) -> None:
        xp = _checked_namespace(a, request)
        self.xp = xp
        self.axes = find_axes(request.axis, a.ndim)
        shape = tuple(a.shape)
        plan = plan_for(request, np.dtype(np.float64), one_lane=False)
        check_length(shape, self.axes)
        self.blend = plan.blend
        self.length = math.prod(shape[axis] for axis in self.axes.reduced)
        self.shape = plan.checked_q.shape + self.axes.result_shape(shape, request.keepdims)

        device = array_api_compat.device(a)
        is_sharded = hasattr(device, "device_set")  # by JAX, in a way that would not fit our tables
        self.device = None if is_sharded else device
        info = xp.__array_namespace_info__()
        is_float = xp.isdtype(a.dtype, "real floating")
        self.dtype = a.dtype
        self.index_dtype = info.default_dtypes(device=self.device)["indexing"]
        if not is_float and (self.blend != "pick" or not self.length):
            floats = info.dtypes(device=self.device, kind="real floating")
            self.dtype = floats.get("float64", floats["float32"])

        # The counts stay on the device. So to omit NaN, the tables have a column for every count.
        self.omits_nan = is_float and request.nan_policy == "omit"
        counts = np.arange(self.length + 1) if self.omits_nan else np.array([self.length])
        self.ranks, self.gamma, _ = plan.ranker.as_arrays(counts.clip(1))


@np.errstate(all="ignore")  # for libraries that are built on NumPy
def _run(a: Foreign, request: Request) -> Foreign:
    make_plan = partial(_HostPlan, a, request)
    torch = sys.modules.get("torch")
    if torch is not None and torch.compiler.is_compiling():
        # It would trace our NumPy calls too, and work out the ranks in its own arithmetic.
        make_plan = torch.compiler.disable(make_plan)
    plan = make_plan()
    xp = plan.xp
    size = math.prod(plan.shape)
    if plan.length and size:
        rows = xp.reshape(xp.permute_dims(a, plan.axes.order), (-1, plan.length))
        return xp.reshape(_reduce_rows(xp, rows, plan), plan.shape)
    values = xp.full((size,), xp.nan if size else 0, dtype=plan.dtype, device=plan.device)
    # Adding the sum of none of its values ties the result to `a`, so that it has a gradient.
    return xp.reshape(values + xp.sum(xp.reshape(a, (-1,))[:0], dtype=plan.dtype), plan.shape)


def _checked_namespace(a: Foreign, request: Request) -> Foreign:
    check_choice("nan_policy", request.nan_policy, ("propagate", "omit"))
    is_plain = array_api_compat.is_array_api_obj(a) and not (is_dask(a) or np.ma.isMaskedArray(a))
    if not is_plain or hasattr(a, "get_mask") or (hasattr(a, "mask") and np.any(a.mask)):
        raise TypeError(f"a must be a plain array, not {type(a).__name__}: use quantext.quantile")
    if isinstance(a, np.ndarray) and unwrap(a, "a")[1].foreign_unit is not None:
        raise TypeError("a has a unit that the result would lose: pass its bare numbers")
    _check_q(request.q)
    xp = array_api_compat.array_namespace(a)
    if not xp.isdtype(a.dtype, ("real floating", "integral")):
        raise TypeError(f"a must hold real numbers, not {a.dtype}")
    return xp


def _check_q(q: object) -> None:
    items = q if isinstance(q, list | tuple) else [q]
    is_traced = any(is_type(type(item), "jax.core", "Tracer") for item in items)
    if is_traced or (hasattr(q, "device") and not isinstance(q, np.ndarray | np.generic)):
        raise TypeError(
            "q must be known on the host: pass Python's or NumPy's numbers. "
            "Under jax.jit, q must be static, as with static_argnames='q'"
        )


def _reduce_rows(xp: Foreign, rows: Foreign, plan: _HostPlan) -> Foreign:
    """The results, with a row for each q and a column for each of `rows`."""
    may_have_nan = xp.isdtype(rows.dtype, "real floating")
    if may_have_nan:
        n = xp.sum(xp.astype(~xp.isnan(rows), plan.index_dtype), axis=1, dtype=plan.index_dtype)
        # The standard does not say where NaN sorts to.
        rows = xp.where(xp.isnan(rows), xp.full_like(rows, xp.inf), rows)

    def for_each_row(table: Array, dtype: Foreign) -> Foreign:
        on_device = xp.asarray(table, dtype=dtype, device=plan.device)
        return xp.take(on_device, n, axis=1) if plan.omits_nan else on_device

    places = for_each_row(plan.ranks, plan.index_dtype)
    places = xp.broadcast_to(places, (places.shape[0], rows.shape[0]))
    values = xp.take_along_axis(xp.matrix_transpose(xp.sort(rows, stable=False)), places, axis=0)
    if plan.blend != "pick":
        working_dtype = plan.dtype if xp.finfo(plan.dtype).bits >= 32 else xp.float32
        values = xp.astype(values, working_dtype)
        half = places.shape[0] // 2
        low, high = values[:half, :], values[half:, :]
        if plan.blend == "mean":
            total = low + high
            values = xp.where(xp.isfinite(total), total / 2, low / 2 + high / 2)
        else:
            from_high, fraction = map(for_each_row, plan.gamma, (xp.bool, working_dtype))
            values = _between(xp, low, high, from_high, fraction)
        values = xp.astype(values, plan.dtype)
    if may_have_nan:
        undefined = n == 0 if plan.omits_nan else n < plan.length
        values = xp.where(undefined, xp.full_like(values, xp.nan), values)
    return values


def _between(
    xp: Foreign, low: Foreign, high: Foreign, from_high: Foreign, fraction: Foreign
) -> Foreign:
    near = xp.where(from_high, high, low)
    far = xp.where(from_high, low, high)
    # Where an end is infinite or the difference overflows, a weighted sum has the right value and
    # gradient. Its weights must not be 0, which would make NaN of an infinity.
    weight = xp.abs(fraction) + _NEGLIGIBLE
    weighted_sum = near * (1 - weight) + far * weight
    return xp.where(xp.isfinite(high - low), near + (high - low) * fraction, weighted_sum)
