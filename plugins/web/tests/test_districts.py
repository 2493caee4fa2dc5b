"""Districts that are files, the jobs that a district has, and the routes beside `bill`."""

import base64
from pathlib import Path

import pytest

from ratewell_web import _packages

TOWN = Path(__file__).with_name("data") / "town.toml"
ROW = {"month": "2024-03", "usage_kgal": 4}
LEDGER = "account,date,kind,amount\n1,2024-01-01,bill,40\n1,2024-01-20,payment,15\n"
MARKUP = '<img src=x onerror="document.title=1">'


@pytest.fixture
def rulebooks():
    pytest.importorskip("ratewell_rulebook", reason="ratewell-rulebook is not installed")


@pytest.mark.usefixtures("rulebooks")
def test_a_rulebook_that_the_server_is_given_is_read_once(serve, tmp_path):
    path = tmp_path / "town.toml"
    path.write_text(TOWN.read_text())
    client = serve([str(path)])
    path.unlink()
    bill = client.post("/api/districts/town/quote", json={"input": ROW}).json()
    assert bill["subtotals"] == {"water": "22.00", "sewer": "20.00"}
    accounts = {"accounts": "account,month,usage_kgal\n1,2024-03,4\n"}
    assert client.post("/api/districts/town/bill", files=accounts).json()["total"] == "42.00"
    assert str(tmp_path) not in str(bill)


@pytest.mark.usefixtures("rulebooks")
def test_a_districts_name_is_never_opened_as_a_path(client, monkeypatch):
    monkeypatch.chdir(TOWN.parent)
    for route, sent in [("quote", {"json": {"input": ROW}}), ("bill", {"files": {"accounts": ""}})]:
        assert client.post(f"/api/districts/town.toml/{route}", **sent).status_code == 404


@pytest.mark.usefixtures("rulebooks")
def test_an_uploaded_rulebook_serves_its_own_request_alone(client):
    body = {"input": ROW, "district_file": {"name": "town.toml", "text": TOWN.read_text()}}
    assert client.post("/api/districts/uploaded/quote", json=body).json()["total"] == "42.00"
    assert client.post("/api/districts/millbrook/quote", json=body).status_code == 422
    for name in ("uploaded", "town"):
        assert client.post(f"/api/districts/{name}/quote", json={"input": ROW}).status_code == 404


@pytest.mark.usefixtures("rulebooks")
def test_readings_are_asked_for_in_the_districts_own_unit(client):
    text = TOWN.read_text().replace("price = 20", 'price = 2\non = "winter_average"')
    text += '[winter_average]\nsection = "3"\nwinter = "January to February"\n'
    text += 'applies_from = "March 1"\ndefault = 5\n'
    body = {"district_file": {"name": "town.toml", "text": text}}
    use = client.post("/api/districts/uploaded/describe", json=body).json()["reading_columns"][-1]
    assert (use["name"], use["unit"]) == ("usage_kgal", "kgal")
    body |= {"input": ROW, "readings": [{"month": f"2024-0{n}", use["name"]: 7} for n in (1, 2)]}
    assert client.post("/api/districts/uploaded/quote", json=body).json()["total"] == "36.00"


def test_a_district_with_no_refund_rule_says_so(client):
    described = client.post("/api/districts/millbrook/describe").json()
    assert (described["claim_columns"], described["has_tax_roll"]) == ([], False)
    assert "kind" in [each["name"] for each in described["ledger_columns"]]


def test_a_statement_and_its_working(client):
    route, sent = "/api/districts/millbrook", {"files": {"ledger": ("l.csv", LEDGER)}}
    for as_of, balance in [("2024-01-19", "40.00"), ("2024-01-20", "25.00")]:
        run = client.post(f"{route}/statement", data={"as_of": as_of}, **sent).json()
        assert (run["total"], run["statements_file"]["name"]) == (balance, "l-statements.csv")
    data = {"as_of": "2024-01-20", "account": "1"}
    [found] = client.post(f"{route}/explain-statement", data=data, **sent).json()["results"]
    assert (found["rows"], found["result"]["balance"]) == ([2, 3], "25.00")


def test_a_report_keeps_text_as_text(client):
    pytest.importorskip("ratewell_reports", reason="ratewell-reports is not installed")
    accounts = f"account,month,customer_class,usage_hcf,billed\n{MARKUP},2024-03,home,12,41\n"
    report = client.post("/api/districts/millbrook/audit", files={"accounts": accounts}).json()
    assert report["summary"]["over_billed"] == "1.00"
    html = base64.b64decode(report["report_file"]["base64"]).decode()
    assert "&lt;img" in html and "<img" not in html


@pytest.mark.usefixtures("rulebooks")
@pytest.mark.parametrize(
    ("expected", "differences"),
    [
        ("total = 42.00", []),
        ("total = 42.01", ["comes to 42.00, and should come to 42.01"]),
        ("lines = { use = 12.01 }", ["charges 12.00 for use, and should charge 12.01"]),
        ('rejected = "month"', ["should be rejected, and is not"]),
    ],
)
def test_a_rulebook_is_held_to_its_own_examples(client, expected, differences):
    text = TOWN.read_text() + '[[example]]\ninput = { month = "2024-03", usage_kgal = 4 }\n'
    body = {
        "district_file": {"name": "town.toml.txt", "text": text + expected},
        "rates": [{"text": "figure,2021-01-01\ncharge.base.price,11\n"}],  # no part of the rulebook
    }
    messages = client.post("/api/districts/uploaded/describe", json=body).json()["messages"]
    assert [message["cause"].split("' ")[-1] for message in messages] == differences


def test_a_month_takes_its_office_as_a_file_or_as_fields_but_not_both(client):
    pytest.importorskip("ratewell_cycle", reason="ratewell-cycle is not installed")
    files = {"customers": "account,customer_class\n1,home\n", "office": 'name = "A"'}
    data = {"bill_date": "2024-04-03", "period": "2024-03", "office_name": "B"}
    refusal = client.post("/api/districts/millbrook/cycle", files=files, data=data).json()
    assert [problem["column"] for problem in refusal["problems"]] == ["office"]


@pytest.mark.parametrize("route", ["audit", "compare"])
def test_without_reports_their_routes_say_what_to_install(client, monkeypatch, route):
    monkeypatch.setitem(_packages._MODULES, "reports", "ratewell_absent")
    refusal = client.post(f"/api/districts/millbrook/{route}", files={"accounts": ""}).json()
    assert refusal["error"] == "not_installed" and "./plugins/reports" in refusal["message"]
