"""How many values each lane has, and which lanes have no quantile."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from quantext._basics._types import Array, Count


class Counts(NamedTuple):
    """Each field has an entry for each lane, or is one scalar that holds for all of them."""

    n: Count  # how many values count; arbitrary, but not negative, where `has_nan`
    has_nan: bool | Array = False  # a NaN that is not omitted, and so makes the result NaN

    @property
    def empty(self) -> Array:
        """Where no value is left."""
        return np.asarray(np.logical_not(self.has_nan) & (self.n == 0))

    @property
    def undefined(self) -> Array:
        """Where there is no quantile, for either reason."""
        return np.asarray(self.has_nan | (self.n == 0))

    def any_nan(self) -> bool:
        return self.has_nan is not False and bool(np.count_nonzero(self.has_nan))

    def all_defined(self) -> bool:
        """`not undefined.any()`, but quicker."""
        n = self.n
        none_empty = n > 0 if isinstance(n, int) else np.count_nonzero(n) == n.size
        return none_empty and not self.any_nan()


def add_counts(parts: Iterable[Counts]) -> Counts:
    """The counts of lanes, from those of their parts."""
    n: Count = 0
    has_nan: bool | Array = False
    for part in parts:
        n, has_nan = n + part.n, has_nan | part.has_nan
    return Counts(n, has_nan)
