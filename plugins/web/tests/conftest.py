"""Two invented districts that use every kind of input, a real server, and Chromium."""

import shutil
import socket
import threading
from contextlib import ExitStack, contextmanager
from datetime import date
from decimal import Decimal
from pathlib import Path

import attrs
import httpx
import pytest
import uvicorn

import ratewell
from ratewell import (
    Calculation,
    District,
    Finding,
    InputError,
    Line,
    Step,
    column,
    hookimpl,
    record,
)
from ratewell_web import create_app

DATA = Path(__file__).with_name("data")
CLASSES = {"home": "A dwelling", "shop": "A business"}


@record
class Use(ratewell.Account):
    customer_class: str = column("The kind of use", choices=list(CLASSES))
    usage_hcf: Decimal | None = column("Water", unit="HCF", default=None, use=True, example="12")
    outside: bool = column("Outside the town: $5 more", default=False, shared=True)
    label: str = column("A name for the use", default="")


@record
class Fixture:
    kind: str = column("What it is", choices=["sink", "bath"])
    number: int = column("How many", minimum=1)


@record
class Plumbing(ratewell.Request):
    fixtures: tuple[Fixture, ...] = column("The fixtures")
    extras: tuple[Decimal, ...] = column("Other costs", unit="$", default=())


def plumbing(request, rates):
    number = sum(each.number for each in request.fixtures)
    yield Finding("large", "A large job", number > 5, "9")
    yield Line.priced("fixtures", "Fixtures", number, "each", rates.on(request.on)["service"], "9")
    for extra in request.extras:
        yield Line.flat("extra", "Other cost", extra, "9")


class Plain:
    @hookimpl
    def apply_adjustments(self):
        return ()

    @hookimpl
    def assess_penalty(self, debt):
        return ratewell.Assessment(debt.last_day(30), "delinquent")

    @hookimpl
    def refund_policy(self):
        return ratewell.no_refund_rule("Code")


class Millbrook(Plain):
    """$10 a home, and $2.50 an HCF of the rows' use, or else of the average reading."""

    @hookimpl
    def declare_district(self):
        fee = Calculation(
            name="plumbing", title="Plumbing", section="9", record=Plumbing, compute=plumbing
        )
        return District(
            name="millbrook",
            title="Millbrook Water",
            ordinance="Code",
            record=Use,
            classes=CLASSES,
            rates=DATA / "millbrook.toml",
            fees=[fee],
            uses_readings=True,
            groups_rows=True,
        )

    @hookimpl
    def classify(self, account):
        if account.label == "crash":
            raise KeyError("a plugin's own bug")
        return ratewell.Classification(account.customer_class)

    @hookimpl
    def measure_usage(self, rows, readings):
        if readings:
            return ratewell.Usage(sum(each.usage_hcf for each in readings) / len(readings), "HCF")
        if rows[0].usage_hcf is None:
            raise InputError("is needed without readings", "usage_hcf", index=0)
        return ratewell.Usage(sum(row.usage_hcf or Decimal(0) for row in rows), "HCF")

    @hookimpl
    def compute_base_charge(self, account, rows, usage, rates):
        schedule = rates.on(account.period_start)
        for row in rows:
            price = schedule["service" if row.customer_class == "home" else "shop_service"]
            yield Line.flat("service", f"Service {row.label}".strip(), price, "1")
            yield Step("1", "One {} pays {}", row.customer_class, price)
        yield Line.priced("water", "Water", usage.quantity, "HCF", schedule["water"], "2")
        if account.outside:
            yield Line.flat("outside", "Outside the town", Decimal(5), "3")


def load_prices(files):
    """A line `NAME PRICE` makes a column NAME, charged at that price."""
    try:
        (file,) = files
        prices = {name: Decimal(price) for name, price in map(str.split, file.text.splitlines())}
    except (ValueError, ArithmeticError):
        raise ratewell.RatesError(f"{files[-1].name}: is not one list of prices") from None
    fields = {name: column(name, use=True, example="2") for name in prices}
    made = record(type("Priced", (), {**fields, "__annotations__": dict.fromkeys(prices, Decimal)}))
    figures = [
        ratewell.Figure(
            key=(name,), value=price, effective=date.min, source=file.name, status="published"
        )
        for name, price in prices.items()
    ]
    return ratewell.LoadedRates(record=made, document=figures, figures=figures)


class PriceList(Plain):
    """A district with a format of its own, whose columns come from the file."""

    @hookimpl
    def declare_district(self):
        return District(
            name="price-list",
            title="Price list",
            ordinance="Its file",
            record=attrs.make_class("Nothing", []),
            classes={},
            rates=DATA / "sample.prices",
            load_rates=load_prices,
        )

    @hookimpl
    def classify(self):
        return ratewell.Classification("any")

    @hookimpl
    def measure_usage(self):
        return ratewell.Usage(None)

    @hookimpl
    def compute_base_charge(self, account, rates):
        rates.cite(*rates.document)
        for figure in rates.document:
            name, price = figure.name, figure.value
            yield Line.priced(name, name, getattr(account, name), "units", price, "list")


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


@pytest.fixture(params=[each.name for each in ratewell.installed() if each.district])
def installed_district(request):
    return request.param


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    names = ("chromium", "chromium-browser", "google-chrome")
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

        def open_page(client, district="", width=1280):
            page, home = context.new_page(), str(client.base_url)
            page.set_viewport_size({"width": width, "height": 800})
            page.on("pageerror", lambda error: faults.append(str(error)))
            page.on("console", lambda said: "422" in said.text or faults.append(said.text))
            page.on("request", lambda sent: home in sent.url or faults.append(sent.url))
            page.goto(f"{home}#{district}")
            page.wait_for_selector("form, .lacking-rates")
            return page

        yield open_page
    assert faults == []
