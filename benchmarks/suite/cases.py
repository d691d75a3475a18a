"""The cases: seeded data, and what to compute from it."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .peers import NUMPY_NAMES
from .real import COLUMNS, real_values

FOUR_Q = (0.5, 0.9, 0.99, 0.999)
UNLIKE_LANES = "unlike lanes"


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
    q_dtype: str | None = None

    def calls(self, draw=0):
        """A case and its data for each call. A branch predictor learns one array by heart.

        No two draws share an array.
        """
        if self.never_repeats == "length":  # more of them than any cache of ours holds
            cases = [replace(self, shape=(self.shape[0] + i, *self.shape[1:])) for i in range(300)]
        elif self.never_repeats == "q":
            scaled = [np.multiply(self.q, 1 - i / 997).tolist() for i in range(300)]
            cases = [replace(self, q=tuple(q) if np.ndim(q) else q) for q in scaled]
        else:
            size = math.prod(self.shape)
            cases = [self] * (1 if self.one_array or size > 2e6 else min(500_000 // size + 2, 64))
        return [(case, case.data(seed)) for seed, case in enumerate(cases, draw * len(cases))]

    def data(self, seed=0):
        rng = np.random.default_rng(seed)
        size, dtype = math.prod(self.shape), np.dtype(self.dtype)
        if self.pattern == UNLIKE_LANES:
            values = _unlike_lanes(rng, self.shape, self.axis or 0)
        else:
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


def _unlike_lanes(rng, shape, axis):
    """Flat values, of which each lane has one of a few patterns, as the columns of a table do."""
    names = rng.choice(["lognormal", "normal", "mostly zero", "counts", "five values", *COLUMNS], 4)
    choices = [PATTERNS[name](rng, math.prod(shape)).reshape(shape) for name in names]
    of_each_lane = rng.integers(len(names), size=(*shape[:axis], 1, *shape[axis + 1 :]))
    return np.choose(of_each_lane, choices).ravel()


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

LAYOUTS = {
    **{f"{10**power:,} values": ((10**power,), None) for power in range(2, 8)},
    **{f"(1000, 1000), axis {axis}": ((1000, 1000), axis) for axis in (0, 1)},
}
METHODS = {
    f"{layout}: {method}": Case(
        shape, 0.99, axis, method=method, function="percentile", one_array=True
    )
    for layout, (shape, axis) in LAYOUTS.items()
    for method in [*NUMPY_NAMES, "linear"]
}

_WEIGHTED = {"method": "inverted_cdf", "weights": "random"}
HEADLINE = {
    "100 values, as a reducer": Case((100,), 0.99, function="reducer"),
    "100 values, median": Case((100,), function="median"),
    "(10, 10), axis 0": Case((10, 10), axis=0),
    "10,000 values": Case((10_000,)),
    "100,000 values": Case((100_000,)),
    "1e6 values": Case((10**6,)),
    "1e7 values, four q": Case((10**7,), FOUR_Q),
    "1e7 values, 10% NaN": Case((10**7,), nan_share=0.1),
    "1e8 values": Case((10**8,)),
    "1e6 values, 1,001 q": Case((10**6,), tuple(np.linspace(0, 1, 1001).tolist())),
    **{
        f"5,000 values, 1,001 float32 q {name}": Case(
            (5000,), tuple(q.tolist()), method="empirical_min", q_dtype="float32"
        )
        for name, q in [
            ("on a grid", np.linspace(0, 1, 1001)),
            ("at random", np.random.default_rng(0).random(1001)),
        ]
    },
    "(5, 800000), axis 0": Case((5, 800_000), axis=0),
    "(100, 20000), 10% NaN, axis 0": Case((100, 20_000), axis=0, nan_share=0.1),
    "a year of hourly rainfall, p99": Case((8706,), 0.99, pattern="precip"),
    "rainfall at 300 stations, three q": Case((8706, 300), (0.5, 0.9, 0.99), 0, pattern="precip"),
    **{
        f"uint16 image, {pattern}, {name}": Case((1001, 1001), dtype="u2", pattern=pattern, **call)
        for pattern in ("camera", "dark frame", "mostly zero")
        for name, call in [("median", {"function": "median"}), ("two q", {"q": (0.01, 0.998)})]
    },
    **{
        f"{size:,} values, weighted": Case((size,), **_WEIGHTED) for size in (5000, 15_000, 500_000)
    },
}
