"""A long column of text stands for its distinct texts and their counts, which are far fewer."""

import math
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np

from quantext._base.arrays import Array
from quantext._base.axes import find_axes
from quantext._containers import Foreign, is_type
from quantext._containers.columns import categories_of, refuse_unused_order
from quantext._containers.kinds import Kind, kind_of
from quantext._core.arguments import Request
from quantext._core.interpolate import refuse_text
from quantext._core.plan import plan_for
from quantext._select.choice import random_shares

_MIN_COUNTED_LENGTH = 2**10  # on fewer, taking the sample is too much of a call
_MAX_SHARE_OF_DISTINCT = 1 / 8  # sorting more of them takes much of the time that is saved
# The types of text, None, NaN and pandas' NA. They go by name, since pandas may not be imported.
_TYPES_OF_TEXT_AND_NULLS = {"str", "NoneType", "float", "NAType"}


def with_text_counted(a: Foreign, request: Request) -> tuple[object, Request]:
    """Data and a request that give the same result sooner, or else those that were given."""
    if request.has_weights or not (sample := _sample_of_text(a)):
        return a, request
    plan = plan_for(request, np.dtype(object), one_lane=True)
    if plan.blend != "pick" and plan.size:  # which would fail only after all the work
        refuse_text({str})
    has_few = _estimate_distinct(sample) <= len(a) * _MAX_SHARE_OF_DISTINCT
    if has_few and find_axes(request.axis, 1).reduced:
        refuse_unused_order(getattr(a, "dtype", None))
        with suppress(TypeError):  # the sample may have missed a value that has no hash
            texts, counts = _count(a)
            return texts, replace(request, fweights=counts)
    return a, request


def _sample_of_text(a: Foreign) -> list[str]:
    """The texts in some random rows. Empty unless it is a long column, and they are all text."""
    kind = type(a)
    is_of_pandas = is_type(kind, "pandas", "Series", "Index", "Categorical")
    is_of_arrow = is_type(kind, "pyarrow", "Array", "ChunkedArray")
    if not (is_of_pandas or is_of_arrow or is_type(kind, "polars", "Series")):
        return []
    if len(a) < _MIN_COUNTED_LENGTH or kind_of(a.type if is_of_arrow else a.dtype) != Kind.OBJECTS:
        return []
    if is_of_pandas and hasattr(a.dtype, "pyarrow_dtype"):  # pandas cannot sample Arrow's views
        return _sample_of_text(a.array.__arrow_array__())
    # Evenly spaced rows would not show that a sorted column repeats its texts.
    rows = (random_shares(2 * math.isqrt(len(a)), seed=0) * len(a)).astype(np.intp)
    if is_of_arrow:  # its own `take` would join the chunks first, and fails for views
        sample = [a[row].as_py() for row in rows.tolist()]
    elif is_of_pandas:  # a Series would take the rows of its index too
        values = a.array if is_type(kind, "pandas", "Series") else a
        sample = np.asarray(values.take(rows)).tolist()
    else:
        sample = a.gather(rows).to_list()
    is_text = {type(value).__name__ for value in sample} <= _TYPES_OF_TEXT_AND_NULLS
    return [value for value in sample if type(value) is str] if is_text else []


def _estimate_distinct(sample: list[str]) -> float:
    """Chao's estimate: the more texts occur once and the fewer twice, the more were missed."""
    how_often = list(Counter(sample).values())
    return len(how_often) + how_often.count(1) ** 2 / (2 * how_often.count(2) + 1)


def _count(column: Foreign) -> tuple[Array, Array]:
    """The distinct values, nulls included, and how often each occurs."""
    categories = categories_of(column, encode_text=True)
    if categories is None:
        counter = Counter(np.asarray(column))
        return np.fromiter(counter, object), np.fromiter(counter.values(), np.int64)
    counts = np.bincount(categories.codes + np.intp(1))  # a null's code is -1
    used = np.flatnonzero(counts)
    return np.append(np.array(None), categories.values)[used], counts[used]
