"""The argument `by`: labels, turned into codes in the order of the labels."""

import sys
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from typing import NamedTuple

import numpy as np

from quantext._base.arrays import Array, Result, Scalar, as_ticks, first_present, types_among
from quantext._base.messages import UnreadableError
from quantext._containers import Foreign, is_type
from quantext._containers.columns import Categories, categories_of, levels_of
from quantext._containers.meanings import PLAIN, Container, Unwrapped, Zoned
from quantext._containers.times import TimeObjects, has_zoned_times_of_python
from quantext._containers.unwrap import in_memory
from quantext._grouped.codes import Coded, encode, factorized_objects, recoded, with_labels_sorted


class _Periods(Container):
    """pandas' periods are encoded as their numbers, which are held as durations to have a NaT."""

    def __init__(self, dtype: Foreign) -> None:
        self.dtype = dtype

    def wrap(self, result: Result, difference: bool = False) -> Result:
        periods = sys.modules["pandas"].arrays.PeriodArray(as_ticks(result), dtype=self.dtype)
        return np.asarray(periods)


class _Key(NamedTuple):
    labels: Array
    container: Container
    places: Array  # for each code of all the keys together, its place in `labels`

    def named(self, codes: Array) -> Result:
        places = self.places[codes]
        if self.container is PLAIN:
            return self.labels[places]
        if isinstance(self.container, Zoned) and self.container.of_pandas:
            return self.container.as_index(self.labels[places])
        # Times may become objects. Many groups can share one, so each is made only once.
        is_used = np.bincount(places, minlength=self.labels.size) > 0
        used = self.labels[is_used]
        if isinstance(self.container, Zoned):
            wrapped = self.container.as_datetimes("by", used)  # in UTC, a day would be another
        else:
            wrapped = self.container.wrap(used)
        return wrapped[is_used.cumsum()[places] - 1]


class Labels:
    """Checked labels: `codes` up to `n_codes`, which is that of a missing label."""

    def __init__(self, by: object, length: int) -> None:
        self._index: Foreign = by if is_type(type(by), "pandas", "MultiIndex") else None
        by = by if self._index is None else levels_of(by)
        self._several = isinstance(by, tuple) and any(map(_is_a_column, by))
        keys = by if isinstance(by, tuple) and self._several else (by,)
        self._keys: list[_Key] = []
        for number, key in enumerate(keys):
            name = f"by[{number}]" if self._several else "by"
            (codes, labels), container = _read(name, key, length)
            places = np.arange(labels.size)
            if self._keys:
                missing = (self.codes == self.n_codes) | (codes == labels.size)
                codes, pairs = encode(self.codes.astype(np.int64) * labels.size + codes, missing)
                earlier, places = np.divmod(pairs, max(labels.size, 1))
                self._keys = [one._replace(places=one.places[earlier]) for one in self._keys]
            self._keys.append(_Key(labels, container, places))
            self.codes: Array = codes
            self.n_codes: int = places.size

    def named(self, codes: Array) -> Result:
        """The labels that `codes` stand for, in the form that `by` had."""
        if self._index is not None:
            return np.asarray(self._index[_a_position_of_each(self.codes, self.n_codes)[codes]])
        named = tuple(key.named(codes) for key in self._keys)
        return named if self._several else named[0]


def _a_position_of_each(codes: Array, n_codes: int) -> Array:
    positions = np.empty(n_codes + 1, np.intp)
    positions[codes] = np.arange(codes.size)
    return positions[:-1]


def _is_a_column(key: object) -> bool:
    return hasattr(key, "__len__") and not isinstance(key, str | bytes)


def _read(name: str, key: object, length: int) -> tuple[Coded, Container]:
    categories = _as_categories(name, key)
    if categories is None:
        values, container = _values_of(name, key)
    else:
        values = categories.codes
        container = categories.container
    if values.shape != (length,):
        raise ValueError(
            f"{name} must have one label for each of the {length} positions along axis, but "
            + describe_misfit(key, values, "For several labels each, pass a tuple of such arrays")
        )
    try:
        if categories is None:
            return encode(np.asarray(values), np.ma.getmask(values)), container
        labels = categories.values
        if categories.arranged:
            is_nan = labels.dtype.kind == "f" and np.isnan(labels)  # pandas' Float64 may list it
            table = np.where(is_nan, labels.size, np.arange(labels.size))
            return recoded(values, table, labels), container
        return with_labels_sorted(values, labels), container
    except TypeError as error:
        raise TypeError(f"{name} has labels that cannot be told apart or sorted: {error}") from None


