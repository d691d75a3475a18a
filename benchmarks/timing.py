"""Timing implementations in turns, once their answers are seen to agree."""

import random
import statistics
import time
import warnings
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial

import numpy as np

import quantext

from .forcing import contenders, forced
from .suite import keys, slices
from .suite.held import Log, WithText
from .suite.peers import NUMPY_NAMES, PEERS

EARLIER = "earlier commit"
FORCED = "forced: "
ROUNDS = 9
ARRAYS = 9
PASSES = 3
_ORDER = random.Random(0)


def median_times(calls, turn, budget, contexts=None):
    """The median time of each list of calls. They take turns, so a noisy spell hits them all."""
    samples = {name: [] for name in calls}
    spent = dict.fromkeys(calls, 0.0)
    for _ in range(ROUNDS):
        # A call's time depends on which ran before it, so the order changes on each round.
        for name, batch in _ORDER.sample(list(calls.items()), len(calls)):
            turn_ends = min(spent[name] + turn, budget)
            with (contexts or {}).get(name, nullcontext)():
                while spent[name] < turn_ends:
                    start = time.perf_counter()
                    for call in batch:
                        call()
                    seconds = time.perf_counter() - start
                    samples[name].append(seconds / len(batch))
                    spent[name] += seconds
            if name in ("polars", "numbagg", "fastpercentile", "reducers"):
                time.sleep(0.01)  # their thread pools spin for a while after the last job
    return {name: statistics.median(seconds) for name, seconds in samples.items()}


def on_each_array(measure_draw):
    """Each implementation's time on each of several draws of the data.

    On other values of the same distribution, NumPy can take three times as long.
    """
    draws = [measure_draw(draw) for draw in range(ARRAYS)]
    return {name: [times[name] for times in draws] for name in draws[0]}


def check_answer(name, case, a, answer, ours):
    """On its own methods NumPy must agree bit for bit, and the others to their own rounding.

    No peer has the three empirical methods, so there an answer may be 1.5 ranks off.
    """
    if case.method in NUMPY_NAMES:
        # Peers can be a rank off, so take theirs as the first or the next of our neighbours.
        length = a.size if case.axis is None else np.prod(np.take(a.shape, case.axis))
        step = 1.5 / (length * (1 - 3 * min(case.nan_share, 0.3)))
        low, high = (
            PEERS["quantext"](replace(case, q=np.clip(np.add(case.q, shift), 0, 1)), a)()
            for shift in (-step, step)
        )
        agrees = np.all(((low <= answer) & (answer <= high)) | (ours != ours))
    elif name == "NumPy" and a.dtype.char in "ef" and np.lib.NumpyVersion(np.__version__) < "2.4.2":
        # We follow NumPy 2.4.2. Earlier versions compute narrow floats in another precision,
        # so compare in float64, where all versions agree.
        wide = [PEERS[peer](case, a.astype(np.float64))() for peer in (name, "quantext")]
        agrees = np.array_equal(*wide, equal_nan=True)
    elif name == "NumPy":
        agrees = np.array_equal(answer, ours, equal_nan=True)
    else:
        answer, ours = (np.ravel(x).astype(float) for x in (answer, ours))
        agrees = np.allclose(answer, ours, rtol=1e-6, atol=0, equal_nan=True)
    if not agrees:
        raise SystemExit(f"{name} disagrees on {case}: {answer} against {ours}")


