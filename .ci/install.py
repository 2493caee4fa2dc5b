"""Installs the tools and every package into this environment, unless their lists are unchanged."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
TOOLS = ROOT / ".ci/requirements.txt"
PROJECTS = [ROOT / "pyproject.toml", ROOT / "contracts/pyproject.toml"]
PROJECTS += sorted(ROOT.glob("plugins/*/pyproject.toml"))
INSTALLED = Path(sys.prefix, "installed-from.txt")


def install(*words: str | Path) -> None:
    command = [sys.executable, "-I", "-m", "pip", "install", "--quiet", "--no-compile", *words]
    if code := subprocess.call(command):
        sys.exit(code)


def main() -> None:
    wanted = b"".join(bytes(path) + path.read_bytes() for path in (TOOLS, *PROJECTS))
    if INSTALLED.exists() and INSTALLED.read_bytes() == wanted:
        return
    install("-r", TOOLS)
    # In isolation, pip would install the build tools again for each package.
    install("--no-build-isolation", *(word for path in PROJECTS for word in ("-e", path.parent)))
    INSTALLED.write_bytes(wanted)


if __name__ == "__main__":
    main()
