"""What groups and windows share: reading `a`, which they reduce along one axis."""

from quantext._arguments._axes import find_one_axis
from quantext._arguments._containers._libraries import is_dask
from quantext._arguments._containers._meanings import Container
from quantext._arguments._containers._unwrap import unwrap
from quantext._arguments._data import refuse_foreign
from quantext._basics._types import Array
from quantext._pipeline._integers import fit_to_method
from quantext._pipeline._request import Request


def read_along_one_axis(a: object, request: Request) -> tuple[Array, Container, int]:
    """The data, which may be a Dask array, its container and the axis."""
    data, container = unwrap(a)
    if is_dask(data) and request.weights is request.fweights is None:
        from quantext._pipeline._dask._chunks import check_known_chunks

        check_known_chunks(data)
    else:
        refuse_foreign(data)
    axis = find_one_axis(request.axis, data.ndim)
    return fit_to_method(data, container, request), container, axis
