"""Lazy, exact results for Dask arrays. Imported only when given such an array."""
