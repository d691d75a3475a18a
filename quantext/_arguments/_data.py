"""The argument `a`: its checks, its values and its lanes."""

import math

import numpy as np

from quantext._arguments._alignment import warn_if_misaligned
from quantext._arguments._axes import Axes, find_axes
from quantext._arguments._containers._libraries import Foreign, is_dask, is_foreign
from quantext._arguments._containers._meanings import Container
from quantext._arguments._containers._nulls import Nullable
from quantext._arguments._containers._unwrap import unwrap
from quantext._basics._messages import check_choice
from quantext._basics._types import NAN_POLICIES, Array, Axis, Shape, as_ticks
from quantext._definitions._ranks import MAX_LENGTH
from quantext._select._lanes._lanes import Lanes


def read_data(
    a: Foreign, axis: Axis, weights: object = None, fweights: object = None
) -> tuple[Array, Container]:
    """The values of `a` and its container."""
    # Reading may copy, so a slice that is too long has to be refused first.
    shape = (len(a),) if type(a) is range else getattr(a, "shape", None)
    if isinstance(shape, tuple) and {*map(type, shape)} == {int} and math.prod(shape) > MAX_LENGTH:
        check_length(shape, find_axes(axis, len(shape)))
    if weights is not None:
        warn_if_misaligned(a, axis, "weights", weights)
    if fweights is not None:
        warn_if_misaligned(a, axis, "fweights", fweights)
    return unwrap(a)


def read_lanes(a: Array, axes: Axes, nan_policy: str) -> Lanes:
    check_choice("nan_policy", nan_policy, NAN_POLICIES)
    if a.size > MAX_LENGTH:
        check_length(a.shape, axes)

    def as_lanes(array: Array) -> Array:
        array = array.transpose(axes.order)
        return array if axes.reduced else array[..., np.newaxis]

    data = np.asarray(a)
    if a.dtype.kind not in "biufcO":
        data = as_ticks(data) if a.dtype.kind in "mM" else data.astype(object)
    lanes = Lanes(as_lanes(data), axes.n_kept, a.dtype, nan_policy == "omit")
    if type(a) is np.ndarray or np.ma.getmask(a) is np.ma.nomask:
        return lanes
    flags = as_lanes(np.ma.getmaskarray(a))
    return lanes._replace(nulls=flags) if type(a) is Nullable else lanes._replace(mask=flags)


def check_length(shape: Shape, axes: Axes) -> None:
    if (length := math.prod([shape[axis] for axis in axes.reduced])) > MAX_LENGTH:
        raise ValueError(f"a slice of a may hold at most 2**46 values, but holds {length}")


def refuse_foreign(a: object) -> None:
    if is_dask(a):
        raise TypeError(
            "a is a Dask array, which this call cannot keep lazy: only unweighted quantiles, "
            "medians and iqr can. Pass a.compute() if it fits in memory; if each slice does, "
            "rechunk to whole slices and call this function through map_blocks"
        )
    if is_foreign(a):
        raise TypeError(
            f"a is a {type(a).__module__}.{type(a).__name__}, whose own library computes only "
            "NumPy's functions and methods. Convert it to a NumPy array first, or for quantiles "
            "by any method in its own library, use quantext.array_api"
        )
