"""Benchmarks: the asv suite, the side-by-side table, and the Dask cluster run."""
