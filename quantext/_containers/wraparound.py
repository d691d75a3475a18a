"""Times in different units. NumPy casts them to the finest, where distant ones wrap around.

Nanoseconds reach only from 1677 to 2262, so beside them 9999-12-31 becomes a day in 1816. Beside
a date, NumPy even casts a duration, to a day in 1970.
"""

import datetime
import io
from collections.abc import Iterable, Sequence
from itertools import chain, compress
from operator import not_

import numpy as np

from quantext._base.arrays import (
    NAT,
    Array,
    DType,
    Scalar,
    as_ticks,
    greatest,
    least,
    native,
    types_among,
)

NUMPY_TIMES = (np.datetime64, np.timedelta64)
TIMES = (datetime.date, datetime.timedelta, *NUMPY_TIMES)


def wraps_around(times: Array, dtype: DType) -> bool:
    """Whether a cast to `dtype`, which is at least as fine as their own, changes any of `times`."""
    if times.dtype == dtype:
        return False
    times = np.ma.compressed(times)
    try:
        if np.datetime_data(times.dtype)[0] in ("Y", "M"):  # these differ in length
            present = times[~np.isnat(times)]
            return not np.array_equal(present.astype(dtype).astype(times.dtype), present)
        reach = _reach(times)
        one_tick = np.ones(1, np.int64).view(native(times.dtype))
        return reach > 0 and reach * int(as_ticks(one_tick.astype(dtype))[0]) >= 2**63
    except OverflowError:  # NumPy has no factor between the units, or from 2.5, notices the cast
        return True


def _reach(times: Array) -> int:
    """How many ticks the farthest of them lies from 0. NaT does not count."""
    ticks = as_ticks(times)
    if not ticks.size:
        return 0
    lowest = least(ticks)
    if lowest == NAT:
        lowest = least(np.where(ticks == NAT, 0, ticks))
    return max(-int(lowest), int(greatest(ticks)))


def clash_of_times(parts: Iterable[Array]) -> str:
    """Words for two dtypes of times among `parts` that cannot be joined. Empty if all can."""
    times = [part for part in parts if part.dtype.kind in "mM"]
    dtypes = {part.dtype for part in times}
    if len(dtypes) <= 1:
        return ""
    has_dates = any(dtype.kind == "M" for dtype in dtypes)
    if has_dates and any(part.dtype.kind == "m" and not np.isnat(part).all() for part in times):
        return "some are durations, and others are not"
    try:
        finest = np.result_type(*dtypes)
    except (TypeError, OverflowError):  # as for months beside days: NumPy casts none of them
        return ""
    for part in times:
        if wraps_around(part, finest):
            return f"some in {part.dtype} do not fit the {finest} of others"
    return ""


def from_times(times: Sequence[Scalar]) -> Array | None:
    """NumPy's scalars, all dates or all durations, in their finest unit. None if one wraps."""
    try:
        values = np.array(times)
    except OverflowError:
        return None
    if values.dtype.hasobject:
        return None
    # Asking each for its unit is slow. Its bytes are its ticks, which show whether it was cast.
    own_ticks = io.BytesIO()
    own_ticks.writelines(times)
    was_cast = np.frombuffer(own_ticks.getbuffer(), np.int64) != as_ticks(values)
    recast = [times[index] for index in np.flatnonzero(was_cast).tolist()]
    return None if any(wraps_around(part, values.dtype) for part in _by_dtype(recast)) else values


def times_among(items: Iterable[Scalar]) -> list[Array]:
    """NumPy's times among any objects, as an array for each dtype."""
    return _by_dtype([item for item in items if isinstance(item, NUMPY_TIMES)])


def _by_dtype(times: Sequence[Scalar]) -> list[Array]:
    """Comparing the dtypes of scalars takes a quarter of the time of hashing them."""
    parts: list[Array] = []
    while times:
        dtype = times[0].dtype
        is_alike = [time.dtype == dtype for time in times]
        if all(is_alike):
            return [*parts, np.array(times, dtype)]
        parts.append(np.array([*compress(times, is_alike)], dtype))
        times = [*compress(times, map(not_, is_alike))]
    return parts


def refuse_clashing_objects(
    name: str, objects: Array, n_kept: int = 0, limits: Sequence[Scalar] = ()
) -> None:
    """Comparing two scalars casts them too.

    Only those of one lane, along the last axes, meet each other. Each lane also meets the `limits`.
    """
    if types_among(objects).isdisjoint(NUMPY_TIMES) and not limits:
        return
    if not _clash_when_compared(chain(objects.flat, limits)):
        return
    for index in np.ndindex(objects.shape[:n_kept]):
        lane = objects[(*index, ...)]
        if clash := _clash_when_compared(chain(lane.flat, limits)):
            raise TypeError(f"{name} has times that cannot be compared: {clash}")


def _clash_when_compared(items: Iterable[Scalar]) -> str:
    """NaT is a null, and is compared with nothing."""
    return clash_of_times(part for part in times_among(items) if not np.isnat(part).all())
