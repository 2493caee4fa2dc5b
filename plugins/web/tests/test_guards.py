"""Hosts, origins, sizes, paths and malformed requests."""

import json
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ratewell_web

MILLBROOK = "/api/districts/millbrook"
HOME = {"month": "2024-03", "customer_class": "home", "usage_hcf": "12"}
JSON = {"content-type": "application/json"}


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"host": "LOCALHOST:1", "origin": "http://localhost:1"}, 200),
        ({"host": "other.test"}, 403),
        ({"host": "localhost.other.test:80"}, 403),
        ({"origin": "http://other.test"}, 403),
        ({"origin": "null"}, 403),
        ({"host": "localhost:1", "origin": "http://localhost:2"}, 403),
        ({"sec-fetch-site": "same-site"}, 403),
    ],
)
def test_only_our_own_host_and_page_are_answered(client, headers, status):
    response = client.post(f"{MILLBROOK}/describe", headers=headers)
    assert response.status_code == status
    assert response.headers["content-security-policy"].startswith("default-src 'none'; ")


def test_other_host_names_can_be_allowed(serve, districts):
    client = serve(districts, hosts=["rates.test"])
    assert client.get("/", headers={"host": "rates.test"}).status_code == 200
    assert client.get("/").status_code == 403


@pytest.mark.parametrize("chunked", [False, True])
@pytest.mark.parametrize("route", ["quote", "bill"])
def test_the_stated_limits_hold_to_the_byte(client, route, chunked):
    listing = client.get("/api/districts").json()
    if route == "quote":
        limit, headers = listing["json_bytes"], JSON
        start, end = json.dumps({"input": HOME}).encode(), b""
    else:
        limit, headers = (
            listing["upload_bytes"],
            {"content-type": "multipart/form-data; boundary=b"},
        )
        start = b'--b\r\ncontent-disposition: form-data; name="accounts"; filename="a"\r\n\r\n'
        end = b"\r\n--b--\r\n"

    def send(size):
        body = start.ljust(size - len(end)) + end
        content = iter([body[:1000], body[1000:]]) if chunked else body
        return client.post(f"{MILLBROOK}/{route}", content=content, headers=headers)

    assert send(limit).status_code != 413
    refused = send(limit + 1)
    assert (refused.status_code, refused.json()["error"]) == (413, "too_large")
    assert f"{limit:,}" in refused.json()["message"]


def test_no_request_names_a_path(client, tmp_path):
    table = tmp_path / "table.csv"
    table.write_text("kind,number\nkept-private,1\n")
    path = str(table)
    responses = [
        client.post(f"{MILLBROOK}/quote", json={"input": HOME, "readings": path}),
        client.post(f"{MILLBROOK}/quote", json={"input": HOME, "rates": [path]}),
        client.post(f"{MILLBROOK}/quote", json={"input": HOME, "rates": [{"name": path}]}),
        client.post(f"{MILLBROOK}/fees/plumbing", json={"input": {"fixtures": path}}),
        client.post(f"{MILLBROOK}/fees/plumbing", json={"input": {"Fixtures": path}}),
        client.post(f"{MILLBROOK}/bill", data={"accounts": path}),
        client.post(f"{MILLBROOK}/bill", files={"accounts": (path, b"")}),
        client.post(f"{MILLBROOK}/bill", files={"accounts": b"a"}, data={"rates": path}),
        client.post(f"{MILLBROOK}/bill", files={"accounts": b"a"}, data={"readings": path}),
        client.post(f"{MILLBROOK}/bill", files={"accounts": b"a"}, data={"profile": path}),
        client.post(f"{MILLBROOK}/tax-roll", files={"accounts": b"a"}, data={"layout_file": path}),
        client.post(f"{MILLBROOK}/rates", files={"rates": b""}, data={"proposed": path}),
        client.post(f"{MILLBROOK}/compare", files={"accounts": b"a"}, data={"proposed": path}),
        client.post("/api/districts/uploaded/describe", json={"district_file": path}),
        client.post("/api/districts/uploaded/describe", json={"district_file": {"name": path}}),
    ]
    assert [each.status_code for each in responses] == [422] * len(responses)
    assert not any("kept-private" in each.text for each in responses)


