"""The checks of a Dask array, and of whether its chunks are what it declares them to be."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from quantext._arguments._containers._nulls import Nullable
from quantext._arguments._containers._unwrap import unwrap
from quantext._arguments._data import refuse_foreign
from quantext._basics._nulls import is_null
from quantext._basics._types import Array, DType
from quantext._pipeline._numpy_rules import check_dtype
from quantext._pipeline._request import Request


def check_lazy(a: Any, request: Request) -> None:
    refuse_foreign(a._meta)
    check_dtype(a.dtype, request)


def check_known_chunks(a: Any) -> None:
    if is_planned(a):
        refuse_planned("groups or windows")
    if any(map(math.isnan, a.shape)):
        raise ValueError("a has chunks of unknown size: call a.compute_chunk_sizes() first")


def is_planned(a: Any) -> bool:
    """Whether `a` was made under Dask's setting array.query-planning."""
    return hasattr(a, "expr")


def refuse_planned(what: str) -> None:
    raise TypeError(
        f"a is a Dask array under the setting array.query-planning, whose public interface cannot "
        f"serve {what}. Set it to False before dask.array is imported, or pass a.compute()"
    )


def as_declared(a: Any) -> Any:
    """`a` with its chunks checked. Dask would cast them, unchecked, when it joins them."""
    return a.map_blocks(in_dtype, a.dtype, meta=a._meta)


def in_dtype(chunk: object, dtype: DType) -> Array:
    values, container = unwrap(chunk, "a chunk of a")
    if container.meaning:
        raise TypeError(
            f"a chunk of a has {container.meaning}, which its Dask array does not declare"
        )
    if type(values) is Nullable:
        values = np.where(values.mask, np.nan, np.asarray(values, object))
    if values.dtype == dtype:
        return values
    present = np.ma.compressed(values)
    try:
        with np.errstate(all="ignore"):
            null = is_null(present) if present.dtype.hasobject else present != present
            if present.dtype.hasobject and dtype.kind == "f":
                values = np.where(is_null(values), np.nan, values) if null.any() else values
            cast = values.astype(dtype)
            new, old = np.ma.compressed(cast), present[~null]
            kept = (new[null] != new[null]).all() and (new[~null] == old).all()
            if kept and (new[~null].astype(old.dtype) == old).all():  # == may round integers
                return cast
    except (TypeError, ValueError, OverflowError):
        pass
    raise TypeError(
        f"a is declared as {dtype}, but has a chunk of {values.dtype} with values that {dtype} "
        "cannot hold. Declare the true dtype, as with a.map_blocks(np.asarray, dtype=...)"
    )


def map_with_axes_of_q(
    work: Callable[..., Array], a: Any, q_shape: tuple[int, ...], chunks: Any, meta: Array
) -> Any:
    """`a.map_blocks` for `work` that puts the axes of q first. `chunks` are those of the others."""
    return a.map_blocks(
        work,
        chunks=(*[(size,) for size in q_shape], *chunks),
        new_axis=list(range(len(q_shape))) or None,
        meta=meta.reshape(-1)[:0].reshape((0,) * (len(q_shape) + a.ndim)),
    )


def with_whole_lanes(a: Any, reduced: tuple[int, ...]) -> Any:
    """`a` rechunked so that no lane is split, in chunks of about the size that it has."""
    chunks: dict[int, Any] = dict.fromkeys(reduced, -1)
    limit = max(math.prod(map(max, a.chunks)), 2**16)
    joined = math.prod(a.shape[i] if i in reduced else max(a.chunks[i]) for i in range(a.ndim))
    if joined > limit and a.dtype.kind != "O":
        chunks = dict.fromkeys(range(a.ndim), "auto") | chunks
    # The peer-to-peer method drops masks.
    method = "tasks" if isinstance(a._meta, np.ma.MaskedArray) else None
    return as_declared(a).rechunk(chunks, block_size_limit=limit * a.dtype.itemsize, method=method)
