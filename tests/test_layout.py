"""The core stays small, and imports point one way."""

import ast
import graphlib
import importlib
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CORE = ROOT / "core/ratewell"
BUILT_IN = sorted(ROOT.glob("plugins/builtin/ratewell_*"))
OTHERS = [*ROOT.glob("plugins/*/ratewell_*"), ROOT / "contracts/ratewell_contracts"]
LOOK_OUTWARDS = {"ratewell", "ratewell.cli"}


def lines_in(path):
    return len(path.read_text(encoding="utf-8").splitlines())


def modules_of(package):
    """Return each module's dotted name, with its path."""
    found = {}
    for path in package.rglob("*.py"):
        parts = path.relative_to(package.parent).with_suffix("").parts
        found[".".join(parts).removesuffix(".__init__")] = path
    return found


def imports_of(path, modules):
    """Return the modules that a file imports, even lazily or only for their types."""
    found = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {name if name in modules else node.module for name in names}
    return found


def test_the_core_can_be_read_in_a_sitting():
    sources = list(CORE.rglob("*.py"))
    assert len(sources) <= 50
    assert sum(map(lines_in, sources)) < 5000
    assert lines_in(CORE / "_runner.py") < 150


def test_the_core_imports_only_its_four_libraries_and_typer_for_the_runner():
    modules = modules_of(CORE)
    for name in modules.keys() - LOOK_OUTWARDS:
        allowed = {"ratewell", "pluggy", "attrs", "cattrs", "tomli", *sys.stdlib_module_names}
        if name in ("ratewell._runner", "ratewell._hooks.specs"):  # the hook names Typer's type
            allowed.add("typer")
        libraries = {module.partition(".")[0] for module in imports_of(modules[name], modules)}
        assert libraries <= allowed, name


@pytest.mark.parametrize("package", sorted({CORE, *BUILT_IN, *OTHERS}), ids=lambda path: path.name)
def test_no_imports_go_round_in_a_circle(package):
    modules = modules_of(package)
    graph = {name: imports_of(path, modules) & modules.keys() for name, path in modules.items()}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(modules)


@pytest.mark.parametrize("package", BUILT_IN, ids=lambda path: path.name)
def test_a_built_in_package_says_its_job_and_is_never_blamed_as_a_plugin(package):
    from ratewell_contracts._verdicts import is_plugin_module

    importlib.import_module(package.name)
    assert not is_plugin_module(f"{package.name}.any")
    assert (package / "README.md").read_text(encoding="utf-8").startswith(f"# {package.name}")
