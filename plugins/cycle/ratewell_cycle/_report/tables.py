"""The cycle's tables: those of its CSV files, and those of its report."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import polars as pl

from ratewell import Period, RatewellError, add_months
from ratewell_cycle._billing.setting import Setting
from ratewell_cycle._folder.manifest import CycleTotals
from ratewell_cycle._printing.notice import TITLES
from ratewell_cycle._records import ZERO, Check, Reject, Topic
from ratewell_cycle._report.tally import NO_SERVICE, Row, Sum, Tally
from ratewell_cycle._words import count, period_words, plain, sentence

MONEY, WATER, QUANTITY = pl.Decimal(38, 2), pl.Decimal(38, 3), pl.Decimal(38, 6)
TEXT, DAY, COUNT = pl.String(), pl.Date(), pl.Int64()
CHECKS = "To check before posting"
TOTAL = "Total"

_AGES = ("Not yet due", "1 to 30 days", "31 to 60 days", "61 to 90 days", "Over 90 days")
_MOST_ACCOUNTS_NAMED = 3


def table(rows: Iterable[Row], columns: Mapping[str, pl.DataType]) -> pl.DataFrame:
    by_column = list(zip(*rows, strict=True)) or [()] * len(columns)
    series = []
    for (name, kind), values in zip(columns.items(), by_column, strict=True):
        if isinstance(kind, pl.Decimal):
            texts = [None if value is None else f"{value:.{kind.scale}f}" for value in values]
            series.append(pl.Series(name, texts, pl.String).cast(kind))
        else:
            series.append(pl.Series(name, values, kind))
    return pl.DataFrame(series)


def bills_table(tally: Tally) -> pl.DataFrame:
    sums = ("previous_balance", "payments", "adjustments", "late_charges", "new_charges")
    columns: dict[str, pl.DataType] = {"account": TEXT, "period_start": DAY, "period_end": DAY}
    columns |= dict.fromkeys((*sums, "amount_due"), MONEY)
    columns |= {"due_date": DAY, "notes": TEXT}
    return table(tally.bills, columns)


def lines_table(tally: Tally) -> pl.DataFrame:
    columns: dict[str, pl.DataType] = dict.fromkeys(
        ("account", "premises", "code", "description"), TEXT
    )
    columns |= {"quantity": QUANTITY, "unit": TEXT, "rate": QUANTITY}
    return table(tally.lines, columns | {"amount": MONEY, "section": TEXT})


def reasons_table(rows: Iterable[Row]) -> pl.DataFrame:
    return table(rows, {"account": TEXT, "reason": TEXT})


def rejects_table(rejects: Iterable[Reject]) -> pl.DataFrame:
    rows = [(*reject.origin, reject.account, reject.reason, reject.content) for reject in rejects]
    columns = {"file": TEXT, "row": COUNT, "account": TEXT, "reason": TEXT, "content": TEXT}
    return table(rows, columns)


def checks_table(checks: Iterable[Check]) -> pl.DataFrame:
    order = {topic: place for place, topic in enumerate(Topic)}
    rows = [
        (check.topic.value, check.account or None, _as_sentence(check.detail))
        for check in sorted(checks, key=lambda check: order[check.topic])
    ]
    return table(rows, {"check": TEXT, "account": TEXT, "detail": TEXT})


def pooled_checks(topic: Topic, accounts_by_text: Mapping[str, Sequence[str]]) -> list[Check]:
    """Return one check for each text, however many accounts it is about."""
    checks = []
    for text, accounts in accounts_by_text.items():
        is_few = len(accounts) <= _MOST_ACCOUNTS_NAMED
        whose = ", ".join(accounts) if is_few else count(len(accounts), "account")
        checks.append(Check(topic, whose, text))
    return checks


def cycle_totals(setting: Setting, tally: Tally) -> CycleTotals:
    period, classes = setting.period, tally.by_class.values()
    return CycleTotals(
        number=setting.number,
        bill_date=setting.bill_date,
        period_start=period.start if period else None,
        period_end=period.end if period else None,
        bills=len(tally.bills) - tally.statements,
        water=round(sum((total.water for total in classes), Decimal(0)), 3),
        new_charges=tally.moved["new_charges"],
        passed_on=sum((total.passed_on for total in classes), ZERO),
        late_charges=tally.moved["late_charges"],
        adjustments=sum(tally.adjustments.values(), ZERO),
        payments=tally.moved["payments"],
        closing=tally.moved["closing"],
    )


def report_tables(
    setting: Setting, tally: Tally, cycles: Sequence[CycleTotals], year_starts: int
) -> dict[str, pl.DataFrame]:
    """Return the totals, by their titles. `cycles` ends with this one."""
    water = f"Water ({setting.unit.words})"
    # A line for a flat sum does not say how much water it covers, so these can come to less.
    priced = f"Priced by use ({setting.unit.words})"
    charges = {name: total for (name, is_tax), total in tally.by_charge.items() if not is_tax}
    taxes = {name: total for (name, is_tax), total in tally.by_charge.items() if is_tax}
    tables = {
        "By service": _sums("Service", tally.by_service, priced),
        "By class": _sums("Class", tally.by_class, water, adds_up=True),
        "By charge": _sums("Charge", charges, priced),
        "Taxes and sums passed on": _sums("Charge", taxes, priced),
        "Receivables": _receivables(tally, cycles),
        "Held apart": _held_apart(tally),
        "Balances by age": _ages(tally),
        "Credits, waivers, write-offs": _for_the_board(tally),
        "Notices": _notices(tally),
        "The year so far": _year_so_far(cycles, year_starts, water),
    }
    if set(tally.by_service) <= {NO_SERVICE}:
        del tables["By service"]
    return {title: frame for title, frame in tables.items() if frame.height}


def balances_table(tally: Tally) -> pl.DataFrame:
    sums = dict.fromkeys((*_AGES, "Balance", "With the county", "Deposit"), MONEY)
    return table(tally.balances, {"Account": TEXT, "Name": TEXT, **sums})


def _sums(
    name: str, totals: Mapping[str, Sum], water: str, *, adds_up: bool = False
) -> pl.DataFrame:
    """Return the sums as a table. If it `adds_up`, no bill or water is in two of its rows."""
    rows: list[Row] = [
        (key, total.bills, total.water or None, total.amount, total.passed_on)
        for key, total in totals.items()
    ]
    sums = _column_sums(rows)
    if rows:
        rows.append((TOTAL, *(sums if adds_up else (None, None, *sums[2:]))))
    columns = {name: TEXT, "Bills": COUNT, water: WATER, "Charges": MONEY, "Passed on": MONEY}
    frame = table(rows, columns)
    return frame.drop(
        column for column in (water, "Charges", "Passed on") if not frame[column].sum()
    )


def _receivables(tally: Tally, cycles: Sequence[CycleTotals]) -> pl.DataFrame:
    """Return the movements from the last cycle's closing sum to that of this one's statements."""
    moved = tally.moved
    opening = cycles[-2].closing if len(cycles) > 1 else ZERO
    rows: list[Row] = [("Owed at the last cycle", opening)]
    if moved["brought_in"]:
        rows.append(("Opening balances brought in", moved["brought_in"]))
    rows += [("New charges", moved["new_charges"]), ("Late charges", moved["late_charges"])]
    rows += [*tally.adjustments.items(), ("Payments", ZERO - moved["payments"])]
    reached = sum(amount for _, amount in rows)
    if reached != moved["closing"]:
        raise RatewellError(
            f"the receivables do not balance: the movements come to {reached}, and the accounts "
            f"to {moved['closing']}. Nothing was written"
        )
    return table([*rows, ("Owed now", moved["closing"])], {"Movement": TEXT, "Amount": MONEY})


def _held_apart(tally: Tally) -> pl.DataFrame:
    names = {
        "with_county": "Owed on the county's tax roll",
        "to_come": "Instalments still to come",
        "deposits": "Deposits held",
    }
    rows = [(words, tally.moved[name]) for name, words in names.items() if tally.moved[name]]
    return table(rows, {"Not in the receivables": TEXT, "Amount": MONEY})


def _ages(tally: Tally) -> pl.DataFrame:
    rows: list[Row] = []
    for place, age in enumerate((*_AGES, TOTAL), start=2):
        amounts = [balance[place] for balance in tally.balances if balance[place]]
        rows.append((age, len(amounts), sum(amounts, ZERO)))
    return table(rows, {"Past the last day to pay": TEXT, "Accounts": COUNT, "Balance": MONEY})


def _for_the_board(tally: Tally) -> pl.DataFrame:
    rows = list(tally.for_the_board)
    if rows:
        rows.append((TOTAL, None, None, None, sum(row[4] for row in rows), None))
    columns = {"Account": TEXT, "Name": TEXT, "Date": DAY, "Kind": TEXT}
    return table(rows, columns | {"Amount": MONEY, "Reason": TEXT})


def _notices(tally: Tally) -> pl.DataFrame:
    rows = [
        (account, name, TITLES[status], *rest) for account, name, status, *rest in tally.notices
    ]
    columns = {"Account": TEXT, "Name": TEXT, "Notice": TEXT, "Was due by": DAY, "Past due": MONEY}
    return table(rows, columns)


def _year_so_far(cycles: Sequence[CycleTotals], year_starts: int, water: str) -> pl.DataFrame:
    """Return the cycles whose period ends in this one's year, or with none, whose date is in it."""
    last_day = cycles[-1].period_end or cycles[-1].bill_date
    start = date(last_day.year, year_starts, 1)
    if start > last_day:
        start = add_months(start, -12)
    rows: list[Row] = []
    for cycle in cycles:
        if start <= (cycle.period_end or cycle.bill_date) < add_months(start, 12):
            billed = (
                cycle.bills,
                cycle.water,
                cycle.new_charges - cycle.passed_on,
                cycle.passed_on,
            )
            moved = (cycle.late_charges, cycle.adjustments, cycle.payments)
            rows.append((_period_of(cycle), *billed, *moved))
    rows.append((TOTAL, *_column_sums(rows)))
    sums = ("Charges", "Passed on", "Late charges", "Adjustments", "Payments")
    frame = table(
        rows, {"Period": TEXT, "Bills": COUNT, water: WATER, **dict.fromkeys(sums, MONEY)}
    )
    return frame.drop(column for column in (water, "Passed on") if not frame[column].sum())


def _period_of(cycle: CycleTotals) -> str:
    if cycle.period_start and cycle.period_end:
        return period_words(Period(cycle.period_start, cycle.period_end))
    return f"Postings of {cycle.bill_date}"


def _column_sums(rows: Sequence[Row]) -> list[Any]:
    """Return the sum of each column but the first."""
    return [sum(value or 0 for value in column) for column in list(zip(*rows, strict=True))[1:]]


def _as_sentence(detail: str) -> str:
    text = plain(detail)
    starts_with_a_file = "." in text.partition(" ")[0]
    return (text if starts_with_a_file else sentence(text)).rstrip(".") + "."
