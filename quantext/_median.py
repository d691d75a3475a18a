"""NumPy's two medians."""

from typing import Any, Literal, overload

import numpy as np

from ._compute import compute
from ._types import Array, Axis, Floats


# fmt: off
@overload
def median(
    a: Floats, axis: None = ..., out: None = ..., overwrite_input: bool = ...,
    keepdims: Literal[False] = ...,
) -> np.float64: ...
@overload
def median(
    a: object, axis: Axis = ..., out: Array | None = ..., overwrite_input: bool = ...,
    keepdims: bool = ...,
) -> Any: ...
def median(
    a: object, axis: Axis = None, out: Array | None = None, overwrite_input: bool = False,
    keepdims: bool = False,
) -> Any:
    """Compute the median of `a` along the given axes: the midpoint empirical quantile at ½.

    Parameters
    ----------
    a, axis, out, overwrite_input, keepdims
        As for `quantile`.

    Returns
    -------
    scalar or ndarray
        The middle value of each slice, or the mean of its two middle values.

    Examples
    --------
    >>> quantext.median([[10, 7, 4], [3, 2, 1]], axis=1)
    array([7., 2.])
    """
    return compute(
        a, 0.5, False, "midpoint_empirical", "propagate", axis, keepdims, out, overwrite_input,
        numpy_median=np.median,
    )
# fmt: on


# fmt: off
@overload
def nanmedian(
    a: Floats, axis: None = ..., out: None = ..., overwrite_input: bool = ...,
    keepdims: Literal[False] = ...,
) -> np.float64: ...
@overload
def nanmedian(
    a: object, axis: Axis = ..., out: Array | None = ..., overwrite_input: bool = ...,
    keepdims: bool = ...,
) -> Any: ...
def nanmedian(
    a: object, axis: Axis = None, out: Array | None = None, overwrite_input: bool = False,
    keepdims: bool = False,
) -> Any:
    """Compute the median of `a`, leaving out NaN and NaT.

    The parameters and the result are those of `median`. A slice with nothing left gives NaN or
    NaT, and a `RuntimeWarning`.

    Examples
    --------
    >>> quantext.nanmedian([1, np.nan, 2])
    np.float64(1.5)
    """
    return compute(
        a, 0.5, False, "midpoint_empirical", "omit", axis, keepdims, out, overwrite_input,
        numpy_median=np.nanmedian,
    )
# fmt: on
