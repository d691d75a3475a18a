"""The methods: the three empirical ones first, then the others, and the table of them all.

A method is arithmetic on `n` and `q`, as Python numbers or as arrays; it never sees data. It gives
a lower and an upper rank in the sorted slice, from 0 and not yet clamped, and what NumPy calls
gamma: how far the result lies from the lower value toward the upper one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Literal, TypeAlias

from quantext._base.messages import check_choice
from quantext._base.numbers import Numbers, ceil, floor
from quantext._base.ranks import floor_and_ceil

Position: TypeAlias = tuple[Numbers, Numbers, Numbers]


def _empirical_min(n: Numbers, q: Numbers) -> Position:
    """x(⌈qn⌉). The formulas count from 1 and ranks from 0, so that is rank ⌈qn⌉ − 1."""
    _, ceil_qn = floor_and_ceil(n, q)
    return _at(ceil_qn - 1)


def _empirical_max(n: Numbers, q: Numbers) -> Position:
    """x(⌊qn⌋ + 1), which is rank ⌊qn⌋."""
    floor_qn, _ = floor_and_ceil(n, q)
    return _at(floor_qn)


def _midpoint_empirical(n: Numbers, q: Numbers) -> Position:
    """Halfway between those two. They are neighbours if qn is whole, and otherwise the same."""
    floor_qn, ceil_qn = floor_and_ceil(n, q)
    rank_of_min = ceil_qn - 1
    rank_of_max = floor_qn
    return rank_of_min, rank_of_max, 0.5


def _at(index: Numbers) -> Position:
    return index, index, 0


def _between(index: Numbers) -> Position:
    lower = floor(index)
    return lower, ceil(index), index - lower


# NumPy's methods keep its order of operations, because its rounding is part of their results.
def _alpha_beta(alpha: Numbers, beta: Numbers, n: Numbers, q: Numbers) -> Position:
    """The continuous methods, by Hyndman and Fan's two constants."""
    return _between(n * q + (alpha + q * (1 - alpha - beta)) - 1)


def _averaged_inverted_cdf(n: Numbers, q: Numbers) -> Position:
    index = n * q - 1
    return ceil(index), floor(index) + 1, 0.5


def _closest_observation(n: Numbers, q: Numbers) -> Position:
    index = n * q - 1 - 0.5
    lower = floor(index)
    return _at(lower + ((index != lower) | (lower % 2 == 0)))


def _midpoint(n: Numbers, q: Numbers) -> Position:
    index = (n - 1) * q
    return _between(0.5 * (floor(index) + ceil(index)))


def _nearest(n: Numbers, q: Numbers) -> Position:
    lower, _, excess = _between((n - 1) * q)
    return _at(lower + ((excess > 0.5) | ((excess == 0.5) & (lower % 2 == 1))))


def _casella_berger(n: Numbers, q: Numbers) -> Position:
    """x(r(qn)) below ½, x(n + 1 − r((1 − q)n)) above, and their mean at ½. r rounds halves up."""
    # Twice qn is whole at a half, so the rule for which q is meant covers halves too.
    floor_2qn, ceil_2qn = floor_and_ceil(2 * n, q)
    from_bottom = (floor_2qn + 1) // 2 - 1  # the rank of the first formula
    from_top = ceil_2qn // 2  # and that of the second
    is_above_half = ceil_2qn > n
    is_below_half = floor_2qn < n
    # Multiplying by a bool chooses between the two, for numbers and arrays alike.
    apart = from_top - from_bottom
    lower = from_bottom + apart * is_above_half
    upper = from_top - apart * is_below_half
    return lower, upper, 0.5


