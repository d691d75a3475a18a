"""Quantiles of each group."""

from typing import NamedTuple, SupportsIndex

from numpy.typing import ArrayLike

from quantext._arguments._containers._libraries import is_dask
from quantext._arguments._labels import Labels
from quantext._basics._types import NanPolicy, QLike, Result
from quantext._definitions._methods import MethodName
from quantext._pipeline._grouping import reduce_groups
from quantext._pipeline._one_axis import read_along_one_axis
from quantext._pipeline._request import Request
from quantext._select._drivers._groups import Groups


class GroupedQuantiles(NamedTuple):
    groups: Result
    values: Result
    counts: Result


def grouped_quantile(
    a: object,
    q: QLike,
    by: object,
    axis: SupportsIndex = 0,
    *,
    method: MethodName = "linear",
    weights: ArrayLike | None = None,
    fweights: ArrayLike | None = None,
    nan_policy: NanPolicy = "propagate",
) -> GroupedQuantiles:
    """Compute the q-th quantiles of each group of positions along an axis.

    Each result is that of `quantile` for the group's values, bit for bit.

    Parameters
    ----------
    a, q, method, weights, fweights
        As for `quantile`.
    by : array_like, or tuple of array_like
        A label for each position along `axis`: numbers, text, times, bools or categories. A tuple
        of such arrays groups by all of them. A missing label leaves its value out.
    axis : int, optional
        The axis to group along.
    nan_policy : {"propagate", "omit", "raise"}, optional
        As for `cdf`.

    Returns
    -------
    groups : ndarray, or tuple of ndarray
        The labels that occur, sorted. Categories keep their own order.
    values : ndarray
        The axes of `q`, then those of `a`, with a place for each group along `axis`.
    counts : ndarray
        How many values went into each result, shaped like the results of one q.

    See Also
    --------
    rolling_quantile, reducer

    Examples
    --------
    >>> quantext.grouped_quantile([4, 80, 1, 95, 2], 0.5, ["a", "b", "a", "b", "a"])
    GroupedQuantiles(groups=array(['a', 'b'], dtype='<U1'), values=array([ 2. , 87.5]),
                     counts=array([3, 2]))
    """
    request = Request(q, method, axis, weights=weights, fweights=fweights, nan_policy=nan_policy)
    data, container, axis = read_along_one_axis(a, request, by=by)
    labels = Labels(by, data.shape[axis])
    groups = Groups(labels.codes, labels.n_codes)
    if is_dask(data):
        from quantext._pipeline._dask._along import lazy_grouped

        values, counts = lazy_grouped(data, groups, request)
    else:
        values, counts = reduce_groups(data, groups, request)
    return GroupedQuantiles(labels.named(groups.occurring), container.wrap(values), counts)
