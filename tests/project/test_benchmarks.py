"""The benchmarks' code runs, and compares like with like. Nothing here is timed."""

import sys
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import compare, timing
from benchmarks.suite import quantiles
from benchmarks.suite.cases import Case
from benchmarks.suite.peers import PEERS

SLICED = [quantiles.Groups, quantiles.Windows]
SUITES = [
    suite
    for suite in vars(quantiles).values()
    if hasattr(suite, "cases") and suite.__module__ == quantiles.__name__ and suite not in SLICED
]


def shrunk(case):
    shape = tuple(min(size, 1001 if len(case.shape) == 1 else 41) for size in case.shape)
    # NumPy 2.0 pairs weights with the wrong values when it reduces several axes.
    axis = case.axis[0] if case.weights and np.ndim(case.axis) else case.axis
    return replace(case, one_array=True, shape=shape, axis=axis)


@pytest.mark.parametrize("suite", SLICED)
def test_groups_and_windows_run_and_their_peers_agree(suite):
    benchmark = suite()
    benchmark.cases = {name: replace(case, size=1000) for name, case in suite.cases.items()}
    for name, case in benchmark.cases.items():
        peers = {"quantext", "pandas"} | ({"polars"} if case.step == 1 else set())
        assert peers <= set(timing.measure_slices(case, 1e-9, 1e-9))
        benchmark.setup(name, "quantext")
        benchmark.time_quantiles(name, "quantext")


@pytest.mark.parametrize("suite", SUITES)
def test_each_asv_benchmark_runs_and_its_peers_agree(suite):
    benchmark = suite()
    benchmark.cases = {name: shrunk(case) for name, case in suite.cases.items()}
    (run,) = [
        getattr(benchmark, name) for name in dir(suite) if name.startswith(("time_", "track_"))
    ]
    for name, case in benchmark.cases.items():
        answers = {}
        for implementation in suite.params[1]:
            try:
                benchmark.setup(name, implementation)
            except NotImplementedError:
                continue
            run(name, implementation)
            answers[implementation] = benchmark.call()
            timing.check_answer(
                implementation, case, benchmark.data, benchmark.call(), answers["quantext"]
            )
        assert {"quantext", "NumPy"} <= set(answers)


@pytest.mark.parametrize("method", ["linear", "empirical_min"])
def test_a_wrong_answer_stops_the_comparison(method):
    case = Case((999,), method=method)
    ours = PEERS["quantext"](case, case.data())()
    with pytest.raises(SystemExit, match="polars disagrees"):
        timing.check_answer("polars", case, case.data(), ours * 1.1, ours)


def test_the_tables_and_the_chart(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(timing, "ROUNDS", 1)
    compare.main(["--only", "as a reducer", "--chart", str(tmp_path / "a.png")])
    assert capsys.readouterr().out.splitlines()[-1].startswith("| 100 values, as a reducer | ")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    compare.main(["--tables", "fresh"])
    assert "| geometric mean | below 0.95 | worst call |" in capsys.readouterr().out


def test_random_calls_with_each_kernel_and_an_earlier_commit(monkeypatch, capsys):
    monkeypatch.setattr(timing, "ROUNDS", 1)
    compare.main(["--tables", "random", "--calls", "5", "--kernels", "--against", "HEAD"])
    header, _, row = capsys.readouterr().out.splitlines()[-3:]
    assert header.endswith("| worst call | × earlier commit | choice within 1.5× of best |")
    assert row.startswith("| as it is | ")
    assert sys.modules["quantext"] is compare.quantext


def test_a_users_own_file(capsys, tmp_path):
    np.save(tmp_path / "mine.npy", [[1, np.nan, 3], [4, 5, 6]])
    own = ["--file", str(tmp_path / "mine.npy"), "--axis", "-1", "--q", "0.5"]
    compare.main([*own, "0.9"])
    assert capsys.readouterr().out.splitlines()[-1].startswith("| mine.npy | ")
    with pytest.raises(SystemExit):
        compare.main([*own, "90"])
    assert "q has 90" in capsys.readouterr().err
