"""Says what the test runs skipped, and why: `skipped.py FOLDER 3.11 3.12 ...`.

It reads pytest's report for each Python, and removes it so that no later run is credited with it.
"""

import ast
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree


def skips_in(report: Path) -> Iterator[tuple[str, str]]:
    """Each skip's reason, and whether it was of a test or of a whole file."""
    for skip in ElementTree.parse(report).iter("skipped"):
        if skip.get("message") == "collection skipped":
            _file, _line, reason = ast.literal_eval(skip.text or "")
            yield reason.removeprefix("Skipped: "), "whole file(s)"
        elif skip.get("type") != "pytest.xfail":
            yield skip.get("message", ""), "test(s)"


def main(folder: str, *pythons: str) -> None:
    lines = []
    for python in pythons:
        report = Path(folder, f"py{python.replace('.', '')}.xml")
        if not report.exists():
            lines.append(f"Python {python}, every test: it was not found, or was not set up")
            continue
        for (reason, what), count in sorted(Counter(skips_in(report)).items()):
            lines.append(f"Python {python}, {count} {what}: {reason}")
        report.unlink()
    print("\n  ".join(["Skipped:", *lines]) if lines else "Nothing was skipped.")


if __name__ == "__main__":
    main(*sys.argv[1:])
