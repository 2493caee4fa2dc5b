"""The server's rates, a request's own, and illustrative ones."""

import base64

import attrs
import polars as pl
import pytest

import ratewell
from ratewell import RatesError, RatesFile
from ratewell_web import create_app

SHOP = {"month": "2024-03", "customer_class": "shop", "usage_hcf": 2}
SCHEDULE = '[[schedule]]\neffective = 2021-01-01\nsource = "Board"\nstatus = "adopted"\n'


def quote(client, district="millbrook", row=SHOP, **body):
    return client.post(f"/api/districts/{district}/quote", json={"input": row, **body}).json()


def test_missing_figures_are_named_and_can_be_illustrated(client):
    refusal = quote(client)
    assert (refusal["error"], refusal["missing"]) == ("missing_rates", ["shop_service"])
    bill = quote(client, example_rates=True)
    assert (bill["total"], bill["illustrative"]) == ("35.00", True)
    assert quote(client) == refusal


def test_a_request_can_turn_the_servers_examples_off(serve, districts):
    client = serve(districts, example_rates=True)
    assert quote(client)["illustrative"]
    assert quote(client, example_rates=False)["error"] == "missing_rates"


def test_the_template_filled_in_serves_one_request(client):
    template = client.post("/api/districts/millbrook/describe").json()["rates_template"]
    text = "\ufeff" + template.replace('shop_service = ""', "shop_service = 7").replace(
        "\n", "\r\n"
    )
    bill = quote(client, rates=[{"name": "ours.toml", "text": text}])
    assert (bill["total"], bill["illustrative"]) == ("12.00", False)
    assert quote(client)["error"] == "missing_rates"


def test_a_wrong_file_is_explained(client):
    refusal = quote(client, rates=[{"name": "ours.toml", "text": SCHEDULE + "watre = 1"}])
    assert refusal["error"] == "rates"
    assert "ours.toml" in refusal["message"] and "water" in refusal["message"]


@pytest.mark.parametrize("heading", ["", 'district = "millbrook"\n'])
def test_each_file_goes_to_its_own_district(serve, districts, tmp_path, heading):
    (tmp_path / "a.toml").write_text(heading + SCHEDULE + "shop_service = 7")
    (tmp_path / "b.prices").write_text("sewer 4")
    client = serve(districts, rates=[tmp_path / "b.prices", tmp_path / "a.toml"])
    assert quote(client)["total"] == "12.00"
    bill = quote(client, "price-list", {"sewer": 2})
    assert (bill["total"], bill["figures"][0]["source"]) == ("8.00", "b.prices")
    laid_over = [{"text": SCHEDULE + "water = 1"}]
    assert quote(client, rates=laid_over)["total"] == "9.00"
    in_its_place = [{"text": "gas 5"}]
    assert quote(client, "price-list", {"gas": 2}, rates=in_its_place)["total"] == "10.00"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('district = "elsewhere"', "for elsewhere, which is not served"),
        ("what is this?", "no district can read x"),
        ('district = "millbrook"\n' + SCHEDULE + "watre = 1", "watre"),
    ],
)
def test_a_file_with_no_clear_owner_stops_the_server(districts, text, words):
    with pytest.raises(RatesError, match=words):
        create_app(districts, rates=RatesFile("x", text))


def test_a_file_that_fits_two_districts_is_not_guessed_at(districts):
    class Twin(type(districts[0])):
        @ratewell.hookimpl
        def declare_district(self):
            return attrs.evolve(super().declare_district(), name="twin")

    with pytest.raises(RatesError, match="could be for millbrook or twin"):
        create_app([*districts, Twin()], rates=RatesFile("x", SCHEDULE + "water = 1"))


def test_columns_follow_a_file_in_the_districts_own_format(client):
    route = "/api/districts/price-list/describe"
    assert client.post(route).json()["error"] == "missing_rates"
    described = client.post(route, json={"rates": [{"text": "gas 5\nheat 1"}]}).json()
    assert [each["name"] for each in described["columns"]] == ["gas", "heat"]


def test_an_add_on_joins_every_bill(serve, districts):
    class Levy:
        @ratewell.hookimpl
        def apply_adjustments(self):
            return [ratewell.Line.flat("levy", "Levy", 1, "City")]

    client = serve(districts, example_rates=True, add_ons=[Levy()])
    assert quote(client)["total"] == "36.00"
    assert quote(client, "price-list", {"water": 2})["total"] == "7.00"


def grid(client, typed=None, **data):
    files = {"proposed": ("typed.csv", f"figure,2025-01-01\n{typed}\n")} if typed else {}
    route = "/api/districts/millbrook/rates"
    return client.post(route, files=files, data={"on": "2025-01-01", **data}).json()


def test_the_grid_has_present_values_and_no_made_up_ones(client):
    found = grid(client, example_rates="true", raise_by="10")
    values = {each["figure"]: each["value"] for each in found["figures"]}
    assert values == {"service": "10.00", "shop_service": None, "water": "2.50"}
    assert found["raised"] == {"service": "11.00", "water": "2.75"}


@pytest.mark.parametrize(
    ("typed", "remarks"),
    [
        ("water,2.75", []),
        ("water,275", [(["water"], False)]),
        ("water,lots\nservice,ten", [(["water"], True), (["service"], True)]),
    ],
)
def test_each_guard_names_its_cell(client, typed, remarks):
    found = grid(client, typed)
    assert [(each["figures"], each["is_error"]) for each in found["remarks"]] == remarks


def test_a_workbook_of_rates_is_taken_by_the_server_and_in_a_request(serve, districts, tmp_path):
    pl.DataFrame({"figure": ["shop_service"], "2021-01-01": [7]}).write_excel(tmp_path / "r.xlsx")
    assert quote(serve(districts[:1], rates=tmp_path / "r.xlsx"))["total"] == "12.00"
    sent = {
        "name": "r.xlsx",
        "base64": base64.b64encode((tmp_path / "r.xlsx").read_bytes()).decode(),
    }
    assert quote(serve(districts[:1]), rates=[sent])["total"] == "12.00"
