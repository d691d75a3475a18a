"""Plans are made once. A key is a copy of all that its plan depends on, types included."""

from functools import lru_cache
from typing import Any

import numpy as np

from quantext._arguments._q import CheckedQ
from quantext._basics._types import DType, Scalar
from quantext._definitions._methods import find_method
from quantext._pipeline._plan._plan import Plan
from quantext._pipeline._request import Request

# With the bounds on what each plan remembers, the cache stays below 16 MB.
MAX_PLANS = 128
_MAX_REMEMBERED_Q = 128
_PLAIN_NUMBERS = {int, float, np.float64}


def plan_for(request: Request, dtype: DType, one_lane: bool) -> Plan:
    """A remembered plan, if q is small and made of plain numbers; otherwise a new one."""
    q, kind = request.q, type(request.q)
    weighted = request.weights is not None
    # NumPy's nan functions reduce each slice on its own.
    as_scalars = one_lane or request.nan_policy == "omit"
    # Dtypes can be equal and yet differ, as m8[s] and m8[1000ms] do.
    spelling = None if dtype.isbuiltin == 1 else (dtype.str, repr(dtype.metadata))
    key = request.method, request.percent, weighted, as_scalars, spelling
    if type(request.method) is not str:
        find_method(request.method)  # for its error, since a key must be hashable
    if kind is float or kind is int:
        return remembered_plan(key, dtype, None, q)
    if type(q) is list or type(q) is tuple:
        if len(q) <= _MAX_REMEMBERED_Q and _PLAIN_NUMBERS.issuperset(map(type, q)):
            return remembered_plan(key, dtype, list, *q)
    elif type(q) is np.ndarray or isinstance(q, np.number):
        plain = q.dtype.kind in "iuf"
        if plain and q.size <= _MAX_REMEMBERED_Q:
            return remembered_plan(key, dtype, np.ndarray, q.dtype, q.shape, q.tobytes())
    return remembered_plan.__wrapped__(key, dtype, None, q)


@lru_cache(maxsize=MAX_PLANS, typed=True)  # typed, since q = 1 and q = 1.0 give different dtypes
def remembered_plan(key: tuple[Any, ...], dtype: DType, form: type | None, *parts: Scalar) -> Plan:
    """q is put together again from its `form` and its hashable `parts`."""
    name, percent, weighted, as_scalars, _ = key
    method = find_method(name, weighted)
    q = parts if form is list else parts[0]
    if form is np.ndarray:
        q = np.frombuffer(parts[2], parts[0]).reshape(parts[1])
    checked = CheckedQ(q, percent, has_percent_form=True)
    return Plan(method, checked, dtype, weighted, as_scalars and not checked.shape)