def measure(pairs, peers, turn, budget, earlier=None, each_kernel=False):
    """The times of quantext and `peers` on `pairs` of a case and its data.

    `earlier` is another commit of quantext. `each_kernel` adds a time with each kernel forced.
    """
    calls = {}
    for name in ["quantext", *peers]:
        try:
            calls[name] = [PEERS[name](case, a) for case, a in pairs]
        except NotImplementedError:
            continue
        check_answer(name, *pairs[0], calls[name][0](), calls["quantext"][0]())
    if earlier:
        calls[EARLIER] = [PEERS["quantext"](case, a, earlier) for case, a in pairs]
        if not np.array_equal(calls[EARLIER][0](), calls["quantext"][0](), equal_nan=True):
            raise SystemExit(f"the earlier commit disagrees on {pairs[0][0]}")
    contexts = {}
    if each_kernel:
        case, a = pairs[0]
        length = a.size if case.axis is None else a.shape[case.axis]
        for kernel in contenders(length, a.size // length, np.size(case.q), bool(case.weights)):
            calls[FORCED + kernel] = calls["quantext"]
            contexts[FORCED + kernel] = partial(forced, kernel)
    return median_times(calls, turn, budget, contexts)


def measure_held(case, turn, budget, earlier=None):
    if isinstance(case, WithText):
        return _measure_with_text(case, turn, budget)
    data = case.make()
    calls = {"quantext": [case.call_of(quantext, data)], "NumPy": [case.call_of(np, data)]}
    if isinstance(case, Log):  # which an earlier commit may refuse
        calls["pandas"] = [case.call_of_pandas(data)]
    elif earlier:
        calls[EARLIER] = [case.call_of(earlier, data)]
    # Some rows are all NaN. NumPy also warns of an infinity, and makes NaN of it.
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        ours = _as_floats(calls["quantext"][0]())
        for name, (call,) in calls.items():
            answer = _as_floats(call())
            if not np.all(np.isclose(answer, ours, rtol=1e-6, equal_nan=True) | np.isinf(ours)):
                raise SystemExit(f"{name} disagrees on {case}")
        return median_times(calls, turn, budget)


def _measure_with_text(case, turn, budget):
    """The median times of three tables. A peer takes up to seconds on each."""
    draws = []
    for seed in range(3):
        frame = case.make(seed)
        name, peer = case.peer(frame)
        calls = {"quantext": case.call_of(quantext, frame), name: peer}
        if case.method == "linear":
            calls = {name: partial(_be_refused, call) for name, call in calls.items()}
        elif calls["quantext"]().T.tolist() != [*case.by_sorting(frame)]:
            raise SystemExit(f"sorting disagrees on {case}")
        draws.append(median_times({name: [call] for name, call in calls.items()}, turn, budget))
    return {name: statistics.median(times[name] for times in draws) for name in draws[0]}


def _be_refused(call):
    with suppress(TypeError):
        call()
        raise SystemExit(f"{call} was not refused")


def _as_floats(answer):
    """pandas' times and durations become their nanoseconds."""
    return np.array([getattr(item, "value", item) for item in np.ravel(answer)], float)


def measure_slices(case, turn, budget, earlier=None, seed=0):
    data, calls, ours = case.data(seed), {}, None
    module = keys if isinstance(case, keys.ByKey) else slices
    peers = dict(module.PEERS)
    if earlier:
        peers[EARLIER] = partial(module.with_quantext, library=earlier)
    for name, peer in peers.items():
        try:
            calls[name] = [peer(case, *data)]
        except NotImplementedError:
            continue
        answer = np.asarray(calls[name][0](), float)
        ours = answer if ours is None else ours
        # Between an early and a late flight, pandas' formula gives 0 where NumPy's gives 1e-15.
        near_zero = 1e-12 if module is keys else 0
        if not np.allclose(answer, ours, rtol=1e-9, atol=near_zero, equal_nan=True):
            raise SystemExit(f"{name} disagrees on {case}")
    return median_times(calls, turn, budget)


def measure_on_each(case, earlier=None):
    """The times on each input, by its name: the least of a few passes over them all.

    A pass takes one input after another, so that the processor learns none by heart.
    """
    inputs = case.inputs()
    calls = {"quantext": partial(case.ours, quantext), case.peer: case.theirs}
    if earlier:
        calls[EARLIER] = partial(case.ours, earlier)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        for name, data in inputs.items() if case.is_comparable else ():
            ours, theirs = calls["quantext"](data), case.theirs(data)
            is_same = np.isclose(ours, theirs, rtol=1e-9, atol=1e-9, equal_nan=True)
            if not np.all(is_same | np.isinf(ours)):  # of which peers make NaN
                raise SystemExit(f"{case.peer} disagrees on {name}")
        times = {name: dict.fromkeys(calls, np.inf) for name in inputs}
        for _ in range(PASSES):
            for caller, call in _ORDER.sample(list(calls.items()), len(calls)):
                for name, data in inputs.items():
                    _bring_into_cache(data)
                    start = time.perf_counter()
                    call(data)
                    times[name][caller] = min(times[name][caller], time.perf_counter() - start)
    return times


def _bring_into_cache(data):
    """As a column is that has just been made. Otherwise both sides would wait for memory."""
    for part in data if isinstance(data, tuple) else [data]:
        if isinstance(part, np.ndarray):
            part.sum()
