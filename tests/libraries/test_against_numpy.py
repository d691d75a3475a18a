"""NumPy's methods give NumPy's values, dtypes, shapes and types."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats.mstats import mquantiles

import quantext
from tests.helpers import NUMPY_METHODS, assert_same

FUNCTIONS = ["quantile", "percentile", "nanquantile", "nanpercentile"]
DTYPES = [
    "f8",
    "f4",
    "f2",
    "g",
    "i1",
    "u1",
    "i2",
    "u4",
    "i8",
    "u8",
    ">f8",
    ">i4",
    "m8[s]",
    ">M8[D]",
    "O",
]
SHAPES = [(1,), (2,), (7,), (20,), (701,), (3, 5), (4, 1, 6), (2, 3, 4)]
IS_REFERENCE = np.lib.NumpyVersion(np.__version__) >= "2.4.2"
RANKS_FLOAT16_IN_FLOAT64 = np.lib.NumpyVersion(np.__version__) >= "2.6.0.dev0"


def pick(rng, options):
    return options[rng.integers(len(options))]


def random_data(rng, dtype, shape):
    values = rng.random(shape) * 100
    a = (values if np.dtype(dtype).kind in "fO" else values.astype(int)).astype(dtype)
    if a.dtype.kind in "fmM" and a.size > 6 and a.shape != (4, 1, 6) and rng.random() < 0.3:
        a.flat[rng.integers(a.size)] = np.nan if a.dtype.kind == "f" else "NaT"
    return pick(rng, [a, np.asfortranarray(a), a[::-1], np.repeat(a, 2, axis=-1)[..., ::2]])


def random_q(rng, top):
    q = top * pick(rng, [rng.random(), 0.5, 0.1, 0.3, 0.0, 1.0])
    forms = [q, int(q), np.float64(q), np.float32(q), np.float16(q), [q, q / 3], (0, top), []]
    return pick(rng, [*forms, np.float32([q, q / 3]), np.array([[q], [q / 2]])])


def as_the_reference(name, a, q, method, **options):
    """NumPy's answer. Before 2.4.2 it promoted narrow floats differently, so use float64."""
    if RANKS_FLOAT16_IN_FLOAT64 and np.asarray(q).dtype == np.float16:
        q = q.astype(np.float32)
    if IS_REFERENCE:
        return a, q, getattr(np, name)(a, q, method=method, **options)
    a = a.astype(np.float64) if a.dtype.kind in "fO" else a
    q = np.asarray(q, np.float64)[()]
    return a, q, getattr(np, name)(a, q, method=method, **options)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("name", FUNCTIONS)
def test_random_calls(name, dtype, rng):
    for method in NUMPY_METHODS * 12:
        a = random_data(rng, dtype, pick(rng, SHAPES))
        q = random_q(rng, 100 if "percentile" in name else 1)
        # NumPy's nan functions scramble the axes of a 2-D q when they reduce several axes.
        tuples = [(0, -1), (-1,)] if a.ndim > 1 and np.ndim(q) < 2 else []
        options = {"axis": pick(rng, [None, *range(a.ndim), *tuples])}
        options["keepdims"] = dtype != "O" and bool(rng.random() < 0.3)
        a, q, expected = as_the_reference(name, a, q, method, **options)
        before = a.copy()
        assert_same(getattr(quantext, name)(a, q, method=method, **options), expected)
        assert_same(a, before)


def test_a_float16_q_is_ranked_in_float16_whichever_numpy_is_installed():
    q = np.float16(0.3)
    assert quantext.quantile(np.arange(1000.0), q) == 299.75  # and not 299.749


@pytest.mark.parametrize("method", NUMPY_METHODS)
def test_rank_rounding_is_numpys(method):
    q = np.linspace(0, 1, 101)
    for n in [*range(1, 60), 100, 1000]:
        a, q, expected = as_the_reference("quantile", np.arange(n) * 0.1, q, method)
        assert_same(quantext.quantile(a, q, method=method), expected)
        assert [quantext.quantile(a, one, method=method) for one in q.tolist()] == expected.tolist()


