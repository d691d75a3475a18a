"""The argument `a`, once it is out of its container: its checks, and its lanes."""

from .._basics import NAN_POLICIES, Array, DType, check_choice
from .._definitions import MAX_LENGTH
from .._select import Lanes, make_lanes
from ._axes import Axes
from ._containers import Nullable, is_dask, is_foreign


def read_lanes(a: Array, axes: Axes, nan_policy: str) -> Lanes:
    check_choice("nan_policy", nan_policy, NAN_POLICIES)
    lanes = make_lanes(a, axes.order, axes.n_kept, nan_policy == "omit")
    lanes.mask_is_nan = type(a) is Nullable
    refuse_length(lanes.length)
    return lanes


def refuse_length(length: float) -> None:
    if length > MAX_LENGTH:
        raise ValueError(f"a slice of a may hold at most 2**46 values, but holds {length}")


def refuse_complex(dtype: DType) -> None:
    if dtype.kind == "c":
        raise TypeError("a must be an array of real numbers, not complex ones")


def refuse_foreign(a: object) -> None:
    if is_dask(a):
        raise TypeError(
            "a is a Dask array, which only the quantile functions, if unweighted, the medians, iqr "
            "and reducers keep lazy. Pass a.compute() if it fits in memory; if each slice does, "
            "rechunk to whole slices and call this function through map_blocks"
        )
    if is_foreign(a):
        raise TypeError(
            f"a is a {type(a).__module__}.{type(a).__name__}, whose own library computes only "
            "NumPy's functions and methods. Convert it to a NumPy array first"
        )
