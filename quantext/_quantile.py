"""NumPy's four quantile functions."""

from collections.abc import Callable, Sequence
from typing import Literal, Protocol, TypeVar, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from quantext._core.arguments import Request
from quantext._core.arrays import Array, Axis, QLike, Result
from quantext._core.messages import warn
from quantext._core.methods import MethodName
from quantext._core.route import run

Out = TypeVar("Out", bound=Array)


# fmt: off
class _QuantileFunction(Protocol):
    __name__: str

    @overload  # first, since integers pass for floats, yet a method that picks keeps their dtype
    def __call__(
        self, a: Sequence[int], q: float, axis: None = ..., out: None = ...,
        overwrite_input: bool = ..., method: MethodName = ..., keepdims: Literal[False] = ..., *,
        weights: ArrayLike | None = ..., fweights: ArrayLike | None = ...,
    ) -> Result: ...
    @overload
    def __call__(
        self, a: NDArray[np.float64] | Sequence[float], q: float, axis: None = ..., out: None = ...,
        overwrite_input: bool = ..., method: MethodName = ..., keepdims: Literal[False] = ..., *,
        weights: ArrayLike | None = ..., fweights: ArrayLike | None = ...,
    ) -> np.float64: ...
    @overload
    def __call__(
        self, a: object, q: QLike, axis: Axis = ..., *, out: Out, overwrite_input: bool = ...,
        method: MethodName = ..., keepdims: bool = ..., weights: ArrayLike | None = ...,
        fweights: ArrayLike | None = ...,
    ) -> Out: ...
    @overload
    def __call__(
        self, a: object, q: QLike, axis: Axis = ..., out: Array | None = ...,
        overwrite_input: bool = ..., method: MethodName = ..., keepdims: bool = ..., *,
        weights: ArrayLike | None = ..., fweights: ArrayLike | None = ...,
        interpolation: MethodName | None = ...,
    ) -> Result: ...
# fmt: on


def overloaded(function: Callable[..., Result]) -> _QuantileFunction:
    return cast(_QuantileFunction, function)


@overloaded
def quantile(
    a: object,
    q: QLike,
    axis: Axis = None,
    out: Array | None = None,
    overwrite_input: bool = False,
    method: MethodName = "linear",
    keepdims: bool = False,
    *,
    weights: ArrayLike | None = None,
    fweights: ArrayLike | None = None,
    interpolation: MethodName | None = None,
) -> Result:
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
    fweights : array_like, optional
        How often each value occurs, shaped as `weights`: whole numbers that are not negative. The
        result is that of ``np.repeat(a, fweights)``, for every method. Not with `weights`.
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
    request = Request(q, method, axis, keepdims, out, overwrite_input, weights, fweights)
    return run(a, request)


@overloaded
def percentile(
    a: object,
    q: QLike,
    axis: Axis = None,
    out: Array | None = None,
    overwrite_input: bool = False,
    method: MethodName = "linear",
    keepdims: bool = False,
    *,
    weights: ArrayLike | None = None,
    fweights: ArrayLike | None = None,
    interpolation: MethodName | None = None,
) -> Result:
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
    request = Request(
        q, method, axis, keepdims, out, overwrite_input, weights, fweights, percent=True
    )
    return run(a, request)


@overloaded
def nanquantile(
    a: object,
    q: QLike,
    axis: Axis = None,
    out: Array | None = None,
    overwrite_input: bool = False,
    method: MethodName = "linear",
    keepdims: bool = False,
    *,
    weights: ArrayLike | None = None,
    fweights: ArrayLike | None = None,
    interpolation: MethodName | None = None,
) -> Result:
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
    request = Request(
        q, method, axis, keepdims, out, overwrite_input, weights, fweights, nan_policy="omit"
    )
    return run(a, request)


@overloaded
def nanpercentile(
    a: object,
    q: QLike,
    axis: Axis = None,
    out: Array | None = None,
    overwrite_input: bool = False,
    method: MethodName = "linear",
    keepdims: bool = False,
    *,
    weights: ArrayLike | None = None,
    fweights: ArrayLike | None = None,
    interpolation: MethodName | None = None,
) -> Result:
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
    request = Request(
        q, method, axis, keepdims, out, overwrite_input, weights, fweights,
        nan_policy="omit", percent=True,
    )  # fmt: skip
    return run(a, request)


def _renamed(interpolation: MethodName, method: MethodName) -> MethodName:
    if method != "linear":
        raise TypeError("pass method or its old name interpolation, not both")
    warn("interpolation= is a deprecated name for method=", DeprecationWarning)
    return interpolation
