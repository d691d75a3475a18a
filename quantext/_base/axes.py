"""The arguments `axis` and `keepdims`."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from quantext._base.arrays import Shape


class Axes(NamedTuple):
    reduced: tuple[int, ...]  # as the caller ordered them, which is how weights are shaped
    order: tuple[int, ...]  # the kept axes, then the reduced ones
    n_kept: int

    def result_shape(self, shape: Shape, keepdims: object) -> tuple[int, ...]:
        if keeps_dims(keepdims):
            return tuple([1 if axis in self.reduced else size for axis, size in enumerate(shape)])
        return tuple([shape[axis] for axis in self.order[: self.n_kept]])


def find_axes(axis: Any, ndim: int) -> Axes:
    is_plain = {*map(type, axis)} == {int} if type(axis) is tuple else type(axis) is int
    try:
        return _remembered_axes(axis, ndim) if is_plain or axis is None else _axes(axis, ndim)
    except TypeError:
        raise TypeError(f"axis must be None, an integer or a tuple of integers: {axis!r}") from None


def keeps_dims(keepdims: object) -> bool:
    # Wrappers of NumPy's nan functions pass on its truthy marker for "not given".
    return bool(keepdims) and (keepdims is True or keepdims is not getattr(np, "_NoValue", None))


def _axes(axis: Any, ndim: int) -> Axes:
    reduced = tuple(range(ndim)) if axis is None else normalize_axis_tuple(axis, ndim)
    kept = [one for one in range(ndim) if one not in reduced]
    return Axes(reduced, (*kept, *sorted(reduced)), len(kept))


_remembered_axes = lru_cache(maxsize=256)(_axes)  # for plain ints only, since 1.0 equals 1
