"""What every public function shares: from arguments to lanes, and from lanes to a result."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

import numpy as np

from .._arguments import (
    Container,
    Nullable,
    attach_weights,
    check_weights,
    find_axes,
    fits_float64,
    read_lanes,
    refuse_complex,
    refuse_foreign,
)
from .._basics import Array, Counts, Result
from .._select import select
from ._cache import plan_for
from ._plan import Plan
from ._request import Request
from ._results import all_defined, mark_undefined, report

Found = TypeVar("Found")
Arguments = ParamSpec("Arguments")


class Reduction:
    """One call's data, checked and laid out as lanes."""

    def __init__(self, a: Array, container: Container, request: Request) -> None:
        self.container, self.request = container, request
        self.masked = type(a) is not np.ndarray and type(a) is not Nullable
        if self.masked:
            refuse_foreign(a)
        if not request.median:
            refuse_complex(a.dtype)
        self.axes = axes = find_axes(request.axis, a.ndim)
        self.lanes = lanes = read_lanes(a, axes, request.nan_policy)
        self.shape = (
            axes.result_shape(a.shape, request.keepdims) if request.keepdims else lanes.kept
        )
        if request.weights is not None or request.fweights is not None:
            named = None if request.axis is None else axes
            attach_weights(lanes, a.shape, named, request.weights, request.fweights)
            check_weights(lanes)

    def select(self, plan: Plan) -> tuple[Array, Counts]:
        """The plan's results, with a column for each lane, and the counts."""
        return self.comparing(select, self.lanes, plan)

    def comparing(
        self, work: Callable[Arguments, Found], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Found:
        """Do `work`, and name the data if it holds objects that Python cannot compare."""
        try:
            return work(*args, **kwargs)
        except TypeError as error:
            if not self.lanes.data.dtype.hasobject:
                raise
            raise TypeError(
                f"a has values that cannot be ordered or combined, with each other, q or y: {error}"
            ) from error

    def report(self, counts: Counts) -> None:
        if not all_defined(counts):
            empty = not self.lanes.length or (self.lanes.repeats and not self.lanes.omits)
            report(counts, self.request, self.masked, empty)

    def finish(self, values: Array, counts: Counts, leading: tuple[int, ...]) -> Array:
        """Mark the lanes without a result, and give `values` their final shape."""
        return self.marked(values, counts).reshape(leading + self.shape)

    def marked(self, values: Array, counts: Counts) -> Array:
        values = mark_undefined(values, counts, self.masked)
        if self.lanes.mask_is_nan and values.dtype.kind in "iuO" and fits_float64(values).all():
            return values.astype(np.float64)  # as for any other whole numbers with nulls
        return values

    def bare(self, result: Array) -> Result:
        return result if result.ndim or self.request.keepdims is True else result[()]

    def wrap(self, result: Array) -> Result:
        return self.container.wrap(self.bare(result))


def fit_to_method(data: Array, container: Container, request: Request) -> Array:
    """A method that needs values between two makes floats of whole numbers with nulls."""
    if plan_for(request, data.dtype, one_lane=False).blend == "pick":
        return data
    container.refuse_values_between("the median" if request.median else repr(request.method))
    return data.as_floats() if type(data) is Nullable else data
