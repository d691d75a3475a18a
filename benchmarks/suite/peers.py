"""Each implementation, set up for a case.

A peer takes a case and its data and returns a call without arguments, so that conversions are not
timed. It raises NotImplementedError where it has nothing near the case's definition.
"""

import importlib
import warnings
from functools import partial

import numpy as np

import quantext

# The nearest definition in NumPy. It differs from ours only where q * n is whole.
NUMPY_NAMES = {
    "empirical_min": "inverted_cdf",
    "empirical_max": "inverted_cdf",
    "midpoint_empirical": "averaged_inverted_cdf",
}
# The alphap and betap of mquantiles. It always interpolates, so for the empirical methods these
# are the lines that meet them where q * n is whole.
PLOTTING_POSITIONS = {
    "empirical_min": (0, 1),
    "empirical_max": (1, 0),
    "midpoint_empirical": (0.5, 0.5),
    "linear": (1, 1),
    "hazen": (0.5, 0.5),
}
MAX_LOOPED_SLICES = 20_000  # mquantiles loops over slices in Python, so more show nothing new


def require(condition):
    if not condition:
        raise NotImplementedError("it cannot do this call")


def optional(module):
    try:
        return importlib.import_module(module)
    except ImportError:
        raise NotImplementedError(f"it is not installed (pip install {module})") from None


def _like_numpy(library, case, a, method):
    if case.container:
        a = a.tolist() if case.container == "list" else optional("pandas").Series(a)
    options = {"axis": case.axis, **({"keepdims": True} if case.keepdims else {})}
    if case.function == "reducer" and library is not np:
        policy = "omit" if case.nan_share else "propagate"
        reducer = library.reducer(percentile=100 * case.q, method=method, nan_policy=policy)
        return partial(reducer, a, **options)
    name = "percentile" if case.function == "reducer" else case.function
    function = getattr(library, f"nan{name}" if case.nan_share else name)
    if name == "median":
        return partial(function, a, **options)
    if case.weights:  # with inverted_cdf, NumPy's weights give what fweights do
        keyword = "fweights" if case.weights == "counts" and library is not np else "weights"
        options[keyword] = case.make_weights()
    q = np.multiply(case.q, 100).tolist() if name == "percentile" else case.q
    if np.size(q) > 8 or case.q_dtype:
        q = np.array(q, case.q_dtype)
    return partial(function, a, q, method=method, **options)


def with_quantext(case, a, library=quantext):
    return _like_numpy(library, case, a, case.method)


def with_numpy(case, a):
    return _like_numpy(np, case, a, NUMPY_NAMES.get(case.method, case.method))


def with_mquantiles(case, a):
    require(case.method in PLOTTING_POSITIONS and a.dtype.kind in "iuf")
    if case.axis is not None:
        require(a.ndim <= 2 and isinstance(case.axis, int))
        if a.size // a.shape[case.axis] > MAX_LOOPED_SLICES:
            raise NotImplementedError("it would loop over too many slices in Python")
    warnings.filterwarnings("ignore", "(?s).*(mquantiles|mstats)", DeprecationWarning)
    mquantiles = optional("scipy.stats.mstats").mquantiles
    data = np.ma.masked_invalid(a) if case.nan_share else a
    call = partial(mquantiles, data, case.q, *PLOTTING_POSITIONS[case.method], case.axis)
    return (lambda: call().T) if case.axis == 1 else call


def with_scipy(case, a):
    stats = optional("scipy.stats")
    require(hasattr(stats, "quantile") and a.dtype.kind in "iuf" and not case.weights)
    method = NUMPY_NAMES.get(case.method, case.method)
    policy = "omit" if case.nan_share else "propagate"
    require(a.ndim == 1 or np.ndim(case.q) == 0)
    q = np.asarray(case.q)
    return partial(stats.quantile, a, q, method=method, axis=case.axis, nan_policy=policy)


def with_polars(case, a):
    require(a.ndim == 1 and case.method == "linear")
    series = optional("polars").Series(a, nan_to_null=True)
    if a.dtype.kind == "m":
        series = series.to_physical()  # its durations come back cut to microseconds
    return partial(series.quantile, list(case.q) if np.ndim(case.q) else case.q, "linear")


def with_numbagg(case, a):
    require(case.method == "linear" and a.dtype.kind in "iuf")
    return partial(optional("numbagg").nanquantile, a, case.q, axis=case.axis)


def with_fastpercentile(case, a):
    require(case.method == "linear" and a.dtype.kind in "iuf")
    library = optional("fastpercentile")
    function = library.nanpercentile if case.nan_share else library.percentile
    return partial(function, a, np.multiply(case.q, 100), axis=case.axis)


def with_reducers(case, a):
    require(case.method == "linear" and a.dtype.kind in "iuf" and not case.weights)
    library = optional("reducers")
    if case.q == 0.5:
        return partial(library.nanmedian if case.nan_share else library.median, a, case.axis)
    return partial(
        library.nanquantile if case.nan_share else library.quantile, a, case.q, case.axis
    )


def with_bottleneck(case, a):
    require(case.method == "linear" and a.dtype.kind in "iuf" and case.q == 0.5)
    library = optional("bottleneck")
    return partial(library.nanmedian if case.nan_share else library.median, a, case.axis)


PEERS = {
    "quantext": with_quantext,
    "NumPy": with_numpy,
    "mquantiles": with_mquantiles,
    "scipy.stats.quantile": with_scipy,
    "polars": with_polars,
    "numbagg": with_numbagg,
    "fastpercentile": with_fastpercentile,
    "reducers": with_reducers,
    "Bottleneck": with_bottleneck,
}
