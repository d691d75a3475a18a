"""Groups and windows: the cases, and each implementation set up for them."""

from dataclasses import dataclass
from functools import partial
from inspect import signature

import numpy as np

import quantext

from .peers import optional, require


@dataclass(frozen=True)
class Sliced:
    size: int
    q: float
    groups: int = 0
    labels: str = "even"  # or "text"
    window: int = 0
    timed: bool = False  # then a window is five minutes, which hold about `window` values
    nan_share: float = 0.0
    step: int = 1

    def data(self, seed=0):
        """The values, their labels and their times. The last two may be None."""
        rng = np.random.default_rng(seed)
        a, by, times = rng.lognormal(size=self.size), None, None
        a[rng.random(self.size) < self.nan_share] = np.nan
        if self.timed:
            gaps = rng.exponential(3e11 / self.window / max(self.groups, 1), self.size)
            times = (gaps + 1).cumsum().astype("M8[ns]")  # no ties, which polars reads its own way
        if self.groups:
            by = rng.integers(self.groups, size=self.size)
        if self.labels == "text":
            by = np.array([f"/route/{i:05}" for i in range(self.groups)], object)[by]
        return a, by, times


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
        return lambda: series.groupby(labels).quantile(case.q)
    if not case.groups:
        step = case.step if case.step > 1 else None
        return lambda: series.rolling(window, 1, step=step).quantile(case.q)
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

    return partial(windows, case.q)


def with_bottleneck(case, a, by, times):
    require(case.window and by is times is None and case.step == 1 and case.q == 0.5)
    return partial(optional("bottleneck").move_median, a, min(case.window, a.size), min_count=1)


PEERS = {
    "quantext": with_quantext,
    "pandas": with_pandas,
    "polars": with_polars,
    "bottleneck": with_bottleneck,
}
GROUPS = {
    "1,000 groups": Sliced(4 * 10**6, 0.99, 1000),
    "500,000 groups": Sliced(4 * 10**6, 0.99, 500_000),
    "1,000 groups with text labels": Sliced(4 * 10**6, 0.99, 1000, "text"),
    "200 values in 20 groups": Sliced(200, 0.99, 20),
}
WINDOWS = {
    "window of 10": Sliced(10**6, 0.99, window=10),
    "window of 1,000, median": Sliced(10**6, 0.5, window=1000),
    "window of 1,000, median, 10% NaN": Sliced(10**6, 0.5, window=1000, nan_share=0.1),
    "window of 100,000": Sliced(10**6, 0.99, window=100_000),
    "window of 1,000, step of 100": Sliced(10**6, 0.99, window=1000, step=100),
    "five minutes": Sliced(10**6, 0.99, window=1000, timed=True),
    "window of 10 within 20 groups": Sliced(10**6, 0.99, 20, window=10),
    "window of 10 within 50,000 groups": Sliced(10**6, 0.99, 50_000, window=10),
    "five minutes within 1,000 groups": Sliced(10**6, 0.99, 1000, window=10, timed=True),
    "200 values, window of 10": Sliced(200, 0.99, window=10),
    "1,000 values, window of 100": Sliced(1000, 0.99, window=100),
}
