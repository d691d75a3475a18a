"""From a column of values for each lane to a result: its shape, its NaN or mask, its warnings."""

from typing import NamedTuple

import numpy as np

from quantext._base.arrays import Array, DType, Result, Scalar, Shape
from quantext._base.messages import warn
from quantext._containers.nulls import all_fit_float64, fits_float64
from quantext._core.arguments import Request
from quantext._core.numpy_rules import warn_of_empty_slices
from quantext._select.lanes import Counts


class ResultForm(NamedTuple):
    """What is known of a result before its values are."""

    request: Request
    shape: Shape  # without the axes of q
    masked: bool  # a lane with no values is masked, not NaN
    nullable: bool  # the data is integers with nulls
    all_nan_if_empty: bool  # a lane with no values must have been all NaN

    def finish(self, values: Array, counts: Counts, q_shape: Shape) -> Array:
        all_defined = counts.all_defined()
        if not all_defined:
            self.report(counts)
        if not all_defined or self.masked or self.nullable:
            values = self.marked(values, counts)
        return values.reshape(q_shape + self.shape)

    def check_nan_policy(self, counts: Counts) -> None:
        if self.request.nan_policy == "raise" and counts.any_nan():
            raise ValueError("a contains NaN or NaT, and nan_policy is 'raise'")

    def report(self, counts: Counts) -> None:
        """Raise for NaN if the policy says so, and warn of lanes with no values."""
        self.check_nan_policy(counts)
        if not self.masked and counts.empty.any():
            if self.all_nan_if_empty:
                warn("All-NaN slice encountered")
            else:
                warn_of_empty_slices(self.request, one_lane=np.size(counts.n) == 1)

    def marked(self, values: Array, counts: Counts) -> Array:
        """NaN or NaT in the columns of `values` that have no quantile, or a mask."""
        if not counts.all_defined():
            if not self.masked:
                values = with_room_for_nan(values, exact_where=~counts.undefined)
            if values.dtype.kind in "fcmMO":
                np.copyto(values, missing_value(values.dtype), where=counts.undefined)
        if self.masked:
            return mask_empty(values, counts)
        return as_floats_if_unchanged(values) if self.nullable else values

    def shaped(self, values: Array, counts: Counts, q_shape: Shape) -> Result:
        """One part of a result whose counts have been reported already."""
        return self.scalar_if_0d(self.marked(values, counts).reshape(q_shape + self.shape))

    def scalar_if_0d(self, result: Array) -> Result:
        return result if result.ndim or self.request.keepdims is True else result[()]


def mask_empty(values: Array, counts: Counts) -> Array:
    return np.ma.MaskedArray(values, np.broadcast_to(counts.empty, values.shape).copy())


def missing_value(dtype: DType) -> Scalar:
    return np.array("NaT", dtype) if dtype.kind in "mM" else np.nan


def with_room_for_nan(values: Array, exact_where: Array | bool = False) -> Array:
    """Floats for whole numbers; but objects, if that would change one that has to be exact."""
    if values.dtype.kind in "fcmMO":
        return values
    floats = values.dtype.kind in "biu" and not (exact_where & ~fits_float64(values)).any()
    return values.astype(np.float64 if floats else object)


def as_floats_if_unchanged(values: Array) -> Array:
    """The results of integers with nulls are floats wherever floats can hold them all."""
    if values.dtype.kind in "iuO" and all_fit_float64(values):
        return values.astype(np.float64)
    return values


def dtype_with_room_for_nan(dtype: DType, data: Array) -> DType:
    """The same choice from the data, for results so large that they should not be copied."""
    if dtype.kind in "iu" and data.size and max(int(data.max()), -int(data.min())) > 2**53:
        return np.dtype(object)
    return with_room_for_nan(np.empty(0, dtype)).dtype
