"""Programs that assign our functions over NumPy's, before or after they import other libraries."""

import numpy as np

from tests.helpers import need, run_python

NAMES = ["median", "quantile", "percentile", "nanmedian", "nanquantile", "nanpercentile"]
PATCH = f"""
import numpy as np, quantext
for name in {NAMES}:
    setattr(np, name, getattr(quantext, name))
"""
IMPORTS = """
import astropy.units as u, dask.array as da, numpy as np, pandas as pd, pint, unyt, xarray as xr
from scipy import stats

class ByIdentity:
    handled = {np.median: "theirs"}
    def __array_function__(self, function, types, arguments, options):
        return self.handled.get(function, NotImplemented)
"""
CALLS = """
a = [1.0, 2.0, 9.0]
for unit in (u.m, unyt.m, pint.UnitRegistry().m):
    assert np.median(a * unit) == np.nanpercentile(a * unit, 50) == 2 * unit
assert np.median(ByIdentity()) == "theirs"
assert np.median(da.from_array(a, 2)).compute() == da.median(da.from_array(a, 2), 0).compute() == 2
assert xr.DataArray(a).median() == xr.DataArray(a).quantile(0.5) == 2
assert pd.Series(a).median() == pd.Series(a).quantile() == np.ma.median(a) == 2
assert stats.median_abs_deviation(a) == 1 and stats.iqr(a) == 4
print(np.median.__module__)
"""


def test_patching_before_the_imports():
    need("astropy", "dask", "pandas", "pint", "unyt", "xarray")
    assert run_python("-c", PATCH + IMPORTS + CALLS).strip() == "quantext._median"


def test_patching_after_the_imports(capsys):
    originals = {name: getattr(np, name) for name in NAMES}
    try:
        exec(IMPORTS + PATCH + CALLS, {})
    finally:
        vars(np).update(originals)
    assert capsys.readouterr().out.strip() == "quantext._median"
