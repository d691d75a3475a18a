"""NumPy's four quantile functions."""

from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from ._compute import compute
from ._messages import warn
from ._methods import MethodName
from ._types import Array, Axis, Floats, LevelsLike, Out


# fmt: off
@overload
def quantile(
    a: Floats, q: float, axis: None = ..., out: None = ..., overwrite_input: bool = ...,
    method: MethodName = ..., keepdims: Literal[False] = ..., *, weights: ArrayLike | None = ...,
) -> np.float64: ...
@overload
def quantile(
    a: object, q: LevelsLike, axis: Axis = ..., *, out: Out, overwrite_input: bool = ...,
    method: MethodName = ..., keepdims: bool = ..., weights: ArrayLike | None = ...,
) -> Out: ...
@overload
def quantile(
    a: object, q: LevelsLike, axis: Axis = ..., out: Array | None = ...,
    overwrite_input: bool = ..., method: MethodName = ..., keepdims: bool = ..., *,
    weights: ArrayLike | None = ..., interpolation: MethodName | None = ...,
) -> Any: ...
def quantile(
    a: object, q: LevelsLike, axis: Axis = None, out: Array | None = None,
    overwrite_input: bool = False, method: MethodName = "linear", keepdims: bool = False, *,
    weights: ArrayLike | None = None, interpolation: MethodName | None = None,
) -> Any:
    """Compute the q-th quantiles of `a` along the given axes.

    Parameters
    ----------
    a : array_like
        Real numbers, times or objects that can be ordered. Masked values are left out. A slice
        that holds NaN or NaT gives NaN or NaT. A Dask array gives a lazy result.
    q : array_like
        Shares between 0 and 1, with at most two dimensions. `Fraction` and `Decimal` work too.
    axis : int or tuple of int, optional
        The axes to reduce. By default, all of them.
    out : ndarray, optional
        Where to write the result.
    overwrite_input : bool, optional
        Permission to reorder `a` instead of a copy of it.
    method : str, optional
        One of NumPy's thirteen methods, with NumPy's results; an exact empirical method
        (``"empirical_min"``, ``"empirical_max"``, ``"midpoint_empirical"``); or a textbook
        method (``"casella_berger"``, ``"mendenhall_sincich"``, ``"cunnane"``).
    keepdims : bool, optional
        Keep each reduced axis, with length 1.
    weights : array_like, optional
        A weight for each value, shaped like `a` or like its reduced axes: finite, not negative and
        not all zero. For the three empirical methods and ``"inverted_cdf"``.
    interpolation : str, optional
        A deprecated name for `method`.

    Returns
    -------
    scalar or ndarray
        The axes of `q`, then those of `a` that are left; or `out`, if it is given.

    See Also
    --------
    percentile, nanquantile, median, quantile_interval

    Examples
    --------
    >>> quantext.quantile([1, 2, 3, 4], [0.25, 0.5])
    array([1.75, 2.5 ])
    >>> quantext.quantile(range(1, 26), 0.28, method="empirical_min")
    np.int64(7)
    """
    if interpolation is not None:
        method = _renamed(interpolation, method)
    return compute(a, q, False, method, "propagate", axis, keepdims, out, overwrite_input, weights)
# fmt: on


# fmt: off
@overload
def percentile(
    a: Floats, q: float, axis: None = ..., out: None = ..., overwrite_input: bool = ...,
    method: MethodName = ..., keepdims: Literal[False] = ..., *, weights: ArrayLike | None = ...,
) -> np.float64: ...
@overload
def percentile(
    a: object, q: LevelsLike, axis: Axis = ..., *, out: Out, overwrite_input: bool = ...,
    method: MethodName = ..., keepdims: bool = ..., weights: ArrayLike | None = ...,
) -> Out: ...
@overload
def percentile(
    a: object, q: LevelsLike, axis: Axis = ..., out: Array | None = ...,
    overwrite_input: bool = ..., method: MethodName = ..., keepdims: bool = ..., *,
    weights: ArrayLike | None = ..., interpolation: MethodName | None = ...,
) -> Any: ...
def percentile(
    a: object, q: LevelsLike, axis: Axis = None, out: Array | None = None,
    overwrite_input: bool = False, method: MethodName = "linear", keepdims: bool = False, *,
    weights: ArrayLike | None = None, interpolation: MethodName | None = None,
) -> Any:
    """Compute the q-th percentiles of `a` along the given axes.

    The parameters and the result are those of `quantile`, with `q` between 0 and 100.

    See Also
    --------
    quantile, nanpercentile

    Examples
    --------
    >>> quantext.percentile(range(1, 1001), 99.9, method="empirical_min")
    np.int64(999)
    """
    if interpolation is not None:
        method = _renamed(interpolation, method)
    return compute(a, q, True, method, "propagate", axis, keepdims, out, overwrite_input, weights)
