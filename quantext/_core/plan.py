"""A plan: for one method, q and dtype, which ranks to pick and how to combine their values."""

import copy
from collections.abc import Hashable
from typing import NamedTuple, TypeVar

import numpy as np

from quantext._core.arguments import CheckedQ, Request
from quantext._core.arrays import Array, Count, DType, greatest, least, native
from quantext._core.interpolate import NO_STEP, Combiner, Step, step_for
from quantext._core.methods import METHODS, Blend, Method, find_method
from quantext._core.numpy_rules import blend_and_dtype, scalar_type_of_q
from quantext._core.ranks import Numbers
from quantext._select import tuning


class Plan:
    def __init__(
        self,
        method: Method,
        checked: CheckedQ,
        data_dtype: DType,
        weighted: bool = False,
        as_scalars: bool = False,
    ) -> None:
        """`as_scalars` says whether NumPy would compute each result as a scalar, on its own."""
        blend, dtype = blend_and_dtype(method, checked, data_dtype)
        self.method, self.checked_q, self.blend = method, checked, blend
        self.weighted, self.as_scalars = weighted, as_scalars
        self.dtype = self.out_dtype = dtype
        self.size = checked.size * (2 if blend == "both" else 1)
        # The one method that takes weights and is not exact means `empirical_min` with them.
        ranked_by = METHODS["empirical_min"] if weighted and not method.exact else method
        self.ranker = ranker = Ranker(ranked_by, checked, blend, dtype)
        self.q, self.ends = ranker.q, method.ends[:1] if blend == "pick" else method.ends
        self.positions = RememberedPositions(ranker)
        self.ranks = self.positions.ranks
        scalar_as = scalar_type_of_q(checked, self.q) if as_scalars and dtype.hasobject else None
        self.combiner = Combiner(blend, native(data_dtype), dtype, scalar_as)
        self.suits_scalars = ranker.suits_lists and self.combiner.suits_scalars

    def into(self, out_dtype: DType) -> "Plan":
        """This plan, for a call that NumPy would compute in the precision of its `out`."""
        plan = copy.copy(self)
        plan.out_dtype = out_dtype
        return plan

    def combine(self, picked: Array, n: Count) -> Array:
        if picked.dtype.hasobject:  # an empty lane holds placeholders, which have no arithmetic
            picked = np.where(n > 0, picked, 0)
        # A mean needs no step, but is spared where the step shows that its two ranks are the same.
        may_be_spared = self.blend == "mean" and isinstance(n, int) and not self.weighted
        step = self.positions.step(n) if self.blend == "interpolate" or may_be_spared else NO_STEP
        return self.combiner.arrays(picked, step, self.out_dtype)


class Positions(NamedTuple):
    """A row for each rank or q, and a column for each `n`."""

    ranks: Array  # those of the lower values, then those of the upper ones unless it picks
    step: Step | None  # None if each lower rank is also the upper one


class Ranker:
    def __init__(self, method: Method, checked: CheckedQ, blend: Blend, dtype: DType) -> None:
        """`dtype` is that of the results."""
        self._method, self._checked, self._blend = method, checked, blend
        self._into_objects = dtype.hasobject
        # A Decimal does not mix with floats, so it stays one only where no float takes part.
        q = checked.as_given
        if method.exact or (q.dtype.hasobject and not (dtype.hasobject and method.rational)):
            q = checked.as_meant()
        self.q = q = q.astype(np.float64) if q.dtype.kind in "biu" else q
        # On a few plain q, Python's arithmetic is several times quicker than NumPy's. Intervals are
        # left out, because the ranks of a confidence interval come from SciPy as arrays.
        few = 0 < q.size <= tuning.MAX_SCALAR_Q
        self.suits_lists = few and q.dtype.char == "d" and blend != "both" and not dtype.hasobject

    def as_lists(self, n: int) -> tuple[list[int], list[Step]]:
        """The ranks, and a step for each q, in Python's numbers."""
        lows, highs, steps = [], [], []
        for (q,) in self.q.tolist():
            low, high, weight = self._method.locate(n, q)
            lows.append(0 if low < 0 else low if low < n else n - 1)
            if self._blend != "pick":
                highs.append(0 if high < 0 else high if high < n else n - 1)
                steps.append(step_for(weight))
        return lows + highs, steps

    def as_arrays(self, n: Count) -> Positions:
        q = self.q
        if isinstance(n, int) and self.suits_lists:
            return self._from_lists(*self.as_lists(n))
        if q.itemsize >= 8:
            ranks, weight = self._locate(np.asarray(n, object) if q.dtype.hasobject else n, q, n)
        else:  # NumPy computes ranks in the dtype of q, which works only while that can hold n
            limit = 2 << np.finfo(q.dtype).nmant
            narrow = self._locate(np.minimum(n, limit).astype(q.dtype), q, n)
            wide = self._locate(n, self._checked.widened(), n)
            ranks, weight = (np.where(n <= limit, *both) for both in zip(narrow, wide, strict=True))
        if self._blend != "interpolate":
            return Positions(ranks, NO_STEP)
        if weight.dtype.hasobject and not self._into_objects:
            weight = weight.astype(np.float64)
        return Positions(ranks, step_for(weight))

    def _from_lists(self, ranks: list[int], steps: list[Step]) -> Positions:
        column = np.array(ranks)[:, np.newaxis]
        if ranks[: len(steps)] == ranks[len(steps) :]:
            return Positions(column, None)
        if self._blend != "interpolate":
            return Positions(column, NO_STEP)
        if len(steps) == 1:  # with a plain bool, the values need not be merged row by row
            return Positions(column, (steps[0][0], np.array(steps[0][1], float)))
        from_high, fraction = (np.array(side)[:, np.newaxis] for side in zip(*steps, strict=True))
        return Positions(column, (from_high, fraction))

    @np.errstate(under="ignore")
    def _locate(self, n_as_operand: Count, q: Array, n: Count) -> tuple[Array, Numbers]:
        low, high, weight = self._method.locate(n_as_operand, q)
        ranks = low if self._blend == "pick" else np.concatenate([low, high])
        if self._blend == "interpolate" and type(weight) is not np.ndarray:
            weight = np.full(low.shape, weight)
        return np.minimum(np.maximum(ranks.astype(np.intp), 0), n - 1), weight


