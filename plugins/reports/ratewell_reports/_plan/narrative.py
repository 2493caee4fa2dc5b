"""How a plan reads as a report."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import polars as pl

from ratewell_reports._compare import tables
from ratewell_reports._compare.prices import price_section
from ratewell_reports._plan.budget import AMOUNTS
from ratewell_reports._plan.fund import Fund, Miss, price_levels, rounded
from ratewell_reports._plan.planned import Planned
from ratewell_reports._plan.span import A_YEAR
from ratewell_reports._report.document import Bars, Document, Fact, Section
from ratewell_reports._report.phrases import listed, roughly, typical_bill
from ratewell_reports._report.words import in_words
from ratewell_reports._values import ALL, counted, span_of

_TABLES = ("years", "budget", "without_increases", "typical", "prices", "written_rates")
_MOST_YEARS_ACROSS = 6
_MOST_ROWS_SHOWN = 150


def document_of(found: Planned) -> Document:
    is_empty = found.years.is_empty()
    return Document(
        title="Financial plan",
        opening=("No row could be billed, so there is no plan.",) if is_empty else _opening(found),
        scope=list(_scope(found)),
        facts=[] if is_empty else list(_facts(found)),
        sections=[] if is_empty else list(_sections(found)),
        summary=_summary(found),
        tables={name: table for name in _TABLES if (table := getattr(found, name)) is not None},
        basis=found._basis,
    )


def _summary(found: Planned) -> dict[str, object]:
    decided_by = found._decided_by
    return {
        "increase_percent": found.increase,
        "deciding_year": decided_by.year if decided_by else None,
        "deciding_target": decided_by.target if decided_by else None,
        "meets_targets": bool(found.years.height) and not found._misses,
        "current": found._premises.yearly_revenue,
        "months": found._premises.months,
        "bills": found._premises.bills.height,
        "rejected": found.run.rejects.height,
    }


def _opening(found: Planned) -> tuple[str, ...]:
    verdict = _verdict(found) + _later_rates(found)
    return verdict, _without_increases(found), _typical_bill(found)


def _later_rates(found: Planned) -> str:
    later = found._premises.later_rates
    if later is None:
        return ""
    sentence = (
        f" This starts from the rates of {found._premises.day}, and leaves out those already "
        f"adopted for {later.day}"
    )
    if later.change_percent is not None:
        sentence += f", which by themselves change revenue by {later.change_percent:+}%"
    return f"{sentence}."


def _verdict(found: Planned) -> str:
    fund = found._premises.fund
    first, last = found.years["year"][0], found.years["year"][-1]
    span = f"in {first}" if first == last else f"from {first} to {last}"
    rates = f"{found._premises.service} rates" if found._premises.service else "rates"
    if found.increase is None:
        increases = listed([f"{rise.normalize():f}%" for rise in found.years["increase_percent"]])
        if not found._misses:
            return f"With {rates} changed by {increases} {span}, every target is met."
        short = _shortfalls(fund, found._misses)
        return f"With {rates} changed by {increases} {span}, the fund falls short: {short}."
    miss = found._decided_by
    if miss is None:
        return f"No increase is needed: today's {rates} meet every target {span}."
    how_often = "" if first == last else " a year"
    return (
        f"{rates.capitalize()} need to rise by {found.increase}%{how_often} {span}. The target for "
        f"{in_words(miss.target)} in {miss.year} decides it: with any less, that year would not "
        f"{_to_meet(fund, miss)}."
    )


def _without_increases(found: Planned) -> str:
    currency = found._basis.currency
    planned, without = found.years["reserve"][-1], found.without_increases["reserve"][-1]
    opening = roughly(found._premises.fund.opening_reserve, currency)
    sentence = (
        f"The reserve goes from {opening} to {roughly(planned, currency)} by the end of "
        f"{found.years['year'][-1]}"
    )
    if not found.years["increase_percent"].abs().sum():
        return f"{sentence}."
    sentence += f"; at today's rates it would end at {roughly(without, currency)}"
    runs_out = [miss.year for miss in found._misses_without if miss.target == "reserve"]
    if runs_out:
        sentence += f", and run out in {runs_out[0]}"
    return f"{sentence}."


def _typical_bill(found: Planned) -> str:
    money = found._basis.money
    bill = _median_bill(found)
    bills = found.years.select("year", "typical_bill").rows()
    subject = typical_bill(bill)
    if all(amount == bill["current"] for _, amount in bills):
        return f"{subject} stays at {money(bill['current'])}."
    shown = bills if len(bills) == 1 else [bills[0], bills[-1]]
    amounts = listed([f"{money(amount)} in {year}" for year, amount in shown])
    return f"{subject} would go from {money(bill['current'])} now to {amounts}."


def _median_bill(found: Planned) -> dict[str, Any]:
    typical = tables.at_percentiles(found._premises.bills)
    return tables.median_of(typical, found._premises.main_class).row(0, named=True)


def _to_meet(fund: Fund, miss: Miss) -> str:
    if miss.target == "coverage":
        return f"cover its debt service {fund.coverage} times"
    if miss.target == "days_of_cash":
        return f"end with {fund.reserve_days} days of cash"
    return "end with a reserve of zero or more"


def _shortfalls(fund: Fund, misses: Sequence[Miss]) -> str:
    clauses = []
    for target in dict.fromkeys(miss.target for miss in misses):
        missed = [miss for miss in misses if miss.target == target]
        years = listed([miss.year for miss in missed])
        clauses.append(f"{years} would not {_to_meet(fund, missed[0])}")
    return "; ".join(clauses)


def _scope(found: Planned) -> Iterator[str]:
    premises, basis = found._premises, found._basis
    bills = premises.bills
    yield (
        f"{counted(bills.height, 'bill')}{span_of(bills)} in {Path(found.run.source).name}, priced "
        f"at {premises.rates}. {basis.amounts_are}"
    )
    if premises.months != A_YEAR:
        yield (
            f"The bills cover {counted(premises.months, 'month')}, so their revenue is scaled to a "
            f"year: multiplied by 12/{premises.months}."
        )
    if premises.service:
        yield f"Only the charges for {premises.service} are counted as revenue, and raised."
    if premises.has_passed_on:
        yield "Charges that are passed on are in the customers' bills, and not in the revenue."
    targets = ["a reserve of zero or more"]
    if premises.fund.coverage is not None:
        targets.append(f"debt service covered {premises.fund.coverage} times")
    if premises.fund.reserve_days is not None:
        targets.append(f"{premises.fund.reserve_days} days of cash")
    yield f"The {'target' if len(targets) == 1 else 'targets'} for every year: {listed(targets)}."
    accounts = "the number of accounts stays the same"
    if premises.growth:
        way = "grows" if premises.growth > 0 else "falls"
        accounts = f"the number of accounts {way} by {abs(premises.growth)}% a year"
    use = "each uses what it does now"
    if premises.use:
        use = premises.use.clauses
    yield (
        "The plan assumes that each increase applies to every charge for the whole year; that "
        f"every bill is paid; that {accounts}; and that {use}."
    )


def _facts(found: Planned) -> Iterator[Fact]:
    money, years = found._basis.money, found.years
    last = years.row(-1, named=True)
    in_all = rounded((price_levels(years["increase_percent"].to_list())[-1] - 1) * 100, 2)
    if found.increase is None:
        yield Fact("Increases in all", f"{in_all}%", f"by {last['year']}")
    else:
        yield Fact("Yearly increase", f"{found.increase}%", f"{in_all}% in all by {last['year']}")
    today = money(found._premises.yearly_revenue)
    yield Fact(f"Revenue in {last['year']}", money(last["revenue"]), f"{today} a year now")
    lowest = years.sort("reserve", maintain_order=True).row(0, named=True)
    yield Fact("Lowest reserve", money(lowest["reserve"]), f"at the end of {lowest['year']}")
    now = money(_median_bill(found)["current"])
    yield Fact(f"Typical bill in {last['year']}", money(last["typical_bill"]), f"{now} now")


def _sections(found: Planned) -> Iterator[Section]:
    years = found.years
    yield Section(
        title="Year by year",
        table=_without_empty_columns(years),
        money=["reserve"],
        terms={
            "reserve": "Cash at the end of the year.",
            "coverage": "Revenue and other income, less operating costs, over debt service.",
            "days of cash": "How long the reserve would pay the year's operating costs.",
        },
        rest="years",
    )
    reserves = {
        "At today's rates": found.without_increases["reserve"].to_list(),
        "With the increases": years["reserve"].to_list(),
    }
    if years["increase_percent"].abs().sum():
        yield Section(
            title="Without the increases",
            remark="The same budget, customers and assumptions, at today's rates.",
            table=_without_empty_columns(found.without_increases),
            money=["reserve"],
            chart=Bars(
                title="Reserve at the end of each year",
                labels=years["year"].to_list(),
                series=reserves,
                upright=True,
            ),
        )
    yield Section(
        title="The budget",
        remark=f"The reserve starts at {found._basis.money(found._premises.fund.opening_reserve)}, "
        "and each year's surplus is added to it.",
        table=found.budget,
        money=[*AMOUNTS, "surplus"],
    )
    if found.written_rates is not None:
        yield _written(found, found.written_rates)
    yield _typical(found)
    if found.prices is not None:
        remark = (
            f"Each is the price of {found._premises.day}, raised and then rounded. They are "
            "proposed, not adopted."
        )
        yield price_section(found.prices, found._basis.currency, remark)


def _written(found: Planned, written: pl.DataFrame) -> Section:
    difference = written["difference"].to_list()
    total = sum(difference, Decimal(0))
    against = "exactly what is planned"
    if total:
        against = f"{found._basis.money(abs(total))} {'less' if total < 0 else 'more'} than planned"
    targets = "a target is missed" if written["missed"].count() else "every target is met"
    return Section(
        title="What the saved prices raise",
        remark=f"{Path(found._saved_as).name} has each year's prices, rounded as they would be "
        f"printed. In all they raise {against}, and {targets}.",
        table=_without_empty_columns(written),
        money=["planned", "reserve"],
        urgent=True,
    )


def _typical(found: Planned) -> Section:
    names = found.years["year"].to_list()
    if len(names) > _MOST_YEARS_ACROSS:
        names = [*names[: _MOST_YEARS_ACROSS - 1], names[-1]]
    index = ["customer_class", "percentile", "usage", "usage_unit", "current"]
    across = found.typical.filter(pl.col("year").is_in(names))
    across = across.pivot("year", index=index, values="proposed")
    if (across["customer_class"] == ALL).all():
        across = across.drop("customer_class")
    return Section(
        title="Typical bills",
        remark="Real bills for low, middle and high use (the 10th, 50th and 90th percentile of "
        "each class), for customers whose use stays the same.",
        table=_without_empty_columns(across),
        money=names,
        most=_MOST_ROWS_SHOWN,
    )


def _without_empty_columns(table: pl.DataFrame) -> pl.DataFrame:
    return table.select(column.name for column in table if column.count())
