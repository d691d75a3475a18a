"""What a caller asks of the data."""

from dataclasses import dataclass

from .._basics import Array, Axis


@dataclass(slots=True)
class Request:
    q: object
    method: str = "linear"
    axis: Axis = None
    keepdims: bool = False
    out: Array | None = None
    overwrite_input: bool = False
    weights: object = None
    fweights: object = None
    nan_policy: str = "propagate"
    percent: bool = False
    median: bool = False  # stands in for np.median, which has ways of its own
