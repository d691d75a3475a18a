from contextlib import ExitStack
from functools import partial

import pytest

from benchmarks.forcing import forced
from quantext._select.driver import KERNELS


@pytest.fixture
def force():
    """Overrule the choice of kernel until the test ends."""
    with ExitStack() as stack:
        yield lambda *kernel, **changes: stack.enter_context(forced(*kernel, **changes))


@pytest.fixture(params=[1, 3], ids=["serial", "threads"])
def force_in_pieces(request, force):
    """The same, with blocks, tiles and threads on inputs small enough for the oracle."""
    threads = {"threads": request.param, "threads_per_lane": request.param}
    return lambda *kernel: force(*kernel, block_size=200, lanes_per_tile=4, **threads)


@pytest.fixture
def outcomes(monkeypatch):
    """Each call of a kernel from now on: its name, and whether it succeeded."""
    calls = []

    def recording(name, kernel, *arguments):
        picked = kernel(*arguments)
        calls.append((name, picked is not None))
        return picked

    for name, kernel in list(KERNELS.items()):
        monkeypatch.setitem(KERNELS, name, partial(recording, name, kernel))
    return calls
