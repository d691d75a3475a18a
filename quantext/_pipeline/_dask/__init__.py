"""Lazy, exact results for Dask arrays. Imported only when given such an array."""

from ._along import known_length, lazy_grouped, lazy_rolling
from ._graph import lazy_quantile

__all__ = ["known_length", "lazy_grouped", "lazy_quantile", "lazy_rolling"]
