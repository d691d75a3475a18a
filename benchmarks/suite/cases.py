"""The cases: seeded data, and what to compute from it."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .real import COLUMNS, real_values

FOUR_Q = (0.5, 0.9, 0.99, 0.999)


@dataclass(frozen=True)
class Case:
    shape: tuple[int, ...]
    q: float | tuple[float, ...] = 0.5
    axis: int | tuple[int, ...] | None = None
    dtype: str = "float64"
    method: str = "linear"
    pattern: str = "lognormal"
    nan_share: float = 0.0  # if there is NaN, the function's nan form is called
    weights: str | None = None  # "random" or "whole", or "counts" for fweights
    function: str = "quantile"  # or "percentile", "median" or "reducer"
    keepdims: bool = False
    container: str | None = None  # "list" or "Series"
    never_repeats: str | None = None  # "length" or "q"
    one_array: bool = False

    def calls(self):
        """A case and its data for each call. A branch predictor learns one array by heart."""
        if self.never_repeats == "length":  # more of them than any cache of ours holds
            cases = [replace(self, shape=(self.shape[0] + i, *self.shape[1:])) for i in range(300)]
        elif self.never_repeats == "q":
            scaled = [np.multiply(self.q, 1 - i / 997).tolist() for i in range(300)]
            cases = [replace(self, q=tuple(q) if np.ndim(q) else q) for q in scaled]
        else:
            size = math.prod(self.shape)
            cases = [self] * (1 if self.one_array or size > 2e6 else min(500_000 // size + 2, 64))
        return [(case, case.data(seed)) for seed, case in enumerate(cases)]

    def data(self, seed=0):
        rng = np.random.default_rng(seed)
        size, dtype = math.prod(self.shape), np.dtype(self.dtype)
        values = PATTERNS[self.pattern](rng, size)
        if dtype.kind == "b":
            values = values > 1
        elif dtype.kind != "f":
            top = min(np.iinfo(dtype if dtype.kind in "iu" else np.int64).max, 2**40)
            values = np.minimum(values * (top / 16), top).astype(np.int64)
        values = values.astype(dtype, copy=False)
        if self.nan_share:  # but no slice of nothing else, which would be timed with its warning
            gaps = (rng.random(size) < self.nan_share).reshape(self.shape)
            values[(gaps & ~gaps.all(self.axis, keepdims=True)).ravel()] = np.nan
        return values.reshape(self.shape)

    def make_weights(self):
        weights = np.random.default_rng(2024).random(self.shape)
        return weights if self.weights == "random" else 1 + (weights * 9).astype(int)


def _photons(rng, brightness):
    """Counts, on the scale of the other patterns: as uint16, each is a level of its own."""
    return (rng.poisson(brightness) + 100.5) * (16 / 65535)


PATTERNS = {
    "lognormal": lambda rng, size: rng.lognormal(size=size),
    "normal": lambda rng, size: rng.normal(8, 1, size),
    "uniform": lambda rng, size: rng.uniform(0, 16, size),
    "sorted": lambda rng, size: np.sort(rng.lognormal(size=size)),
    "reversed": lambda rng, size: np.sort(rng.lognormal(size=size))[::-1].copy(),
    "constant": lambda rng, size: np.ones(size),
    "periodic": lambda rng, size: np.arange(size) % 100.0,
    "five values": lambda rng, size: rng.integers(5, size=size).astype(float),
    "rounded": lambda rng, size: rng.lognormal(size=size).round(1),
    "mostly zero": lambda rng, size: rng.lognormal(size=size) * (rng.random(size) < 0.2),
    "wandering": lambda rng, size: np.abs(8 + rng.normal(0, 3 / size**0.5, size).cumsum()),
    "counts": lambda rng, size: rng.poisson(3, size).astype(float),
    "seasonal": lambda rng, size: 8 + 4 * np.sin(np.arange(size) / 58.1) + rng.normal(0, 0.5, size),
    "nearly sorted": lambda rng, size: (
        (np.arange(size) + 20 * rng.random(size)) * (15 / (size + 20))
    ),
    "camera": lambda rng, size: _photons(rng, 2000 + 1500 * np.sin(np.arange(size) / size * 9)),
    "dark frame": lambda rng, size: _photons(rng, np.full(size, 4)),
    **{name: partial(real_values, name) for name in COLUMNS},
}

HEADLINE = {
    "100 values": Case((100,)),
    "100 values, as a reducer": Case((100,), 0.99, function="reducer"),
    "(10, 10), axis 0": Case((10, 10), axis=0),
    "1,000 values, weighted": Case((1000,), method="inverted_cdf", weights="random"),
    **{
        f"{size:,} values, weighted": Case((size,), method="inverted_cdf", weights="random")
        for size in (5000, 15_000, 50_000, 500_000)
    },
    **{
        f"rainfall, {layout}, {name}": Case(shape, q, axis, pattern="precip")
        for layout, shape, axis in [("a year", (8706,), None), ("300 stations", (8706, 300), 0)]
        for name, q in [("p99", 0.99), ("three q", (0.5, 0.9, 0.99))]
    },
    "10,000 values": Case((10_000,)),
    "10,000 values, one array": Case((10_000,), one_array=True),
    "10,000 values, p99": Case((10_000,), 0.99),
    "10,000 values, two q": Case((10_000,), (0.25, 0.75)),
    "40,000 int64, two q": Case((40_000,), (0.5, 0.99), dtype="int64"),
    "100,000 values": Case((100_000,)),
    "500,000 values": Case((500_000,)),
    "500,000 values, two q": Case((500_000,), (0.25, 0.75)),
    "1e6, median": Case((10**6,)),
    "3e6, median": Case((3 * 10**6,)),
    "1e7, median": Case((10**7,)),
    "1e7, p99": Case((10**7,), 0.99),
    "1e8, median": Case((10**8,)),
    "1e8, p99": Case((10**8,), 0.99),
    "1e8, 10% NaN": Case((10**8,), nan_share=0.1),
    "1e7, four q": Case((10**7,), FOUR_Q),
    "1e7, 10% NaN": Case((10**7,), nan_share=0.1),
    **{
        f"1e7 {dtype}, two q": Case((10**7,), (0.5, 0.99), dtype=dtype)
        for dtype in ("float32", "int64", "timedelta64[ns]")
    },
    **{
        f"1e7 {dtype}, p1 and p99": Case((10**7,), (0.01, 0.99), dtype=dtype)
        for dtype in ("uint8", "uint16")
    },
    **{
        f"uint16 image, {pattern}, {name}": Case((1001, 1001), dtype="u2", pattern=pattern, **call)
        for pattern in ("camera", "dark frame", "mostly zero")
        for name, call in [("median", {"function": "median"}), ("two q", {"q": (0.01, 0.998)})]
    },
    "1e6, 1,001 q": Case((10**6,), tuple(np.linspace(0, 1, 1001).tolist())),
    "1e6, weighted": Case((10**6,), method="inverted_cdf", weights="random"),
    "1e6, fweights": Case((10**6,), method="inverted_cdf", weights="counts"),
    **{
        f"{shape}, axis {axis}": Case(shape, axis=axis)
        for shape, axis in [
            ((300, 13_333), 0),
            ((13_333, 300), 1),
            ((4000, 1000), 0),
            ((4000, 1000), 1),
            ((20_000, 200), 0),
            ((200, 20_000), 1),
            ((20, 200_000), 0),
            ((133_333, 30), 1),
            ((5, 800_000), 0),
            ((8, 500_000), 0),
        ]
    },
    "(100, 20000), 10% NaN, axis 0": Case((100, 20_000), axis=0, nan_share=0.1),
    **{
        f"1e6 {pattern}": Case((10**6,), pattern=pattern)
        for pattern in ("sorted", "reversed", "constant", "periodic", "five values")
    },
}
