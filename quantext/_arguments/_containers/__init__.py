"""Getting the values out of a container as it means them, and putting results back.

No library is imported here: if the caller has one of its objects, it is in `sys.modules` already.
"""

from ._columns import Categories, categories_of
from ._libraries import is_dask, is_foreign
from ._meanings import PLAIN, Container, Subclass, Zoned, in_utc
from ._nulls import Nullable, fits_float64
from ._unwrap import as_numbers, in_memory, in_order, unwrap

__all__ = [
    "PLAIN",
    "Categories",
    "Container",
    "Nullable",
    "Subclass",
    "Zoned",
    "as_numbers",
    "categories_of",
    "fits_float64",
    "in_memory",
    "in_order",
    "in_utc",
    "is_dask",
    "is_foreign",
    "unwrap",
]
