from contextlib import ExitStack

import pytest

from benchmarks.forcing import forced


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
