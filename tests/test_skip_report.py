"""The last thing that the test run prints: what was skipped, and why."""

import runpy
import subprocess
import sys


def test_each_skip_and_each_missing_python_is_named_once(root, save, tmp_path, capsys):
    save('import pytest\n\npytest.importorskip("absent", reason="no browser")', "test_file.py")
    save(
        "import pytest\n\n"
        '@pytest.mark.parametrize("n", range(3))\n'
        "def test_data(n):\n"
        '    if n: pytest.skip("no data")\n',
        "test_some.py",
    )
    command = [sys.executable, "-m", "pytest", "--disable-plugin-autoload", "--junitxml=py311.xml"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    report = runpy.run_path(root / ".ci/skipped.py")["main"]
    report(tmp_path, "3.11", "3.12")
    assert capsys.readouterr().out.splitlines() == [
        "Skipped:",
        "  Python 3.11, 1 whole file(s): no browser",
        "  Python 3.11, 2 test(s): no data",
        "  Python 3.12, every test: it was not found, or was not set up",
    ]
    report(tmp_path, "3.11")
    assert "Python 3.11, every test" in capsys.readouterr().out
