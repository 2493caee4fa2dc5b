"""Quotes, curves, fees and the schema."""

import base64
import json
from decimal import Decimal

import pytest

MILLBROOK = "/api/districts/millbrook"
HOME = {"month": "2024-03", "customer_class": "home", "usage_hcf": "12"}
READINGS = [{"month": "2024-01", "usage_hcf": 4}, {"month": "2024-02", "usage_hcf": 12}]


def quote(client, row=HOME, **body):
    return client.post(f"{MILLBROOK}/quote", json={"input": row, **body})


def as_file(text, **further):
    return {"name": "table.csv", "base64": base64.b64encode(text.encode()).decode(), **further}


def places(response):
    assert response.status_code == 422
    return [(each["table"], each["index"], each["column"]) for each in response.json()["problems"]]


def test_a_bill_is_itemised_with_money_as_strings(client):
    bill = quote(client).json()
    assert bill["total"] == "40.00"  # 10 + 12 x 2.50
    assert [(each["amount"], each["section"]) for each in bill["lines"]] == [
        ("10.00", "1"),
        ("30.00", "2"),
    ]
    assert bill["working"] == [{"section": "1", "text": "One home pays 10.00"}]
    assert {each["source"] for each in bill["figures"]} == {"Invented for the tests"}
    assert (bill["illustrative"], bill["curve"]) == (False, None)


@pytest.mark.parametrize(
    ("number", "total"), [("0.002", "10.01"), ("0.00199999999999999999", "10.00"), ("1e1", "35.00")]
)
def test_json_numbers_keep_every_digit(client, number, total):
    """As a float the second is 0.002, which costs exactly half a cent and rounds up."""
    body = json.dumps({"input": HOME}).replace('"12"', number)
    headers = {"content-type": "application/json"}
    assert client.post(f"{MILLBROOK}/quote", content=body, headers=headers).json()["total"] == total


def test_each_problem_names_its_row_and_column(client):
    rows = [HOME, {"customer_class": "barn", "usage_hcf": -1}]
    assert sorted(places(quote(client, rows))) == [("", 1, "customer_class"), ("", 1, "usage_hcf")]
    bad_reading = [READINGS[0], {"month": "2024-02", "usage_hcf": "lots"}]
    assert places(quote(client, readings=bad_reading)) == [("readings", 1, "usage_hcf")]


def test_a_plugin_that_fails_is_named(client):
    response = quote(client, {**HOME, "label": "crash"})
    assert (response.status_code, response.json()["error"]) == (422, "plugin")
    assert "millbrook failed in classify" in response.json()["message"]


@pytest.mark.parametrize(
    ("rows", "readings", "column", "use", "fixed"),
    [
        (HOME, [], "usage_hcf", "12", 10),
        ({**HOME, "usage_hcf": 0}, [], "usage_hcf", "0", 10),
        ({**HOME, "usage_hcf": "1,200.5"}, [], "usage_hcf", "1200.5", 10),
        ([HOME, {**HOME, "usage_hcf": 5}], [], "usage_hcf", "17", 20),
        (HOME, READINGS, "readings", "8", 10),
        (HOME, as_file("month,usage_gallons\n2024-01,748\n2024-02,2244\n"), "readings", "2", 10),
    ],
)
def test_the_curve_varies_whatever_moves_the_bill(client, rows, readings, column, use, fixed):
    bill = quote(client, rows, readings=readings, curve=True).json()
    curve = bill["curve"]
    assert (curve["column"], curve["use"]) == (column, use)
    assert {"use": use, "total": bill["total"]} in curve["points"]
    assert curve["points"][0]["use"] == "0" and len(curve["points"]) > 20
    for point in curve["points"]:
        assert Decimal(point["total"]) == fixed + Decimal(point["use"]) * Decimal("2.5")


def test_readings_of_several_accounts_need_one_to_be_picked(client):
    text = "account,month,usage_hcf\nA,2024-01,2\nB,2024-02,6\n"
    assert places(quote(client, readings=as_file(text))) == [("", None, "readings")]
    assert quote(client, readings=as_file(text, account="B")).json()["total"] == "25.00"


