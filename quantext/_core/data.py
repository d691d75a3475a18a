"""The argument `a`: from what the caller passed to checked lanes."""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

import numpy as np

from quantext._base.arrays import NAN_POLICIES, Array, Axis, Shape, as_ticks
from quantext._base.axes import Axes, find_axes
from quantext._base.messages import CANNOT_COMBINE, TextError, check_choice, warn
from quantext._base.ranks import MAX_LENGTH
from quantext._containers import Foreign, is_dask, is_foreign, is_tensor, is_type
from quantext._containers.alignment import warn_if_misaligned
from quantext._containers.columns import warn_if_order_is_unused
from quantext._containers.meanings import Container
from quantext._containers.nulls import Nullable
from quantext._containers.unwrap import unwrap_data, warn_if_set
from quantext._containers.wraparound import refuse_clashing_objects
from quantext._core.arguments import Request, check_q
from quantext._core.numpy_rules import refuse_blending_categories, refuse_complex
from quantext._core.plan import plan_for
from quantext._core.results import ResultForm
from quantext._core.weights import with_weights
from quantext._select.lanes import Lanes


def lanes_and_form(
    a: Array, request: Request, in_no_group: Array | None = None
) -> tuple[Lanes, ResultForm]:
    """One call's data, checked and viewed as lanes, and the form of its result."""
    if type(a) is not np.ndarray:
        refuse_foreign(a)
    nullable = type(a) is Nullable
    masked = type(a) is not np.ndarray and not nullable
    refuse_complex(a.dtype, request)
    axes = find_axes(request.axis, a.ndim)
    lanes = read_lanes(a, axes, request.nan_policy)
    shape = axes.result_shape(a.shape, request.keepdims) if request.keepdims else lanes.kept_shape
    if request.weights is not None or request.fweights is not None:
        named_axes = None if request.axis is None else axes
        weights = request.weights, request.fweights
        lanes = with_weights(lanes, a.shape, named_axes, *weights, in_no_group)
    all_nan_if_empty = lanes.omits_nan and lanes.length > 0
    return lanes, ResultForm(request, shape, masked, nullable, all_nan_if_empty)


def explaining_objects(lanes: Lanes) -> AbstractContextManager[None]:
    """Python's error for objects that it cannot compare or add does not say whose they are."""
    # An empty context is quicker to enter than a generator, and numbers need no more.
    return explaining_type_errors() if lanes.data.dtype.hasobject else nullcontext()


@contextmanager
def explaining_type_errors() -> Iterator[None]:
    """Each error that this raises has the one that it explains as its cause."""
    try:
        yield
    except TextError as error:
        raise TypeError(str(error)) from error
    except TypeError as error:
        raise TypeError(f"{CANNOT_COMBINE}, with each other, q or y: {error}") from error


def read_data(
    a: Foreign, axis: Axis, weights: object = None, fweights: object = None
) -> tuple[Array, Container]:
    """The values of `a` and its container."""
    # Reading may copy, so a slice that is too long has to be refused first.
    shape = (len(a),) if type(a) is range else getattr(a, "shape", None)
    if isinstance(shape, tuple) and {*map(type, shape)} == {int} and math.prod(shape) > MAX_LENGTH:
        check_length(shape, find_axes(axis, len(shape)))
    if a is None:
        warn("a is None, which counts as one missing value: pass the data itself", UserWarning)
    if weights is not None or fweights is not None:
        warn_if_set("a", a)
        warn_if_weights_are_misaligned(a, axis, weights, fweights)
    data, container = unwrap_data(a)
    if isinstance(data, np.ndarray) and data.dtype.hasobject:
        is_frame = is_type(type(a), "pandas", "DataFrame")
        for dtype in a.dtypes if is_frame else [getattr(a, "dtype", None)]:
            warn_if_order_is_unused(dtype)
    return data, container


def warn_if_weights_are_misaligned(
    a: object, axis: Axis, weights: object, fweights: object
) -> None:
    warn_if_misaligned(a, axis, "weights", weights)
    warn_if_misaligned(a, axis, "fweights", fweights)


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
    if a.dtype.hasobject:
        refuse_clashing_objects("a", lanes.data, axes.n_kept)
    if type(a) is np.ndarray or np.ma.getmask(a) is np.ma.nomask:
        return lanes
    flags = as_lanes(np.ma.getmaskarray(a))
    return lanes._replace(nulls=flags) if type(a) is Nullable else lanes._replace(mask=flags)


def check_length(shape: Shape, axes: Axes) -> None:
    length = math.prod([shape[axis] for axis in axes.reduced])
    if length > MAX_LENGTH:
        raise ValueError(f"a slice of a may hold at most 2**46 values, but holds {length}")


def refuse_foreign(a: object) -> None:
    if is_dask(a):
        raise TypeError(
            "a is a Dask array, which this call cannot keep lazy: only unweighted quantiles, "
            "medians, iqr, groups and windows can. Pass a.compute() if it fits in memory; if each "
            "slice does, rechunk to whole slices and call this function through map_blocks"
        )
    if is_foreign(a):
        other_way = ", or for any method, use quantext.array_api" if is_tensor(a) else ""
        raise TypeError(
            f"a is a {type(a).__module__}.{type(a).__name__}, whose own library computes only "
            f"NumPy's functions and methods. Convert it to a NumPy array first{other_way}"
        )


def read_along_one_axis(
    a: object, request: Request, **paired: object
) -> tuple[Array, Container, int]:
    """The data, which may be a Dask array, its container and the axis.

    `paired` are the labels and the times. Whatever can be checked without them is checked first.
    """
    check_q(request.q)  # the plan's own check would suggest percentile, which has no such form
    check_choice("nan_policy", request.nan_policy, NAN_POLICIES)
    if not hasattr(request.axis, "__index__"):
        raise TypeError(f"axis must be one integer, not {request.axis!r}")
    warn_if_set("a", a)
    for name, other in paired.items():
        warn_if_misaligned(a, request.axis, name, other)
    data, container = read_data(a, request.axis, request.weights, request.fweights)
    if is_dask(data) and request.weights is request.fweights is None:
        from quantext._dask.chunks import check_known_chunks

        check_known_chunks(data)
    else:
        refuse_foreign(data)
    refuse_complex(data.dtype, request)
    (axis,) = find_axes(request.axis, data.ndim).reduced
    return convert_or_refuse_for_method(data, container, request), container, axis


def convert_or_refuse_for_method(data: Array, container: Container, request: Request) -> Array:
    """Prepare the data for a method that needs values between two, or refuse it.

    Integers with nulls become floats. Ordered categories have no such values.
    """
    if plan_for(request, data.dtype, one_lane=False).blend == "pick":
        return data
    refuse_blending_categories(container, request)
    return data.as_floats() if type(data) is Nullable and not request.for_differences else data