def _values_of(name: str, key: Foreign) -> Unwrapped:
    if _is_of_pandas(key) and is_type(type(key.dtype), "pandas", "PeriodDtype"):
        periods: Foreign = getattr(key, "array", key)
        return periods.asi8.view("m8[s]"), _Periods(key.dtype)
    return in_memory(name, key, keep_whole=True)


def _as_categories(name: str, key: Foreign) -> Categories | None:
    """Codes that can be had before the labels are read, so that only the distinct ones need be."""
    try:
        categories = categories_of(key, encode_text=True)
    except UnreadableError as error:
        raise TypeError(f"{name} {error}") from None
    if categories is not None or (factorized := _factorized(key)) is None:
        return categories
    codes, distinct = factorized
    values, container = in_memory(name, distinct, keep_whole=True)
    # Python takes the two times of a repeated hour for equal, so they may have got one code.
    if isinstance(container, TimeObjects):
        if has_zoned_times_of_python(np.asarray(key)):
            return None
        container = PLAIN
    if isinstance(first_present(values), tuple) and any(map(_has_zone, values)):
        objects = np.asarray(key)
        codes, instants = encode(np.fromiter(map(_in_utc, objects), object))
        values = objects[_a_position_of_each(codes, instants.size)]
        return Categories(codes, values, PLAIN, ordered=False, arranged=True)
    return Categories(codes, values, container, ordered=False, arranged=False)


def _has_zone(label: object) -> bool:
    if isinstance(label, tuple):
        return any(map(_has_zone, label))
    return isinstance(label, datetime) and label.tzinfo is not None


def _in_utc(label: Scalar) -> Scalar:
    if isinstance(label, tuple):
        return tuple(map(_in_utc, label))
    return label.astimezone(UTC) if _has_zone(label) else label


def _factorized(key: Foreign) -> tuple[Array, Foreign] | None:
    """A code for each label, and the distinct labels. A null may have the code -1 instead."""
    with suppress(TypeError, NotImplementedError):  # reading them all will say what is wrong
        if _is_of_pandas(key):
            return _factorized_by_pandas(key)
        if type(key) is np.ndarray and key.dtype.hasobject and key.ndim == 1:
            return factorized_objects(key)
    return None


def _is_of_pandas(key: Foreign) -> bool:
    is_extension = is_type(type(key), "pandas.api.extensions", "ExtensionArray")
    return is_extension or is_type(type(key), "pandas", "Series", "Index")


def _factorized_by_pandas(column: Foreign) -> tuple[Array, Foreign] | None:
    factorize: Callable[..., tuple[Array, Foreign]] = sys.modules["pandas"].factorize
    wraps_numpy = type(column) is sys.modules["pandas"].arrays.NumpyExtensionArray
    dtype = column.dtype.numpy_dtype if wraps_numpy else column.dtype
    if dtype.type in (np.object_, str):
        objects = np.asarray(column, object)
        is_right = _pandas_reads_whole_texts()
        codes, distinct = factorize(objects) if is_right else factorized_objects(objects)
        # Bools are objects in pandas only to make room for nulls. Reading them all undoes that.
        return None if bool in types_among(distinct) else (codes, distinct)
    # Integers and times are mostly their own codes. Other floats pandas would round, or misread.
    if isinstance(dtype, np.dtype):
        return factorize(column.to_numpy()) if dtype in (np.float32, np.float64) else None
    if dtype.name.startswith("halffloat"):
        return None
    if is_type(type(dtype), "pandas", "DatetimeTZDtype", "PeriodDtype"):
        return None
    return factorize(getattr(column, "array", column))


@cache
def _pandas_reads_whole_texts() -> bool:
    """pandas 2 compares texts only up to a zero byte, and takes all lone surrogates for one."""
    texts = np.array(["\0a", "\0b", "\ud800", "\ud801"], object)
    return len(sys.modules["pandas"].factorize(texts)[1]) == texts.size


def describe_misfit(given: object, values: Array, advice_for_2d: str = "") -> str:
    """The end of the message for labels or times of the wrong shape."""
    if values.ndim > 1:
        return f"has shape {values.shape}. {advice_for_2d}".strip()
    found = f"has shape {values.shape}" if values.ndim else f"is {given!r}"
    if values.ndim and values.dtype.kind not in "UO":
        return found
    return f"{found}. Pass the column itself, such as df['key'], not its name or a rule"
