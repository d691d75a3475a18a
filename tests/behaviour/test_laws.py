"""The laws that the empirical methods obey."""

import math
from fractions import Fraction

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from quantext import quantile
from tests import oracle

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

numbers = st.floats(allow_nan=False, allow_infinity=False) | st.integers(-3, 3).map(float)
samples = st.lists(numbers, min_size=1, max_size=40)
jumps = st.fractions(0, 1, max_denominator=40).map(float)


def float32_steps_from(share, steps):
    bits = np.float32(share).view(np.int32) + np.int32(steps)
    return np.clip(bits, 0, np.float32(1).view(np.int32)).view(np.float32)


float32_shares = st.builds(float32_steps_from, st.floats(0, 1) | jumps, st.integers(-9, 9))
shares = st.floats(0, 1) | jumps | float32_shares
empirical = st.sampled_from(oracle.EMPIRICAL)


@given(samples, shares, empirical)
def test_every_result_is_a_quantile_by_counting(x, q, method):
    y, share = quantile(x, q, method=method), oracle.meant(q, len(x))
    assert sum(value < y for value in x) <= share * len(x)
    assert sum(value > y for value in x) <= (1 - share) * len(x)


@given(samples, shares.filter(lambda q: q > 0), numbers)
def test_service_levels(x, q, other):
    least = quantile(x, q, method="empirical_min")
    for y in [*x, other]:
        met = Fraction(sum(value <= y for value in x), len(x)) >= oracle.meant(q, len(x))
        assert met == (least <= y)


@given(
    samples,
    st.fractions(0, 1, max_denominator=1000).map(float)
    | st.integers(0, 3000).map(lambda step: np.float32(step / 3000)),
)
def test_mirror(x, q):
    x = np.array(x)
    middle = "midpoint_empirical"
    assert quantile(-x, q, method=middle) == -quantile(x, 1 - q, method=middle)
    assert quantile(x, q, method="empirical_max") == -quantile(-x, 1 - q, method="empirical_min")


@given(samples, shares)
def test_the_methods_are_ordered_between_neighbours(x, q):
    index = oracle.meant(q, len(x)) * (len(x) - 1)
    methods = ("empirical_min", "midpoint_empirical", "empirical_max")
    results = [quantile(x, q, method=method) for method in methods]
    chain = [sorted(x)[math.floor(index)], *results, sorted(x)[math.ceil(index)]]
    assert chain == sorted(chain)


@given(st.lists(numbers, min_size=2, max_size=40, unique=True), empirical)
def test_each_distinct_value_is_a_quantile_at_its_plotting_position(x, method):
    assert quantile(x, np.linspace(0, 1, len(x)), method=method).tolist() == sorted(x)


@given(samples, st.lists(st.floats(0, 1) | jumps) | st.lists(float32_shares), empirical)
def test_results_never_fall_as_q_grows(x, qs, method):
    results = quantile(x, sorted(qs), method=method).tolist()
    assert results == sorted(results)


@given(
    st.sampled_from([7, 1000, 3000, 9001, 2**17, 300_000]),
    st.integers(1, 40) | st.integers(1, 2999),
    st.sampled_from(oracle.EMPIRICAL + oracle.TEXTBOOK),
)
def test_results_never_fall_between_neighbouring_float32(n, step, method):
    qs = float32_steps_from(step / 3000, np.arange(-9000, 9000))
    assert (np.diff(quantile(np.arange(n), qs, method=method)) >= 0).all()


@given(samples, shares, st.sampled_from(oracle.EMPIRICAL + oracle.TEXTBOOK))
def test_any_floats_follow_the_oracle(x, q, method):
    assert quantile(x, q, method=method) == oracle.quantile(x, q, method)
    assert quantile(x, np.array([q]), method=method) == oracle.quantile(x, q, method)
