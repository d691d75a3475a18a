"""Times in different units. NumPy casts them to the finest, where distant ones wrap around.

Nanoseconds reach only from 1677 to 2262, so beside them 9999-12-31 becomes a day in 1816.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from quantext._core.arrays import Array, DType, Scalar, first_present

NUMPY_TIMES = (np.datetime64, np.timedelta64)
TIMES = (datetime.date, datetime.timedelta, *NUMPY_TIMES)


def wraps_around(times: Array, dtype: DType) -> bool:
    """Whether a cast to `dtype`, which is at least as fine as their own, changes any of `times`."""
    if times.dtype == dtype:
        return False
    present = np.ma.compressed(times)
    present = present[~np.isnat(present)]
    try:
        return not np.array_equal(present.astype(dtype).astype(present.dtype), present)
    except OverflowError:  # from 2.5, NumPy notices some of these casts
        return True


def clash_of_units(parts: Iterable[Array]) -> str:
    """Words for two dtypes of times among `parts` that cannot be joined. Empty if all can."""
    times = [part for part in parts if part.dtype.kind in "mM"]
    dtypes = {part.dtype for part in times}
    if len(dtypes) <= 1:
        return ""
    try:
        finest = np.result_type(*dtypes)
    except (TypeError, OverflowError):  # as for months beside days: NumPy casts none of them
        return ""
    for part in times:
        if wraps_around(part, finest):
            return f"some in {part.dtype} do not fit the {finest} of others"
    return ""


def clash_among(items: Iterable[Scalar]) -> str:
    """`clash_of_units` for NumPy's scalars among any objects."""
    times = [item for item in items if isinstance(item, NUMPY_TIMES)]
    if have_one_dtype(times):
        return ""
    by_dtype = defaultdict(list)
    for time in times:
        by_dtype[time.dtype].append(time)
    return clash_of_units(np.array(alike, dtype) for dtype, alike in by_dtype.items())


def have_one_dtype(times: Sequence[Scalar]) -> bool:
    """Comparing the dtypes of scalars takes a quarter of the time of hashing them."""
    first = times[0].dtype if times else None
    return all(time.dtype == first for time in times)


def refuse_clashing_objects(
    name: str, objects: Array, n_kept: int = 0, limits: Sequence[Scalar] = ()
) -> None:
    """Comparing two scalars casts them too.

    Only those of one lane, along the last axes, meet each other. Each lane also meets the `limits`.
    """
    if not isinstance(first_present(objects), TIMES):
        return
    if not clash_among(chain(objects.flat, limits)):
        return
    for index in np.ndindex(objects.shape[:n_kept]):
        lane = objects[(*index, ...)]
        if clash := clash_among(chain(lane.flat, limits)):
            raise TypeError(f"{name} has times that cannot be compared: {clash}")
