"""The one path behind the quantile functions, the medians and reducers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._containers import PLAIN, is_dask, is_foreign, unwrap
from ._lanes import Lanes, native
from ._levels import Levels
from ._methods import find_method
from ._out import prepare_out, write_out
from ._plan import Plan
from ._reduction import Reduction
from ._select import select
from ._small import small_quantile
from ._types import SPOILED, Array, Axis

_NUMBERS = (int, float, np.number)


def compute(
    a: Any,
    q: Any,
    percent: bool,
    method_name: str,
    nan_policy: str,
    axis: Axis,
    keepdims: bool,
    out: Array | None = None,
    overwrite_input: bool = False,
    weights: Any = None,
    numpy_median: Callable[..., Any] | None = None,
) -> Any:
    method = find_method(method_name, weights is not None)
    a, container = (a, PLAIN) if type(a) is np.ndarray else unwrap(a)
    if type(a) is np.ndarray:
        one_lane = axis is None or (type(axis) is int and a.ndim == 1 and -1 <= axis <= 0)
        if one_lane and out is None and weights is None and not keepdims:
            result = small_quantile(a, q, percent, method, nan_policy == "omit")
            if result is not None:
                return result if container is PLAIN else container.wrap(result)
    elif is_dask(a):
        if out is not None:
            raise TypeError("out cannot take a lazy result: use result.store(out) or compute()")
        if weights is None:
            from ._dask import lazy_quantile

            lazy = lazy_quantile(a, Levels(q, percent), method_name, nan_policy, axis, keepdims)
            return container.wrap(lazy)
    elif is_foreign(a) and (method.in_numpy or numpy_median) and nan_policy != "raise":
        options = _given(
            out=out, overwrite_input=overwrite_input, keepdims=keepdims, weights=weights
        )
        if numpy_median:
            return container.wrap(numpy_median(a, axis=axis, **options))
        if method_name != "linear":
            options["method"] = method_name
        name = ("nan" if nan_policy == "omit" else "") + ("percentile" if percent else "quantile")
        return container.wrap(getattr(np, name)(a, q, axis=axis, **options))

    levels = Levels(q, percent)
    reduction = Reduction(a, container, axis, keepdims, nan_policy, weights)
    lanes = reduction.lanes
    # Not where lanes could overlap, nor where an error could still come after the reordering.
    if overwrite_input and a.flags.forc and a.dtype.kind != "O" and out is None and weights is None:
        lanes.may_overwrite = a.flags.writeable
    scalars = not levels.shape and (nan_policy == "omit" or not lanes.n_kept)
    plan = Plan(method, levels, a.dtype, weights is not None, scalars)
    if out is not None:
        prepare_out(out, levels.shape + reduction.shape, plan, lanes)
    values, counts = select(lanes, plan)
    reduction.report(counts)
    result = reduction.finish(values, counts, levels.shape)
    if out is not None:
        return write_out(result, out, container)
    if method.in_numpy and scalars:
        result = _as_if_from_scalars(result, counts, lanes)
    return reduction.wrap(result)


def _as_if_from_scalars(result: Array, counts: Array, lanes: Lanes) -> Array:
    """Here NumPy reduces each slice to a scalar on its own, and the dtype shows it."""
    dtype = result.dtype
    if lanes.dtype.kind == "f" and not lanes.n_kept and counts == SPOILED:
        dtype = lanes.dtype
    elif dtype.kind == "O" and result.ndim and all(isinstance(x, _NUMBERS) for x in result.flat):
        dtype = np.array(result.tolist()).dtype
    return result.astype(native(dtype), copy=False)


def _given(**options: Any) -> dict[str, Any]:
    """The options that are not at their default: other libraries accept only some of NumPy's."""
    return {
        key: value for key, value in options.items() if value is not None and value is not False
    }
