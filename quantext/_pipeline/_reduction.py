"""What every public function starts with: from an array and a request to lanes."""

import numpy as np

from quantext._arguments._axes import find_axes
from quantext._arguments._containers._nulls import Nullable
from quantext._arguments._data import read_lanes, refuse_foreign
from quantext._arguments._weights import with_weights
from quantext._basics._types import Array
from quantext._pipeline._numpy_rules import check_dtype
from quantext._pipeline._request import Request
from quantext._pipeline._results import ResultForm


class Reduction:
    """One call's data, checked and laid out as lanes, and the form of its result.

    Work on the lanes goes in a `with` block, which names the argument if it holds objects that
    Python cannot compare.
    """

    def __init__(self, a: Array, request: Request, in_no_group: Array | None = None) -> None:
        if type(a) is not np.ndarray:
            refuse_foreign(a)
        nullable = type(a) is Nullable
        masked = type(a) is not np.ndarray and not nullable
        check_dtype(a.dtype, request)
        self.axes = axes = find_axes(request.axis, a.ndim)
        lanes = read_lanes(a, axes, request.nan_policy)
        keepdims = request.keepdims
        shape = axes.result_shape(a.shape, keepdims) if keepdims else lanes.kept_shape
        if request.weights is not None or request.fweights is not None:
            named_axes = None if request.axis is None else axes
            weights = request.weights, request.fweights
            lanes = with_weights(lanes, a.shape, named_axes, *weights, in_no_group)
        all_nan_if_empty = lanes.omits_nan and lanes.length > 0
        self.lanes = lanes
        self.form = ResultForm(request, shape, masked, nullable, all_nan_if_empty)

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, TypeError) and self.lanes.data.dtype.hasobject:
            raise TypeError(
                f"a has values that cannot be ordered or combined, with each other, q or y: {error}"
            ) from error