@pytest.mark.parametrize(
    "fixtures",
    [
        [{"kind": "sink", "number": 4}, {"kind": "bath", "number": 2}],
        as_file("Kind;Number\nsink;4\nbath;2\n"),
    ],
)
def test_a_fee_takes_tables_and_lists(client, fixtures):
    body = {"input": {"fixtures": fixtures, "extras": [1.25, "2"]}}
    answer = client.post(f"{MILLBROOK}/fees/plumbing", json=body).json()
    assert answer["total"] == "63.25"
    assert answer["findings"][0]["value"] is True


def test_unknown_names_are_not_found(client):
    for path, offered in [("x/describe", "millbrook"), ("millbrook/fees/x", "plumbing")]:
        response = client.post(f"/api/districts/{path}")
        assert (response.status_code, response.json()["error"]) == (404, "not_found")
        assert offered in response.json()["message"]


def test_the_schema_has_each_record_and_only_the_promised_routes(client):
    schema = client.get("/openapi.json").json()
    assert {path.removeprefix("/api/districts") for path in schema["paths"]} == {
        "",
        "/uploaded/draft",
        "/{district}/describe",
        "/{district}/quote",
        "/{district}/fees/{name}",
        *(f"/{{district}}/{name}" for name in ("bill", "statement", "refund", "tax-roll")),
        *(
            f"/{{district}}/{name}"
            for name in ("inspect", "audit", "compare", "rates", "roll-layout")
        ),
        *(
            f"/{{district}}/{name}"
            for name in ("profile", "plan", "calculator", "cycle", "inspect-cycle")
        ),
        *(f"/{{district}}/explain{what}" for what in ("", "-statement", "-refund")),
    }
    records = schema["components"]["schemas"]
    assert records["millbrook.account"]["properties"]["customer_class"]["enum"] == ["home", "shop"]
    assert records["millbrook.fees.plumbing"]["required"] == ["fixtures"]
    assert records["StatementForm"]["required"] == ["ledger", "as_of"]
    assert list(records["price-list.account"]["properties"]) == ["water"]
    assert records["Bill"]["properties"]["total"]["type"] == "string"
    referred = {
        part.split('"')[0] for part in json.dumps(schema).split("#/components/schemas/")[1:]
    }
    assert "millbrook.account" in referred and referred <= set(records)
    assert "25,000,000" in schema["info"]["description"]


def test_every_example_of_an_installed_district_works(serve, installed_district):
    client, route = serve([installed_district], example_rates=True), "/api/districts/"
    route += installed_district
    described = client.post(f"{route}/describe").json()
    bodies = {f"fees/{each['name']}": each["example"] for each in described["calculations"]}
    for path, body in {"quote": described["example"], **bodies}.items():
        response = client.post(f"{route}/{path}", json=body or {"input": {}})
        assert response.status_code in ((200,) if body else (200, 422)), (path, response.text)
    records = client.get("/openapi.json").json()["components"]["schemas"]
    columns = [each["name"] for each in described["columns"]]
    assert list(records[f"{installed_district}.account"]["properties"]) == columns


@pytest.mark.parametrize("use", [{"usage_gallons": "1496"}, {"usage_hcf": "1,496 gallons"}])
def test_use_in_another_unit_is_billed_and_has_its_curve(client, use):
    bill = quote(client, {"month": "2024-03", "customer_class": "home", **use}, curve=True).json()
    assert bill["total"] == "15.00"  # 10 + 2 HCF x 2.50
    assert (bill["curve"]["unit"], bill["curve"]["use"]) == ("gallons", "1496")


def test_a_refusal_gives_its_remedies_apart_from_its_cause(client):
    accounts = {"accounts": "account,month,customer_class,usage_hcf\n1,2024-03,shop,2\n"}
    refusal = client.post(f"{MILLBROOK}/bill", files=accounts).json()
    assert "--example-rates" in refusal["message"] and "--" not in refusal["cause"]
    assert "example_rates" in [remedy["option"] for remedy in refusal["remedies"]]
