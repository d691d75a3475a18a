"""Rechunking so that each lane lies in one chunk."""

import math
from typing import Any

import dask.array as da
import numpy as np

from quantext._basics._types import Array
from quantext._pipeline._dask._chunks import as_declared, is_masked, is_planned

# A new chunk may hold this many values, however small or unknown the old ones are.
_MIN_CHUNK_LIMIT = 2**16


def with_whole_lanes(a: Any, reduced: tuple[int, ...]) -> Any:
    """`a` with no lane split. Its chunks keep about their size, unless one lane is larger."""
    a = as_declared(a)
    if all(a.numblocks[axis] == 1 for axis in reduced):
        return a
    if is_planned(a):
        return _rechunked(a, reduced)
    # Dask's peer-to-peer transfer drops masks, and any chunk may have one, whatever is declared.
    # So the masks travel as an array of their own.
    data = _rechunked(a.map_blocks(np.asarray, meta=np.asarray(a._meta)), reduced)
    mask = a.map_blocks(np.ma.getmaskarray, meta=np.zeros((0,) * a.ndim, bool))
    return da.map_blocks(_with_mask, data, mask.rechunk(data.chunks), is_masked(a), meta=a._meta)


def _rechunked(a: Any, reduced: tuple[int, ...]) -> Any:
    largest_chunk = math.prod(map(max, a.chunks))  # NaN if the sizes are unknown
    limit = int(largest_chunk) if largest_chunk > _MIN_CHUNK_LIMIT else _MIN_CHUNK_LIMIT
    chunks: dict[int, Any] = dict.fromkeys(reduced, -1)
    joined = math.prod(a.shape[i] if i in reduced else max(a.chunks[i]) for i in range(a.ndim))
    if joined > limit and a.dtype.kind != "O":
        chunks = dict.fromkeys(range(a.ndim), "auto") | chunks
    return a.rechunk(chunks, block_size_limit=limit * a.dtype.itemsize)


def _with_mask(data: Array, mask: Array, declared: bool) -> Array:
    return np.ma.MaskedArray(data, mask) if declared or mask.any() else data
