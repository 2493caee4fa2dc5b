"""When a file cannot be written, the message names it and nothing has changed."""

import errno
import io
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

import ratewell
from ratewell import FileError
from ratewell_writing.staging import Staging

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits and permissions")


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.fixture
def out(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


@pytest.fixture
def refusing(monkeypatch):
    """Makes `replace` fail where this is true of its target, as on Windows for an open file."""

    def refusing(is_refused):
        def replace(path, target):
            if is_refused(target):
                raise PermissionError(errno.EACCES, "Access is denied")
            return real(path, target)

        real = Path.replace
        monkeypatch.setattr(Path, "replace", replace)

    return refusing


@pytest.mark.parametrize("locked", ["a.xlsx", "b.csv", "c.csv"])
@pytest.mark.parametrize("others_exist", [True, False])
@pytest.mark.parametrize("can_link", [True, False])
def test_one_file_that_is_open_keeps_all_as_they_were(
    cli, homes, out, refusing, monkeypatch, locked, others_exist, can_link
):
    def no_links(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    before = {name: name for name in ("a.xlsx", "b.csv", "c.csv") if others_exist or name == locked}
    for name, text in before.items():
        (out / name).write_text(text)
    refusing(lambda target: target.name == locked)
    if not can_link:
        monkeypatch.setattr(Path, "hardlink_to", no_links)
    options = ["-o", out / "a.xlsx", "--lines", out / "b.csv", "--rejects", out / "c.csv"]
    done = cli("bill", "rowland", homes(12), *options)
    assert (done.code, contents(out)) == (2, before)
    assert f"{locked}: cannot be written: Access is denied; is it open" in done.err


def test_a_file_that_cannot_be_put_back_is_kept_and_named(homes, out, refusing):
    (out / "a.csv").write_text("last month")
    answers = iter([False, True, True])
    refusing(lambda target: next(answers))
    with pytest.raises(FileError, match=r"a\.csv held is in") as caught:
        ratewell.bill("rowland", homes(12)).write(out / "a.csv", rejects=out / "b.csv")
    assert Path(str(caught.value).rpartition(" is in ")[2]).read_text() == "last month"


def test_success_leaves_no_spare_copy(homes, out):
    for name in ("a.csv", "b.csv"):
        (out / name).write_text("last month")
    ratewell.bill("rowland", homes(12)).write(out / "a.csv", rejects=out / "b.csv")
    assert sorted(contents(out)) == ["a.csv", "b.csv"]


@posix
def test_a_draft_is_as_private_as_the_file_that_it_will_replace(out):
    (out / "a.csv").touch(0o600)
    with Staging() as staging, staging.file(out / "a.csv"):
        assert [stat.S_IMODE(path.stat().st_mode) for path in out.iterdir()] == [0o600] * 2


def on_a_full_disk(*words, stdout=subprocess.PIPE, **variables):
    """Runs a command that can write no more than 300 bytes to a file."""
    script = (
        "import resource, runpy; resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300));"
        "runpy.run_module('ratewell', run_name='__main__')"
    )
    command = [sys.executable, "-B", "-c", script, *map(str, words)]
    environment = os.environ | variables
    return subprocess.run(
        command, stdout=stdout, stderr=subprocess.PIPE, text=True, env=environment, check=False
    )


@posix
@pytest.mark.parametrize(
    ("name", "rows"), [("a.xlsx", 1), ("a.xlsx", 200), ("a.parquet", 200), ("a.csv", 200)]
)
def test_a_full_disk(homes, out, name, rows):
    accounts = homes(*[12] * rows)
    done = on_a_full_disk("bill", "rowland", accounts, "-o", out / name, TMPDIR=str(out))
    assert (done.returncode, contents(out)) == (2, {})
    (line,) = done.stderr.splitlines()
    assert f"{name}: cannot be written: {os.strerror(errno.EFBIG)}" in line


@posix
@pytest.mark.parametrize("form", ["csv", "table"])
def test_unbuffered_standard_output_on_a_full_disk(homes, out, form):
    with (out / "a").open("wb") as file:
        words = ["bill", "rowland", homes(*[12] * 20), "--format", form]
        done = on_a_full_disk(*words, stdout=file, PYTHONUNBUFFERED="1")
    (line,) = done.stderr.splitlines()
    assert (done.returncode, line[:40]) == (2, "error: standard output cannot be written")


def test_a_file_that_takes_a_little_at_a_time_gets_it_all(homes):
    class Slow(io.RawIOBase):
        taken = b""

        def write(self, content):
            self.taken += bytes(content[:7])
            return len(content[:7])

    results, slow, whole = ratewell.bill("rowland", homes(12)).results, Slow(), io.BytesIO()
    for file in (slow, whole):
        ratewell.write_table(results, file, bom=True)
    assert slow.taken == whole.getvalue()


def test_a_closed_folder_is_named_before_the_work(cli, out, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: Path(path) != out or not mode & os.W_OK)
    done = cli("bill", "rowland", "never-opened.csv", "-o", out / "a.csv")
    assert (done.code, f"the folder {out} cannot be written to" in done.err) == (2, True)


def test_so_is_one_that_refuses_only_when_it_is_tried(homes, out, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    run = ratewell.bill("rowland", homes(12))
    monkeypatch.setattr(Path, "open", refuse)
    with pytest.raises(FileError, match=r"the folder .*out cannot be written to"):
        run.write(out / "a.csv")


@pytest.mark.parametrize("option", ["-o", "--lines", "--rejects"])
@pytest.mark.parametrize(
    ("name", "message"),
    [("a.XLSX.GZ", "leave .gz off"), ("a" * 300 + ".csv", "cannot be written")],
    ids=["packed", "long"],
)
def test_a_name_that_cannot_be_written_is_refused_before_the_work(cli, out, option, name, message):
    done = cli("bill", "rowland", "never-opened.csv", option, out / name)
    assert (done.code, message in done.err, contents(out)) == (2, True, {})


@posix
def test_a_pipe_gets_nothing_if_a_file_cannot_be_written(homes, out, refusing):
    os.mkfifo(out / "pipe")
    pipe = os.open(out / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    refusing(lambda target: True)
    with pytest.raises(FileError, match="is it open"):
        ratewell.bill("rowland", homes(12)).write(out / "pipe", rejects=out / "a.csv")
    with os.fdopen(pipe, "rb") as received:
        assert received.read() == b""
