"""What the choice of kernel knows about a call: its sizes, and a glance at its data."""

import math
import operator
from typing import NamedTuple

from quantext._basics._types import Array, DType
from quantext._select import _tuning
from quantext._select._threads import available_threads

# The dtypes that NumPy may sort with SIMD, once those below 32 bits are widened.
SIMD_CODES = "?bBhHiIlLqQefd"


class Job(NamedTuple):
    length: int
    n_lanes: int
    n_q: int
    dtype: DType  # as the lanes store it
    weighted: bool = False
    max_threads: int = 1
    contiguous: bool = False  # so its blocks can be read without a copy
    # From the glance, which may be wrong at no cost but time:
    ordered: bool = False  # the values only rise, or only fall
    tied: bool = False  # a good share of them are one value
    has_gaps: bool = False  # some are NaN or masked


def describe_job(
    data: Array, n_kept: int, n_q: int, masked: bool = False, weighted: bool = False
) -> Job:
    """`data` has its kept axes first, as in `Lanes`."""
    size, dtype = data.size, data.dtype
    length = math.prod(data.shape[n_kept:]) if n_kept else size
    sizes = length, size // length, n_q
    if size < _tuning.MIN_GLANCED_SIZE or dtype.char not in SIMD_CODES:
        return Job(*sizes, dtype, weighted)
    max_threads = available_threads() if size >= _tuning.MIN_THREADED_SIZE else 1
    ordered = tied = has_nan = False
    if length > _tuning.GLANCE_SIZE:
        middle_lane = data[tuple([n // 2 for n in data.shape[:n_kept]])] if n_kept else data
        closer = size >= _tuning.MIN_CLOSER_GLANCE
        n_seen = _tuning.CLOSER_GLANCE_SIZE if closer else _tuning.GLANCE_SIZE
        ordered, tied, has_nan = _glance(middle_lane, n_seen)
    contiguous = data.flags.forc and dtype.isnative and not masked
    return Job(*sizes, dtype, weighted, max_threads, contiguous, ordered, tied, masked or has_nan)


def _glance(lane: Array, size: int) -> tuple[bool, bool, bool]:
    """Whether `size` evenly spaced values are in order, are often the same one, and hold NaN."""
    odd_stride = lane.size // size | 1  # seldom a multiple of the data's period
    flat = lane if lane.ndim == 1 else lane.flat
    seen = flat[::odd_stride].tolist()
    if has_nan := math.isnan(sum(seen)):
        seen = [value for value in seen if value == value]
    rising = sorted(seen)
    # If two sorted values this far apart are equal, so are all between them.
    distance = int(len(seen) * _tuning.MIN_SHARE_OF_TIES) + 1
    tied = any(map(operator.eq, rising, rising[distance:]))
    if ordered := not has_nan and rising in (seen, seen[::-1]):
        neighbours = flat[:size].tolist()  # a trend with noise looks sorted only from afar
        ordered = sorted(neighbours) in (neighbours, neighbours[::-1])
    return ordered, tied, has_nan