@pytest.mark.parametrize(
    ("shape", "axis"),
    [((600_001,), None), ((3, 530_000), 1), ((700, 900), 0), ((700, 900), None), ((5, 9000), 0)],
)
@pytest.mark.parametrize("dtype", ["f8", "f4", "i8", "u1", "m8[ns]"])
def test_large_inputs(shape, axis, dtype, rng):
    a = rng.uniform(0, 250, shape)
    a = a.astype(dtype) if dtype[0] == "f" else a.astype(int).astype(dtype)
    for q in (np.array([0.5]), np.array([0, 0.001, 0.9, 0.999]), np.linspace(0, 1, 41)):
        assert_same(quantext.quantile(a, q, axis), np.quantile(a, q, axis))


@pytest.mark.parametrize(
    ("dtype", "out_dtype"), list(itertools.product(["f4", "f8", "i4"], ["f4", "f8"]))
)
@pytest.mark.parametrize("name", ["quantile", "nanquantile"])
def test_out_is_rounded_as_numpy_rounds_it(name, dtype, out_dtype, rng):
    a, q = (rng.random((9, 40)) * 1000).astype(dtype), np.array([0.2, 0.33, 0.7])
    ours, theirs = np.empty((2, 3, 40), out_dtype)
    assert getattr(quantext, name)(a, q, 0, ours) is ours
    assert_same(ours, getattr(np, name)(a, q, 0, theirs))


def outcome(function, *arguments, **options):
    try:
        return function(*arguments, **options)
    except (TypeError, ValueError) as error:
        return TypeError if isinstance(error, TypeError) else ValueError


@pytest.mark.parametrize(
    ("method", "out_dtype"),
    [("linear", "f8"), ("linear", "f4"), ("linear", "i8"), ("lower", "f8"), ("lower", "f4")],
)
@pytest.mark.parametrize("name", FUNCTIONS)
def test_out_is_filled_or_refused_as_numpy_does_it(name, method, out_dtype):
    a = np.array([[8.0, 2], [4, 32], [16, 64]])
    share = 25.0 if "percentile" in name else 0.25
    for q, keepdims in itertools.product([share, [share], [share, 2 * share]], [False, True]):
        shape = np.shape(q) + (1,) * keepdims + (2,)
        options = {"axis": 0, "method": method, "keepdims": keepdims}
        ours, theirs = (
            outcome(getattr(library, name), a, q, out=np.zeros(shape, out_dtype), **options)
            for library in (quantext, np)
        )
        if isinstance(theirs, type):
            assert ours is theirs
        else:
            assert_same(ours, theirs)
        for wrong_shape in (shape[1:], (*shape[:-1], 3)):
            with pytest.raises(ValueError, match="out has shape"):
                getattr(quantext, name)(a, q, out=np.zeros(wrong_shape, out_dtype), **options)


@pytest.mark.parametrize("keepdims", [False, True])
@pytest.mark.parametrize("name", [*FUNCTIONS, "median", "nanmedian"])
def test_an_array_without_dimensions_stays_one_under_keepdims(name, keepdims):
    arguments = [np.array(3.0)] + [0.5] * ("median" not in name)
    expected = getattr(np, name)(*arguments, keepdims=keepdims)
    assert_same(getattr(quantext, name)(*arguments, keepdims=keepdims), expected)


@pytest.mark.parametrize("a", [[3, 1, 8, 4], [Fraction(1, 3), Fraction(5, 7), 2]])
@pytest.mark.parametrize("q", [Fraction(2, 7), [Fraction(1, 3), Fraction(1)]])
def test_fractions(a, q):
    assert_same(quantext.quantile(a, q), np.quantile(a, q))


def test_text_works_with_methods_that_pick():
    a = np.array([["pear", "fig", "apple"], ["b", "c", "a"]])
    assert_same(
        quantext.quantile(a, 0.5, 1, method="lower"), np.quantile(a, 0.5, 1, method="lower")
    )


