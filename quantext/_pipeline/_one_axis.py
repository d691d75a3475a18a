"""What groups and windows share: reading `a`, which they reduce along one axis."""

from quantext._arguments._alignment import warn_if_misaligned
from quantext._arguments._axes import find_axes
from quantext._arguments._containers._libraries import is_dask
from quantext._arguments._containers._meanings import Container
from quantext._arguments._data import read_data, refuse_foreign
from quantext._arguments._q import CheckedQ
from quantext._basics._messages import check_choice
from quantext._basics._types import NAN_POLICIES, Array
from quantext._pipeline._integers import fit_to_method
from quantext._pipeline._numpy_rules import check_dtype
from quantext._pipeline._request import Request


def read_along_one_axis(
    a: object, request: Request, **paired: object
) -> tuple[Array, Container, int]:
    """The data, which may be a Dask array, its container and the axis.

    `paired` are the labels and the times. Whatever can be checked without them is checked first.
    """
    CheckedQ(request.q)  # the plan's own check would suggest percentile, which has no such form
    check_choice("nan_policy", request.nan_policy, NAN_POLICIES)
    if not hasattr(request.axis, "__index__"):
        raise TypeError(f"axis must be one integer, not {request.axis!r}")
    for name, other in paired.items():
        warn_if_misaligned(a, request.axis, name, other)
    data, container = read_data(a, request.axis, request.weights, request.fweights)
    if is_dask(data) and request.weights is request.fweights is None:
        from quantext._pipeline._dask._chunks import check_known_chunks

        check_known_chunks(data)
    else:
        refuse_foreign(data)
    check_dtype(data.dtype, request)
    (axis,) = find_axes(request.axis, data.ndim).reduced
    return fit_to_method(data, container, request), container, axis
