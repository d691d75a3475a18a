"""The asv benchmarks. The first sets the methods beside their peers; the others vary one thing."""

import tracemalloc
from functools import partial
from typing import ClassVar

import numpy as np
from scipy.stats import percentileofscore

import quantext

from . import keys, slices
from .cases import FOUR_Q, LAYOUTS, Case
from .held import HELD
from .peers import NUMPY_NAMES, PEERS

IMPLEMENTATIONS = ["quantext", "NumPy", "mquantiles", "scipy.stats.quantile"]


class AgainstPeers:
    """p99 of lognormal float64 by each method, beside np.percentile and mstats.mquantiles."""

    layouts = LAYOUTS
    param_names = ("data", "method (peers: nearest)", "implementation")
    params = (list(layouts), [*NUMPY_NAMES, "linear"], IMPLEMENTATIONS[:3])
    repeat, rounds, timeout = (5, 9, 0.3), 1, 300

    def setup(self, layout, method, implementation):
        shape, axis = self.layouts[layout]
        self.case = Case(shape, 0.99, axis, method=method, function="percentile")
        self.data = self.case.data()
        self.call = PEERS[implementation](self.case, self.data)

    def time_p99(self, layout, method, implementation):
        # Neither peer has the empirical methods, so each computes its nearest definition:
        #
        #   quantext             np.percentile            alphap, betap of mquantiles
        #   empirical_min        inverted_cdf             0, 1
        #   empirical_max        inverted_cdf             1, 0
        #   midpoint_empirical   averaged_inverted_cdf    0.5, 0.5
        self.call()


class _Benchmark:
    cases: ClassVar[dict]
    param_names = ("case", "implementation")
    repeat, rounds, timeout = (3, 7, 1.0), 1, 300

    def __init_subclass__(cls):
        cls.params = (list(getattr(cls, "cases", ())), IMPLEMENTATIONS)

    def setup(self, name, implementation):
        self.case = self.cases[name]
        self.data = self.case.data()
        self.call = PEERS[implementation](self.case, self.data)  # asv skips on NotImplementedError


class _Timed(_Benchmark):
    def time_quantile(self, name, implementation):
        self.call()


class Axis(_Timed):
    cases: ClassVar = {
        f"{shape}, axis {axis}": Case(shape, axis=axis)
        for length in (8, 30, 300, 20_000)
        for shape, axis in [((length, 2_000_000 // length), 0), ((2_000_000 // length, length), 1)]
    }


class Dtype(_Timed):
    cases: ClassVar = {
        f"1e6 {dtype}": Case((10**6,), (0.5, 0.99), dtype=dtype)
        for dtype in ("float64", "float32", "int64", "uint16", "uint8", "timedelta64[ns]")
    }


class NumberOfQ(_Timed):
    cases: ClassVar = {
        f"{count} q": Case((10**6,), tuple(np.linspace(0.01, 0.99, count).tolist()))
        for count in (2, 4, 16, 101)
    }


class Order(_Timed):
    cases: ClassVar = {
        f"1e6 {pattern}": Case((10**6,), pattern=pattern)
        for pattern in ("sorted", "reversed", "constant", "periodic", "five values", "wandering")
    }


class Missing(_Timed):
    cases: ClassVar = {
        "1e6, 10% NaN": Case((10**6,), nan_share=0.1),
        "(1000, 1000), 10% NaN, axis 0": Case((1000, 1000), axis=0, nan_share=0.1),
    }


class Weights(_Timed):
    cases: ClassVar = {
        f"{name}, {weights}": Case(shape, axis=axis, method="inverted_cdf", weights=weights)
        for name, shape, axis in [
            ("1e6", (10**6,), None),
            ("(1000, 1000), axis 1", (1000, 1000), 1),
        ]
        for weights in ("random", "counts")
    }


class GroupsAndWindows:
    cases: ClassVar = {
        "1e6, 100 groups": slices.Sliced(10**6, 0.99, groups=100),
        "1e6, window of 100": slices.Sliced(10**6, 0.99, window=100),
    }
    param_names = ("case", "implementation")
    params = (list(cases), ["quantext", "pandas"])
    repeat, rounds = (3, 7, 1.0), 1

    def setup(self, name, implementation):
        case = self.cases[name]
        self.call = slices.PEERS[implementation](case, *case.data())

    def time_quantiles(self, name, implementation):
        self.call()


class RealKeys:
    """p99 of the flights' delays, by each kind of key."""

    param_names = ("case", "implementation")
    params = ([name for name in keys.BY_KEYS if name.startswith("50,000")], list(keys.PEERS))
    repeat, rounds = (3, 7, 0.3), 1

    def setup(self, name, implementation):
        case = keys.BY_KEYS[name]
        self.call = keys.PEERS[implementation](case, *case.data())

    def time_quantiles(self, name, implementation):
        self.call()


class OneLimit:
    """The share of the flights that were at most 15 minutes late."""

    param_names = ("values", "implementation")
    params = ([1000, 300_000], ["quantext", "percentileofscore"])
    repeat, rounds = (3, 7, 0.3), 1

    def setup(self, size, implementation):
        a = keys.complete_flights().arr_delay.to_numpy()[:size]
        of_scipy = partial(percentileofscore, a, 15, "weak")
        self.call = partial(quantext.cdf, a, 15) if implementation == "quantext" else of_scipy

    def time_share(self, size, implementation):
        self.call()


class AsHeld:
    """Real tables and lists, with the conversion timed."""

    param_names = ("case", "implementation")
    params = (
        [
            "arrays: weather, order 0, median",
            "pandas frames: weather, axis 0, p95",
            "log: 10,000 flights, linear",
            "lists of images: 25 of float32 with inf, median",
            "lists of tuples: named tuples, up to 20,000 weather, median",
            "lists of numbers: 20,000 floats and one integer, p95",
        ],
        ["quantext", "NumPy"],
    )
    repeat, rounds = (3, 7, 1.0), 1

    def setup(self, name, implementation):
        case = HELD[name]
        self.call = case.call_of(np if implementation == "NumPy" else quantext, case.make())

    def time_quantile(self, name, implementation):
        self.call()


class Memory(_Benchmark):
    cases: ClassVar = {
        "1e7, four q": Case((10**7,), FOUR_Q),
        "1e7, 10% NaN": Case((10**7,), nan_share=0.1),
        "(10000, 1000), axis 0": Case((10_000, 1000), axis=0),
    }

    def track_extra_peak(self, name, implementation):
        # asv's peakmem_ would report the peak of making the data, which is higher than ours.
        return 100 * extra_peak(self.call) / self.data.nbytes

    track_extra_peak.unit = "% of input"


def extra_peak(call):
    """The most bytes that `call` holds at once, once its imports are done."""
    call()
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
