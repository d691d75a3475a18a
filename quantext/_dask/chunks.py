"""The chunks of a Dask array: whether they are what it declares, and joining them into lanes."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.utils import parse_bytes

from quantext._base.arrays import Array, DType, Shape, is_null
from quantext._containers.nulls import Nullable
from quantext._containers.unwrap import unwrap
from quantext._core.arguments import Request
from quantext._core.data import refuse_foreign
from quantext._core.numpy_rules import refuse_complex

# A new chunk may hold this many values, however small or unknown the old ones are.
_MIN_CHUNK_LIMIT = 2**16


def check_lazy(a: Any, request: Request) -> None:
    refuse_foreign(a._meta)
    refuse_complex(a.dtype, request)


def check_known_chunks(a: Any, purpose: str, name: str = "a") -> None:
    if is_planned(a):
        refuse_planned(purpose)
    if any(map(math.isnan, a.shape)):
        raise ValueError(f"{name} has chunks of unknown size: call {name}.compute_chunk_sizes()")


def is_planned(a: Any) -> bool:
    """Whether `a` was made under Dask's setting array.query-planning."""
    return hasattr(a, "expr")


def refuse_planned(what: str) -> None:
    raise TypeError(
        f"a is a Dask array under the setting array.query-planning, whose public interface cannot "
        f"serve {what}. Set it to False before dask.array is imported, or pass a.compute()"
    )


def as_declared(a: Any) -> Any:
    """`a` with chunks of its declared dtype, and all masked arrays if it is declared as one.

    When Dask joins chunks of different kinds it casts them unchecked, and may drop their masks.
    """
    return a.map_blocks(_as_declared, a.dtype, is_masked(a), meta=a._meta)


def is_masked(a: Any) -> bool:
    return isinstance(a._meta, np.ma.MaskedArray)


def _as_declared(chunk: object, dtype: DType, masked: bool) -> Array:
    values = in_dtype(chunk, dtype)
    return np.ma.asarray(values) if masked else values


def in_dtype(chunk: object, dtype: DType, name: str = "a") -> Array:
    values, container = unwrap(chunk, f"a chunk of {name}")
    if container.meaning:
        raise TypeError(
            f"a chunk of {name} has {container.meaning}, which its Dask array does not declare"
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
            new = np.ma.compressed(cast)
            old = present[~null]
            kept = (new[null] != new[null]).all() and (new[~null] == old).all()
            if kept and (new[~null].astype(old.dtype) == old).all():  # == may round integers
                return cast
    except (TypeError, ValueError, OverflowError):
        pass
    raise TypeError(
        f"{name} is declared as {dtype}, but has a chunk of {values.dtype} with values that "
        f"{dtype} cannot hold. Declare the true dtype, as with "
        f"{name}.map_blocks(np.asarray, dtype=...)"
    )


def in_chunks_of(a: Any, result: Any, own: dict[int, Shape]) -> Any:
    """`result` in the chunks of `a`, empty ones too, but for the axes that have their `own`.

    It then lines up with `a`, and with the frame that `a` came from, as Dask's own results do.
    """
    chunks = [own.get(axis, sizes) for axis, sizes in enumerate(a.chunks)]
    q_shape = result.shape[: result.ndim - a.ndim]
    for length in reversed(q_shape):
        chunks.insert(0, split_new_axis(a, length, chunks, result.dtype.itemsize))
    # Dask's peer-to-peer method would drop masks.
    return result.rechunk(tuple(chunks), block_size_limit=_fitting_bytes(a), method="tasks")


def split_new_axis(a: Any, length: int, other_chunks: Sequence[Shape], itemsize: int) -> Shape:
    """Chunks for an axis of q or of groups, so that none outgrows both those of `a` and Dask's."""
    bytes_per_position = _largest_chunk(other_chunks) * itemsize
    limit = np.fmax(_largest_chunk(a.chunks) * a.dtype.itemsize, configured_chunk_bytes())
    if math.isnan(bytes_per_position) or bytes_per_position * length <= limit:
        return (length,)
    # Each worker holds several chunks at once, so aim for the size that the caller chose for `a`.
    width = max(int(min(_fitting_bytes(a), limit) // bytes_per_position), 1)
    return tuple(min(width, length - start) for start in range(0, length, width))


def configured_chunk_bytes() -> int:
    return parse_bytes(dask.config.get("array.chunk-size"))


def _fitting_bytes(a: Any) -> int:
    """The size to aim for in chunks that are made from those of `a`."""
    return int(np.fmax(_largest_chunk(a.chunks), _MIN_CHUNK_LIMIT) * a.dtype.itemsize)


def _largest_chunk(chunks: Sequence[Shape]) -> float:
    """How many values it holds, or NaN if the sizes are unknown."""
    return math.prod(map(max, chunks))


def map_with_axes_of_q(
    work: Callable[..., Array], a: Any, q_shape: Shape, chunks: Any, meta: Array, *others: Any
) -> Any:
    """`a.map_blocks` for `work` that puts the axes of q first. `chunks` are those of the others."""
    ndim = len(q_shape) + a.ndim
    return a.map_blocks(
        work,
        *others,
        chunks=(*[(size,) for size in q_shape], *chunks),
        new_axis=list(range(len(q_shape))) or None,
        meta=meta.reshape(-1)[:0].reshape((0,) * ndim) if ndim else meta.reshape(()),
    )


def with_whole_lanes(a: Any, reduced: tuple[int, ...]) -> Any:
    """`a` with no lane split. Its chunks keep about their size, unless one lane is larger."""
    a = as_declared(a)
    if all(a.numblocks[axis] == 1 for axis in reduced):
        return a
    if not any(a.shape):  # Dask does not rechunk such an array
        return a.blocks[tuple(0 if axis in reduced else slice(None) for axis in range(a.ndim))]
    if is_planned(a):
        return _rechunked(a, reduced)
    # Dask's peer-to-peer transfer drops masks, and any chunk may have one, whatever is declared.
    # So the masks travel as an array of their own.
    data = _rechunked(a.map_blocks(np.asarray, meta=np.asarray(a._meta)), reduced)
    mask = a.map_blocks(np.ma.getmaskarray, meta=np.zeros((0,) * a.ndim, bool))
    return da.map_blocks(_with_mask, data, mask.rechunk(data.chunks), is_masked(a), meta=a._meta)


def _rechunked(a: Any, reduced: tuple[int, ...]) -> Any:
    limit = _fitting_bytes(a)
    chunks: dict[int, Any] = dict.fromkeys(reduced, -1)
    joined = math.prod(a.shape[i] if i in reduced else max(a.chunks[i]) for i in range(a.ndim))
    if joined * a.dtype.itemsize > limit and a.dtype.kind != "O":
        chunks = dict.fromkeys(range(a.ndim), "auto") | chunks
    return a.rechunk(chunks, block_size_limit=limit)


def _with_mask(data: Array, mask: Array, declared: bool) -> Array:
    return np.ma.MaskedArray(data, mask) if declared or mask.any() else data
