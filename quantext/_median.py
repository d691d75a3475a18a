"""NumPy's two medians."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, overload

import numpy as np
from numpy.typing import NDArray

from quantext._core.arguments import Request
from quantext._core.arrays import Array, Axis, Result
from quantext._core.route import run

_MIDDLE = "midpoint_empirical"


# fmt: off
@overload
def median(
    a: NDArray[np.float64] | Sequence[float], axis: None = ..., out: None = ...,
    overwrite_input: bool = ..., keepdims: Literal[False] = ...,
) -> np.float64: ...
@overload
def median(
    a: object, axis: Axis = ..., out: Array | None = ..., overwrite_input: bool = ...,
    keepdims: bool = ...,
) -> Result: ...
def median(
    a: object, axis: Axis = None, out: Array | None = None, overwrite_input: bool = False,
    keepdims: bool = False,
) -> Result:
    """Compute the median of `a` along the given axes: the midpoint empirical quantile at ½.

    Parameters
    ----------
    a, axis, out, overwrite_input, keepdims
        As for `quantile`. Complex numbers work too, in NumPy's order.

    Returns
    -------
    scalar or ndarray
        The middle value of each slice, or the mean of its two middle values.

    Examples
    --------
    >>> quantext.median([[10, 7, 4], [3, 2, 1]], axis=1)
    array([7., 2.])
    """
    request = Request(0.5, _MIDDLE, axis, keepdims, out, overwrite_input, median=True)
    return run(a, request)


@overload
def nanmedian(
    a: NDArray[np.float64] | Sequence[float], axis: None = ..., out: None = ...,
    overwrite_input: bool = ..., keepdims: Literal[False] = ...,
) -> np.float64: ...
@overload
def nanmedian(
    a: object, axis: Axis = ..., out: Array | None = ..., overwrite_input: bool = ...,
    keepdims: bool = ...,
) -> Result: ...
def nanmedian(
    a: object, axis: Axis = None, out: Array | None = None, overwrite_input: bool = False,
    keepdims: bool = False,
) -> Result:
    """Compute the median of `a`, leaving out NaN and NaT.

    The parameters and the result are those of `median`. A slice with nothing left gives NaN or
    NaT, and a `RuntimeWarning`.

    Examples
    --------
    >>> quantext.nanmedian([1, np.nan, 2])
    np.float64(1.5)
    """
    request = Request(
        0.5, _MIDDLE, axis, keepdims, out, overwrite_input, nan_policy="omit", median=True
    )
    return run(a, request)
# fmt: on
