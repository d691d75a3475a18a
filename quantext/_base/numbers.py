"""Operations that take Python's numbers and arrays alike, so that one formula serves both."""

import math
from typing import Any, TypeAlias

import numpy as np

# A Python number or an array of numbers, for which the type checker has no common arithmetic.
Numbers: TypeAlias = Any


def floor(x: Numbers) -> Numbers:
    return np.floor(x) if type(x) is np.ndarray else math.floor(x)


def ceil(x: Numbers) -> Numbers:
    return np.ceil(x) if type(x) is np.ndarray else math.ceil(x)


def nearest_whole(x: Numbers) -> Numbers:
    return floor(x + 0.5)


def either(condition: Numbers, chosen: Numbers, other: Numbers) -> Numbers:
    if type(condition) is np.ndarray:
        return np.where(condition, chosen, other)
    return chosen if condition else other


def any_of(flags: Numbers) -> Numbers:
    return np.count_nonzero(flags) if type(flags) is np.ndarray else flags


def all_of(flags: Numbers) -> Numbers:
    return np.count_nonzero(flags) == flags.size if type(flags) is np.ndarray else flags
