"""A job on a file runs in a process of its own, which is limited, watched and cancelled."""

import base64
import io
import json
import logging
import os
import tempfile
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor

import polars as pl
import psutil
import pytest

import ratewell
from ratewell_web import _limits

pytestmark = pytest.mark.usefixtures("real_processes")

MILLBROOK = "/api/districts/millbrook"
HOME = {"month": "2024-03", "customer_class": "home", "usage_hcf": "12"}
LINES = {"accept": "application/x-ndjson"}


def accounts(label="", rows=1):
    text = "account,month,customer_class,usage_hcf,label\n"
    text += "".join(f"{n},2024-03,home,12,{label}\n" for n in range(rows))
    return {"accounts": ("a.csv", text)}


def bill(client, label="", **options):
    return client.post(f"{MILLBROOK}/bill", files=accounts(label), **options)


def until(is_so):
    deadline = time.monotonic() + 60
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_job_that_dies_is_an_error_and_the_next_is_served(client):
    died = bill(client, "die")
    assert (died.status_code, died.json()["error"]) == (422, "file")
    assert bill(client).json()["total"] == "40.00"


def test_a_file_in_a_json_request_is_opened_apart_too(client):
    readings = {"base64": base64.b64encode(b"month,usage_hcf\n2024-01,2\n").decode()}
    rates = [{"text": "figure,2021-01-01\nwater,2\n"}]
    for brought in ({"readings": readings}, {"rates": rates}):
        body = {"input": {**HOME, "label": "die"}, **brought}
        assert client.post(f"{MILLBROOK}/quote", json=body).json()["error"] == "file"


def far_cell_workbook():
    """Five kilobytes, with a cell in the last corner and a prefix on every tag."""
    whole, file = io.BytesIO(), io.BytesIO()
    pl.DataFrame({"account": ["1"]}).write_excel(whole)
    sheet = (
        '<x:worksheet xmlns:x="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        '<x:sheetData><x:row r="1"><x:c r="A1"><x:v>1</x:v></x:c></x:row>'
        '<x:row r="1048576"><x:c r="XFD1048576"><x:v>1</x:v></x:c></x:row>'
        "</x:sheetData></x:worksheet>"
    )
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(file, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, sheet if name.endswith("sheet1.xml") else source.read(name))
    return file.getvalue()


def test_a_workbook_with_a_far_cell_is_an_error_and_the_next_is_served(client):
    refused = client.post(f"{MILLBROOK}/bill", files={"accounts": ("a.xlsx", far_cell_workbook())})
    assert (refused.status_code, refused.json()["error"]) == (422, "file")
    assert bill(client).json()["total"] == "40.00"


def test_a_job_is_stopped_at_its_limit_of_memory(client, monkeypatch):
    monkeypatch.setattr(_limits, "JOB_BYTES", 500_000_000)
    assert bill(client).json()["total"] == "40.00"  # what Polars only reserves does not count
    stopped = bill(client, "grow")
    assert (stopped.status_code, stopped.json()["code"]) == (413, "too_much_memory")
    assert "500 MB" in stopped.json()["message"]


def test_a_job_is_stopped_at_its_limit_of_time(serve, districts, monkeypatch, tmp_path):
    monkeypatch.setattr(_limits, "LONG_JOB_SECONDS", 0.5)
    stopped = bill(serve(districts), f"wait {tmp_path / 'pid'}")
    assert (stopped.status_code, stopped.json()["code"]) == (413, "too_long")


def test_a_long_job_blocks_nothing_and_ends_with_its_connection(
    serve, districts, monkeypatch, tmp_path
):
    monkeypatch.setattr(_limits, "JOBS_AT_ONCE", 1)
    client, mark = serve(districts), tmp_path / "pid"
    slow = accounts(f"wait {mark}")
    with ThreadPoolExecutor() as threads:
        with client.stream("POST", f"{MILLBROOK}/bill", files=slow, headers=LINES):
            until(mark.exists)
            pid = int(mark.read_text())
            assert pid != os.getpid()
            queued = threads.submit(bill, client)
            assert client.post(f"{MILLBROOK}/quote", json={"input": HOME}).is_success
            short = client.post(f"{MILLBROOK}/explain", files=accounts(), data={"account": "0"})
            assert short.is_success and not queued.done()
        until(lambda: not psutil.pid_exists(pid))
        assert queued.result().json()["total"] == "40.00"


def test_progress_comes_before_the_answer(client):
    reply = client.post(f"{MILLBROOK}/bill", files=accounts(rows=3000), headers=LINES)
    *progress, last = map(json.loads, reply.text.splitlines())
    assert (progress[0], progress[-1]) == ({"rows_done": 0}, {"rows_done": 3000})
    assert (last["status"], last["answer"]["total"]) == (200, "120000.00")


def test_an_upload_never_goes_to_disk(client, monkeypatch):
    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "rollover", lambda _: pytest.fail("stored"))
    large = client.post(f"{MILLBROOK}/bill", files=accounts("x" * 100, rows=12_000))
    assert large.json()["bills"] == 12_000


def test_a_plugin_that_no_other_process_can_import_still_bills(serve, districts, caplog):
    class Levy:
        @ratewell.hookimpl
        def apply_adjustments(self):
            return [ratewell.Line.flat("levy", "Levy", 1, "City")]

    with caplog.at_level(logging.WARNING):
        assert bill(serve(districts[:1], add_ons=[Levy()])).json()["total"] == "41.00"
    assert "no limit on memory" in caplog.text
