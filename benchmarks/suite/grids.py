"""Grids of small calls, for what the random calls leave out: lists, times, reducers and new q."""

from dataclasses import replace

import numpy as np

from .cases import Case

FIVE_Q = (0.05, 0.25, 0.5, 0.75, 0.95)
MANY_Q = tuple((np.arange(1, 100) / 100).tolist())
WEIGHTED = {"method": "inverted_cdf"}

CALLS = {
    "median": {"function": "median"},
    "nanmedian": {"function": "median", "nan_share": 0.1},
    "quantile": {"q": 0.9},
    "percentile, two q": {"q": (0.25, 0.75), "function": "percentile"},
    "5 q": {"q": FIVE_Q},
    "99 q": {"q": MANY_Q},
    "nanquantile": {"q": 0.9, "nan_share": 0.1},
    "nanpercentile, 5 q": {"q": FIVE_Q, "function": "percentile", "nan_share": 0.1},
    "empirical_min": {"q": 0.99, "method": "empirical_min"},
    "midpoint_empirical, two q": {"q": (0.25, 0.75), "method": "midpoint_empirical"},
    "reducer": {"q": 0.95, "function": "reducer"},
    "median, keepdims": {"function": "median", "keepdims": True},
    "weights": {**WEIGHTED, "weights": "random"},
    "whole weights, 5 q": {**WEIGHTED, "q": FIVE_Q, "weights": "whole"},
    **{
        f"median of {dtype}": {"function": "median", "dtype": dtype}
        for dtype in ("int64", "uint8", "bool", "timedelta64[ns]")
    },
    **{
        f"two q of {dtype}": {"q": (0.5, 0.99), "dtype": dtype}
        for dtype in ("float32", "int16", "int32", "datetime64[ns]")
    },
    "median of a list": {"function": "median", "container": "list"},
    "quantile of a Series": {"q": 0.9, "container": "Series"},
}


def _label(shape, axis):
    return f"{shape[0]:,} values" if len(shape) == 1 else f"{shape}, axis {axis}"


def _grid(layouts, calls):
    return {
        f"{_label(shape, axis)}: {name}": Case(shape, axis=axis, **options)
        for shape, axis in layouts
        for name, options in calls.items()
        if len(shape) == 1 or options.get("container") != "Series"
    }


def _flat(*sizes):
    return [((size,), None) for size in sizes]


EVERYDAY = _grid(
    [*_flat(10, 100, 1000), ((12, 9), 0), ((150, 4), 0), ((25, 40), 1), ((4, 5, 6), (0, 2))], CALLS
)

FRESH = {
    f"{name}, new {what} each call": replace(case, never_repeats=what)
    for name, case in _grid([*_flat(10), ((10, 3), 0)], CALLS).items()
    if name.partition(": ")[2] in ("median", "quantile", "empirical_min", "5 q", "99 q", "weights")
    for what in ("length", "q")
    if what == "length" or case.function != "median"
}

GRIDS = {"everyday": EVERYDAY, "fresh": FRESH}
