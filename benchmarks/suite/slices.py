"""Groups and windows: the cases, and each implementation set up for them."""

from dataclasses import dataclass
from functools import partial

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

    def data(self):
        """The values, and their labels or times."""
        rng = np.random.default_rng(0)
        a = rng.lognormal(size=self.size)
        a[rng.random(self.size) < self.nan_share] = np.nan
        if self.timed:
            return a, rng.exponential(3e11 / self.window, self.size).cumsum().astype("M8[ns]")
        if not self.groups:
            return a, None
        if self.labels == "unequal":
            return a, rng.zipf(1.2, self.size) % self.groups
        by = rng.integers(self.groups, size=self.size)
        if self.labels == "text":
            return a, np.array([f"/route/{i:05}" for i in range(self.groups)], object)[by]
        return a, by


def _each_q(case, call):
    return lambda: [call(q) for q in case.q] if np.ndim(case.q) else call(case.q)


def with_quantext(case, a, key):
    if case.groups:
        by = optional("pandas").Series(key) if case.labels == "text" else key
        return lambda: quantext.grouped_quantile(a, case.q, by, nan_policy="omit").values
    window = np.timedelta64(5, "m") if case.timed else case.window
    options = {"times": key, "min_count": 1, "nan_policy": "omit"}
    return partial(quantext.rolling_quantile, a, case.q, window, **options)


def with_pandas(case, a, key):
    pandas = optional("pandas")
    if case.groups:
        series, by = pandas.Series(a), pandas.Series(key)
        return _each_q(case, lambda q: series.groupby(by).quantile(q))
    series = pandas.Series(a, key)
    return _each_q(
        case, lambda q: series.rolling("5min" if case.timed else case.window, 1).quantile(q)
    )


def with_polars(case, a, key):
    polars = optional("polars")
    series = polars.Series("a", a, nan_to_null=True)
    if case.groups:
        frame = polars.DataFrame({"a": series, "by": key.tolist() if key.dtype.hasobject else key})
        quantile = polars.col("a").quantile(case.q, "linear")
        return lambda: frame.group_by("by").agg(quantile).sort("by")["a"]
    if case.timed:
        times = polars.Series(key)
        return _each_q(
            case,
            lambda q: series.rolling_quantile_by(times, "5m", quantile=q, interpolation="linear"),
        )
    return _each_q(case, lambda q: series.rolling_quantile(q, "linear", case.window, min_samples=1))


def with_bottleneck(case, a, key):
    require(case.window and not case.timed and case.q == 0.5)
    return partial(optional("bottleneck").move_median, a, min(case.window, a.size), min_count=1)


PEERS = {
    "quantext": with_quantext,
    "pandas": with_pandas,
    "polars": with_polars,
    "bottleneck": with_bottleneck,
}
_LEVELS = {"median": 0.5, "p99": 0.99}
WINDOWS = {
    **{
        f"window of {window:,}, {name}": Sliced(10**6, q, window=window)
        for window in (10, 1000, 100_000)
        for name, q in _LEVELS.items()
    },
    **{
        f"window of {window:,}, {name}": Sliced(10**6, q, window=window, nan_share=share)
        for name, q, share in [("median, 10% NaN", 0.5, 0.1), ("four q", FOUR_Q, 0)]
        for window in (10, 1000, 100_000)
    },
    **{
        f"five minutes, {name}": Sliced(10**6, q, window=1000, timed=True)
        for name, q in _LEVELS.items()
    },
    "window of 1,000, median, 1e7 values": Sliced(10**7, 0.5, window=1000),
}
GROUPS = {
    **{
        f"{groups:,} groups, {name}": Sliced(4 * 10**6, q, groups)
        for groups in (16, 1000, 50_000, 500_000)
        for name, q in _LEVELS.items()
    },
    "50,000 groups of very unequal size, p99": Sliced(4 * 10**6, 0.99, 50_000, "unequal"),
    "1,000 groups with text labels, p99": Sliced(4 * 10**6, 0.99, 1000, "text"),
    "1,000 groups, median, 1e7 values": Sliced(10**7, 0.5, 1000),
}
