"""Billing an uploaded file."""

import base64
import csv
import gzip
import io
import zipfile

import polars as pl
import pytest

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


def test_read_to_read_gives_the_last_day_to_the_next_period(client):
    content = b"account,period_start,period_end,customer_class,usage_hcf\n"
    content += b"1,2024-03-01,2024-04-01,home,12\n"
    profile = [("profile", ("p.toml", b"format = 1\nread_to_read = true\n"))]
    for files, data, last_day in [
        ([], {}, "2024-04-01"),
        ([], {"read_to_read": "true"}, "2024-03-31"),
        (profile, {}, "2024-03-31"),
        (profile, {"read_to_read": "false"}, "2024-04-01"),
    ]:
        bills = content_of(bill(client, content, files, **data).json()["bills_file"])
        assert f"1,2024-03-01,{last_day},home".encode() in bills


CODED = b"Who,Sort,month,Gallons,label\nA,H,2024-03,748,crash\n"
CHOICES = {
    "column": ["account=Who", "customer_class=Sort"],
    "map": "customer_class:H=home",
    "ignore": "label",
    "sum_by": "period",
}


def test_what_inspect_saves_as_a_profile_bills_the_file(client):
    route = ROUTE.replace("/bill", "/inspect")
    found = client.post(route, files={"accounts": CODED}, data=CHOICES).json()
    assert [each["column"] for each in found["headers"][:2]] == ["account", "customer_class"]
    run = bill(client, CODED, [("profile", ("p.toml", found["profile"]))]).json()
    assert (run["bills"], run["total"]) == (1, "12.50")  # 10 + 1 HCF x 2.50
    assert 'sum_by = "period"' in found["profile"]
    assert bill(client, CODED, **CHOICES).json()["bills_file"] == run["bills_file"]


def test_a_profile_does_not_lift_the_servers_limits(client):
    refusal = bill(client, long_gzip(), [("profile", ("p.toml", b"format = 1"))]).json()
    assert "100,000,000 bytes" in refusal["message"]


def test_rows_to_show_are_exact_text_and_say_when_they_are_cut(client, monkeypatch):
    assert bill(client).json()["tables"] == {}
    monkeypatch.setattr("ratewell_web._limits.SHOWN_ROWS", 1)
    run = bill(client, tables="true").json()
    results = run["tables"]["results"]
    total = results["columns"].index({"name": "total", "kind": "money"})
    assert [(row[0], row[total]) for row in results["rows"]] == [("007", "40.00")]
    assert (results["count"], run["first_rows"]) == (2, [2])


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


def test_rows_to_show_name_no_option_and_their_remedies_are_data(client):
    run = bill(client, HEADER + b"1,2024-03,home,1\n2,2024-03,H,1\n", tables="true").json()
    [(_, _, _, reason, *_)] = run["tables"]["rejects"]["rows"]
    assert "--map" in run["first_rejects"][0]["reason"] and "--" not in reason
    assert reason.encode() in content_of(run["rejects_file"])
    assert b"--" not in content_of(run["rejects_file"])
    assert [remedy["option"] for remedy in run["reject_remedies"]] == ["map"]


def test_inspect_takes_no_guess_unless_asked(client):
    route = ROUTE.replace("/bill", "/inspect")
    parts = HEADER + b"1,2024-03,HOMES,1\n"
    found = client.post(route, files={"accounts": parts}).json()
    assert found["guesses"] == {"map": {"customer_class": {"HOMES": "home"}}}
    assert "HOMES" not in found["profile"]
    guessed = client.post(route, files={"accounts": parts}, data={"guess": "true"}).json()
    assert (guessed["guessed"], guessed["guesses"]) == (found["guesses"], {})
