"""NumPy's two medians."""

from __future__ import annotations

from quantext._base.arrays import Array, Axis, Result
from quantext._core.arguments import Request
from quantext._core.route import run

_MIDDLE = "midpoint_empirical"


def median(
    a: object,
    axis: Axis = None,
    out: Array | None = None,
    overwrite_input: bool = False,
    keepdims: bool = False,
) -> Result:
    """Compute the median of `a` along the given axes.

    A slice that holds NaN or NaT gives NaN or NaT.

    Parameters
    ----------
    a : array_like
        Numbers, times or objects that can be ordered. Complex numbers take NumPy's order. Masked
        values are left out. A Dask array gives a lazy result.
    axis : int or tuple of int, optional
        The axes to reduce. By default, all of them.
    out : ndarray, optional
        Where to write the result.
    overwrite_input : bool, optional
        Permission to reorder `a` instead of a copy of it.
    keepdims : bool, optional
        Keep each reduced axis, with length 1.

    Returns
    -------
    scalar or ndarray
        The middle value of each slice, or the mean of its two middle values. That is the quantile
        at ½ by the method ``"midpoint_empirical"``.

    See Also
    --------
    nanmedian, percentile

    Examples
    --------
    >>> quantext.median([[10, 7, 4], [3, 2, 1]], axis=1)
    array([7., 2.])
    """
    request = Request(0.5, _MIDDLE, axis, keepdims, out, overwrite_input, median=True)
    return run(a, request)


def nanmedian(
    a: object,
    axis: Axis = None,
    out: Array | None = None,
    overwrite_input: bool = False,
    keepdims: bool = False,
) -> Result:
    """Compute the median of `a`, leaving out NaN and NaT.

    A slice with nothing left gives NaN or NaT, and a `RuntimeWarning`.

    Parameters
    ----------
    a : array_like
        Numbers, times or objects that can be ordered. Complex numbers take NumPy's order. Masked
        values are left out. A Dask array gives a lazy result.
    axis : int or tuple of int, optional
        The axes to reduce. By default, all of them.
    out : ndarray, optional
        Where to write the result.
    overwrite_input : bool, optional
        Permission to reorder `a` instead of a copy of it.
    keepdims : bool, optional
        Keep each reduced axis, with length 1.

    Returns
    -------
    scalar or ndarray
        The middle value of each slice, or the mean of its two middle values. That is the quantile
        at ½ by the method ``"midpoint_empirical"``.

    See Also
    --------
    median, nanpercentile

    Examples
    --------
    >>> quantext.nanmedian([1, np.nan, 2])
    np.float64(1.5)
    """
    request = Request(
        0.5, _MIDDLE, axis, keepdims, out, overwrite_input, nan_policy="omit", median=True
    )
    return run(a, request)
