"""`serve` with a district that the engine could hand to workers."""

import re
import subprocess
import sys

import httpx

from ratewell._engine.workers import WORTH_WORKERS

WATCHED = """
import runpy, sys
sys.addaudithook(lambda event, _: event == "subprocess.Popen" and print("a child", flush=True))
runpy.run_module("ratewell", run_name="__main__")
"""


def test_a_large_upload_is_billed_in_the_servers_one_process(monkeypatch):
    monkeypatch.delenv("RATEWELL_PROCESSES", raising=False)
    rows = [f"{n},2024-03,recycled,1,1,{n / 100}\n" for n in range(WORTH_WORKERS + 1)]
    accounts = "account,month,customer_class,meter_size,zone,usage_hcf\n" + "".join(rows)
    words = [sys.executable, "-c", WATCHED, "serve", "rowland", "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(words, text=True, **pipes) as server:
        try:
            home = re.search(r"http://127\.0\.0\.1:\d+/", server.stderr.readline())[0]
            url, files = f"{home}api/districts/rowland/bill", {"accounts": ("a.csv", accounts)}
            run = httpx.post(url, files=files, trust_env=False, timeout=120).json()
        finally:
            server.kill()
        assert server.stdout.read() == ""
    assert run["bills"] == len(rows)
