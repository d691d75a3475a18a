"""The path of a call: request, plan, selection in memory or on Dask, and result."""
