import functools
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import attrs
import pytest
from typer.testing import CliRunner

from ratewell import hookimpl
from ratewell._engine import plugins
from ratewell._runner import build_app
from ratewell_contracts import _bench
from ratewell_contracts._generation import search

HERE = Path(__file__).parent


def pytest_collection_modifyitems(config, items):
    """`pytest contracts --district NAME` is about that district, not about the suite itself."""
    if config.getoption("ratewell_districts", None):
        own = [item for item in items if HERE in item.path.parents]
        config.hook.pytest_deselected(items=own)
        items[:] = [item for item in items if HERE not in item.path.parents]


@pytest.fixture(scope="session")
def toy():
    spec = importlib.util.spec_from_file_location("toy_district", HERE / "toy/toy_district.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture
def variant(toy):
    """The toy district with some hooks replaced, or some of its declaration."""

    def make(*hooks, **declared):
        def declare_district():
            return attrs.evolve(toy.declare_district(), **declared)

        own = {hook.__name__: hookimpl(hook) for hook in (declare_district, *hooks)}
        usual = {name: value for name, value in vars(toy).items() if not name.startswith("__")}
        return SimpleNamespace(**usual | own)

    return make


@pytest.fixture
def fewer_inputs(monkeypatch):
    """For speed. A fault that shows in a short search shows in the full one."""
    monkeypatch.setattr(_bench, "_HOW_MANY", {"bill": 30, "statement": 12, "refund": 12})
    monkeypatch.setattr(search, "_MOST_TRIES_TO_SHRINK", 15)


class Site:
    """A folder in which the toy district is installed, and programs that run there."""

    def __init__(self, folder):
        self.folder = folder
        shutil.copytree(HERE / "toy", folder, dirs_exist_ok=True)
        info = folder / "toy-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text("Metadata-Version: 2.1\nName: toy\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text("[ratewell]\ntoy = toy_district\n")

    def edit(self, name, old, new):
        text = (self.folder / name).read_text()
        assert old in text
        (self.folder / name).write_text(text.replace(old, new))

    def with_fewer_inputs(self):
        """For a test that is about what the suite prints, and not about how far it searches."""
        with (self.folder / "toy_district.py").open("a") as module:
            module.write(
                "from ratewell_contracts import _bench\n"
                "_bench._HOW_MANY.update(bill=12, statement=3, refund=3)\n"
                "_bench._MOST_SUBJECTS_SHRUNK = 0\n"
            )
        return self

    def run(self, *words):
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        env = {**os.environ, "PYTHONPATH": str(self.folder), "PATH": path}
        env["PYTHONDONTWRITEBYTECODE"] = "1"
        return subprocess.run(
            words, cwd=self.folder, env=env, capture_output=True, text=True, check=False
        )

    def check(self, *words):
        """`ratewell check` in this process, which is left as it was."""
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(self.folder)
            patch.syspath_prepend(self.folder)
            patch.setattr(sys, "dont_write_bytecode", True)
            patch.setattr(
                plugins, "_entry_points", functools.cache(plugins._entry_points.__wrapped__)
            )
            patch.setattr(_bench, "_HOW_MANY", dict(_bench._HOW_MANY))
            patch.setattr(_bench, "_MOST_SUBJECTS_SHRUNK", _bench._MOST_SUBJECTS_SHRUNK)
            try:
                done = CliRunner().invoke(build_app(), ["check", *words], catch_exceptions=False)
            finally:
                sys.modules.pop("toy_district", None)
        return SimpleNamespace(returncode=done.exit_code, stdout=done.stdout, stderr=done.stderr)

    def pytest(self, *words):
        return self.run(sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *words)


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)
