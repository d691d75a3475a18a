"""Seeded random calls. A grid of round sizes would hide the cliffs between its points."""

import math
from itertools import product

import numpy as np

from .cases import PATTERNS, UNLIKE_LANES, Case
from .peers import NUMPY_NAMES
from .real import COLUMNS

# The choice of kernel was tuned on other seeds.
PUBLISHED_SEED = 2026
N_CALLS = 400
DTYPES = {
    **{"float64": 10, "float32": 4, "float16": 0.5, "int64": 3, "int32": 2},
    **{"int16": 1, "int8": 0.5, "uint8": 1, "uint16": 0.5, "uint32": 0.5, "uint64": 0.5},
}
N_Q = {1: 10, 2: 3, 3: 3, 5: 2, 9: 1, 19: 0.5, 99: 1}
DATA = {
    **{"lognormal": 4, "normal": 3, "uniform": 1, "rounded": 3, "mostly zero": 3, "wandering": 3},
    **{"counts": 2, "seasonal": 1, "nearly sorted": 1, "sorted": 0.5, "five values": 0.5},
    **dict.fromkeys(COLUMNS, 1),
    UNLIKE_LANES: 4,
}
assert set(DATA) <= {*PATTERNS, UNLIKE_LANES}
EMPIRICAL = list(NUMPY_NAMES)
USUAL_Q = (0.5, 0.95, 0.99)
N_MEDIUM_DRAWS = 16  # for each q and method
# The hourly weather of a year at three airports, as a shape and an axis.
WEATHER_LAYOUTS = {
    "all": ((26_115,), None),
    "one airport": ((8705,), None),
    "by airport": ((3, 8705), 1),
    "by month": ((36, 725), 1),
    "by day": ((1088, 24), 1),
    "by hour of the day": ((1088, 24), 0),
}


def weighted_choice(rng, weights):
    shares = np.array(list(weights.values()))
    return list(weights)[rng.choice(len(weights), p=shares / shares.sum())]


def log_uniform(rng, least, most):
    return round(math.exp(rng.uniform(math.log(least), math.log(most))))


def random_case(rng):
    size = log_uniform(rng, 6, 3e6)
    shape, axis = (size,), None
    if rng.random() < 0.5:
        length, axis = log_uniform(rng, 3, size / 2), int(rng.integers(2))
        shape = (size // length, length) if axis else (length, size // length)
    dtype, n_q = weighted_choice(rng, DTYPES), weighted_choice(rng, N_Q)
    if n_q > 3:
        q = tuple((np.arange(1, n_q + 1) / (n_q + 1)).tolist())
    else:
        usual = [0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.999]
        q = tuple(sorted(rng.choice(usual, n_q, replace=False).tolist()))
    options = {"q": q if n_q > 1 else q[0], "pattern": weighted_choice(rng, DATA)}
    kind = weighted_choice(rng, {"linear": 6.5, "empirical": 6.5, "median": 5, "weights": 2})
    # NumPy loops over the slices in Python for NaN and for weights, so keep those few enough.
    few_slices = axis is None or shape[1 - axis] <= 5000
    if kind == "median":
        options |= {"q": 0.5, "function": "median"}
    elif kind == "empirical":
        options["method"] = str(rng.choice(EMPIRICAL))
    elif kind == "weights" and few_slices:
        options |= {"method": "inverted_cdf", "weights": "random"}
    if dtype.startswith("float") and few_slices and rng.random() < 0.2:
        options["nan_share"] = float(rng.choice([0.001, 0.02, 0.2]))
    if dtype == "float16" and size > 2000:  # beyond that NumPy's ranks or sums go wrong
        dtype = "float32"
    return Case(shape, axis=axis, dtype=dtype, **options)


def describe(case):
    layout = f"{case.shape[0]:,}" if case.axis is None else f"{case.shape}, axis {case.axis},"
    what = "median" if case.function == "median" else f"{np.size(case.q)} q by {case.method}"
    extras = ["NaN"] * bool(case.nan_share) + ["weights"] * bool(case.weights)
    return ", ".join([f"{layout} {case.dtype}", case.pattern, what, *extras])


def random_cases(seed, count):
    rng = np.random.default_rng(seed)
    cases = [random_case(rng) for _ in range(count)]
    return {f"{number}: {describe(case)}": case for number, case in enumerate(cases)}


def medium_cases(seed, one_array):
    """One q of 2,000 to 70,000 smooth values, which is what people try with `%timeit`."""
    rng, cases = np.random.default_rng(seed), {}
    for _, q, method in product(range(N_MEDIUM_DRAWS), USUAL_Q, EMPIRICAL):
        size = log_uniform(rng, 2000, 70_000)
        pattern = str(rng.choice(["lognormal", "normal", "uniform"]))
        case = Case((size,), q, method=method, pattern=pattern, one_array=one_array)
        cases[f"{size:,} {pattern}, p{100 * q:g} by {method}"] = case
    return cases


def weather_cases(seed):
    """Real columns, several of which are mostly one value. Each call repeats one array."""
    rng, cases = np.random.default_rng(seed), {}
    columns = [name for name, table in COLUMNS.items() if table == "weather"]
    for column, layout, nan_share, q in product(columns, WEATHER_LAYOUTS, (0, 0.02), USUAL_Q):
        (shape, axis), method = WEATHER_LAYOUTS[layout], str(rng.choice(EMPIRICAL))
        name = f"{column}{' with NaN' if nan_share else ''}, {layout}, p{100 * q:g} by {method}"
        options = {"method": method, "pattern": column, "nan_share": nan_share}
        cases[name] = Case(shape, q, axis, one_array=True, **options)
    return cases


def drawn_tables(seed=PUBLISHED_SEED, count=N_CALLS):
    return {
        "random": random_cases(seed, count),
        "one-array": medium_cases(seed, one_array=True),
        "new-arrays": medium_cases(seed, one_array=False),
        "weather": weather_cases(seed),
    }
