"""All that a quantile of an ndarray needs, apart from selection. Start with `methods.py`."""
