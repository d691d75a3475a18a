"""The argument `a`: from what the caller passed to checked lanes."""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

import numpy as np

from quantext._base.arrays import NAN_POLICIES, Array, Axis, Shape, as_ticks, types_among
from quantext._base.axes import Axes, find_axes
from quantext._base.messages import ObjectsError, TextError, check_choice
from quantext._base.ranks import MAX_LENGTH
from quantext._containers import Foreign, is_dask, is_foreign, is_tensor, is_type
from quantext._containers.alignment import refuse_misaligned
from quantext._containers.columns import refuse_unused_order
from quantext._containers.meanings import Container, foreign_unit_of
from quantext._containers.nulls import Nullable
from quantext._containers.unwrap import refuse_set, unwrap_data
from quantext._containers.wraparound import NUMPY_TIMES, refuse_clashing_objects
from quantext._core.arguments import Request, check_q
from quantext._core.numbers_as_text import refuse_numbers_as_text
from quantext._core.numpy_rules import is_in_numpy, refuse_blending_categories, refuse_complex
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
    if request.has_weights:
        named_axes = None if request.axis is None else axes
        weights = request.weights, request.fweights
        lanes = with_weights(lanes, a.shape, named_axes, *weights, in_no_group)
    all_nan_if_empty = lanes.omits_nan and lanes.length > 0
    return lanes, ResultForm(request, shape, masked, nullable, all_nan_if_empty)


def explaining_objects(lanes: Lanes, by_class: bool = False) -> AbstractContextManager[None]:
    """Python's error for objects that it cannot compare or add does not say whose they are."""
    # An empty context is quicker to enter than a generator, and numbers need no more.
    return explaining_type_errors(by_class) if lanes.data.dtype.hasobject else nullcontext()


@contextmanager
def explaining_type_errors(by_class: bool = False) -> Iterator[None]:
    """With `by_class` the error is an `ObjectsError`, for `by_column.py` to add its advice to."""
    try:
        yield
    except TextError as error:
        raise (TextError if by_class else TypeError)(str(error)) from None
    except TypeError as error:
        problem = "a has values that cannot be ordered or combined, with each other, q or y"
        raise (ObjectsError if by_class else TypeError)(f"{problem}: {error}") from error


def read_data(a: Foreign, axis: Axis, weights: object = None) -> tuple[Array, Container]:
    """The values of `a` and its container. Any `weights` are only checked for how they pair up."""
    # Reading may copy, so a slice that is too long has to be refused first.
    shape = (len(a),) if type(a) is range else getattr(a, "shape", None)
    if isinstance(shape, tuple) and {*map(type, shape)} == {int} and math.prod(shape) > MAX_LENGTH:
        check_length(shape, find_axes(axis, len(shape)))
    if weights is not None:
        refuse_unpaired(a, axis, {"weights": weights})
    if type(axis) is tuple and not axis:  # each value then has a result of its own
        refuse_set("a", a)
    data, container = unwrap_data(a)
    if isinstance(data, np.ndarray) and data.dtype.hasobject:
        is_list_of_columns = isinstance(a, list | tuple) and data.ndim > 1
        for part in a if is_list_of_columns else [a]:
            for dtype in _dtypes_of(part):
                refuse_unused_order(dtype)
    return data, container


def _dtypes_of(part: Foreign) -> Foreign:
    is_frame = is_type(type(part), "pandas", "DataFrame")
    return part.dtypes if is_frame else [getattr(part, "dtype", None)]


def refuse_unpaired(
    a: object, axis: Axis, paired: dict[str, object], only_if_reordered: bool = False
) -> None:
    """Refuse arguments, by their names, that cannot be paired with `a` by position."""
    refuse_set("a", a)
    for name, other in paired.items():
        if other is not None:
            refuse_misaligned(a, axis, name, other, only_if_reordered)


def refuse_unpaired_weights(a: object, request: Request) -> None:
    """For the four quantile functions. Where NumPy takes the call, other labels are no fault."""
    if request.has_weights:
        paired = {"weights": request.weights, "fweights": request.fweights}
        refuse_unpaired(a, request.axis, paired, only_if_reordered=is_in_numpy(request))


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
    if type(a) is not np.ndarray and np.ma.getmask(a) is not np.ma.nomask:
        flags = as_lanes(np.ma.getmaskarray(a))
        lanes = lanes._replace(nulls=flags) if type(a) is Nullable else lanes._replace(mask=flags)
    if data.dtype.hasobject:
        kinds = types_among(data)
        if not kinds.isdisjoint(NUMPY_TIMES):
            refuse_clashing_objects("a", lanes.data, axes.n_kept)
        if any(issubclass(kind, str | bytes) for kind in kinds):
            refuse_numbers_as_text(lanes)
    return lanes


def check_length(shape: Shape, axes: Axes) -> None:
    length = math.prod([shape[axis] for axis in axes.reduced])
    if length > MAX_LENGTH:
        raise ValueError(f"a slice of a may hold at most 2**46 values, but holds {length}")


def refuse_foreign(a: object) -> None:
    if is_dask(a):
        raise TypeError(
            "a is a Dask array, which this call cannot keep lazy: only quantiles, medians, "
            "iqr, groups and windows can. Pass a.compute() if it fits in memory; if each "
            "slice does, rechunk to whole slices and call this function through map_blocks"
        )
    if is_foreign(a):
        advice = "Convert it to a NumPy array first"
        if foreign_unit_of(a) is not None:
            advice = "Pass its bare numbers, and put the unit back on the result"
        elif is_tensor(a):
            advice += ", or for any method, use quantext.array_api"
        raise TypeError(
            f"a is a {type(a).__module__}.{type(a).__name__}, whose own library computes only "
            f"NumPy's functions and methods. {advice}"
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
    paired |= {"weights": request.weights, "fweights": request.fweights}
    refuse_unpaired(a, request.axis, paired)
    data, container = read_data(a, request.axis)
    if is_dask(data):
        from quantext._dask.chunks import check_known_chunks

        check_known_chunks(data, "groups or windows")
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
