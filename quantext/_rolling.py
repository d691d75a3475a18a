"""Quantiles of a moving window."""

from typing import SupportsIndex

from quantext._arguments._containers._libraries import is_dask
from quantext._arguments._windows import Closed, read_windows
from quantext._basics._types import NanPolicy, QLike, Result
from quantext._definitions._methods import MethodName
from quantext._pipeline._one_axis import read_along_one_axis
from quantext._pipeline._request import Request
from quantext._pipeline._windowing import reduce_windows


def rolling_quantile(
    a: object,
    q: QLike,
    window: object,
    axis: SupportsIndex = 0,
    *,
    times: object = None,
    min_count: SupportsIndex | None = None,
    center: bool = False,
    closed: Closed = "right",
    step: SupportsIndex = 1,
    by: object = None,
    method: MethodName = "linear",
    nan_policy: NanPolicy = "propagate",
) -> Result:
    """Compute the q-th quantiles of a window at each position along an axis.

    Each result is that of `quantile` for the window's values, bit for bit. Windows are pandas'.

    Parameters
    ----------
    a, q, method
        As for `quantile`.
    window : int, duration or float
        Without `times`, how many positions a window holds, up to and including its own. With
        `times`, its length: it holds the positions up to its own with a time in
        ``(t - window, t]``.
    axis : int, optional
        The axis to move along.
    times : array_like, optional
        A time or a number for each position along `axis`. They must never fall, or with `by`
        never within a group.
    min_count : int, optional
        A window with fewer values that count gives NaN or NaT, with no warning. By default
        `window`, or 1 with `times`.
    center : bool, optional
        Put each position in the middle of its window, not at its end.
    closed : {"right", "left", "both", "neither"}, optional
        Which ends belong to a window, as in pandas. ``"left"`` leaves out the present.
    step : int, optional
        Give only every `step`-th result, from the first. The others are not computed.
    by : array_like, or tuple of array_like, optional
        Labels, as for `grouped_quantile`. A window then holds only the positions of its own group,
        and a missing label gives NaN or NaT. Not with a `step` above 1.
    nan_policy : {"propagate", "omit", "raise"}, optional
        As for `cdf`. pandas omits NaN.

    Returns
    -------
    ndarray
        The axes of `q`, then those of `a`. Integers that a method picks become floats if a
        result could be missing, or objects if floats could not hold them.

    See Also
    --------
    grouped_quantile

    Examples
    --------
    >>> quantext.rolling_quantile([3, 9, 4, 8, 1], 0.5, 3)
    array([nan, nan,  4.,  8.,  4.])
    >>> quantext.rolling_quantile([3, 9, 4, 8], 1, 10, times=[0, 5, 15, 20], method="empirical_min")
    array([3, 9, 4, 8])
    >>> quantext.rolling_quantile([1, 50, 3, 70], 0.5, 2, by=["a", "b", "a", "b"], min_count=1)
    array([ 1., 50.,  2., 60.])
    """
    request = Request(q, method, axis, nan_policy=nan_policy)
    data, container, axis = read_along_one_axis(a, request, times=times, by=by)
    if is_dask(data) and (times is not None or by is not None):
        name = "times" if by is None else "by"
        raise TypeError(
            f"a is a Dask array, whose windows must be a fixed count of rows. For {name}=, "
            "pass a.compute(), or rechunk to whole slices and call this function through map_blocks"
        )
    windows = read_windows(data.shape[axis], window, times, min_count, center, closed, step, by)
    if is_dask(data):
        from quantext._pipeline._dask._along import lazy_rolling

        return container.wrap(lazy_rolling(data, windows, request))
    return container.wrap(reduce_windows(data, windows, request))
