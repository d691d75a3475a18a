"""Plans are made once. A key is a copy of all that its plan depends on, types included."""

from collections.abc import Hashable

import numpy as np

from quantext._arguments._q import CheckedQ
from quantext._basics._types import DType
from quantext._definitions._methods import find_method
from quantext._pipeline._plan._plan import Plan
from quantext._pipeline._request import Request

# With the bounds on what each plan remembers, the cache stays below 16 MB.
MAX_PLANS = 128
_MAX_REMEMBERED_Q = 128
_PLAIN_NUMBERS = {int, float, np.float64}

remembered_plans: dict[Hashable, Plan] = {}


def plan_for(request: Request, dtype: DType, one_lane: bool) -> Plan:
    """A remembered plan, if q is small and made of plain numbers; otherwise a new one."""
    q, name, weighted = request.q, request.method, request.weights is not None
    if type(name) is not str:
        find_method(name)  # for its error, since a key must be hashable
    q_key = q if type(q) is float else _key_of(q)
    # NumPy's nan functions reduce each slice on its own.
    as_scalars = one_lane or request.nan_policy == "omit"
    # Dtypes can be equal and yet differ, as m8[s] and m8[1000ms] do.
    spelling = dtype.num if dtype.isbuiltin == 1 else (dtype, dtype.str, repr(dtype.metadata))
    key = q_key, name, request.percent, weighted, as_scalars, spelling
    if (plan := remembered_plans.get(key)) is None:
        method = find_method(name, weighted)
        if q_key is not None and type(q) in (list, tuple):
            q = np.array(q)  # its items are known to be plain, so it needs no careful reading
        checked = CheckedQ(q, request.percent, has_percent_form=True)
        plan = Plan(method, checked, dtype, weighted, as_scalars and not checked.shape)
        if q_key is not None:
            if len(remembered_plans) >= MAX_PLANS:
                remembered_plans.clear()
            remembered_plans[key] = plan
    return plan


def _key_of(q: object) -> Hashable:
    """None if q is not to be remembered. 1 and 1.0 get different keys, as their results differ."""
    if type(q) is int:
        return int, q
    if type(q) is list or type(q) is tuple:
        types = frozenset(map(type, q))
        return (types, *q) if types <= _PLAIN_NUMBERS and len(q) <= _MAX_REMEMBERED_Q else None
    if type(q) is np.ndarray or isinstance(q, np.number):
        plain = q.dtype.kind in "iuf" and q.size <= _MAX_REMEMBERED_Q
        return (q.dtype, q.shape, q.tobytes()) if plain else None
    return None
