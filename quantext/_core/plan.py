"""A plan: for one method, q and dtype, which ranks to pick and how to combine their values.

All ranks come from the method's own `locate`. `Ranker` calls it, and `RememberedPositions` keeps
the answers. Which way a call takes depends on its lanes:

- One small lane and a few q: `as_lists`, in Python's numbers. Only `small.py` asks for these.
- Lanes that all have the same `n`: `as_arrays`, with one column. For a few q it is made from lists.
- Lanes with an `n` each, as gaps and groups give: `_table`, where each lane looks up its column.

Kernels call only `ranks`, which chooses between the last two.
"""

import copy
from collections.abc import Hashable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeVar

import numpy as np

from quantext._base.arrays import Array, Count, DType, greatest, least, native, types_among
from quantext._base.float32 import Float32Q
from quantext._base.numbers import Numbers
from quantext._core.arguments import CheckedQ, Request
from quantext._core.interpolate import (
    Gamma,
    from_nearer,
    interpolate,
    interpolate_objects,
    mean,
    moved_toward_zero,
)
from quantext._core.methods import METHODS, Blend, Method, check_method
from quantext._core.numpy_rules import blend_and_dtype, scalar_type_of_q
from quantext._select import tuning


class Plan:
    """It does not depend on the shape of the data, so lanes of any length share it."""

    def __init__(
        self,
        method: Method,
        checked: CheckedQ,
        data_dtype: DType,
        weighted: bool = False,
        numpy_uses_scalars: bool = False,
        for_differences: bool = False,
    ) -> None:
        """`numpy_uses_scalars`: NumPy would compute each result alone, which affects its dtype."""
        blend, dtype = blend_and_dtype(method, checked, data_dtype)
        self.method = method
        self.checked_q = checked
        self.blend = blend
        self.weighted = weighted
        self.numpy_uses_scalars = numpy_uses_scalars
        self.for_differences = for_differences
        self._data_dtype = native(data_dtype)  # of the values that are picked
        self.dtype = dtype  # in which they are combined
        self.out_dtype = dtype  # of the results, which differs only after `into`
        self.size = checked.size * (2 if blend == "both" else 1)
        # The one method that takes weights and is not exact means `empirical_min` with them.
        ranked_by = METHODS["empirical_min"] if weighted and not method.exact else method
        self.ranker = Ranker(ranked_by, checked, blend, dtype)
        self.q = self.ranker.q
        self.meant = self.ranker.meant
        self.ends = method.ends[:1] if blend == "pick" else method.ends
        few_q = self.q.ravel().tolist() if self.ranker.suits_lists else []
        self.in_tail = bool(few_q) and min(max(few_q), 1 - min(few_q)) < tuning.MAX_TAIL
        self.positions = RememberedPositions(self.ranker)
        self.ranks = self.positions.ranks

    def into(self, out_dtype: DType) -> "Plan":
        """This plan, for a call that NumPy would compute in the precision of its `out`."""
        plan = copy.copy(self)
        plan.out_dtype = out_dtype
        return plan

    def combine(self, picked: Array, n: Count) -> Array:
        """The results, from the values at `ranks(n)`."""
        if self._data_dtype.kind in "mM":
            picked = picked.view(self._data_dtype)
        if self.blend in ("pick", "both"):
            return picked.astype(self.dtype, copy=False)
        if self.for_differences:
            picked = moved_toward_zero(picked)
        # With weights the ranks come from their running total, and not from `n`.
        if isinstance(n, int) and not self.weighted and self.positions.as_arrays(n).on_values:
            return picked[: self.size].astype(self.dtype).astype(self.out_dtype, copy=False)
        if self.blend == "mean":
            return mean(picked, self.out_dtype)
        # Kernels widen narrow dtypes, but NumPy subtracts in the data's own, and rounds as it does.
        picked = picked.astype(self._data_dtype, copy=False)
        gamma = self.positions.gamma(n)
        if not self.dtype.hasobject:
            return interpolate(picked, gamma, self.dtype, self.out_dtype)
        scalar_type = scalar_type_of_q(self.checked_q, self.q) if self.numpy_uses_scalars else None
        has_decimals = any(issubclass(kind, Decimal) for kind in types_among(picked))
        exact_gamma = self._exact_gamma(n) if has_decimals else None
        return interpolate_objects(picked, gamma, exact_gamma, scalar_type)

    def _exact_gamma(self, n: Count) -> Array:
        """How far each quantile lies above its lower value, without a float's rounding."""
        if self.method is METHODS["averaged_inverted_cdf"]:
            # Its ranks differ only on a step, which a q such as 1/3 would miss as a decimal.
            return np.array(Fraction(1, 2))
        q = self.checked_q.as_decimals()
        locate = self.method.locate_exactly or self.method.locate
        low, high, gamma = locate(np.asarray(n, object), q)
        exact_position = low + (high - low) * gamma
        # The values were picked by a float q, whose lower rank may not be the exact `low`.
        picked_low = self.ranks(n)[: self.size]
        return np.asarray(exact_position - picked_low)


