"""The arguments of `rolling_quantile` that say what a window is."""

import operator
from typing import Literal, SupportsIndex, TypeAlias, get_args

from quantext._arguments._labels import Labels
from quantext._arguments._times import as_duration, read_times
from quantext._basics._messages import check_choice
from quantext._basics._types import Scalar
from quantext._select._drivers._groups import Groups
from quantext._select._drivers._windows._bounds import CountedReach, TimedReach, Windows

Closed: TypeAlias = Literal["right", "left", "both", "neither"]


def read_windows(
    length: int,
    window: object,
    times: object,
    min_count: SupportsIndex | None,
    center: bool,
    closed: str,
    step: SupportsIndex,
    by: object,
) -> Windows:
    """The windows along an axis of `length`. The labels and the times are read last."""
    check_choice("closed", closed, get_args(Closed))
    holds_start, holds_end = closed in ("left", "both"), closed in ("right", "both")
    step = _whole("step", step, least=1)
    if by is not None and step > 1:
        raise ValueError("by and a step above 1 cannot be combined: take every step-th result")
    if isinstance(window, str):
        raise TypeError(
            f"window is the text {window!r}: pass a count, or with times a duration such as "
            "np.timedelta64(5, 'm') or pd.Timedelta('5min')"
        )
    min_count = None if min_count is None else _whole("min_count", min_count, least=0)

    reach: CountedReach | TimedReach
    if times is None:
        if as_duration(window) is not None:
            raise TypeError("window is a duration, so it needs times=, the time of each position")
        size = _whole("window", window, least=1)
        min_count = size if min_count is None else min_count
        if min_count > (most := size + (closed == "both")):
            raise ValueError(f"min_count is {min_count}, but a window holds only {most} values")
        ahead = (size - 1) // 2 if center else 0
        back = size - 1 - ahead + holds_start
        reach = CountedReach(min(back, length), min(ahead - (not holds_end), length))
    groups = None
    if by is not None:
        labels = Labels(by, length)
        groups = Groups(labels.codes, labels.n_codes)
    if times is not None:
        ticks, window_length = read_times(times, window, length, groups)
        reach = TimedReach(ticks, window_length, center, holds_start, holds_end)

    length = length if groups is None else int(groups.sizes.sum())
    positions = range(0, length, min(step, length + 1))
    return Windows(reach, length, positions, min(min_count or 1, 2**62), groups)


def _whole(name: str, value: Scalar, least: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be a whole number of values, not {value!r}")
    if (number := operator.index(value)) < least:
        raise ValueError(f"{name} must be {'positive' if least else 'at least 0'}, not {value}")
    return number
