"""A long column of text stands for its distinct texts and their counts, which are far fewer."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np

from quantext._base.arrays import Array
from quantext._base.messages import text_error
from quantext._containers import Foreign
from quantext._containers.columns import categories_of, warn_if_order_is_unused
from quantext._containers.glimpse import sample_of_text
from quantext._core.arguments import Request
from quantext._core.plan import plan_for

_MIN_COUNTED_LENGTH = 2**14  # on fewer, taking the sample is too much of a call
_MAX_SHARE_OF_DISTINCT = 1 / 8  # sorting more of them takes much of the time that is saved


def with_text_counted(column: Foreign, request: Request) -> tuple[object, Request]:
    """Data and a request that give the same result sooner, or else those that were given."""
    if len(column) < _MIN_COUNTED_LENGTH or not (sample := sample_of_text(column)):
        return column, request
    plan = plan_for(request, np.dtype(object), one_lane=True)
    if plan.blend == "interpolate" and plan.size:  # which would fail only after all the work
        raise text_error()
    has_few = _estimate_distinct(sample) <= len(column) * _MAX_SHARE_OF_DISTINCT
    if has_few and request.weights is request.fweights is None:
        with suppress(TypeError):  # the sample may have missed a value that has no hash
            texts, counts = _count(column)
            return texts, replace(request, fweights=counts)
    return column, request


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
    dtype = getattr(column, "dtype", None)
    warn_if_order_is_unused(dtype)
    counts = np.bincount(categories.codes + np.intp(1))  # a null's code is -1
    used = np.flatnonzero(counts)
    texts = np.append(np.array(None), categories.values)[used]
    is_plain_polars = str(dtype) == "String" and not counts[0]  # which has NumPy's dtype for text
    return (texts.astype(str) if is_plain_polars else texts), counts[used]
