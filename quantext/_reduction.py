"""What every public function shares: from arguments to lanes, and from lanes to a result."""

from typing import Any

import numpy as np

from ._containers import Container, is_dask, is_foreign
from ._lanes import Lanes, make_lanes, reduced_axes, reduced_shape
from ._messages import check_choice, warn
from ._types import SPOILED, Array, Axis
from ._weights import aligned_weights, check_weights

NAN_POLICIES = ("propagate", "omit", "raise")


class Reduction:
    """One call's data, checked and laid out as lanes."""

    def __init__(
        self,
        a: Any,
        container: Container,
        axis: Axis,
        keepdims: bool,
        nan_policy: str,
        weights: Any = None,
    ) -> None:
        check_choice("nan_policy", nan_policy, NAN_POLICIES)
        self.masked = type(a) is not np.ndarray
        if self.masked:
            refuse_foreign(a)
        refuse_complex(a)
        self.container = container
        self._keepdims = keepdims is True
        axes = reduced_axes(axis, a.shape)
        self.shape = reduced_shape(a.shape, axes, keepdims)
        if weights is not None:
            weights = aligned_weights(weights, a.shape, axis, axes)
        self.lanes: Lanes = make_lanes(a, axes, nan_policy, weights)
        if weights is not None:
            check_weights(self.lanes)

    def report(self, counts: Array) -> None:
        report(counts, self.lanes.nan_policy, self.masked, empty=not self.lanes.length)

    def finish(self, values: Array, counts: Array, leading: tuple[int, ...]) -> Array:
        """Mark the lanes without a result, and give `values` their final shape."""
        return mark_undefined(values, counts, self.masked).reshape(leading + self.shape)

    def bare(self, result: Array) -> Any:
        return result if result.ndim or self._keepdims else result[()]

    def wrap(self, result: Array) -> Any:
        return self.container.wrap(self.bare(result))


def report(counts: Array, nan_policy: str, masked: bool, empty: bool) -> None:
    """Raise or warn about lanes without a result, other than by NaN that propagates."""
    if nan_policy == "raise" and (counts == SPOILED).any():
        raise ValueError("a contains NaN or NaT, and nan_policy is 'raise'")
    if not masked and np.count_nonzero(counts) < counts.size:
        warn("Empty slice encountered" if empty else "All-NaN slice encountered")


def mark_undefined(values: Array, counts: Array, masked: bool) -> Array:
    """NaN or NaT in the columns of `values` that have no result, or a mask where that fits."""
    undefined = counts <= 0
    if np.count_nonzero(undefined):
        if not masked:
            values = with_room_for_nan(values)
        if values.dtype.kind in "fmMO":
            np.copyto(values, missing_value(values.dtype), where=undefined)
    return mask_empty(values, counts) if masked else values


def with_room_for_nan(values: Array) -> Array:
    if values.dtype.kind in "fmMO":
        return values
    return values.astype(np.float64 if values.dtype.kind in "biu" else object)


def mask_empty(values: Array, counts: Array) -> Array:
    return np.ma.MaskedArray(values, np.broadcast_to(counts == 0, values.shape).copy())


def missing_value(dtype: np.dtype[Any]) -> Any:
    return np.array("NaT", dtype) if dtype.kind in "mM" else np.nan


def refuse_complex(a: Array) -> None:
    if a.dtype.kind == "c":
        raise TypeError("a must be an array of real numbers, not complex ones")


def refuse_foreign(a: Any) -> None:
    if is_dask(a):
        raise TypeError(
            "a is a Dask array, which only the unweighted quantile functions, median, iqr and "
            "reducers keep lazy. Pass a.compute() if it fits in memory; if each slice does, "
            "rechunk to whole slices and call this function through map_blocks"
        )
    if is_foreign(a):
        raise TypeError(
            f"a is a {type(a).__module__}.{type(a).__name__}, whose own library computes only "
            "NumPy's functions and methods. Convert it to a NumPy array first"
        )
