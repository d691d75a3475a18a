"""What a caller asks of the data."""

from dataclasses import dataclass

from quantext._basics._types import Array, Axis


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
    median: bool = False  # follow np.median where it differs from np.quantile
