"""The manual's commands and code are run as they are written."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ratewell
from ratewell_contracts import _bench
from ratewell_contracts._checks import periods

ROOT = Path(__file__).parents[1]
WALKTHROUGHS = [ROOT / "docs/tutorial.md", ROOT / "docs/add-ons.md"]
PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("contracts/*.md")])
PAGES += sorted(ROOT.glob("plugins/*/README.md"))
BLOCK = re.compile(r"(?:^`([^`\n]+)`\n\n)?^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def named(path):
    return str(path.relative_to(ROOT))


def commands(code):
    return [shlex.split(line, comments=True) for line in code.replace("\\\n", " ").splitlines()]


def runnable(page):
    lines = [
        words
        for _, language, code in BLOCK.findall(page.read_text(encoding="utf-8"))
        if language == "sh"
        for words in commands(code)
    ]
    return [words[1:] for words in lines if words[:1] == ["ratewell"] and words[1] != "serve"]


@pytest.fixture
def beside_the_examples(tmp_path, monkeypatch):
    for folder in ("plugins", "contracts"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.py*"))
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page not in WALKTHROUGHS and runnable(page)], ids=named
)
@pytest.mark.usefixtures("beside_the_examples")
def test_commands(page, cli, monkeypatch):
    # `ratewell check` searches in full in the contract suite itself.
    monkeypatch.setattr(_bench, "_HOW_MANY", {"bill": 12, "statement": 3, "refund": 3})
    monkeypatch.setattr(periods, "_MOST_PERIODS_FOR_EACH", 20)
    for words in runnable(page):
        redirected = words[-2:-1] == [">"]
        done = cli(*(words[:-2] if redirected else words))
        assert done.code == 0, f"{shlex.join(words)}\n{done.err}"
        if redirected:
            Path(words[-1]).write_text(done.out, encoding="utf-8")


@pytest.mark.usefixtures("beside_the_examples")
def test_the_python_page(capsys):
    blocks = BLOCK.findall((ROOT / "docs/python.md").read_text(encoding="utf-8"))
    code = "\n".join(code for _, _, code in blocks)
    exec(code, {})
    printed = capsys.readouterr().out.splitlines()
    assert set(re.findall(r"\)  # (.*)", code)) <= set(printed)


def follow(page, folder, process, pretend_installed):
    """Write each file and run each command in turn. Returns all that the commands printed."""
    printed, paths = "", []
    for name, language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if name:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(code, encoding="utf-8")
        for words in commands(code) if language == "sh" else ():
            if words[0] == "pip":  # tests/install does this for real
                project = (folder / words[-1] / "pyproject.toml").read_text()
                plugin, module = re.search(r'ratewell\]\n(\S+) = "(.*)"', project).groups()
                paths += [str(pretend_installed(plugin, module)), str(folder / words[-1])]
                continue
            environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
            done = process(*words[1:], cwd=folder, env=environment)
            assert done.returncode == 0, f"{shlex.join(words)}\n{done.stdout}{done.stderr}"
            printed += done.stdout
    return printed


def test_the_tutorial(tmp_path, process, pretend_installed):
    printed = follow(WALKTHROUGHS[0], tmp_path, process, pretend_installed)
    assert "0002,2024-09-01,2024-09-30,business,25,HCF,109.50" in printed  # 84.00 + 5 x 5.10


def test_the_add_on(tmp_path, process, pretend_installed):
    assert "71.23" in follow(WALKTHROUGHS[1], tmp_path, process, pretend_installed)


def test_the_command_plugin(pretend_installed, homes):
    code = BLOCK.findall(WALKTHROUGHS[1].read_text(encoding="utf-8"))[-1][2]
    environment = os.environ | {"PYTHONPATH": str(pretend_installed("largest", "largest", code))}
    command = [sys.executable, "-m", "ratewell", "largest", "rowland", homes(*range(13))]
    printed = subprocess.check_output(command, env=environment, text=True)
    assert (len(printed.splitlines()), "89.04" in printed, "46.40" in printed) == (11, True, False)


def test_the_rates_pages_example_loads():
    blocks = BLOCK.findall((ROOT / "docs/rates.md").read_text(encoding="utf-8"))
    text = next(code for _, language, code in blocks if language == "toml")
    row = {"month": "2029-01", "customer_class": "recycled", "meter_size": "5/8", "usage_hcf": 4}
    assert ratewell.quote("rowland", row, rates=ratewell.RatesFile("page", text)).total == 64


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_every_public_name_is_in_the_manual():
    manual = " ".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md"))
    assert [name for name in ratewell.__all__ if not re.search(rf"\b{name}\b", manual)] == []
