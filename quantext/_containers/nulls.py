"""Nulls count as NaN or NaT, even among values whose dtype has neither."""

from typing import Any

import numpy as np

from quantext._base.arrays import Array, Scalar, greatest, is_null, least

LEAST_ROUNDED = 2.0**53  # float64 holds every integer below this


class Nullable(np.ma.MaskedArray[Any, Any]):
    """Whole numbers that NumPy would make floats of, to hold nulls or to stand beside others.

    The mask marks the nulls. `unwrap` returns one only if float64 would change some value.
    """

    def as_floats(self) -> Array:
        return np.where(np.ma.getmaskarray(self), np.nan, np.asarray(self, np.float64))


def with_nulls(values: Array, null: Array) -> Array:
    if not null.any():
        return values
    if values.dtype.hasobject and all(type(x) is bool for x in values[~null]):
        values = np.where(null, False, values).astype(bool)
    if values.dtype.kind in "biu":
        return Nullable(np.where(null, values.dtype.type(0), values), null | np.ma.getmask(values))
    if values.dtype.kind in "mM":
        return np.where(null, np.array("NaT", values.dtype), values)
    return np.where(null, np.nan, values if values.dtype.kind in "fc" else values.astype(object))


def floats_if_exact(values: Array) -> Array:
    if type(values) is Nullable and all_fit_float64(np.asarray(values)):
        return values.as_floats()
    return values


def all_fit_float64(whole: Array) -> bool:
    has_extremes = whole.size and not whole.dtype.hasobject
    if has_extremes and max(-int(least(whole)), int(greatest(whole))) <= LEAST_ROUNDED:
        return True
    return bool(fits_float64(whole).all())


def fits_float64(whole: Array) -> Array:
    floats = whole.astype(np.float64)
    if whole.dtype.hasobject:
        return np.asarray((floats.astype(object) == whole) | (floats != floats))
    if whole.itemsize < 8:
        return np.ones(whole.shape, bool)
    with np.errstate(invalid="ignore"):
        survives = floats.astype(whole.dtype) == whole
    return np.asarray(survives & (floats < np.iinfo(whole.dtype).max))


def from_objects(objects: Array) -> Array:
    """Objects in the dtype that NumPy gives those that are not null, with no integer changed."""
    null = is_null(objects)
    items = objects[~null].tolist()
    others = np.array(items)
    if others.dtype.kind not in "biufcmM" or others.ndim > 1:
        return objects
    rounded = any(_is_too_wide_for_a_float(items[i]) for i in rows_that_may_be_rounded(others))
    if rounded:
        others = _exact_numbers(items)
    values = np.zeros(objects.shape, others.dtype)
    values[~null] = others
    return Nullable(values, null) if rounded else with_nulls(values, null)


def rows_that_may_be_rounded(values: Array) -> list[int]:
    """Where along the first axis floats are so large that they could be rounded integers.

    NumPy makes floats of integers beside floats, and of signed beside unsigned ones.
    """
    if values.dtype.kind != "f" or values.itemsize < 8:  # only narrow integers become narrow floats
        return []
    with np.errstate(invalid="ignore"):  # a signalling NaN may warn
        is_large = (values >= LEAST_ROUNDED) | (values <= -LEAST_ROUNDED)
    if not np.count_nonzero(is_large):
        return []
    return list(np.flatnonzero(is_large.reshape(len(values), -1).any(axis=1)).tolist())


def _is_too_wide_for_a_float(item: Scalar) -> bool:
    return isinstance(item, int | np.integer) and int(item) != float(item)


def _exact_numbers(items: list[Scalar]) -> Array:
    numbers = [item.item() if isinstance(item, np.generic) else item for item in items]
    if all(isinstance(number, int) for number in numbers):
        for dtype in (np.int64, np.uint64):
            if np.iinfo(dtype).min <= min(numbers) and max(numbers) <= np.iinfo(dtype).max:
                return np.array(numbers, dtype)
    return np.array(numbers, object)
