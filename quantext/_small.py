"""The short way for one small slice and a few plain q, where array calls would cost the most.

It does the arithmetic of `_plan` and `_combine` on scalars, and declines whatever needs their care.
"""

from typing import Any

import numpy as np

from ._methods import Method
from ._types import Array

MAX_SIZE = 2**17
MAX_LEVELS = 8
# Two values within these limits have a sum and a difference that their dtype and float64 hold.
_LIMITS: dict[np.dtype[Any], float] = {
    **{np.dtype(code): float(np.finfo(code).max / 2) for code in "fd"},
    **{np.dtype(code): min(np.iinfo(code).max // 2, 2**52) for code in "hilqHILQ"},
}


def small_quantile(a: Array, q: Any, percent: bool, method: Method, omit: bool) -> Any:
    """The quantiles of all of `a`, or None to leave them to the general path."""
    n, limit = a.size, _LIMITS.get(a.dtype)
    if limit is None or not 0 < n < MAX_SIZE:
        return None
    weak = type(q) in (float, int)  # a Python number leaves the result dtype to the data
    if type(q) in (np.ndarray, np.float64) and q.dtype == np.float64 and q.size <= MAX_LEVELS:
        q = q.tolist()
    several = type(q) in (list, tuple)
    if several and not 0 < len(q) <= MAX_LEVELS:
        return None
    shares = []
    for level in q if several else (q,):
        if percent and type(level) in (int, float) and 0 <= level <= 100:
            shares.append(level / 100)
        elif type(level) is float and 0 <= level <= 1:
            shares.append(level)
        else:
            return None
    # A sort in registers beats a partition, and more so for each further q.
    ordered = n <= 256 << 2 * (len(shares) - 1)
    if len(shares) > 1 and not ordered:
        return None
    values = a.flatten()
    if ordered:
        values.sort()
    if a.dtype.kind == "f":
        top = values[-1 if ordered else values.argmax()]
        if top != top:
            n -= int(np.count_nonzero(np.isnan(values)))
            if not (omit and n):
                return None
            if not ordered:
                np.fmin(values, np.inf, out=values)

    results = []
    for share in shares:
        lower, upper, weight = method.locate(n, share)
        lower = 0 if lower < 0 else lower if lower < n else n - 1
        if not ordered:
            values.partition(lower)
        low = high = values[lower]
        if lower < upper < n:
            high = values[upper if ordered else upper + values[upper:].argmin()]
        if method.blend == "pick":
            results.append(low)
        elif not (low > -limit and high < limit):
            return None
        elif method.blend == "mean":
            results.append((low + high) / 2 if weak else (np.float64(low) + high) / 2)
        else:
            weight = weight if weak else np.float64(weight)
            gap = high - low
            results.append(low + gap * weight if weight < 0.5 else high - gap * (1 - weight))
    return np.array(results) if several else results[0]
