"""A real server, and Chromium."""

import io
import pickle
import shutil
import socket
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx
import pytest
import uvicorn
from typer.testing import CliRunner

import ratewell
from ratewell._runner import build_app
from ratewell_web import create_app
from ratewell_web._processes import _Pickler
from ratewell_web._worker import outcome

sys.path.append(str(Path(__file__).parent))  # by this, a job's process finds the districts too
from invented_districts import Millbrook, PriceList


@contextmanager
def running(app):
    server = uvicorn.Server(uvicorn.Config(app, log_level="warning", lifespan="off", ws="none"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        try:
            with httpx.Client(base_url=url, trust_env=False, timeout=120) as client:
                yield client
        finally:
            server.should_exit = True
            thread.join()


class JobInAThread:
    """Saves a second a job. The job is still pickled, as it would be for a process."""

    rows_done = 0

    def __init__(self, work, seconds):
        packed = io.BytesIO()
        _Pickler(packed).dump(work)
        self._thread = ThreadPoolExecutor(1)
        self._reply = self._thread.submit(outcome, pickle.loads(packed.getvalue()))

    def poll(self):
        return self._reply.result() if self._reply.done() else None

    def stop(self):
        self._thread.shutdown(wait=False)


@pytest.fixture
def real_processes():
    """For the tests that are about a job's process."""


@pytest.fixture(autouse=True)
def jobs_in_threads(request, monkeypatch):
    if "real_processes" not in request.fixturenames:
        monkeypatch.setattr("ratewell_web._waiting.Job", JobInAThread)


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs `ratewell` in the test's folder, and gives the file that it writes with `-o`."""
    monkeypatch.chdir(tmp_path)

    def run(*words, to="out.csv"):
        words = [*map(str, words), "-o", to]
        CliRunner().invoke(build_app(words[0]), words, catch_exceptions=False)
        return (tmp_path / to).read_bytes()

    return run


@pytest.fixture(scope="session")
def districts():
    return [Millbrook(), PriceList()]


@pytest.fixture(scope="module")
def client(districts):
    with running(create_app(districts)) as client:
        yield client


@pytest.fixture
def serve():
    """Starts a server with `create_app`'s arguments, and gives its client."""
    with ExitStack() as stack:
        yield lambda *args, **options: stack.enter_context(running(create_app(*args, **options)))


@pytest.fixture(params=[plugin.name for plugin in ratewell.installed() if plugin.district])
def installed_district(request):
    return request.param


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    names = (
        "chromium-headless-shell",
        "chromium",
        "chromium-browser",
        "google-chrome",
    )  # quickest first
    with playwright.sync_playwright() as driver:
        path = next(
            filter(None, map(shutil.which, (*names, driver.chromium.executable_path))), None
        )
        if path is None:
            pytest.skip("Chromium is not installed")
        playwright.expect.set_options(timeout=30_000)
        browser = driver.chromium.launch(executable_path=path)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Opens a server's page. A script error, a breach of policy or an outside request fails."""
    faults = []
    with browser.new_context(locale="en-US") as context:

        def open_page(client, address="", width=1280, may_fail="status of 4"):
            page = context.new_page()
            home = str(client.base_url)

            def check_console(said):
                if may_fail not in said.text:
                    faults.append(said.text)

            def check_request(sent):
                if home not in sent.url and not sent.url.startswith("data:"):
                    faults.append(sent.url)

            page.set_viewport_size({"width": width, "height": 800})
            page.on("pageerror", lambda error: faults.append(str(error)))
            page.on("console", check_console)
            page.on("request", check_request)
            page.goto(f"{home}#{address}")
            page.wait_for_selector("#job .card")
            return page

        yield open_page
    assert faults == []