Key = TypeVar("Key")
Entry = TypeVar("Entry")

# Each of a plan's memories holds about this many ranks, or one entry if that is larger.
_MAX_REMEMBERED_RANKS = 2048
_MAX_TABLE_SIZE = 1024
_TABLE_WIDTH = 16
_RANKS_PER_ENTRY = 64  # the Python objects of an entry take as much memory as this many ranks


class RememberedPositions:
    """An `n` of 0 is read as 1, since the results of an empty lane are replaced later."""

    def __init__(self, ranker: Ranker) -> None:
        self._ranker, self._size = ranker, 2 * ranker.q.size
        self._lists: dict[int, tuple[list[int], list[Step]]] = {}
        self._arrays: dict[int, Positions] = {}
        self._tables: dict[range, Positions] = {}  # with a column for each n in the range

    def as_lists(self, n: int) -> tuple[list[int], list[Step]]:
        return self._lists.get(n) or _remember(self._lists, n, self._ranker.as_lists(n), self._size)

    def ranks(self, n: Count) -> Array:
        if isinstance(n, int):
            return (self._arrays.get(n) or self._new_arrays(n)).ranks
        table, columns = self._table(n)
        return table.ranks.take(columns, 1, mode="clip")

    def step(self, n: Count) -> Step | None:
        if isinstance(n, int):
            return (self._arrays.get(n) or self._new_arrays(n)).step
        table, columns = self._table(n)
        assert table.step is not None
        from_high, fraction = table.step
        return from_high.take(columns, 1, mode="clip"), fraction.take(columns, 1, mode="clip")

    def _new_arrays(self, n: int) -> Positions:
        return _remember(self._arrays, n, self._ranker.as_arrays(n or 1), self._size)

    def _table(self, n: Array) -> tuple[Positions, Array]:
        """Positions for all the counts in `n`, and the column of each. Most lanes share theirs."""
        # The ends are rounded outward, so that calls on similar lanes find the same table.
        start = int(least(n)) // _TABLE_WIDTH * _TABLE_WIDTH
        counts = range(start, (int(greatest(n)) // _TABLE_WIDTH + 1) * _TABLE_WIDTH)
        if (table := self._tables.get(counts)) is None:
            size = len(counts) * self._size
            if size > _MAX_TABLE_SIZE and len(counts) > n.size:  # a column for each lane is less
                return self._ranker.as_arrays(np.maximum(n, 1).astype(np.intp)), np.arange(n.size)
            table = self._ranker.as_arrays(np.maximum(np.arange(start, counts.stop), 1))
            if size <= _MAX_TABLE_SIZE:
                _remember(self._tables, counts, table, size)
        return table, n - start if start else n


def _remember(memory: dict[Key, Entry], key: Key, entry: Entry, size: int) -> Entry:
    if len(memory) * (size + _RANKS_PER_ENTRY) >= _MAX_REMEMBERED_RANKS:
        memory.clear()
    memory[key] = entry
    return entry


# With the bounds on what each plan remembers, the cache stays below 16 MB.
MAX_PLANS = 128
_MAX_REMEMBERED_Q = 128
_PLAIN_NUMBERS = {int, float, np.float64}

remembered_plans: dict[Hashable, Plan] = {}


def plan_for(request: Request, dtype: DType, one_lane: bool) -> Plan:
    """A remembered plan, if q is small and made of plain numbers; otherwise a new one."""
    q, name, weighted = request.q, request.method, request.weights is not None
    if type(name) is not str:
        find_method(name)  # for its error, since a key must be hashable
    q_key = q if type(q) is float else _key_of(q)
    # NumPy's nan functions reduce each slice on its own.
    as_scalars = one_lane or request.nan_policy == "omit"
    # Dtypes can be equal and yet differ, as m8[s] and m8[1000ms] do.
    spelling = dtype.num if dtype.isbuiltin == 1 else (dtype, dtype.str, repr(dtype.metadata))
    key = q_key, name, request.percent, weighted, as_scalars, spelling
    if (plan := remembered_plans.get(key)) is None:
        method = find_method(name, weighted)
        if q_key is not None and type(q) in (list, tuple):
            q = np.array(q)  # its items are known to be plain, so it needs no careful reading
        checked = CheckedQ(q, request.percent, has_percent_form=True)
        plan = Plan(method, checked, dtype, weighted, as_scalars and not checked.shape)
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
        types = frozenset(map(type, q))
        return (types, *q) if types <= _PLAIN_NUMBERS and len(q) <= _MAX_REMEMBERED_Q else None
    if type(q) is np.ndarray or isinstance(q, np.number):
        plain = q.dtype.kind in "iuf" and q.size <= _MAX_REMEMBERED_Q
        return (q.dtype, q.shape, q.tobytes()) if plain else None
    return None
