"""Two invented districts that use every kind of input. A job's process imports them too."""

import os
import time
from datetime import date
from decimal import Decimal
from pathlib import Path

import attrs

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


def misbehave(how, path=None):
    """An account's label can make its job go wrong. `wait PATH` first writes the process's id."""
    if how == "crash":
        raise KeyError("a plugin's own bug")
    if how == "die":
        os._exit(9)
    if how == "wait":
        Path(f"{path}.part").write_text(str(os.getpid()))
        Path(f"{path}.part").replace(path)
        time.sleep(100)
    if how == "grow":
        held = [b"x" * 10**7 for _ in range(100)]
        time.sleep(100 + len(held))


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
        misbehave(*account.label.split(" ", 1))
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
