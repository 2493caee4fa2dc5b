"""Billing an uploaded file."""

import base64
import csv
import gzip
import io
import zipfile

import polars as pl
import pytest
import xlsxwriter

ROUTE = "/api/districts/millbrook/bill"
HEADER = b"account,month,customer_class,usage_hcf\n"
ACCOUNTS = HEADER + b"007,2024-03,home,12\n=1+1,2024-03,home,2\n9,2024-03,home,lots\n"


def bill(client, content=ACCOUNTS, files=(), **data):
    return client.post(ROUTE, files=[("accounts", ("march.csv", content)), *files], data=data)


def content_of(download):
    return base64.b64decode(download["base64"])


def test_every_row_is_billed_or_rejected(client):
    run = bill(client).json()
    assert (run["rows_read"], run["bills"], run["rows_rejected"]) == (3, 2, 1)
    assert run["summary"] == [{"customer_class": "home", "bills": 2, "total": "55.00"}]
    assert [(each["row"], each["value"]) for each in run["first_rejects"]] == [(4, "lots")]
    rows = csv.DictReader(content_of(run["bills_file"]).decode().splitlines())
    assert [(row["account"], row["total"]) for row in rows] == [
        ("007", "40.00"),
        ("'=1+1", "15.00"),
    ]
    corrected = content_of(run["rejects_file"]).replace(b"lots", b"4")
    again = bill(client, gzip.compress(corrected)).json()
    assert (again["total"], again["rejects_file"]) == ("20.00", None)


def test_a_file_of_nothing_but_rejects_has_no_bills(client):
    run = bill(client, HEADER + b"1,2024-03,barn,1\n").json()
    assert (run["total"], run["bills_file"], run["rows_rejected"]) == ("0.00", None, 1)


def test_readings_rates_and_options_travel_with_the_file(client):
    rates = '[[schedule]]\neffective = 2021-01-01\nsource = "B"\nstatus = "adopted"\nwater = 1'
    files = [
        ("readings", ("reads.csv", b"account,month,usage_hcf\nA,2024-01,8\n")),
        ("rates", ("ours.toml", rates.encode("utf-16"))),
    ]
    options = {"column": "account=Who", "set": ["month=2024-03"], "example_rates": "true"}
    run = bill(client, b"Who,customer_class\nA,shop\n", files, format="xlsx", **options).json()
    assert (run["total"], run["illustrative"]) == ("38.00", True)
    assert run["bills_file"]["name"] == "march-bills.xlsx"
    assert pl.read_excel(content_of(run["bills_file"]))["total"].to_list() == [38]


@pytest.mark.parametrize(
    "content",
    [b"", HEADER, b"a,b\n1,2\n", b"\x00\x01\x02" * 9, b"\x1f\x8bxx", b"PK\x03\x04xx", b"PAR1xx"],
)
def test_an_unusable_file_gets_one_message(client, content):
    refusal = bill(client, content).json()
    assert refusal["error"] == "file" and refusal["message"].startswith("march.csv: ")


def test_a_workbook_with_a_wrong_checksum_is_no_server_error(client):
    file = io.BytesIO()
    pl.read_csv(ACCOUNTS).write_excel(file)
    with zipfile.ZipFile(file) as archive:
        checksums = [part.CRC.to_bytes(4, "little") for part in archive.infolist()]
    statuses = {
        bill(client, file.getvalue().replace(crc, b"oops")).status_code for crc in checksums
    }
    assert statuses <= {200, 422} and 422 in statuses


@pytest.mark.parametrize("part", ["content.xml", "xl/workbook.bin"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_workbooks_that_cannot_be_measured_first_are_refused(client, part, pack):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(part, "")
    assert "save it as xlsx or CSV" in bill(client, pack(file.getvalue())).json()["message"]


def long_gzip():
    return gzip.compress(HEADER + b" " * 101_000_000, 1)


def many_rows():
    return gzip.compress(HEADER + b"1,,,\n" * 1_300_000, 1)


def sparse_workbook():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER.decode().strip().split(","))
        sheet.write(1_000_000, 40, "stray")
    return file.getvalue()


def parquet(rows, text):
    file = io.BytesIO()
    names = HEADER.decode().strip().split(",")
    pl.select(pl.repeat(text, rows).alias(name) for name in names).write_parquet(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (long_gzip, "100,000,000 bytes"),
        (many_rows, "5,000,000 cells"),
        (sparse_workbook, "5,000,000 cells"),
        (lambda: parquet(1_300_000, "1"), "5,000,000 cells"),
        (lambda: parquet(5_000, "x" * 9_000), "100,000,000 bytes"),
    ],
)
def test_a_small_upload_cannot_unpack_without_limit(client, make, limit):
    content = make()
    assert len(content) < 1_000_000
    as_table = {"base64": base64.b64encode(content).decode()}
    for response in (
        bill(client, content),
        bill(client, files=[("readings", ("reads", content))]),
        client.post("/api/districts/millbrook/quote", json={"input": {}, "readings": as_table}),
    ):
        assert limit in response.json()["message"]
