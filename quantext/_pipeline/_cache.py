"""Plans are made once. A key is a copy of all that its plan follows from, types included."""

from collections.abc import Hashable
from functools import lru_cache

import numpy as np

from .._arguments import Levels
from .._basics import DType, Scalar
from .._definitions import Method, find_method
from ._numpy_rules import computes_scalars
from ._plan import Plan
from ._request import Request

# With the bounds on what each plan remembers, the cache stays below 16 MB.
MAX_PLANS = 128
MAX_REMEMBERED_LEVELS = 128
_PLAIN_NUMBERS = {int, float, np.float64}


def plan_for(request: Request, dtype: DType, one_lane: bool) -> Plan:
    """A remembered plan, if q is small and made of plain numbers."""
    q, kind = request.q, type(request.q)
    weighted = request.weights is not None
    method = find_method(request.method, weighted)
    scalars = computes_scalars(request.nan_policy, one_lane)
    if kind is float or kind is int:
        return _remembered(method, request.percent, dtype, weighted, scalars, None, q)
    key = method, request.percent, dtype, weighted, scalars
    if type(q) is list or type(q) is tuple:
        if len(q) <= MAX_REMEMBERED_LEVELS and _PLAIN_NUMBERS.issuperset(map(type, q)):
            return _remembered(*key, list, *q)
    elif type(q) is np.ndarray or isinstance(q, np.number):
        plain = q.dtype.kind in "iuf"
        if plain and q.size <= MAX_REMEMBERED_LEVELS:
            return _remembered(*key, np.ndarray, q.dtype, q.shape, q.tobytes())
    return _remembered.__wrapped__(*key, None, q)


@lru_cache(maxsize=MAX_PLANS, typed=True)  # typed, since 1 and 1.0 give different dtypes
def _remembered(
    method: Method,
    percent: bool,
    dtype: DType,
    weighted: bool,
    scalars: bool,
    form: Hashable,
    *parts: Scalar,
) -> Plan:
    q = parts if form is list else parts[0]
    if form is np.ndarray:
        q = np.frombuffer(parts[2], parts[0]).reshape(parts[1])
    levels = Levels(q, percent)
    return Plan(method, levels, dtype, weighted, scalars and not levels.shape)