@pytest.mark.parametrize("dtype", ["f8", "f4", "f2", "i1", "u8", "?", "m8[s]", ">f4"])
@pytest.mark.parametrize("name", ["median", "nanmedian"])
@pytest.mark.filterwarnings("ignore:The 'generic' unit:DeprecationWarning:numpy")
def test_median(name, dtype, rng):
    for shape, keepdims in itertools.product(SHAPES, [False, True]):
        a = random_data(rng, dtype, shape)
        for axis in [None, 0, -1, tuple(range(a.ndim))]:
            expected = getattr(np, name)(a, axis, keepdims=keepdims)
            expected = expected.astype(expected.dtype.newbyteorder("="))
            assert_same(getattr(quantext, name)(a, axis, keepdims=keepdims), expected)


@pytest.mark.parametrize(
    ("method", "alpha", "beta"),
    [
        ("interpolated_inverted_cdf", 0, 1),
        ("hazen", 0.5, 0.5),
        ("weibull", 0, 0),
        ("linear", 1, 1),
        ("median_unbiased", 1 / 3, 1 / 3),
        ("normal_unbiased", 3 / 8, 3 / 8),
        ("cunnane", 0.4, 0.4),
    ],
)
def test_plotting_positions_match_mquantiles(method, alpha, beta, rng):
    q = np.linspace(0, 1, 41)
    for n in (1, 2, 5, 48):
        a = rng.uniform(1, 9, (n, 3))
        expected = mquantiles(a, q, alpha, beta, axis=0)
        np.testing.assert_allclose(quantext.quantile(a, q, 0, method=method), expected, rtol=1e-13)


@pytest.mark.parametrize("dtype", ["c8", "c16"])
@pytest.mark.parametrize("name", ["median", "nanmedian"])
def test_the_median_of_complex_numbers(name, dtype, rng):
    assert quantext.median([1 + 2j, 3 - 1j, -2j]) == 1 + 2j
    for shape in [(4,), (3000,), (5, 700), (2000, 4)]:
        a = (rng.integers(9, size=shape) + 1j * rng.random(shape)).astype(dtype)
        a.flat[-1] = complex(1, np.nan) if a.ndim > 1 else a.flat[-1]
        for axis in (None, -1):
            assert_same(getattr(quantext, name)(a, axis), getattr(np, name)(a, axis))


@pytest.mark.parametrize("name", ["median", "nanmedian"])
def test_a_medians_warnings_subclasses_and_integer_out(name):
    ours, theirs = getattr(quantext, name), getattr(np, name)
    for a, axis in [([], None), (np.empty((0, 2)), 0)]:
        texts = []
        for function in (ours, theirs):
            with pytest.warns(RuntimeWarning) as caught:
                function(a, axis)
            texts.append([str(warning.message).rstrip(".") for warning in caught])
        assert texts[0] == texts[1]
    tagged = np.arange(6.0).reshape(2, 3).view(type("Tagged", (np.ndarray,), {}))
    for axis in (None, 0):
        assert_same(ours(tagged, axis), theirs(tagged, axis))
    a = np.array([[1, 2], [-4, -1]])
    assert_same(ours(a, 1, np.zeros(2, int)), theirs(a, 1, np.zeros(2, int)))


@pytest.mark.parametrize(
    ("narrow", "wide"), [("f2", "f4"), ("f2", "f8"), ("f4", "f8"), ("c8", "c16")]
)
def test_a_median_is_taken_in_a_wider_out(narrow, wide, rng):
    a = rng.lognormal(0, 3, (50, 4)).clip(0, 6e4).astype(narrow)
    assert_same(quantext.median(a, 1, np.zeros(50, wide)), np.median(a, 1, np.zeros(50, wide)))
    pair, out = np.float32([2**24, 2**24 + 2]), np.zeros(())
    assert quantext.quantile(pair, 0.5, out=out, method="midpoint_empirical") == 2**24 + 1