# fmt: on


# fmt: off
@overload
def nanquantile(
    a: Floats, q: float, axis: None = ..., out: None = ..., overwrite_input: bool = ...,
    method: MethodName = ..., keepdims: Literal[False] = ..., *, weights: ArrayLike | None = ...,
) -> np.float64: ...
@overload
def nanquantile(
    a: object, q: LevelsLike, axis: Axis = ..., *, out: Out, overwrite_input: bool = ...,
    method: MethodName = ..., keepdims: bool = ..., weights: ArrayLike | None = ...,
) -> Out: ...
@overload
def nanquantile(
    a: object, q: LevelsLike, axis: Axis = ..., out: Array | None = ...,
    overwrite_input: bool = ..., method: MethodName = ..., keepdims: bool = ..., *,
    weights: ArrayLike | None = ..., interpolation: MethodName | None = ...,
) -> Any: ...
def nanquantile(
    a: object, q: LevelsLike, axis: Axis = None, out: Array | None = None,
    overwrite_input: bool = False, method: MethodName = "linear", keepdims: bool = False, *,
    weights: ArrayLike | None = None, interpolation: MethodName | None = None,
) -> Any:
    """Compute the q-th quantiles of `a`, leaving out NaN and NaT.

    The parameters and the result are those of `quantile`. A slice with nothing left gives NaN or
    NaT, and a `RuntimeWarning`.

    See Also
    --------
    quantile, nanpercentile

    Examples
    --------
    >>> quantext.nanquantile([[1, np.nan, 3], [4, 5, 9]], 0.5, axis=1)
    array([2., 5.])
    """
    if interpolation is not None:
        method = _renamed(interpolation, method)
    return compute(a, q, False, method, "omit", axis, keepdims, out, overwrite_input, weights)
# fmt: on


# fmt: off
@overload
def nanpercentile(
    a: Floats, q: float, axis: None = ..., out: None = ..., overwrite_input: bool = ...,
    method: MethodName = ..., keepdims: Literal[False] = ..., *, weights: ArrayLike | None = ...,
) -> np.float64: ...
@overload
def nanpercentile(
    a: object, q: LevelsLike, axis: Axis = ..., *, out: Out, overwrite_input: bool = ...,
    method: MethodName = ..., keepdims: bool = ..., weights: ArrayLike | None = ...,
) -> Out: ...
@overload
def nanpercentile(
    a: object, q: LevelsLike, axis: Axis = ..., out: Array | None = ...,
    overwrite_input: bool = ..., method: MethodName = ..., keepdims: bool = ..., *,
    weights: ArrayLike | None = ..., interpolation: MethodName | None = ...,
) -> Any: ...
def nanpercentile(
    a: object, q: LevelsLike, axis: Axis = None, out: Array | None = None,
    overwrite_input: bool = False, method: MethodName = "linear", keepdims: bool = False, *,
    weights: ArrayLike | None = None, interpolation: MethodName | None = None,
) -> Any:
    """Compute the q-th percentiles of `a`, leaving out NaN and NaT.

    The parameters and the result are those of `quantile`, with `q` between 0 and 100. A slice
    with nothing left gives NaN or NaT, and a `RuntimeWarning`.

    See Also
    --------
    percentile, nanquantile

    Examples
    --------
    >>> quantext.nanpercentile([10, np.nan, 30, 20], 50, method="empirical_max")
    np.float64(20.0)
    """
    if interpolation is not None:
        method = _renamed(interpolation, method)
    return compute(a, q, True, method, "omit", axis, keepdims, out, overwrite_input, weights)
# fmt: on


def _renamed(interpolation: MethodName, method: MethodName) -> MethodName:
    if method != "linear":
        raise TypeError("pass method or its old name interpolation, not both")
    warn("interpolation= is a deprecated name for method=", DeprecationWarning)
    return interpolation
