"""Time one call on the user's own array: `python run.py compare --file`."""

import warnings
from dataclasses import replace

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple
from numpy.lib.format import MAGIC_PREFIX

import quantext

from . import report
from .suite.cases import Case
from .suite.peers import NUMPY_NAMES, PEERS
from .timing import EARLIER, median_times

TEXTBOOK_METHODS = ("casella_berger", "mendenhall_sincich", "cunnane")


def load(path, q, axes, method):
    """The case and its data."""
    with open(path, "rb") as file:
        if file.read(len(MAGIC_PREFIX)) != MAGIC_PREFIX:
            raise ValueError("it must be an .npy file, as np.save('data.npy', array) writes")
    a = np.load(path)
    q = tuple(q) if len(q) > 1 else q[0]
    axis = None if axes is None else normalize_axis_tuple(axes, a.ndim, "--axis")
    if axis is not None and len(axis) == 1:
        (axis,) = axis
    quantext.quantile(a, q, axis, method=method)  # it has the clearest errors
    nan_share = np.isnan(a).mean() if a.dtype.kind in "fmM" else 0
    return Case(a.shape, q, axis, str(a.dtype), method, nan_share=nan_share), a


def contenders(case, peers):
    """The name, the peer and the case of each call to time beside ours."""
    prefix = "np.nan" if case.nan_share else "np."
    method = "linear" if case.method in TEXTBOOK_METHODS else case.method
    yield (
        f"{prefix}quantile, {NUMPY_NAMES.get(method, method)}",
        "NumPy",
        replace(case, method=method),
    )
    if case.q == 0.5:  # it has code of its own, which is often quicker
        yield f"{prefix}median", "NumPy", replace(case, function="median")
    for peer in peers:
        yield peer, peer, case


def measure(case, a, peers, earlier=None):
    """The time of each implementation that can do the call, and notes on the others."""
    calls = {"quantext": [PEERS["quantext"](case, a)]}
    if earlier:
        calls[EARLIER] = [PEERS["quantext"](case, a, earlier)]
    notes = []
    with warnings.catch_warnings(action="ignore"):  # or each of many calls would repeat them
        ours = calls["quantext"][0]()
        for name, peer, its_case in contenders(case, peers):
            try:
                call = PEERS[peer](its_case, a)
                answer = call()
            except Exception as error:  # each library has errors of its own
                reason = str(error) if isinstance(error, NotImplementedError) else repr(error)
                notes.append(f"{name} is left out: {reason}.")
                continue
            calls[name] = [call]
            if not _agree(answer, ours, exactly=peer == "NumPy" and its_case == case):
                notes.append(f"{name} gives another result: {_why_it_differs(its_case, case, a)}.")
        return median_times(calls, turn=0.05, budget=2), notes


def _agree(answer, ours, exactly):
    answer, ours = np.ravel(answer), np.ravel(ours)
    if exactly or answer.shape != ours.shape or ours.dtype.kind not in "iuf":
        return np.array_equal(answer, ours, equal_nan=ours.dtype.kind in "fmM")
    return np.allclose(answer.astype(float), ours, rtol=1e-6, atol=0, equal_nan=True)


def _why_it_differs(its_case, case, a):
    if a.dtype.kind == "f" and np.isinf(a).any():
        return "the data has infinities, which docs/numpy.md covers"
    is_median_for_another = its_case.function == "median" and case.method != "linear"
    if case.method in (*NUMPY_NAMES, *TEXTBOOK_METHODS) or is_median_for_another:
        return f"it lacks {case.method} and computes the nearest method, as docs/methods.md shows"
    return "it may overflow, or round in another precision; docs/numpy.md lists where NumPy does"


def describe(case, times, notes):
    function = "nanquantile" if case.nan_share else "quantile"
    call = f"quantext.{function}(a, {case.q}, axis={case.axis}, method={case.method!r})"
    lines = [f"a has shape {case.shape} and dtype {case.dtype}", call, ""]
    width = max(map(len, times))
    for name, seconds in times.items():
        verdict = "" if name == "quantext" else _in_words(seconds / times["quantext"])
        lines.append(f"{name:{width}}  {report.duration(seconds):>9}  {verdict}".rstrip())
    return "\n".join([*lines, "", *notes]).rstrip()


def _in_words(ratio):
    if ratio >= 1:
        return f"quantext is {report.ratio(ratio)} times as fast"
    return f"quantext is slower: it takes {report.ratio(1 / ratio)} times as long"
