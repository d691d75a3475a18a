"""The arguments `axis` and `keepdims`."""

from functools import lru_cache
from typing import NamedTuple, SupportsIndex

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from quantext._basics._types import Axis, Shape


class Axes(NamedTuple):
    reduced: tuple[int, ...]  # as the caller ordered them, which is how weights are shaped
    order: tuple[int, ...]  # the kept axes, then the reduced ones
    n_kept: int

    def result_shape(self, shape: Shape, keepdims: object) -> tuple[int, ...]:
        if keeps_dims(keepdims):
            return tuple([1 if axis in self.reduced else size for axis, size in enumerate(shape)])
        return tuple([shape[axis] for axis in self.order[: self.n_kept]])


def find_axes(axis: Axis, ndim: int) -> Axes:
    try:
        if axis is None or type(axis) is int:
            return _remembered(ndim, axis)
        if type(axis) is tuple and axis and None not in axis:
            return _remembered(ndim, *axis)
    except TypeError:
        pass
    try:
        return _axes(normalize_axis_tuple(axis, ndim), ndim)  # type: ignore[arg-type]
    except TypeError:
        raise TypeError(f"axis must be None, an integer or a tuple of integers: {axis!r}") from None


def keeps_dims(keepdims: object) -> bool:
    # Wrappers of NumPy's nan functions pass on its truthy marker for "not given".
    return bool(keepdims) and (keepdims is True or keepdims is not getattr(np, "_NoValue", None))


@lru_cache(maxsize=256, typed=True)
def _remembered(ndim: int, *axes: SupportsIndex | None) -> Axes:
    every = axes == (None,)
    return _axes(tuple(range(ndim)) if every else normalize_axis_tuple(axes, ndim), ndim)  # type: ignore[arg-type]


def _axes(reduced: tuple[int, ...], ndim: int) -> Axes:
    kept = [axis for axis in range(ndim) if axis not in reduced]
    return Axes(reduced, (*kept, *sorted(reduced)), len(kept))
