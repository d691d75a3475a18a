"""The benchmarks' code runs, and compares like with like. Nothing here is timed."""

from dataclasses import replace

import pytest

from benchmarks import compare
from benchmarks.suite import quantiles
from benchmarks.suite.cases import Case
from benchmarks.suite.peers import PEERS

SUITES = [
    suite
    for name, suite in vars(quantiles).items()
    if hasattr(suite, "cases") and suite.__module__ == quantiles.__name__
]


def shrunk(case):
    return replace(
        case,
        one_array=True,
        shape=tuple(min(size, 1001 if len(case.shape) == 1 else 41) for size in case.shape),
    )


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
            compare.check_answer(
                implementation, case, benchmark.data, benchmark.call(), answers["quantext"]
            )
        assert {"quantext", "NumPy"} <= set(answers)


@pytest.mark.parametrize("method", ["linear", "empirical_min"])
def test_a_wrong_answer_stops_the_comparison(method):
    case = Case((999,), method=method)
    ours = PEERS["quantext"](case, case.data())()
    with pytest.raises(SystemExit, match="polars disagrees"):
        compare.check_answer("polars", case, case.data(), ours * 1.1, ours)


def test_the_table_and_the_chart(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(compare, "ROUNDS", 1)
    compare.main(["--only", "reducer", "--peers", "polars", "--chart", str(tmp_path / "a.png")])
    assert capsys.readouterr().out.splitlines()[-1].startswith("| 100 values, as a reducer | ")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
