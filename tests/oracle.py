"""The definitions, slowly and obviously: sorted() and Fraction. Ranks start at 1."""

import math
from bisect import bisect, bisect_left
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate

import numpy as np

EMPIRICAL = ("empirical_min", "empirical_max", "midpoint_empirical")
TEXTBOOK = ("casella_berger", "mendenhall_sincich")
TOLERANCE = Fraction(1, 2**50)
DRIFT = Fraction(1, 2**40)
HALF = Fraction(1, 2)


def meant(q, n):
    """The fraction that `q` stands for, in a slice of `n`."""
    if isinstance(q, np.float32):
        return meant(float(meant_by_float32(q, n)), n)
    if not isinstance(q, float):
        return Fraction(q)
    for reading in readings(q):
        k = round(reading * n)
        if 0 < k < n and abs(reading - Fraction(k, n)) <= TOLERANCE:
            return Fraction(k, n)
    return Fraction(q)


def meant_by_float32(q, n, top=1):
    text = np.format_float_scientific(q)
    share = Fraction(float(q)) / top
    on_grid, k = Fraction(round(share * 3000), 3000), round(share * n)
    if 0 < on_grid < 1 and abs(share - on_grid) <= Fraction(1, 2**22):
        return on_grid
    n_digits = len(text.partition("e")[0].replace(".", ""))
    if n_digits > 5 and n <= 2**17 and np.float32(top * k / n) == q:
        return Fraction(k, n)
    return Fraction(text) / top


def readings(q):
    """A float as it is, and then as the decimal of six places from which it may have drifted."""
    decimal = round(Fraction(q), 6)
    has_drifted = 0 < decimal < 1 and abs(Fraction(q) - decimal) <= DRIFT
    return [Fraction(q), Fraction(float(decimal))] if has_drifted else [Fraction(q)]


@lru_cache(maxsize=2**14, typed=True)
def ranks(n, q, method):
    """The two ranks whose mean is the quantile."""
    if method in EMPIRICAL:
        position = meant(q, n) * n
        low, high = math.ceil(position), math.floor(position) + 1
        pair = {"empirical_min": (low, low), "empirical_max": (high, high)}.get(method, (low, high))
    elif method == "mendenhall_sincich":
        pair = (math.floor((n + 1) * meant(q, 2 * (n + 1)) + HALF),) * 2
    elif (share := meant(q, 2 * n)) < HALF:
        pair = (math.floor(n * share + HALF),) * 2
    elif share > HALF:
        pair = (n + 1 - math.floor(n * (1 - share) + HALF),) * 2
    else:
        pair = math.ceil(n * HALF), n // 2 + 1
    return tuple(min(max(rank, 1), n) for rank in pair)


def mean(low, high):
    if math.isinf(low) or math.isinf(high):
        return low + high
    return low if low == high else float((Fraction(low) + Fraction(high)) / 2)


def quantile(values, q, method, omit=False):
    present = sorted(value for value in values if value == value)
    if not present or (len(present) < len(values) and not omit):
        return math.nan
    low, high = ranks(len(present), q, method)
    return mean(present[low - 1], present[high - 1])


def weighted_quantile(values, weights, q, method, omit=False):
    pairs = [(value, weight) for value, weight in zip(values, weights, strict=True) if weight]
    present = sorted(pair for pair in pairs if pair[0] == pair[0])
    if not present or (len(present) < len(pairs) and not omit):
        return math.nan
    *steps, total = accumulate(in_proportion([weight for _, weight in present]))
    target = Fraction(q) * total
    for reading in readings(q) if isinstance(q, float) and 0 < q < 1 else []:
        place = bisect(steps, reading * total)
        neighbours = steps[max(place - 1, 0) : place + 1]
        nearest = min(neighbours, key=lambda step: abs(step - reading * total), default=2 * total)
        if abs(nearest - reading * total) <= TOLERANCE * total:
            target = nearest
            break
    low = present[bisect_left(steps, target)][0]
    high = present[bisect(steps, target)][0]
    return {"empirical_min": low, "empirical_max": high}.get(method, mean(low, high))


def in_proportion(weights):
    """Whole numbers in exactly the proportions of `weights`, which add up sooner than Fractions."""
    ratios = [(x.item() if isinstance(x, np.generic) else x).as_integer_ratio() for x in weights]
    common = math.lcm(*{denominator for _, denominator in ratios})
    return [numerator * (common // denominator) for numerator, denominator in ratios]


def rows(a, qs, method, omit=False):
    """The quantiles of each row of a 2-D array, masked or not, shaped (q, row)."""
    # Each q sorts its lane again, which is quick if that is in order already.
    lanes = [np.sort(np.ma.compressed(row)).tolist() for row in a]
    return np.array([[quantile(lane, q, method, omit) for lane in lanes] for q in qs])
