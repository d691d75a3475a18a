import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parent.parent
METHODS = [
    *["empirical_min", "empirical_max", "midpoint_empirical"],
    *["inverted_cdf", "averaged_inverted_cdf", "closest_observation", "interpolated_inverted_cdf"],
    *["hazen", "weibull", "linear", "median_unbiased", "normal_unbiased"],
    *["lower", "higher", "midpoint", "nearest"],
    *["casella_berger", "mendenhall_sincich", "cunnane"],
]
NUMPY_METHODS = METHODS[3:16]
PICKING = [
    *["empirical_min", "empirical_max", "inverted_cdf", "closest_observation"],
    *["lower", "higher", "nearest", "mendenhall_sincich"],
]
INTERPOLATING = [name for name in METHODS if name not in PICKING]
IGNORE_ALL_NAN = "ignore:All-NaN slice:RuntimeWarning"


class OnFirstUse:
    """A library that is imported only by the tests that use it, so that the others need none."""

    def __init__(self, module):
        self._module = module

    def __getattr__(self, name):
        if name.startswith("_") and name != "__version__":  # pytest looks for its marks
            raise AttributeError(name)
        return getattr(import_module(self._module), name)


def need(*libraries):
    """For a test that uses them without an import of its own, as in a subprocess."""
    for library in libraries:
        if find_spec(library) is None:
            raise ModuleNotFoundError(f"No module named {library!r}", name=library)


def assert_same(actual, expected):
    """The same type, dtype, shape and values."""
    assert type(actual) is type(expected)
    if not _same_bytes(actual, expected):  # NumPy's assertions take far longer than most calls
        np.testing.assert_array_equal(actual, expected, strict=True)
        np.testing.assert_array_equal(np.ma.getmaskarray(actual), np.ma.getmaskarray(expected))


def _same_bytes(x, y):
    is_plain = (type(x) is np.ndarray or isinstance(x, np.number)) and x.dtype.kind in "biufmM"
    return is_plain and (x.dtype, x.shape, x.tobytes()) == (y.dtype, y.shape, y.tobytes())


def run_python(*arguments):
    result = subprocess.run(
        [sys.executable, *arguments],
        cwd=ROOT,
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def awkward(rng, shape, kind):
    """Float data of a kind that kernels tend to get wrong."""
    a = rng.normal(size=shape)
    chance = rng.random(shape)
    if kind == "ties":
        return a.round()
    if kind == "constant":
        return np.full(shape, 3.0)
    if kind == "sorted":
        return np.sort(a, axis=None).reshape(shape)
    if kind == "periodic":
        return np.arange(a.size).reshape(shape) % 7.0
    if kind == "infinite":
        return np.where(chance < 0.4, np.copysign(np.inf, a), a)
    if kind == "some NaN":
        return np.where(chance < 0.2, np.nan, np.where(chance > 0.9, np.inf, a))
    if kind == "mostly NaN":
        return np.where(chance < 0.97, np.nan, a)
    if kind == "one NaN":
        a.flat[rng.integers(a.size)] = np.nan
    return a


AWKWARD = (
    "plain",
    "ties",
    "constant",
    "sorted",
    "periodic",
    "infinite",
    "some NaN",
    "mostly NaN",
    "one NaN",
)
# The data, q, the method, and the gradient of the result.
BESIDE_INFINITY = [
    ([2.0, np.inf], 1.0, "linear", [0, 1]),
    ([2.0, np.inf], 0.0, "linear", [1, 0]),
    ([2.0, np.inf], 0.25, "linear", [0.75, 0.25]),
    ([-np.inf, 2.0], 0.0, "hazen", [1, 0]),
    ([-3e38, 3e38], 0.75, "linear", [0.25, 0.75]),
    ([2.0, np.inf], 1.0, "midpoint_empirical", [0, 1]),
    ([2.0, np.inf], 0.5, "midpoint_empirical", [0.5, 0.5]),
]
