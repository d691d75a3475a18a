"""One quantile as a callable, for libraries that take a reducing function."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, NoReturn

import numpy as np

from quantext._base.arrays import NAN_POLICIES, Axis, NanPolicy, OneQ, Result, Scalar
from quantext._base.messages import check_choice
from quantext._containers import is_dask
from quantext._containers.unwrap import unwrap_data
from quantext._core.arguments import CheckedQ, Request
from quantext._core.methods import MethodName, check_method
from quantext._core.route import run

_CONTAINER_METHODS = ("__len__", "__array__", "__next__")


class Reducer:
    """What `reducer` returns. Two are equal if they were made from the same arguments."""

    def __init__(self, percent: bool, q: OneQ, method: str, nan_policy: str, name: str | None):
        self._call = q, percent, method, nan_policy
        keyword = "percentile" if percent else "quantile"
        self._arguments: dict[str, Any] = {keyword: q, "method": method, "nan_policy": nan_policy}
        self._arguments |= {} if name is None else {"name": name}
        self.__name__ = _default_name(q, percent) if name is None else name
        self.__qualname__ = self.__name__

    def __call__(self, a: object, axis: Axis = None, *, keepdims: bool = False) -> Result:
        # pandas 2 first tries a function on single values, and keeps the answers if that works.
        if _is_single_value(a):
            _refuse_single_value(a)
        q, percent, method, nan_policy = self._call
        return run(a, Request(q, method, axis, keepdims, nan_policy=nan_policy, percent=percent))

    def __repr__(self) -> str:
        arguments = ", ".join(f"{key}={value!r}" for key, value in self._arguments.items())
        return f"quantext.reducer({arguments})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Reducer):
            return NotImplemented
        return (self._call, self.__name__) == (other._call, other.__name__)

    def __hash__(self) -> int:
        return hash(self._call)

    def __reduce__(self) -> tuple[partial[Reducer], tuple[()]]:
        # Stored pickles name only quantext.reducer and its keywords, which cannot change.
        return partial(reducer, **self._arguments), ()


def reducer(
    *,
    percentile: OneQ | None = None,
    quantile: OneQ | None = None,
    method: MethodName = "linear",
    nan_policy: NanPolicy = "propagate",
    name: str | None = None,
) -> Reducer:
    """Make a function that reduces an array to one quantile, for pandas, xarray or SciPy.

    Parameters
    ----------
    percentile, quantile : float, Fraction or Decimal
        Exactly one of them: a number between 0 and 100, or between 0 and 1.
    method : str, optional
        As for `quantile`.
    nan_policy : {"propagate", "omit", "raise"}, optional
        What NaN or NaT in a slice does: make its result NaN, drop out, or raise `ValueError`.
    name : str, optional
        Its ``__name__``, which pandas uses as a label. By default one like ``"p99.9"``.

    Returns
    -------
    callable
        ``f(a, axis=None, *, keepdims=False)``. It is hashable and can be pickled. A scalar in the
        place of `a` raises `TypeError`.

    Examples
    --------
    >>> p90 = quantext.reducer(percentile=90, method="empirical_min")
    >>> p90.__name__, p90(range(1, 11))
    ('p90', np.int64(9))
    """
    q = quantile if percentile is None else percentile
    if q is None or (percentile is not None and quantile is not None):
        raise TypeError("reducer needs exactly one of percentile and quantile")
    percent = percentile is not None
    keyword = "percentile" if percent else "quantile"
    checked = CheckedQ(q, percent, keyword, has_percent_form=True)
    if checked.shape:
        raise TypeError(f"{keyword} must be one number; make a reducer for each")
    check_method(method)
    check_choice("nan_policy", nan_policy, NAN_POLICIES)
    if name is not None and not isinstance(name, str):
        raise TypeError(f"name must be a string, not {name!r}")
    # A scalar cannot change later, as the caller's 0-d array could, and has no unit.
    one_q: Scalar = q if np.isscalar(q) else np.asarray(checked.copy_of_q())[()]
    return Reducer(percent, one_q, method, nan_policy, name)


reducer.__module__ = "quantext"


def _is_single_value(a: object) -> bool:
    """An array with no dimensions is not one: xarray passes those for a Dataset's scalars."""
    ndim = getattr(a, "ndim", None)
    if isinstance(ndim, int):
        without_unit = getattr(a, "magnitude", a)  # as pint calls it
        return ndim == 0 and not (type(without_unit) is np.ndarray or is_dask(a))
    return isinstance(a, str | bytes) or not any(hasattr(a, name) for name in _CONTAINER_METHODS)


def _refuse_single_value(a: object) -> NoReturn:
    unwrap_data(a)  # what is no value at all, such as a function, has an error of its own
    raise TypeError(f"a must have at least one dimension, but is the single value {a!r}")


def _default_name(q: OneQ, percent: bool) -> str:
    value = float(q) if isinstance(q, Fraction | int | np.bool_) else float(str(q))
    # Twelve digits hide the rounding in 1 - 0.95 and 0.999 * 100.
    return f"p{Decimal(f'{value if percent else value * 100:.12g}'):f}"
