"""A pandas or polars frame, an Arrow table or a polars Struct. Its dtypes decide how it is read."""

import sys
from collections import defaultdict
from functools import cached_property
from itertools import compress

import numpy as np

from quantext._base.arrays import Array
from quantext._base.messages import UnreadableError
from quantext._containers import Foreign, is_type
from quantext._containers.kinds import Kind, is_all_null, kind_of
from quantext._containers.meanings import PLAIN, Reader, Unwrapped
from quantext._containers.stacking import stack
from quantext._containers.wraparound import clash_of_times

_MAX_NAMES = 4  # of each dtype, in a message
_NEVER_MIXED = {Kind.NUMBERS, Kind.TIMES, Kind.ZONED_TIMES, Kind.DURATIONS}


def is_table(a: Foreign) -> bool:
    kind = type(a)
    if is_type(kind, "polars", "Series"):
        return type(a.dtype).__name__ == "Struct"
    is_frame = is_type(kind, "pandas", "DataFrame") or is_type(kind, "polars", "DataFrame")
    return is_frame or is_type(kind, "pyarrow", "Table", "RecordBatch")


def unnested(table: Foreign) -> Foreign:
    """A Struct is the frame of its fields. Any other table stays as it is."""
    return table.struct.unnest() if is_type(type(table), "polars", "Series") else table


class Table:
    """The same view of a table from any library."""

    def __init__(self, source: Foreign, read: Reader) -> None:
        source = unnested(source)
        self._source = source
        self._read = read
        self._is_of_pandas = is_type(type(source), "pandas", "DataFrame")
        self._is_of_arrow = is_type(type(source), "pyarrow", "Table", "RecordBatch")
        self._dtypes = list(source.schema.types if self._is_of_arrow else source.dtypes)
        self.kinds = list(map(kind_of, self._dtypes))

    @cached_property
    def columns(self) -> list[Foreign]:
        if self._is_of_pandas:
            return [column for _, column in self._source.items()]
        return list(self._source.columns if self._is_of_arrow else self._source)

    @cached_property
    def names(self) -> list[object]:
        return list(self._source.column_names if self._is_of_arrow else self._source.columns)

    def goes_by_column(self) -> bool:
        """Whether along axis 0 each column is reduced alone. Otherwise the table is one array."""
        if Kind.NESTED in self.kinds:  # their items are a further axis of that array
            return False
        for index, kind in enumerate(self.kinds):
            if kind in (Kind.OBJECTS, Kind.ORDERED) and not is_all_null(self.columns[index]):
                return True
        kinds = set(compress(self.kinds, self._which_count))
        if len(kinds) > 1:
            return True
        if Kind.ZONED_TIMES in kinds and self._is_of_pandas:  # each result keeps its own zone
            return True
        return bool(self._clash_of_units(self._which_count))

    def as_one_array(self) -> Unwrapped:
        if not self.columns:
            return np.empty((0, 0)), PLAIN
        if len(_NEVER_MIXED.intersection(compress(self.kinds, self._which_count))) > 1:
            raise self._with_advice("has columns that cannot be compared, as they differ in kind")
        pairs = zip(self.columns, self._which_count, strict=True)
        columns = [column if counts else None for column, counts in pairs]
        parts = list(map(self._read, columns))
        if len({values.shape for values, _ in compress(parts, self._which_count)}) > 1:
            raise self._with_advice("has columns that cannot be compared, as some are nested")
        try:
            values, container = stack(columns, parts, "columns")
        except UnreadableError as error:
            raise self._with_advice(str(error)) from None
        return values.swapaxes(0, 1), container

    @cached_property
    def _which_count(self) -> list[bool]:
        """A column of nothing but nulls fits any other, so it has no say if the dtypes differ."""
        every = [True] * len(self.kinds)
        kinds = set(self.kinds)
        if len(kinds) <= 1 and kinds <= _NEVER_MIXED and not self._clash_of_units(every):
            return every
        has_values = [not is_all_null(column) for column in self.columns]
        return has_values if any(has_values) else [True, *has_values[1:]]

    def _clash_of_units(self, chosen: list[bool]) -> str:
        """Why no single unit holds the times of the `chosen` columns. Empty if one does."""
        if Kind.NUMBERS in compress(self.kinds, chosen):
            return ""
        if len(set(compress(self._dtypes, chosen))) <= 1:
            return ""
        return clash_of_times(self._read(column)[0] for column in compress(self.columns, chosen))

    def _with_advice(self, problem: str) -> UnreadableError:
        message = f"{problem}. Its columns are {self.describe()}. Pass one such column at a time"
        if Kind.NESTED not in self.kinds:
            message += ". Only quantile, percentile, median and iqr take them all, along axis=0"
        return UnreadableError(message)

    def describe(self) -> str:
        """The names of the columns by dtype, in the words of their own library."""
        by_dtype = defaultdict(list)
        for name, dtype in zip(self.names, self._dtypes, strict=True):
            by_dtype[str(dtype)].append(repr(name))
        groups = []
        for dtype, names in by_dtype.items():
            more = f" and {len(names) - _MAX_NAMES} more" if len(names) > _MAX_NAMES else ""
            groups.append(f"{', '.join(names[:_MAX_NAMES])}{more} ({dtype})")
        return "; ".join(groups)

    def how_to_keep_numbers(self) -> str:
        if self._is_of_pandas:
            return "a.select_dtypes('number')"
        return "a.select(their_names)" if self._is_of_arrow else "a.select(pl.selectors.numeric())"

    def as_objects(self, results: Array) -> Array:
        """Those of one column. `astype(object)` would make integers of times in nanoseconds."""
        if results.dtype.kind not in "mM":
            return results.astype(object)
        times = list(results.flat)
        if self._is_of_pandas:
            pandas = sys.modules["pandas"]
            own_type = pandas.Timestamp if results.dtype.kind == "M" else pandas.Timedelta
            times = list(map(own_type, times))
        return np.fromiter(times, object).reshape(results.shape)
