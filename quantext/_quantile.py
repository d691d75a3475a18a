"""NumPy's four quantile functions. Each makes a request and hands it to `_core/route.py`.

Editors read docstrings from the source, so each is written out. The result types that a type
checker infers are in `__init__.pyi`.
"""

from __future__ import annotations  # or help() would spell out every type alias

from numpy.typing import ArrayLike

from quantext._base.arrays import Array, Axis, QLike, Result
from quantext._base.messages import warn
from quantext._core.arguments import Request
from quantext._core.methods import MethodName
from quantext._core.route import run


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

    A slice that holds NaN or NaT gives NaN or NaT.

    Parameters
    ----------
    a : array_like
        Real numbers, times or objects that can be ordered. Masked values are left out. A Dask
        array gives a lazy result.
    q : array_like
        Shares between 0 and 1, in at most two dimensions. `Fraction` and `Decimal` work too.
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

    Notes
    -----
    With ``x(1) <= ... <= x(n)`` a sorted slice and ``p = q``, the empirical methods are:

    ``"empirical_min"``: ``x(ceil(p * n))``
        The least y for which "a share p of the values is at most y" is true. Choose it for
        service levels and conformal bounds. It is also called the nearest rank.
    ``"empirical_max"``: ``x(floor(p * n) + 1)``
        The greatest y for which "a share 1 - p of the values is at least y" is true. Choose it
        for lower bounds.
    ``"midpoint_empirical"``: the mean of those two
        Choose it for the textbook median and quartiles, which are symmetric under negation.

    The three differ only where ``p * n`` is whole, and ranks are clamped to 1...n. The first and
    the last are types 1 and 2 of [1]_. Unlike in NumPy's forms of those types, the rounding of p
    costs no rank: a p that is some ``k / n`` but for rounding means exactly that, whether it was
    typed, comes from `np.arange` or is a float32.

    References
    ----------
    .. [1] R. J. Hyndman and Y. Fan, "Sample quantiles in statistical packages", The American
       Statistician 50(4), 361-365, 1996.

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
    method = method if interpolation is None else _renamed(interpolation, method)
    request = Request(q, method, axis, keepdims, out, overwrite_input, weights, fweights)
    return run(a, request)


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

    A slice that holds NaN or NaT gives NaN or NaT.

    Parameters
    ----------
    a : array_like
        Real numbers, times or objects that can be ordered. Masked values are left out. A Dask
        array gives a lazy result.
    q : array_like
        Percentages between 0 and 100, in at most two dimensions. `Fraction` and `Decimal` work too.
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

    Notes
    -----
    With ``x(1) <= ... <= x(n)`` a sorted slice and ``p = q / 100``, the empirical methods are:

    ``"empirical_min"``: ``x(ceil(p * n))``
        The least y for which "a share p of the values is at most y" is true. Choose it for
        service levels and conformal bounds. It is also called the nearest rank.
    ``"empirical_max"``: ``x(floor(p * n) + 1)``
        The greatest y for which "a share 1 - p of the values is at least y" is true. Choose it
        for lower bounds.
    ``"midpoint_empirical"``: the mean of those two
        Choose it for the textbook median and quartiles, which are symmetric under negation.

    The three differ only where ``p * n`` is whole, and ranks are clamped to 1...n. The first and
    the last are types 1 and 2 of [1]_. Unlike in NumPy's forms of those types, the rounding of p
    costs no rank: a p that is some ``k / n`` but for rounding means exactly that, whether it was
    typed, comes from `np.arange` or is a float32.

    References
    ----------
    .. [1] R. J. Hyndman and Y. Fan, "Sample quantiles in statistical packages", The American
       Statistician 50(4), 361-365, 1996.

    See Also
    --------
    quantile, nanpercentile

    Examples
    --------
    >>> quantext.percentile(range(1, 1001), 99.9, method="empirical_min")
    np.int64(999)
    """
    method = method if interpolation is None else _renamed(interpolation, method)
    request = Request(
        q, method, axis, keepdims, out, overwrite_input, weights, fweights, percent=True
    )
    return run(a, request)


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

    A slice with nothing left gives NaN or NaT, and a `RuntimeWarning`.

    Parameters
    ----------
    a : array_like
        Real numbers, times or objects that can be ordered. Masked values are left out. A Dask
        array gives a lazy result.
    q : array_like
        Shares between 0 and 1, in at most two dimensions. `Fraction` and `Decimal` work too.
    axis : int or tuple of int, optional
        The axes to reduce. By default, all of them.
    method : str, optional
        One of NumPy's thirteen methods, with NumPy's results; an exact empirical method
        (``"empirical_min"``, ``"empirical_max"``, ``"midpoint_empirical"``); or a textbook
        method (``"casella_berger"``, ``"mendenhall_sincich"``, ``"cunnane"``).
    out, overwrite_input, keepdims, weights, fweights, interpolation : optional
        As for `percentile`, which also has the formulas of the three empirical methods.

    Returns
    -------
    scalar or ndarray
        The axes of `q`, then those of `a` that are left; or `out`, if it is given.

    See Also
    --------
    quantile, nanpercentile

    Examples
    --------
    >>> quantext.nanquantile([[1, np.nan, 3], [4, 5, 9]], 0.5, axis=1)
    array([2., 5.])
    """
    method = method if interpolation is None else _renamed(interpolation, method)
    request = Request(
        q, method, axis, keepdims, out, overwrite_input, weights, fweights, nan_policy="omit"
    )
    return run(a, request)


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

    A slice with nothing left gives NaN or NaT, and a `RuntimeWarning`.

    Parameters
    ----------
    a : array_like
        Real numbers, times or objects that can be ordered. Masked values are left out. A Dask
        array gives a lazy result.
    q : array_like
        Percentages between 0 and 100, in at most two dimensions. `Fraction` and `Decimal` work too.
    axis : int or tuple of int, optional
        The axes to reduce. By default, all of them.
    method : str, optional
        One of NumPy's thirteen methods, with NumPy's results; an exact empirical method
        (``"empirical_min"``, ``"empirical_max"``, ``"midpoint_empirical"``); or a textbook
        method (``"casella_berger"``, ``"mendenhall_sincich"``, ``"cunnane"``).
    out, overwrite_input, keepdims, weights, fweights, interpolation : optional
        As for `percentile`, which also has the formulas of the three empirical methods.

    Returns
    -------
    scalar or ndarray
        The axes of `q`, then those of `a` that are left; or `out`, if it is given.

    See Also
    --------
    percentile, nanquantile

    Examples
    --------
    >>> quantext.nanpercentile([10, np.nan, 30, 20], 50, method="empirical_max")
    np.float64(20.0)
    """
    method = method if interpolation is None else _renamed(interpolation, method)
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
