"""NumPy's own tests, from the installed NumPy, with our functions swapped in."""

import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from tests.helpers import need, run_python

FOLDER = Path(np.__file__).parent / "lib" / "tests"
CLASSES = {
    "test_function_base.py": ["TestPercentile", "TestQuantile", "TestMedian"],
    "test_nanfunctions.py": [
        "TestNanFunctions_Percentile",
        "TestNanFunctions_Quantile",
        "TestNanFunctions_Median",
    ],
}
# Each test that must fail, with the documented difference that causes it.
EXCEPTIONS = {"TestNanFunctions_Median.test_allnans": "one warning for a call, not for each slice"}
if np.lib.NumpyVersion(np.__version__) < "2.4.0":
    EXCEPTIONS["TestQuantile.test_fraction"] = (
        "we follow NumPy 2.4.2: a float for Fractions at 0.5, no float64"
    )
if np.lib.NumpyVersion(np.__version__) >= "2.6.0.dev0":
    EXCEPTIONS["TestQuantile.test_all_masked"] = "we respect the mask, so we do not warn of it"
    EXCEPTIONS["TestQuantile.test_invalid_method_error_message"] = "we list our own methods first"


def test_numpys_own_tests(tmp_path):
    need("hypothesis")
    targets = [f"{FOLDER / file}::{name}" for file, names in CLASSES.items() for name in names]
    report = tmp_path / "report.xml"
    options = ["-p", "tests.libraries.swap_in", "-p", "no:cacheprovider", f"--junitxml={report}"]
    options += ["--tb=no", "--assert=plain", "-p", "no:zarr"]  # these save a third of the time
    run_python("-c", f"import pytest; pytest.main({[*options, *targets]!r})")
    cases = list(ElementTree.parse(report).iter("testcase"))
    failed = {
        case.get("classname").rpartition(".")[2] + "." + re.sub(r"\[.*", "", case.get("name"))
        for case in cases
        if case.find("failure") is not None or case.find("error") is not None
    }
    assert failed == set(EXCEPTIONS)
    assert sum(case.find("skipped") is None for case in cases) > 500
    assert 'name="swapped" value="quantext._quantile"' in report.read_text()
