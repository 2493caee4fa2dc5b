"""`serve` with an installed district, as a process."""

import re
import subprocess
import sys

import httpx
import psutil


def test_a_job_has_a_process_that_does_not_outlive_the_server():
    accounts = "account,month,customer_class,meter_size,zone,usage_hcf\n"
    accounts += "1,2024-03,single_family,5/8,1,12\n"
    words = [sys.executable, "-m", "ratewell", "serve", "rowland", "--port", "0"]
    with subprocess.Popen(words, text=True, stderr=subprocess.PIPE) as server:
        try:
            home = re.search(r"http://127\.0\.0\.1:\d+/", server.stderr.readline())[0]
            url, files = f"{home}api/districts/rowland/bill", {"accounts": ("a.csv", accounts)}
            run = httpx.post(url, files=files, trust_env=False, timeout=120).json()
            waiting = psutil.Process(server.pid).children()
        finally:
            server.kill()
        # The waiting process shares this pipe, so reading ends only when it has gone too.
        assert server.stderr.read() == ""
    assert (run["total"], len(waiting)) == ("89.04", 1)