class Positions(NamedTuple):
    """A row for each rank or q, and a column for each `n`."""

    ranks: Array  # those of the lower values, then those of the upper ones unless it picks
    gamma: Gamma = (False, 0)  # read only by methods that interpolate
    on_values: bool = False  # each lower rank is known to be the upper one too


class Ranker:
    """Works out the positions that a method needs at given q, in lanes of `n` values."""

    def __init__(self, method: Method, checked: CheckedQ, blend: Blend, dtype: DType) -> None:
        """`dtype` is that of the results."""
        self._method = method
        self._checked = checked
        self._blend = blend
        self._into_objects = dtype.hasobject
        # A Decimal does not mix with floats, so it stays one only where no float takes part.
        meant: Array | Float32Q = checked.as_given
        if method.exact:
            meant = checked.for_exact_methods()
        elif checked.as_given.dtype.hasobject and not (dtype.hasobject and method.rational):
            meant = checked.as_meant()
        elif checked.as_given.dtype.kind in "biu":
            meant = checked.as_given.astype(np.float64)
        self.meant = meant  # as the method takes it
        self.q = q = meant.share if isinstance(meant, Float32Q) else meant
        # On a few plain q, Python's arithmetic is several times quicker than NumPy's. Intervals are
        # left out, because the ranks of a confidence interval come from SciPy as arrays.
        few = 0 < q.size <= tuning.MAX_LISTED_Q
        self.suits_lists = few and q.dtype.char == "d" and blend != "both" and not dtype.hasobject

    def as_lists(self, n: int) -> tuple[list[int], list[Gamma]]:
        """The ranks, and a gamma for each q, in Python's numbers."""
        lows = []
        highs = []
        gammas = []
        for q in self._listed_q():
            low, high, gamma = self._method.locate(n, q)
            lows.append(0 if low < 0 else low if low < n else n - 1)
            if self._blend != "pick":
                highs.append(0 if high < 0 else high if high < n else n - 1)
                gammas.append(from_nearer(gamma))
        return lows + highs, gammas

    def _listed_q(self) -> Sequence[float | Float32Q]:
        if isinstance(self.meant, Float32Q):
            share, centre, radius = self.meant
            return [
                Float32Q(share.item(i), centre.item(i), radius.item(i)) for i in range(share.size)
            ]
        shares: list[float] = self.q.ravel().tolist()
        return shares

    def as_arrays(self, n: Count) -> Positions:
        """The same for any q, and for one `n` or an array of them."""
        q = self.q
        if isinstance(n, int) and self.suits_lists:
            return self._from_lists(*self.as_lists(n))
        if q.dtype.char not in "ef":
            n_as_operand = np.asarray(n, object) if q.dtype.hasobject else n
            ranks, gamma = self._locate(n_as_operand, self.meant, n)
        else:  # NumPy computes ranks in the dtype of q, which works only while that can hold n
            limit = 2 << np.finfo(q.dtype).nmant
            # With counts as weights, `n` may be beyond the default integer of a 32-bit build.
            narrow = self._locate(np.minimum(n, np.int64(limit)).astype(q.dtype), q, n)
            wide = self._locate(n, self._checked.widened(), n)
            ranks, gamma = (np.where(n <= limit, *both) for both in zip(narrow, wide, strict=True))
        if self._blend != "interpolate":
            return Positions(ranks)
        if gamma.dtype.hasobject and not self._into_objects:
            gamma = gamma.astype(np.float64)
        return Positions(ranks, from_nearer(gamma))

    def _from_lists(self, ranks: list[int], gammas: list[Gamma]) -> Positions:
        column = np.array(ranks)[:, np.newaxis]
        if self._blend != "pick" and ranks[: self.q.size] == ranks[self.q.size :]:
            return Positions(column, on_values=True)
        if self._blend != "interpolate":
            return Positions(column)
        if len(gammas) == 1:  # with a plain bool, the values need not be merged row by row
            return Positions(column, (gammas[0][0], np.array(gammas[0][1], float)))
        from_high, fraction = (np.array(side)[:, np.newaxis] for side in zip(*gammas, strict=True))
        return Positions(column, (from_high, fraction))

    @np.errstate(under="ignore")
    def _locate(self, n_as_operand: Count, q: Array | Float32Q, n: Count) -> tuple[Array, Numbers]:
        low, high, gamma = self._method.locate(n_as_operand, q)
        ranks = low if self._blend == "pick" else np.concatenate([low, high])
        if self._blend == "interpolate" and type(gamma) is not np.ndarray:
            gamma = np.full(low.shape, gamma)
        ranks = np.minimum(np.maximum(ranks.astype(np.int64), 0), n - 1)
        # Kernels index with `intp`. On a 32-bit build, only ranks among weights can be beyond it.
        if ranks.dtype != np.intp and ranks.max(initial=0) <= np.iinfo(np.intp).max:
            ranks = ranks.astype(np.intp)
        return ranks, gamma


