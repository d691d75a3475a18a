"""The core stands apart from the features, and only the tests of the internals are private."""

import ast
import re
from importlib.metadata import PackageNotFoundError, version
from importlib.util import resolve_name

import pytest

import quantext
from tests.helpers import ROOT, run_python

PACKAGE = ROOT / "quantext"
MODULES = sorted(path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py"))
BASICS = ["_base"]
CORE = ["_base", "_core", "_select", "_containers"]
# What a part may import besides itself. Any other may import the core.
MAY_IMPORT = {
    "_select": BASICS,
    "_containers": BASICS,
    "_confidence": [*CORE, "_intervals"],
    "_rolling": [*CORE, "_grouped"],
    "_dask": [*CORE, "_grouped", "_rolling"],
}
# These import `_dask` within a function, once they have been given a Dask array.
KNOW_OF_DASK = ["_core", "_grouped", "_rolling"]


def imported(node, package):
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        module = resolve_name("." * node.level + (node.module or ""), package)
        return [f"{module}.{alias.name}" for alias in node.names]
    return []


def faults(path, source):
    *folders, file = path.removesuffix(".py").split("/")
    part, tree = (*folders, file)[0], ast.parse(source)
    for node in ast.walk(tree):
        allowed = [part, *MAY_IMPORT.get(part, CORE)]
        if part in KNOW_OF_DASK and node not in tree.body:
            allowed.append("_dask")
        for name in imported(node, ".".join(["quantext", *folders])):
            library, _, inner = name.partition(".")
            is_allowed = any(f"{inner}.".startswith(f"{one}.") for one in allowed)
            if library == "quantext" and not is_allowed:
                yield name
            if library == "dask" and part != "_dask":
                yield name


@pytest.mark.parametrize("path", [path for path in MODULES if path != "__init__.py"])
def test_a_part_imports_only_what_it_may(path):
    source = (PACKAGE / path).read_text("utf-8")
    assert list(faults(path, source)) == []


@pytest.mark.parametrize(
    ("path", "source"),
    [
        ("_select/choice.py", "from .._core.route import run"),
        ("_select/choice.py", "from quantext._core import plan"),
        ("_core/data.py", "from quantext._grouped.groups import Groups"),
        ("_core/data.py", "def f(): from quantext._rolling import bounds"),
        ("_core/route.py", "from quantext._dask import lazy_quantile"),
        ("_core/route.py", "import dask.array"),
        ("_confidence.py", "from . import plot"),
        ("_base/arrays.py", "import quantext"),
    ],
)
def test_a_wrong_import_is_noticed(path, source):
    assert list(faults(path, source))


def test_only_the_tests_of_the_internals_import_private_names():
    private = re.compile(r"^ *(from|import) quantext(\._| import (.*, )?_)", re.MULTILINE)
    paths = (ROOT / "tests").rglob("*.py")
    folders = {path.parent.name for path in paths if private.search(path.read_text("utf-8"))}
    assert folders == {"internals"}


def test_the_version_is_the_installed_one():
    try:
        installed = version("quantext")
    except PackageNotFoundError:  # plain pytest runs on the checkout
        raise ModuleNotFoundError(name="an install of quantext") from None
    assert quantext.__version__ == installed


@pytest.mark.parametrize("file", ["libraries/test_labels.py", "behaviour/test_fweights.py"])
@pytest.mark.parametrize("options", [[], ["--all-libraries"]])
def test_an_absent_library_is_skipped_unless_all_are_asked_for(file, options):
    arguments = [f"tests/{file}", "-k", "pandas", "-rs", "-p", "no:cacheprovider", *options]
    script = f"import sys, pytest; sys.modules['pandas'] = None; pytest.main({arguments})"
    printed = run_python("-c", script)
    assert ("needs pandas, from the extra 'test'" in printed) == (not options)
    assert ("ModuleNotFoundError" in printed) == bool(options)
