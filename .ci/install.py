"""Installs the tools and every package into this environment, unless their lists are unchanged."""

import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
TOOLS = ROOT / ".ci/requirements.txt"
PROJECTS = [ROOT / "pyproject.toml", ROOT / "contracts/pyproject.toml"]
PROJECTS += sorted(ROOT.glob("plugins/*/pyproject.toml"))
INSTALLED = Path(sys.prefix, "installed-from.txt")


def run(*words: str | Path) -> None:
    if code := subprocess.call([sys.executable, "-I", "-m", *words]):
        sys.exit(code)


def libraries() -> list[str]:
    projects = [tomllib.loads(path.read_text(encoding="utf-8"))["project"] for path in PROJECTS]
    needed = {library for project in projects for library in project["dependencies"]}
    return sorted(library for library in needed if not library.startswith("ratewell"))


def main() -> None:
    wanted = b"".join(bytes(path) + path.read_bytes() for path in (TOOLS, *PROJECTS))
    if INSTALLED.exists() and INSTALLED.read_bytes() == wanted:
        return
    # pip knows the machine's package index. uv needs none for our own, and builds them at once.
    run("pip", "install", "--quiet", "--no-compile", "-r", TOOLS, *libraries())
    apart = ("--offline", "--no-config", "--no-cache", "--no-build-isolation")
    ours = (word for path in PROJECTS for word in ("-e", path.parent))
    run("uv", "pip", "install", "--quiet", "--python", sys.executable, *apart, *ours)
    INSTALLED.write_bytes(wanted)


if __name__ == "__main__":
    main()