Key = TypeVar("Key")
Entry = TypeVar("Entry")

# Each of a plan's memories holds about this many ranks, or one entry if that is larger.
_MAX_REMEMBERED_RANKS = 2048
_MAX_TABLE_SIZE = 1024
_TABLE_WIDTH = 16
_RANKS_PER_ENTRY = 64  # the Python objects of an entry take as much memory as this many ranks


class RememberedPositions:
    """What a ranker has worked out so far. An `n` of 0 is read as 1: its results get replaced."""

    def __init__(self, ranker: Ranker) -> None:
        self._ranker = ranker
        self._size = 2 * ranker.q.size
        self._lists: dict[int, tuple[list[int], list[Gamma]]] = {}
        self._arrays: dict[int, Positions] = {}
        self._tables: dict[range, Positions] = {}  # with a column for each n in the range

    def as_lists(self, n: int) -> tuple[list[int], list[Gamma]]:
        return self._lists.get(n) or _remember(self._lists, n, self._ranker.as_lists(n), self._size)

    def as_arrays(self, n: int) -> Positions:
        if (known := self._arrays.get(n)) is not None:
            return known
        return _remember(self._arrays, n, self._ranker.as_arrays(n or 1), self._size)

    def ranks(self, n: Count) -> Array:
        if isinstance(n, int):
            return self.as_arrays(n).ranks
        table, columns = self._table(n)
        return table.ranks.take(columns, 1, mode="clip")

    def gamma(self, n: Count) -> Gamma:
        if isinstance(n, int):
            return self.as_arrays(n).gamma
        table, columns = self._table(n)
        from_high, fraction = table.gamma
        return from_high.take(columns, 1, mode="clip"), fraction.take(columns, 1, mode="clip")

    def _table(self, n: Array) -> tuple[Positions, Array]:
        """Positions for all the counts in `n`, and the column of each. Most lanes share theirs."""
        # The ends are rounded outward, so that calls on similar lanes find the same table.
        start = int(least(n)) // _TABLE_WIDTH * _TABLE_WIDTH
        counts = range(start, (int(greatest(n)) // _TABLE_WIDTH + 1) * _TABLE_WIDTH)
        table = self._tables.get(counts)
        if table is None:
            width = counts.stop - start  # `len(counts)` could overflow on a 32-bit build
            size = width * self._size
            if size > _MAX_TABLE_SIZE and width > n.size:  # a column for each lane is less
                return self._ranker.as_arrays(np.maximum(n, 1, dtype=np.int64)), np.arange(n.size)
            every_n = np.arange(start, counts.stop, dtype=np.int64)
            table = self._ranker.as_arrays(np.maximum(every_n, 1))
            if size <= _MAX_TABLE_SIZE:
                _remember(self._tables, counts, table, size)
        return table, (n - start if start else n).astype(np.intp, copy=False)


def _remember(memory: dict[Key, Entry], key: Key, entry: Entry, size: int) -> Entry:
    if len(memory) * (size + _RANKS_PER_ENTRY) >= _MAX_REMEMBERED_RANKS:
        memory.clear()
    memory[key] = entry
    return entry


# With the bounds on what each plan remembers, the cache stays below 16 MB.
MAX_PLANS = 128
_MAX_REMEMBERED_Q = 128
_PLAIN_NUMBERS = {int, float, np.float64, np.float32}

remembered_plans: dict[Hashable, Plan] = {}


def plan_for(request: Request, dtype: DType, one_lane: bool) -> Plan:
    """A remembered plan, if q is small and made of plain numbers; otherwise a new one.

    Its key is a copy of all that the plan depends on, types included.
    """
    q = request.q
    name = request.method
    weighted = request.weights is not None
    method = check_method(name, weighted)
    q_key = q if type(q) is float else _key_of(q)
    # NumPy's nan functions reduce each slice on its own.
    each_lane_alone = one_lane or request.nan_policy == "omit"
    # Dtypes can be equal and yet differ, as m8[s] and m8[1000ms] do.
    spelling = dtype.num if dtype.isbuiltin == 1 else (dtype, dtype.str, repr(dtype.metadata))
    key = q_key, name, request.percent, request.for_differences, weighted, each_lane_alone, spelling
    plan = remembered_plans.get(key)
    if plan is None:
        if q_key is not None and isinstance(q, (list, tuple)) and np.float32 not in map(type, q):
            q = np.array(q)  # its items are float64 or integers, which need no careful reading
        checked = CheckedQ(q, request.percent, has_percent_form=True)
        numpy_uses_scalars = each_lane_alone and not checked.shape
        plan = Plan(method, checked, dtype, weighted, numpy_uses_scalars, request.for_differences)
        if q_key is not None:
            if len(remembered_plans) >= MAX_PLANS:
                remembered_plans.clear()
            remembered_plans[key] = plan
    return plan


def _key_of(q: object) -> Hashable:
    """None if q is not to be remembered. 1 and 1.0 get different keys, as their results differ."""
    if type(q) is int:
        return int, q
    if type(q) is list or type(q) is tuple:
        types = tuple(map(type, q))
        is_plain = len(q) <= _MAX_REMEMBERED_Q and _PLAIN_NUMBERS.issuperset(types)
        return (types, *q) if is_plain else None
    if type(q) is np.ndarray or isinstance(q, np.number):
        plain = q.dtype.kind in "iuf" and q.size <= _MAX_REMEMBERED_Q
        return (q.dtype, q.shape, q.tobytes()) if plain else None
    return None
