import itertools
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import quantext
from tests.helpers import assert_same, run_python


@pytest.fixture(autouse=True)
def default_settings(monkeypatch, set_threads):
    set_threads(None)
    monkeypatch.delenv("QUANTEXT_NUM_THREADS", raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)


def test_where_the_number_of_threads_comes_from(monkeypatch):
    monkeypatch.setattr(os, "process_cpu_count", lambda: 6, raising=False)
    assert quantext.get_num_threads() == 6
    monkeypatch.delattr(os, "process_cpu_count")
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {0, 4, 5}, raising=False)
    assert quantext.get_num_threads() == 3
    monkeypatch.setenv("OMP_NUM_THREADS", "many")
    assert quantext.get_num_threads() == 3
    monkeypatch.setenv("OMP_NUM_THREADS", "5,2")
    assert quantext.get_num_threads() == 5
    monkeypatch.setenv("QUANTEXT_NUM_THREADS", "7")
    assert quantext.get_num_threads() == 7
    quantext.set_num_threads(np.int8(2))
    assert quantext.get_num_threads() == 2
    quantext.set_num_threads(None)
    monkeypatch.setenv("QUANTEXT_NUM_THREADS", "0")
    with pytest.raises(ValueError, match="QUANTEXT_NUM_THREADS"):
        quantext.get_num_threads()


@pytest.mark.parametrize(("n", "error"), [(0, ValueError), (1.5, TypeError), (True, TypeError)])
def test_a_bad_number_of_threads(n, error):
    with pytest.raises(error, match="n must be"):
        quantext.set_num_threads(n)


@pytest.mark.parametrize(("threads", "rows", "started"), [(2, 50, 0), (2, 900, 1), (1, 900, 0)])
def test_threads_start_only_for_large_input_and_are_joined(threads, rows, started, spy, rng):
    starts = spy(threading.Thread, "start")
    quantext.set_num_threads(threads)
    quantext.quantile(rng.random((rows, 1000)), 0.5, axis=1)
    assert len(starts) == started
    assert not any(thread.is_alive() for (thread,) in starts)


def test_work_goes_on_when_no_thread_can_start(monkeypatch, rng):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    quantext.set_num_threads(2)
    a = rng.random((900, 1000))
    assert_same(quantext.quantile(a, 0.5, axis=1), np.quantile(a, 0.5, axis=1))


def test_a_call_while_python_exits():
    program = """
import numpy as np, quantext
quantext.set_num_threads(2)
class Log:
    values, median = np.arange(4_000_001.0) * 7 % 4_000_001, staticmethod(quantext.median)
    def __del__(self):
        print(float(self.median(self.values)))
log = Log()
log.values.astype(int, copy=False)  # NumPy 2.0 imports a module for the first of these
"""
    assert run_python("-c", program).split() == ["2000000.0"]


def test_calls_from_many_threads(rng):
    arrays = list(rng.random((12, 600_000)))
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda a: quantext.quantile(a, 0.3), arrays))
    assert results == np.quantile(arrays, 0.3, axis=1).tolist()


def test_calls_after_fork():
    """In a process of its own, since JAX forbids a fork once another test has started it."""
    program = """
import multiprocessing, warnings, numpy as np, quantext
from tests.helpers import assert_same
warnings.simplefilter("error")
warnings.filterwarnings("ignore", ".*fork.*", DeprecationWarning)
quantext.set_num_threads(2)
a = np.random.default_rng(0).random((900, 1000))
before = quantext.median(a, 1)
start = "fork" if "fork" in multiprocessing.get_all_start_methods() else "spawn"  # on Windows
with multiprocessing.get_context(start).Pool(1) as pool:
    after = pool.apply_async(quantext.median, (a, 1)).get(60)
assert_same(after, before)
print(np.array_equal(before, np.median(a, 1)))
"""
    assert run_python("-c", program).split() == ["True"]


@pytest.mark.parametrize("threads", [1, 3])
def test_ctrl_c_stops_a_long_call_early(threads, monkeypatch, request):
    # A shell starts its background jobs with Ctrl-C ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    blocks, count = itertools.count(1), np.count_nonzero

    def interrupt_at_the_fifth(flags):
        if np.size(flags) > 10_000 and next(blocks) == 5:
            signal.raise_signal(signal.SIGINT)
        return count(flags)

    monkeypatch.setattr(np, "count_nonzero", interrupt_at_the_fifth)
    quantext.set_num_threads(threads)
    with pytest.raises(KeyboardInterrupt):
        quantext.median(np.broadcast_to(np.sin(np.arange(2**16, dtype="f4")), (2**13 - 1, 2**16)))
    for thread in threading.enumerate():
        if thread.name == "quantext":
            thread.join()
    assert next(blocks) < 125  # of at least 1,024


def test_numpys_global_random_state_is_left_alone(rng):
    a = rng.random(2 * 10**6)  # long and in no order, so that it is sampled
    before = np.random.get_state()  # noqa: NPY002
    quantext.median(a)
    np.testing.assert_equal(np.random.get_state(), before)  # noqa: NPY002


def test_import_and_plain_calls_load_nothing_heavy_and_start_no_thread():
    script = """
import sys, threading
before = set(sys.modules)
import quantext
quantext.reducer(percentile=5)([1, 2]), quantext.cdf(range(9), 2), quantext.iqr([[1.0]], axis=0)
loaded = {name.partition(".")[0] for name in set(sys.modules) - before}
print(sorted(loaded - set(sys.stdlib_module_names)), threading.active_count())
"""
    assert run_python("-c", script).strip() == "['numpy', 'quantext'] 1"


@pytest.mark.parametrize("name", ["QUANTEXT_NUM_THREADS", "OMP_NUM_THREADS"])
def test_one_thread_can_be_asked_for(name, monkeypatch):
    monkeypatch.setenv(name, "1")
    assert quantext.get_num_threads() == 1
