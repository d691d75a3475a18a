"""Weights and counts beside a Dask array. Each task has whole lanes, with their weights."""

from dataclasses import replace
from typing import Any

import dask.array as da
import numpy as np

from quantext._base.arrays import Array, DType
from quantext._base.axes import find_axes
from quantext._containers import is_dask
from quantext._containers.unwrap import unwrap
from quantext._core.arguments import Request
from quantext._core.weights import along_the_axes, given_weights, read_weights, refuse_other_dtypes
from quantext._dask.chunks import check_known_chunks, in_dtype


def lazy_weights(a: Any, request: Request) -> tuple[Any, bool]:
    """The weights with the dimensions of `a`, and whether some lane is known to have none.

    An axis along which they repeat has length 1.
    """
    name, given = given_weights(request.weights, request.fweights)
    check_known_chunks(a, name)
    axes = None if request.axis is None else find_axes(request.axis, a.ndim)
    weights, container = unwrap(given, name)
    if not is_dask(weights):
        weights = read_weights(name, given, a.shape, axes)
        once = tuple(slice(None if stride else 1) for stride in weights.strides)
        weights = weights[(*once, ...)]
        reduced = find_axes(request.axis, a.ndim).reduced
        has_empty_lane = not np.all(np.any(weights != 0, reduced))
        return da.from_array(weights.copy(), chunks=-1), has_empty_lane
    if name == "fweights" and container.meaning:
        raise TypeError(f"fweights has {container.meaning}: pass a Dask array of plain counts")
    check_known_chunks(weights, name, name)
    refuse_other_dtypes(name, weights.dtype)
    meta = np.empty((0,) * weights.ndim, weights.dtype)
    weights = da.map_blocks(_without_mask, weights, name, weights.dtype, meta=meta)
    return along_the_axes(name, weights, a.shape, axes), False


def in_chunks_like(source: Any, weights: Any) -> Any:
    if not any(weights.shape):  # Dask does not rechunk such an array
        return da.zeros_like(source, weights.dtype)
    pairs = zip(source.chunks, source.shape, weights.shape, strict=True)
    return weights.rechunk([sizes if length == own else -1 for sizes, length, own in pairs])


def with_weights_in_place(request: Request, weights: object) -> Request:
    """`request` with these for its weights or its counts, whichever it has."""
    if request.fweights is None:
        return replace(request, weights=weights)
    return replace(request, fweights=weights)


def in_declared_dtype(results: Array, dtype: DType) -> Array:
    """Only computing shows whether some weights are all 0, but the dtype is declared before."""
    if results.dtype != dtype and dtype.kind not in "fO":
        raise ValueError(
            f"a slice or a group of a has no weight, and the {dtype} of the lazy result cannot "
            "hold its NaN. Pass a.astype(float), or a masked array"
        )
    return in_dtype(results, dtype)


def _without_mask(chunk: Array, name: str, dtype: DType) -> Array:
    return np.asarray(np.ma.filled(in_dtype(chunk, dtype, name), 0))
