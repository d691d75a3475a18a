"""Grids of q as people write them, each with the Fractions that were meant."""

from fractions import Fraction

import numpy as np

# The first q, the step and how many there are, and what stands for all the values.
GRIDS = [
    ("95", "0.01", 500, 100),
    ("99", "0.01", 100, 100),
    ("90", "0.1", 100, 100),
    ("99.9", "0.001", 100, 100),
    ("2.5", "2.5", 39, 100),
    ("0.01", "0.01", 99, 1),
    ("0.001", "0.001", 999, 1),
    ("0.9", "0.0001", 1000, 1),
]
# float32 can tell only thousandths apart once they have been through a few operations.
COARSE_GRIDS = [grid for grid in GRIDS if (Fraction(grid[1]) / grid[3] * 1000).denominator == 1]
LENGTHS = [100, 300, 1000, 4000, 10_000]


def meant(grid):
    first, step, count, top = grid
    return [(Fraction(first) + i * Fraction(step)) / top for i in range(count)]


def ways_to_write(library, grid, dtype):
    """With NumPy or torch. In float32, a running sum and NumPy's `arange` drift without bound."""
    first, step, count = float(grid[0]), float(grid[1]), grid[2]
    last = float(meant(grid)[-1] * grid[3])
    yield library.linspace(first, last, count, dtype=dtype)
    yield first + step * library.arange(count, dtype=dtype)
    if dtype is library.float64 or library is not np:
        yield library.arange(first, last + step / 2, step, dtype=dtype)
    if dtype is library.float64:
        yield library.cumsum(library.asarray([first] + [step] * (count - 1), dtype=dtype), 0)


def ranks(shares, n):
    """Those of `empirical_min` and `empirical_max`, from 1."""
    low = [max(-(-q.numerator * n // q.denominator), 1) for q in shares]
    high = [min(q.numerator * n // q.denominator + 1, n) for q in shares]
    return np.array(low), np.array(high)