def _mendenhall_sincich(n: Numbers, q: Numbers) -> Position:
    """x(r(q(n + 1))), with the same r."""
    doubled, _ = floor_and_ceil(2 * (n + 1), q)
    return _at((doubled + 1) // 2 - 1)


# What is done with the two values: one is picked, they are combined, or both are returned.
Blend: TypeAlias = Literal["pick", "interpolate", "mean", "both"]


@dataclass(frozen=True, eq=False, slots=True)
class Method:
    locate: Callable[[Numbers, Numbers], Position]
    blend: Blend
    exact: bool = False  # reads q by the rule in ranks.py
    in_numpy: bool = False
    # If it takes weights: the ends of the quantile interval (0 low, 1 high) that it needs.
    ends: tuple[int, ...] = ()
    # Its formula has no float in it, so NumPy lets an integer or Fraction q set the result's dtype.
    rational: bool = False
    # In place of `locate` for Decimals, if the floats in its formula would spoil their Fractions.
    locate_exactly: Callable[[Numbers, Numbers], Position] | None = None


def _continuous(alpha: int | Fraction, beta: int | Fraction, in_numpy: bool = True) -> Method:
    exactly = partial(_alpha_beta, alpha, beta)
    if isinstance(alpha, int) and isinstance(beta, int):
        return Method(exactly, "interpolate", in_numpy=in_numpy, rational=True)
    in_floats = partial(_alpha_beta, float(alpha), float(beta))
    return Method(in_floats, "interpolate", in_numpy=in_numpy, locate_exactly=exactly)


_exact = partial(Method, exact=True)
_numpy = partial(Method, in_numpy=True)

METHODS: dict[str, Method] = {
    "empirical_min": _exact(_empirical_min, "pick", ends=(0,)),
    "empirical_max": _exact(_empirical_max, "pick", ends=(1,)),
    "midpoint_empirical": _exact(_midpoint_empirical, "mean", ends=(0, 1), rational=True),
    "inverted_cdf": _numpy(lambda n, q: _at(ceil(n * q - 1)), "pick", ends=(0,)),
    "averaged_inverted_cdf": _numpy(_averaged_inverted_cdf, "interpolate", rational=True),
    "closest_observation": _numpy(_closest_observation, "pick"),
    "interpolated_inverted_cdf": _continuous(0, 1),
    "hazen": _continuous(Fraction(1, 2), Fraction(1, 2)),
    "weibull": _continuous(0, 0),
    "linear": _numpy(lambda n, q: _between((n - 1) * q), "interpolate", rational=True),
    "median_unbiased": _continuous(Fraction(1, 3), Fraction(1, 3)),
    "normal_unbiased": _continuous(Fraction(3, 8), Fraction(3, 8)),
    "lower": _numpy(lambda n, q: _at(floor((n - 1) * q)), "pick"),
    "higher": _numpy(lambda n, q: _at(ceil((n - 1) * q)), "pick"),
    "midpoint": _numpy(_midpoint, "interpolate"),
    "nearest": _numpy(_nearest, "pick"),
    "casella_berger": _exact(_casella_berger, "mean", rational=True),
    "mendenhall_sincich": _exact(_mendenhall_sincich, "pick"),
    "cunnane": _continuous(Fraction(2, 5), Fraction(2, 5), in_numpy=False),
}
# The results of `empirical_min`, followed by those of `empirical_max`.
BOTH_ENDS = _exact(_midpoint_empirical, "both", ends=(0, 1))
MethodName: TypeAlias = Literal[
    "empirical_min",
    "empirical_max",
    "midpoint_empirical",
    "inverted_cdf",
    "averaged_inverted_cdf",
    "closest_observation",
    "interpolated_inverted_cdf",
    "hazen",
    "weibull",
    "linear",
    "median_unbiased",
    "normal_unbiased",
    "lower",
    "higher",
    "midpoint",
    "nearest",
    "casella_berger",
    "mendenhall_sincich",
    "cunnane",
]
# For the advice in an error, where the nearest spelling would be another definition.
_OTHER_NAMES = {
    "nearest_rank": "empirical_min",
    "percentile_disc": "empirical_min",
    "percentile_cont": "linear",
}


def check_method(name: str, weighted: bool = False) -> Method:
    """Refuse a name that is unknown or takes no weights; otherwise return its method."""
    try:
        method = METHODS[name]
    except KeyError:
        check_choice("method", name, METHODS, _OTHER_NAMES)
    except TypeError:
        raise TypeError(f"method must be a string, not {type(name).__name__}") from None
    if weighted and not method.ends:
        ours = ", ".join(repr(key) for key, row in METHODS.items() if row.ends and row.exact)
        raise ValueError(
            f"Only method 'inverted_cdf' supports weights among NumPy's methods, and {ours} "
            f"among the others. Got: {name!r}. For a value between two, use 'midpoint_empirical'; "
            "if the weights count occurrences, pass them as fweights, which every method takes"
        )
    return method