def test_a_layouts_name_is_never_opened_as_a_path(client, tmp_path):
    path = tmp_path / "county.toml"
    fields = '{name = "fund"}, {name = "a", value = "parcel"}, '
    fields += '{name = "b", value = "total", written = "cents"}'
    path.write_text(f'format = 1\nstyle = "delimited"\nfield = [{fields}]\n')
    sent = client.post(f"{MILLBROOK}/roll-layout", files={"layout_file": path.read_bytes()})
    assert sent.json() == {"fields": ["fund"]}
    named = client.post(f"{MILLBROOK}/roll-layout", data={"layout": str(path)})
    assert named.json()["problems"][0]["column"] == "layout"


def test_the_pages_scripts_cannot_turn_text_into_markup(client):
    """No browser is needed to see this. Only a report is markup, in a frame that runs nothing."""
    sinks = r"\b(innerHTML|outerHTML|insertAdjacentHTML|srcdoc|DOMParser|createContextualFragment"
    sinks += r"|setHTMLUnsafe|createPolicy|eval|Function|(?<=\.)write(?:ln)?\()"
    scripts = sorted(Path(ratewell_web.__file__).with_name("static").glob("*.js"))
    used = [(each.name, sink) for each in scripts for sink in re.findall(sinks, each.read_text())]
    assert used == [("report-sheet.js", "innerHTML")]
    policy = client.get("/").headers["content-security-policy"]
    assert "require-trusted-types-for 'script'" in policy and "unsafe" not in policy
    frame = client.get("/static/report.html").headers["content-security-policy"]
    assert frame.startswith("default-src 'none'; ") and "sandbox " in frame
    assert "script" not in frame


@pytest.mark.parametrize("path", ["/static/..%2Fapp.py", "/static/%00", "/docs", "/redoc"])
def test_only_the_pages_own_files_are_served(client, path):
    assert client.get(path).json()["error"] == "not_found"


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (b"{", "not valid JSON"),
        (b"\xff\xfe\xfd", "not valid JSON"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"input": {"usage_hcf": NaN}}', "NaN is not a number"),
        (b'{"input": {"usage_hcf": 1, "usage_hcf": 2}}', "given twice"),
        (b'{"input": {"label": "\\ud800"}}', "not valid JSON"),
        (b'{"input": {"usage_hcf": 1e999999999}}', "usage_hcf"),
        (b'{"input": {"usage_hcf": {"a": 1}}}', "input.usage_hcf: "),
        (b'{"input": {}, "reading": []}', "reading: "),
        (b'{"input": []}', "at least 1"),
        (b"", "required"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_malformed_body_is_explained(client, body, words):
    response = client.post(f"{MILLBROOK}/quote", content=body, headers=JSON)
    assert response.status_code in (400, 422)
    assert words in response.json()["message"]


def test_json_sent_as_a_form_is_explained(client):
    response = client.post(f"{MILLBROOK}/quote", data={"input": "{}"})
    assert "Content-Type: application/json" in response.json()["message"]


NAMES = st.sampled_from(
    [*HOME, "period_start", "period_end", "label", "fixtures", "extras", "on", "base64", "text", ""]
)
EDGES = st.sampled_from(["0001-01-01", "9999-12-31", "1e-30", "1000000000", ".", "1e9", ";", "\0"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8) | EDGES,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(NAMES, inner, max_size=2),
    max_leaves=4,
)


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(NAMES, VALUES, st.sampled_from(["input", "readings", "rates", "example_rates"]))
def test_odd_values_are_never_a_server_error(client, name, value, member):
    fixtures = [{"kind": "sink", "number": 1}]
    for route, body in [
        ("quote", {"input": {**HOME, name: value}, "curve": True}),
        ("quote", {"input": HOME, member: value, "curve": True}),
        ("fees/plumbing", {"input": {"fixtures": fixtures, name: value}}),
    ]:
        response = client.post(f"{MILLBROOK}/{route}", content=json.dumps(body), headers=JSON)
        assert response.status_code in (200, 400, 422)


@pytest.mark.parametrize(
    "data",
    [
        *({"encoding": name} for name in ("rot13", "idna", "punycode", "undefined", "no", "\0")),
        *({"sheet": name} for name in ("2", "\u00b2")),
        *({"set": pair} for pair in ("x", "month=\0", "=1")),
        {"column": "account=nobody"},
        {"format": "exe"},
    ],
    ids=ascii,
)
def test_odd_options_are_refused(client, data):
    accounts = "account,customer_class\né,home\n".encode()
    response = client.post(f"{MILLBROOK}/bill", files={"accounts": accounts}, data=data)
    assert response.status_code == 422
