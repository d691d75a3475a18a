"""Exact, fast quantiles: a drop-in for `np.percentile` and `np.quantile`.

It adds the methods ``"empirical_min"``, ``"empirical_max"`` and ``"midpoint_empirical"``, which
take the exact rank for q as it was typed. ``help(quantext.percentile)`` has their formulas.

To read the source, start with these:

- ``_quantile.py``, the wrapper, and ``_core/route.py``, which takes a call to its result.
- ``_core/methods.py``, which opens with the three formulas.
- ``_select/partition.py``, the kernel on `np.partition`.

``_base/`` has the few things that all the others share, and ``_containers/`` reads whatever is not
a plain array, such as a list or a Series. Each other folder is one feature, and may be left unread.
"""

from . import plot
from ._confidence import confidence_interval, min_sample_size
from ._distribution import cdf, rank_range
from ._grouped import grouped_quantile
from ._intervals import iqr, quantile_interval
from ._median import median, nanmedian
from ._quantile import nanpercentile, nanquantile, percentile, quantile
from ._reducer import reducer
from ._rolling import rolling_quantile
from ._select._threads import get_num_threads, set_num_threads

__version__ = "0.6.0"

__all__ = [
    "cdf",
    "confidence_interval",
    "get_num_threads",
    "grouped_quantile",
    "iqr",
    "median",
    "min_sample_size",
    "nanmedian",
    "nanpercentile",
    "nanquantile",
    "percentile",
    "plot",
    "quantile",
    "quantile_interval",
    "rank_range",
    "reducer",
    "rolling_quantile",
    "set_num_threads",
]


def __getattr__(name: str) -> object:
    """`array_api` needs an extra, so it is imported on first use."""
    if name != "array_api":
        raise AttributeError(f"module 'quantext' has no attribute {name!r}")
    import quantext.array_api

    return quantext.array_api
