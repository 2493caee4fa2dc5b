"""Another process can import what this one can, and its replies hold nothing else."""

import subprocess

import ratewell

CHILD = """
import os

def shout(requests, replies):
    print("noise")
    replies.write(requests.read().upper() + os.environ["ENDING"].encode())

def fail(requests, replies):
    raise ValueError("it broke")
"""


def ask(function, request, **options):
    with ratewell.start_process(function, stderr=subprocess.PIPE, **options) as process:
        reply, printed = process.communicate(request)
    return process.returncode, reply, printed


def test_what_is_printed_stays_out_of_the_replies(save, monkeypatch):
    monkeypatch.syspath_prepend(save(CHILD, "a_child.py").parent)
    code, reply, printed = ask("a_child:shout", b"hello", environment={"ENDING": "!"})
    assert (code, reply, printed.strip()) == (0, b"HELLO!", b"noise")


def test_a_failure_shows_in_the_exit_code(save, monkeypatch):
    monkeypatch.syspath_prepend(save(CHILD, "a_child.py").parent)
    code, reply, printed = ask("a_child:fail", b"")
    assert (code, reply, b"ValueError: it broke" in printed) == (1, b"", True)


def test_the_current_folder_is_not_searched(save, monkeypatch):
    monkeypatch.syspath_prepend(save(CHILD, "a_child.py").parent)
    folder = save("raise SystemExit(7)", "pkgutil.py").parent
    monkeypatch.chdir(folder)
    assert ask("a_child:shout", b"a", environment={"ENDING": ""})[:2] == (0, b"A")
