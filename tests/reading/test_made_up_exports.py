"""Seeded exports whose other columns look like the account, the period or the use.

A run may be right or may stop, and `inspect` may be right or may ask. Neither may be wrong.

A Rowland home in 2024 pays 46.40 a month, then for each month 3.41 an HCF to 8, 3.84 to 15 and
4.99 beyond.
"""

import calendar
import random
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

import ratewell
from ratewell import ReadOptions, UnsettledError

ACCOUNTS = ["Account #", "Cust No", "Location ID", "UB Key", "Lot"]
USES_IN_HCF = ["HCF", "Billed CCF", "Cons (ccf)", "CCF Delivered"]
BARE_USES = ["Volume", "Quantity", "Billed", "Draw", "Units Billed"]
PERIODS = [("From", "To"), ("Old Rd Dt", "New Rd Dt"), ("Cycle Opens", "Cycle Closes")]
CHARGES = ["Use", "Commodity", "Water Usage", "Consumption", "Usage $", "Metered"]
OLD_DATES = ["Begin Date", "Service Start", "Customer Since", "Meter Set", "From Date"]
LATER_DATES = ["Pay By", "Mailed", "Penalty Date", "Cutoff"]
OTHER_WATER = ["Last Year HCF", "Winter Avg", "Baseline CCF", "Target", "Gallons/Day"]
COUNTS = ["Book", "Occupants", "Units", "Floors"]
YEARS = ["FY", "Tax Year", "fiscal_year"]
LABELS = ["All accounts", "Summe", "Cycle 1", "** END **", ""]


def water_charge(use, months):
    first, second = min(use, 8 * months), min(max(use - 8 * months, 0), 7 * months)
    rest = use - first - second
    return first * Decimal("3.41") + second * Decimal("3.84") + rest * Decimal("4.99")


def cycle(number, months):
    first = 1 + number * months
    last = first + months - 1
    return date(2024, first, 1), date(2024, last, calendar.monthrange(2024, last)[1])


def made_up_export(rng):
    """Return an export's rows, and each row's right total."""
    months = rng.choice([1, 1, 1, 2, 3])
    dated_by = rng.choice(["two dates", "two dates", "month", "one date"])
    # One date says nothing of a longer period, unless an account has several rows.
    cycles = 3 if months > 1 and dated_by != "two dates" else rng.choice([1, 1, 3])
    bills = [
        (account, *cycle(number, months), rng.randint(3, 40 * months))
        for account in range(rng.randint(6, 15))
        for number in range(cycles)
    ]
    columns = {}

    def add(names, cells):
        name = rng.choice([name for name in names if name not in columns])
        columns[name] = list(map(str, cells))
        return name

    accounts, starts, ends, uses = zip(*bills, strict=True)
    add(ACCOUNTS, (f"{7300 + 3 * account}" for account in accounts))
    for name, value in {"Class": "SFR", "Meter Size": "5/8", "Zone": 1}.items():
        add([name], [value] * len(bills))
    if dated_by == "two dates":
        for name, days in zip(rng.choice(PERIODS), (starts, ends), strict=True):
            add([name], days)
    elif dated_by == "month":
        add(["Month", "Billing Period", "Cycle Mo"], (f"{end:%b %Y}" for end in ends))
    else:
        add(["Date Read", "Statement Date", "Billed On"], ends)
    if rng.random() < 0.5:
        use_header = add(USES_IN_HCF, uses)
    else:
        unit, size = rng.choice([("CCF", 1), ("Gallons", 748), ("cu ft", 100)])
        use_header = add(BARE_USES, (use * size for use in uses))
        add(["Unit of Measure", "Measure", "U/M"], [unit] * len(bills))
    fixed = months * Decimal("46.40")
    totals = [fixed + water_charge(use, months) for use in uses]
    opened = {account: date(2023, 9, 1) - timedelta(rng.randint(0, 700)) for account in accounts}
    decoys = [
        (OLD_DATES, [opened[account] for account in accounts]),
        (LATER_DATES, [end + timedelta(rng.choice([21, 25, 30])) for end in ends[:1]] * len(bills)),
        (OTHER_WATER, [rng.randint(3, 30) for _ in bills]),
        (COUNTS, [rng.randint(1, 4) for _ in bills]),
        (YEARS, [2025 if end.month > 6 else 2024 for end in ends]),
    ]
    for names, cells in rng.sample(decoys, rng.randint(1, 3)):
        add(names, cells)
    if rng.random() < 0.4:
        sign = rng.choice(["$", ""])
        add(CHARGES, (f"{sign}{total - fixed}" for total in totals))
        add(["Ready to Serve"], [f"{sign}{fixed}"] * len(bills))
        add(["Current Bill"], (f"{sign}{total}" for total in totals))
    account_header, *others = columns
    headers = [account_header, *rng.sample(others, len(others))]
    rows = [{header: columns[header][row] for header in headers} for row in range(len(bills))]
    if rng.random() < 0.3:
        use = sum(map(int, columns[use_header]))
        last = {account_header: rng.choice(LABELS), use_header: str(use)}
        rows.append(dict.fromkeys(headers, "") | last)
    return rows, totals


def outcome(tariff, rows, totals, read):
    try:
        run = ratewell.bill(tariff, rows, read=read)
    except UnsettledError:
        return "stops"
    return "right" if run.results["total"].to_list() == totals else "wrong"


def test_no_export_is_billed_wrongly_and_most_are_right_at_once():
    tariff, outcomes = ratewell.load("rowland"), Counter()
    for seed in range(40):
        rows, totals = made_up_export(random.Random(seed))
        found = outcome(tariff, rows, totals, ReadOptions())
        assert found != "wrong", (seed, rows[0])
        outcomes[found] += 1
    assert outcomes["right"] >= 20


def test_inspect_is_ready_just_where_a_run_is_sure_and_its_profile_leaves_no_doubt():
    tariff = ratewell.load("rowland")
    for seed in range(100, 106):
        rows, totals = made_up_export(random.Random(seed))
        found = ratewell.inspect(tariff, rows)
        assert found.ready == (outcome(tariff, rows, totals, ReadOptions()) == "right"), seed
        if found.ready:
            run = ratewell.bill(tariff, rows, read=found.for_profile)
            assert run.results["total"].to_list() == totals, seed
            assert {warning.code for warning in run.warnings} <= {"", "headers_taken"}, seed
            assert [bill.total for bill in found.trial_bills] == totals[:3], seed
