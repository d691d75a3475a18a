"""Folders import one way, and only the tests of the internals are private."""

import ast
import re
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.metadata import PackageNotFoundError, version
from importlib.util import resolve_name

import pytest

import quantext
from tests.helpers import ROOT, run_python

PACKAGE = ROOT / "quantext"
MODULES = sorted(path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py"))
# A part imports only from the floors below its own. The public functions and features are
# all on 4, where one may build on another, but never in a circle.
FLOORS = {"_base": 1, "_select": 2, "_containers": 2, "_core": 3, "_dask": 5}
PUBLIC_FLOOR = 4


def imported(node, package):
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        module = resolve_name("." * node.level + (node.module or ""), package)
        return [f"{module}.{alias.name}" for alias in node.names]
    return []


def floor(part):
    return FLOORS.get(part, PUBLIC_FLOOR)


def imports_of(path, source):
    """The part that imports, each name, and whether it is imported only within a function."""
    *folders, file = path.removesuffix(".py").split("/")
    part, tree = (*folders, file)[0], ast.parse(source)
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    late = {node for function in functions for node in ast.walk(function)}
    for node in ast.walk(tree):
        for name in imported(node, ".".join(["quantext", *folders])):
            yield part, name, node in late


def faults(path, source):
    for part, name, is_late in imports_of(path, source):
        library, other, *_ = f"{name}.".split(".")
        if library == "dask" and part != "_dask":
            yield name
        elif library == "quantext" and other != part:
            # The one exception: a call that is given a Dask array goes on in `_dask`.
            goes_on_in_dask = other == "_dask" and is_late and floor(part) >= floor("_core")
            are_both_public = floor(other) == floor(part) == PUBLIC_FLOOR
            if not (floor(other) < floor(part) or are_both_public or goes_on_in_dask):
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
        ("_select/choice.py", "from quantext._containers import is_type"),
        ("_containers/nulls.py", "from quantext._core.arguments import Request"),
        ("_containers/nulls.py", "def f(): from quantext._dask import lazy_quantile"),
        ("_base/axes.py", "from quantext._select import tuning"),
        ("_base/arrays.py", "import quantext"),
    ],
)
def test_a_wrong_import_is_noticed(path, source):
    assert list(faults(path, source))


def test_no_parts_import_each_other_on_import():
    needs = defaultdict(set)
    for path in set(MODULES) - {"__init__.py"}:
        for part, name, is_late in imports_of(path, (PACKAGE / path).read_text("utf-8")):
            if name.startswith("quantext") and not is_late:
                needs[part] |= {f"{name}.".split(".")[1]} - {part}
    assert "" not in set().union(*needs.values())  # the package itself imports all of them
    assert next(iter(TopologicalSorter(needs).static_order())) == "_base"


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
