"""`ratewell serve`, as a process."""

import queue
import re
import signal
import socket
import subprocess
import sys

import httpx
import pytest
from typer.testing import CliRunner

import ratewell
from ratewell._runner import build_app

COMMAND = [sys.executable, "-m", "ratewell", "serve"]
NAMES = [plugin.name for plugin in ratewell.installed() if plugin.district]
needs_a_district = pytest.mark.skipif(not NAMES, reason="no district is installed")


def run(*words):
    return subprocess.run(words, capture_output=True, text=True, timeout=120)


def test_help_loads_no_heavy_library():
    done = run(sys.executable, "-X", "importtime", "-m", "ratewell", "--help")
    assert "serve" in done.stdout
    imported = set(re.findall(r"\| +(\w+)", done.stderr))
    assert "typer" in imported
    assert not imported & {"polars", "fastapi", "starlette", "uvicorn", "pydantic"}


@needs_a_district
@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_it_serves_until_ctrl_c_and_ends_quietly():
    words = [*COMMAND, NAMES[0], "--port", "0", "--example-rates"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as server:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+/", server.stderr.readline())[0]
            listing = httpx.get(f"{url}api/districts", trust_env=False, timeout=60).json()
            server.send_signal(signal.SIGINT)
            assert (server.wait(60), server.stderr.read()) == (130, "")
        finally:
            server.kill()
    assert [district["name"] for district in listing["districts"]] == NAMES[:1]
    assert listing["example_rates"] is True


@needs_a_district
def test_a_busy_port_is_explained():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        done = run(*COMMAND, NAMES[0], "--port", port)
    assert done.returncode == 2
    assert done.stderr.startswith(f"error: port {port} is in use")


@needs_a_district
@pytest.mark.parametrize("words", [["nowhere"], ["--with", "nowhere"], ["--rates", "nowhere"]])
def test_a_wrong_name_stops_it_with_one_message(words):
    done = run(*COMMAND, "--port", "0", *words)
    assert done.returncode == 2
    assert done.stderr.startswith("error: ") and "nowhere" in done.stderr


@needs_a_district
def test_open_starts_a_browser_on_the_servers_own_address(monkeypatch):
    opened = queue.Queue()
    monkeypatch.setattr("webbrowser.open", lambda url: opened.put(url) or True)
    monkeypatch.setattr("ratewell_web._server._Server.run", lambda self, sockets: None)
    CliRunner().invoke(build_app("serve"), ["serve", NAMES[0], "--port=0"])
    assert opened.empty()
    said = CliRunner().invoke(build_app("serve"), ["serve", NAMES[0], "--port=0", "--open"]).stderr
    assert f"Ratewell is at {opened.get(timeout=60)} " in said
