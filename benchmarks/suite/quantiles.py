"""The asv benchmarks. Each class varies one thing, and the implementation."""

import tracemalloc
from typing import ClassVar

import numpy as np

from . import slices
from .cases import FOUR_Q, HEADLINE, Case
from .draws import random_cases
from .grids import EVERYDAY, FRESH
from .peers import PEERS

IMPLEMENTATIONS = ["quantext", "NumPy", "mquantiles", "scipy.stats.quantile"]


class _Benchmark:
    cases: ClassVar[dict]
    param_names = ("case", "implementation")
    timeout = 300

    def __init_subclass__(cls):
        cls.params = (list(getattr(cls, "cases", ())), IMPLEMENTATIONS)

    def setup(self, name, implementation):
        case = self.cases[name]
        self.data = case.data()
        self.call = PEERS[implementation](case, self.data)  # asv skips on NotImplementedError


class _Timed(_Benchmark):
    repeat = (3, 7, 2.0)
    rounds = 1

    def time_quantile(self, name, implementation):
        self.call()


def _headline(*words):
    return {name: case for name, case in HEADLINE.items() if any(word in name for word in words)}


class Size(_Timed):
    cases: ClassVar = {f"1e{power}": Case((10**power,)) for power in range(2, 8)}


class Reducer(_Timed):
    cases = _headline("reducer")


class Dtype(_Timed):
    cases = _headline("float32", "int64", "timedelta", "p1 and p99")


class Axis(_Timed):
    cases: ClassVar = {name: case for name, case in _headline("axis").items() if not case.nan_share}


class NumberOfQ(_Timed):
    cases: ClassVar = {
        f"{count} q": Case((10**6,), tuple(np.linspace(0.01, 0.99, count).tolist()))
        for count in (2, 4, 16, 101, 1001)
    }


class Method(_Timed):
    cases: ClassVar = {
        method: Case((10**6,), 0.99, method=method)
        for method in ("linear", "hazen", "inverted_cdf", "empirical_min", "midpoint_empirical")
    }


class Order(_Timed):
    cases = _headline("sorted", "reversed", "constant", "periodic", "five values", "rainfall")


class Missing(_Timed):
    cases = _headline("NaN")


class Weights(_Timed):
    cases: ClassVar = {
        **_headline("weighted", "fweights"),
        "(1000, 1000), axis 1": Case((1000, 1000), axis=1, method="inverted_cdf", weights="random"),
    }


class _Grid:
    """Many quick calls, each on data of its own, beside NumPy alone."""

    param_names = ("case", "implementation")
    repeat, rounds, warmup_time = (3, 5, 0.2), 1, 0.01

    def __init_subclass__(cls):
        cls.params = (list(cls.cases), IMPLEMENTATIONS[:2])

    def setup(self, name, implementation):
        calls = self.cases[name].calls()
        self.data = calls[0][1]
        self.calls = [PEERS[implementation](case, a) for case, a in calls]
        self.call = self.calls[0]

    def time_calls(self, name, implementation):
        for call in self.calls:
            call()


class Everyday(_Grid):
    cases = EVERYDAY


class Fresh(_Grid):
    cases = FRESH


class Random(_Grid):
    cases = random_cases()


class _Sliced:
    param_names = ("case", "implementation")
    repeat, rounds, timeout = (2, 5, 2.0), 1, 300

    def __init_subclass__(cls):
        cls.params = (list(cls.cases), list(slices.PEERS))

    def setup(self, name, implementation):
        case = self.cases[name]
        self.call = slices.PEERS[implementation](case, *case.data())

    def time_quantiles(self, name, implementation):
        self.call()


class Groups(_Sliced):
    cases = slices.GROUPS


class Windows(_Sliced):
    cases = slices.WINDOWS


class Memory(_Benchmark):
    cases: ClassVar = {
        "1e7, four q": Case((10**7,), FOUR_Q),
        "1e8, four q": Case((10**8,), FOUR_Q),
        "1e7, 10% NaN": HEADLINE["1e7, 10% NaN"],
        "1e7, five values": Case((10**7,), FOUR_Q, pattern="five values"),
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
