"""Groups and windows: the cases, and each implementation set up for them."""

from dataclasses import dataclass
from functools import partial
from inspect import signature

import numpy as np

import quantext

from .cases import FOUR_Q
from .peers import optional, require


@dataclass(frozen=True)
class Sliced:
    size: int
    q: float | tuple[float, ...]
    groups: int = 0
    labels: str = "even"  # or "unequal" or "text"
    window: int = 0
    timed: bool = False  # then a window is five minutes, which hold about `window` values
    nan_share: float = 0.0
    step: int = 1

    def data(self):
        """The values, their labels and their times. The last two may be None."""
        rng = np.random.default_rng(0)
        a, by, times = rng.lognormal(size=self.size), None, None
        a[rng.random(self.size) < self.nan_share] = np.nan
        if self.timed:
            gaps = rng.exponential(3e11 / self.window / max(self.groups, 1), self.size)
            times = (gaps + 1).cumsum().astype("M8[ns]")  # no ties, which polars reads its own way
        if self.labels == "unequal":
            by = rng.zipf(1.2, self.size) % self.groups
        elif self.groups:
            by = rng.integers(self.groups, size=self.size)
        if self.labels == "text":
            by = np.array([f"/route/{i:05}" for i in range(self.groups)], object)[by]
        return a, by, times


def _each_q(case, call):
    return lambda: [call(q) for q in case.q] if np.ndim(case.q) else call(case.q)


def with_quantext(case, a, by, times, library=quantext):
    by = optional("pandas").Series(by) if case.labels == "text" else by
    if not case.window:
        return lambda: library.grouped_quantile(a, case.q, by, nan_policy="omit").values
    options = {"times": times, "min_count": 1, "nan_policy": "omit"}
    if case.groups or case.step > 1:
        require("step" in signature(library.rolling_quantile).parameters)
        options |= {"by": by, "step": case.step}
    window = np.timedelta64(5, "m") if case.timed else case.window
    return partial(library.rolling_quantile, a, case.q, window, **options)


def with_pandas(case, a, by, times):
    pandas = optional("pandas")
    series, window = pandas.Series(a, times), "5min" if case.timed else case.window
    if not case.window:
        labels = pandas.Series(by)
        return _each_q(case, lambda q: series.groupby(labels).quantile(q))
    if not case.groups:
        step = case.step if case.step > 1 else None
        return _each_q(case, lambda q: series.rolling(window, 1, step=step).quantile(q))
    # pandas returns group after group. Finding the way back is not held against it.
    in_order = by.argsort(kind="stable").argsort()
    return lambda: series.groupby(by).rolling(window, 1).quantile(case.q).to_numpy().take(in_order)


def with_polars(case, a, by, times):
    require(case.step == 1)
    polars = optional("polars")
    columns = {"a": polars.Series(a, nan_to_null=True), "times": times}
    if case.groups:
        columns["by"] = by.tolist() if by.dtype.hasobject else by
    frame, values = polars.DataFrame(columns), polars.col("a")
    if not case.window:
        return lambda: frame.group_by("by").agg(values.quantile(case.q, "linear")).sort("by")["a"]

    def windows(q):
        if case.timed:
            moving = values.rolling_quantile_by("times", "5m", quantile=q, interpolation="linear")
        else:
            moving = values.rolling_quantile(q, "linear", case.window, min_samples=1)
        return frame.select(moving.over("by") if case.groups else moving)["a"]

    return _each_q(case, windows)


def with_bottleneck(case, a, by, times):
    require(case.window and by is times is None and case.step == 1 and case.q == 0.5)
    return partial(optional("bottleneck").move_median, a, min(case.window, a.size), min_count=1)


PEERS = {
    "quantext": with_quantext,
    "pandas": with_pandas,
    "polars": with_polars,
    "bottleneck": with_bottleneck,
}
_Q = {"median": 0.5, "p99": 0.99}
WINDOWS = {
    **{
        f"window of {window:,}, {name}": Sliced(10**6, q, window=window)
        for window in (10, 1000, 100_000)
        for name, q in _Q.items()
    },
    **{
        f"window of {window:,}, {name}": Sliced(10**6, q, window=window, nan_share=share)
        for name, q, share in [("median, 10% NaN", 0.5, 0.1), ("four q", FOUR_Q, 0)]
        for window in (10, 1000, 100_000)
    },
    **{
        f"five minutes, {name}": Sliced(10**6, q, window=1000, timed=True) for name, q in _Q.items()
    },
    "window of 1,000, median, 1e7 values": Sliced(10**7, 0.5, window=1000),
    "window of 1,000, step of 100, p99": Sliced(10**6, 0.99, window=1000, step=100),
    **{
        f"{groups:,} groups, {name}, p99": Sliced(10**6, 0.99, groups, window=10, timed=timed)
        for name, timed in [("window of 10", False), ("five minutes", True)]
        for groups in (20, 1000, 50_000)
    },
    **{
        f"{size:,} values, window of {window}, p99": Sliced(size, 0.99, window=window)
        for size, window in [(50, 10), (200, 10), (200, 50), (1000, 10), (1000, 100)]
    },
}
GROUPS = {
    **{
        f"{groups:,} groups, {name}": Sliced(4 * 10**6, q, groups)
        for groups in (16, 1000, 50_000, 500_000)
        for name, q in _Q.items()
    },
    "50,000 groups of very unequal size, p99": Sliced(4 * 10**6, 0.99, 50_000, "unequal"),
    "1,000 groups with text labels, p99": Sliced(4 * 10**6, 0.99, 1000, "text"),
    "1,000 groups, median, 1e7 values": Sliced(10**7, 0.5, 1000),
    **{
        f"{size:,} values, {groups} groups, p99": Sliced(size, 0.99, groups)
        for size, groups in [(50, 5), (200, 20), (1000, 10), (1000, 200)]
    },
}
