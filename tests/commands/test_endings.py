"""What reaches standard output, and the exit code, when things go wrong or the system differs."""

import codecs
import errno
import io
import os
import sys

import pytest

from ratewell._runner import build_app

LAYOUT = """
format = 1
style = "delimited"
line_ending = "{}"
field = [{{name = "a", value = "parcel"}}, {{name = "b", value = "total", written = "cents"}}]
"""
FAULTY_PLUGIN = """
import os
import ratewell
from ratewell.cli import command

class Panic(BaseException):
    pass

def crash():
    raise eval(os.environ["FAULT"])

@ratewell.hookimpl
def register_commands(app):
    app.command("prepared")(command(crash))
    app.command("bare")(crash)
"""


def run_on_windows(monkeypatch, pipe, *words):
    """Runs a command whose standard output turns each LF into CR LF. Returns the exit code."""
    stream = io.TextIOWrapper(pipe, "utf-8", newline="\r\n")
    monkeypatch.setattr(sys, "stdout", stream)
    with pytest.raises(SystemExit) as ending:
        build_app(words[0])([str(word) for word in words])
    return ending.value.code


@pytest.mark.parametrize(("name", "ending"), [("crlf", b"\r\n"), ("lf", b"\n")])
def test_a_county_file_keeps_its_line_ends(monkeypatch, save, name, ending):
    layout = save(LAYOUT.format(name), "layout.toml")
    parcels = save("account,fiscal_year,customer_class\n7,2008-09,single_family\n")
    pipe = io.BytesIO()
    code = run_on_windows(monkeypatch, pipe, "tax-roll", "oro-loma", parcels, "--layout", layout)
    assert (code, pipe.getvalue()) == (0, b"7,17800" + ending)


@pytest.mark.parametrize("format", ["csv", "table"])
@pytest.mark.parametrize(("number", "code"), [(errno.EINVAL, 141), (errno.ENOSPC, 2)])
def test_a_closed_pipe_on_windows_is_quiet(monkeypatch, capsys, homes, format, number, code):
    class Failing(io.BytesIO):
        def write(self, content):
            raise OSError(number, os.strerror(number))

    words = ("bill", "rowland", homes(12), "--format", format)
    assert run_on_windows(monkeypatch, Failing(), *words) == code
    assert ("error" in capsys.readouterr().err) == (code == 2)


@pytest.mark.parametrize(
    ("name", "fault"),
    [("prepared", "KeyError(7)"), ("prepared", "EOFError(7)"), ("bare", "Panic(7)")],
)
def test_an_unexpected_error_never_looks_like_some_rejected_rows(
    process, pretend_installed, name, fault
):
    site = pretend_installed("faulty", "faulty", FAULTY_PLUGIN)
    done = process(name, env=os.environ | {"PYTHONPATH": str(site), "FAULT": fault})
    (line,) = done.stderr.splitlines()
    assert (done.returncode, line.startswith("error: the command failed unexpectedly")) == (2, True)


RATES_FILES = [("--template",), ("--raise", "5", "--on", "2027-01-01")]


@pytest.mark.parametrize("words", RATES_FILES)
def test_a_rates_file_gets_its_byte_order_mark(cli, tmp_path, words):
    plain = cli("rates", "rowland", *words, "--format", "csv").out
    assert cli("rates", "rowland", *words, "--format", "csv", "--bom").out == "\ufeff" + plain
    assert cli("rates", "rowland", *words, "-o", tmp_path / "a.csv", "--bom").code == 0
    assert (tmp_path / "a.csv").read_bytes() == codecs.BOM_UTF8 + plain.encode()


@pytest.mark.parametrize("words", RATES_FILES)
@pytest.mark.parametrize("option", ["--bom", "--format=json", "--format=table"])
def test_an_option_that_a_rates_file_cannot_follow_is_refused(cli, words, option):
    done = cli("rates", "rowland", *words, option)
    assert (done.code, done.out) == (2, "")
