"""Nulls count as NaN or NaT, even among values whose dtype has neither."""

from typing import Any

import numpy as np

from quantext._basics._nulls import is_null
from quantext._basics._types import Array


class Nullable(np.ma.MaskedArray[Any, Any]):
    """Numbers among which are whole ones that float64 would change. The mask marks nulls."""

    def as_floats(self) -> Array:
        return np.where(np.ma.getmaskarray(self), np.nan, np.asarray(self, np.float64))


def with_nulls(values: Array, null: Array) -> Array:
    if not null.any():
        return values
    if values.dtype.kind in "iu":
        return Nullable(np.where(null, 0, values), null | np.ma.getmask(values))
    if values.dtype.kind in "mM":
        return np.where(null, np.array("NaT", values.dtype), values)
    filled = np.where(null, np.nan, values if values.dtype.kind in "bfc" else values.astype(object))
    bools = values.dtype.hasobject and all(type(x) is bool for x in values[~null])
    return filled.astype(np.float64) if bools else filled


def floats_if_exact(values: Array) -> Array:
    if type(values) is Nullable and fits_float64(np.asarray(values)).all():
        return values.as_floats()
    return values


def fits_float64(whole: Array) -> Array:
    floats = whole.astype(np.float64)
    if whole.dtype.hasobject:
        return np.asarray((floats.astype(object) == whole) | (floats != floats))
    if whole.itemsize < 8:
        return np.ones(whole.shape, bool)
    with np.errstate(invalid="ignore"):
        return np.asarray(
            (floats.astype(whole.dtype) == whole) & (floats < np.iinfo(whole.dtype).max)
        )


def retyped(objects: Array) -> Array:
    """Objects with nulls among them, in the dtype that the others would have on their own."""
    null = is_null(objects)
    others = np.array(objects[~null].tolist())
    if others.dtype.kind not in "biufcmM" or others.ndim > 1:
        return objects
    values = np.zeros(objects.shape, others.dtype)
    values[~null] = others
    return with_nulls(values, null)
