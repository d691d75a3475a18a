"""The cases: seeded data, and what to compute from it."""

from dataclasses import dataclass

import numpy as np

FOUR_Q = (0.5, 0.9, 0.99, 0.999)


@dataclass(frozen=True)
class Case:
    shape: tuple[int, ...]
    q: float | tuple[float, ...] = 0.5
    axis: int | None = None
    dtype: str = "float64"
    method: str = "linear"
    pattern: str = "lognormal"
    nan_share: float = 0.0
    weighted: bool = False
    as_reducer: bool = False
    # Calls take turns on this many arrays. A branch predictor learns one small array by heart.
    arrays: int = 1

    def data(self, seed=0):
        rng = np.random.default_rng(seed)
        size, dtype = int(np.prod(self.shape)), np.dtype(self.dtype)
        values = PATTERNS[self.pattern](rng, size)
        if dtype.kind != "f":
            top = min(np.iinfo(dtype if dtype.kind in "iu" else np.int64).max, 2**40)
            values = np.minimum(values * (top / 16), top).astype(np.int64)
        values = values.astype(dtype, copy=False)
        if self.nan_share:
            values[rng.random(size) < self.nan_share] = np.nan
        return values.reshape(self.shape)

    def weights(self):
        return np.random.default_rng(2024).random(self.shape) if self.weighted else None


PATTERNS = {
    "lognormal": lambda rng, size: rng.lognormal(size=size),
    "normal": lambda rng, size: rng.normal(8, 1, size),
    "uniform": lambda rng, size: rng.uniform(0, 16, size),
    "sorted": lambda rng, size: np.sort(rng.lognormal(size=size)),
    "reversed": lambda rng, size: np.sort(rng.lognormal(size=size))[::-1].copy(),
    "constant": lambda rng, size: np.ones(size),
    "periodic": lambda rng, size: np.arange(size) % 100.0,
    "five values": lambda rng, size: rng.integers(5, size=size).astype(float),
}

HEADLINE = {
    "100 values": Case((100,), arrays=64),
    "100 values, as a reducer": Case((100,), 0.99, as_reducer=True, arrays=64),
    "10,000 values": Case((10_000,), arrays=64),
    "10,000 values, one array": Case((10_000,)),
    "(10, 10), axis 0": Case((10, 10), axis=0, arrays=64),
    "1,000 values, weighted": Case((1000,), method="inverted_cdf", weighted=True, arrays=64),
    "1e6, median": Case((10**6,)),
    "1e7, median": Case((10**7,)),
    "1e7, p99": Case((10**7,), 0.99),
    "1e8, median": Case((10**8,)),
    "1e8, p99": Case((10**8,), 0.99),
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
    "1e6, 1,001 q": Case((10**6,), tuple(np.linspace(0, 1, 1001).tolist())),
    "1e6, weighted": Case((10**6,), method="inverted_cdf", weighted=True),
    **{
        f"{shape}, axis {axis}": Case(shape, axis=axis)
        for shape, axis in [
            ((4000, 1000), 0),
            ((4000, 1000), 1),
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
