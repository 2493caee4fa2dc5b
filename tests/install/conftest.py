"""Fresh environments outside the checkout, and the wheels to install in them.

pip fetches every dependency once, at the lowest version allowed. uv then fills each environment
from those files alone, which takes it a fraction of a second.
"""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

ROOT = Path(__file__).parents[2]
PROJECTS = [ROOT, ROOT / "contracts", *(p.parent for p in ROOT.glob("plugins/*/pyproject.toml"))]
SCRIPTS = "Scripts" if os.name == "nt" else "bin"
# Old releases have no wheels for later Pythons, so those get the latest releases.
OLDEST_PYTHON = sys.version_info[:2] == (3, 11)


def run(*command, cwd, **options):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def lower_bounds():
    """The lowest version of each dependency that all our packages allow."""
    bounds = {}
    for folder in PROJECTS:
        project = tomllib.loads((folder / "pyproject.toml").read_text(encoding="utf-8"))["project"]
        for needed in map(Requirement, project["dependencies"]):
            least = [Version(bound.version) for bound in needed.specifier if bound.operator == ">="]
            assert least, f"{project['name']} gives no lower bound for {needed.name}"
            bounds.setdefault(needed.name.lower(), []).extend(least)
    return {
        name: max(versions) for name, versions in bounds.items() if not name.startswith("ratewell")
    }


@pytest.fixture
def lowest():
    if not OLDEST_PYTHON:
        pytest.skip("the lowest allowed versions are tested on Python 3.11 only")
    return lower_bounds()


@pytest.fixture(scope="session")
def wheels(tmp_path_factory):
    """A folder of our wheels, each built from its source archive, and of all that they need."""
    folder = tmp_path_factory.mktemp("wheels")
    apart = ("--offline", "--no-config", "--no-cache", "--no-build-isolation")
    for project in PROJECTS:
        build = ("build", *apart, "--python", sys.executable, "--out-dir", folder, project)
        run(sys.executable, "-m", "uv", *build, cwd=folder)
    needed = [f"{name}=={v}" if OLDEST_PYTHON else name for name, v in lower_bounds().items()]
    needed += ["hatchling", "pip", "openpyxl", "xlwt"]
    run(sys.executable, "-m", "pip", "wheel", "-qq", *needed, cwd=folder)
    yield folder
    shutil.rmtree(folder)


class Environment:
    """Each takes the place of the last, so that Python compiles a library only once for all."""

    def __init__(self, folder, wheels):
        self.folder, self._wheels, self._home = folder, wheels, wheels / "env"
        self.scripts = self._home / SCRIPTS
        self._variables = os.environ | {"PYTHONPYCACHEPREFIX": str(wheels / "compiled")}
        self._variables.pop("PYTHONDONTWRITEBYTECODE", None)
        shutil.rmtree(self._home, ignore_errors=True)
        self._uv("venv", "--python", sys.executable, self._home)

    def __call__(self, program, *words):
        return run(self.scripts / program, *words, cwd=self.folder, env=self._variables)

    def install(self, *packages):
        only_these = ("--no-index", "--find-links", self._wheels)
        self._uv("pip", "install", "--python", self._home, *only_these, *packages)

    def districts(self):
        return re.findall(r"^(\S+) +district", self("ratewell", "districts"), re.MULTILINE)

    def _uv(self, *words):
        apart = ("--offline", "--no-config", "--cache-dir", self._wheels / "cache")
        run(sys.executable, "-m", "uv", *apart, *words, cwd=self.folder)


@pytest.fixture
def fresh(tmp_path, wheels):
    return Environment(tmp_path, wheels)


@pytest.fixture
def clone(tmp_path):
    """The working tree as a repository of its own, so that uncommitted work is tested too."""
    copy = tmp_path / "ratewell"
    junk = shutil.ignore_patterns(".*", "__pycache__", "build", "dist")
    shutil.copytree(ROOT, copy, ignore=junk)
    author = ("-c", "user.name=test", "-c", "user.email=test@example.com")
    for words in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Copy"]):
        run("git", *words, cwd=copy)
    return copy


@pytest.fixture
def shell(clone):
    """Runs a script in that repository."""
    yield lambda script, **options: run("sh", "-ec", script, cwd=clone, **options)
    shutil.rmtree(clone / ".venv", ignore_errors=True)
