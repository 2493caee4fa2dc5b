"""Seeded input files for the benchmark. Use is log-normal, with a median of 12 HCF a month."""

import random
from datetime import date, timedelta

import polars as pl

MILLION = 1_000_000
SIZES = ["5/8", "3/4", "1", "1.5", "2"]


def one_month(rng, rows):
    return pl.DataFrame(
        {
            "period_start": "2024-03-01",
            "period_end": "2024-03-31",
            "customer_class": "single_family",
            "meter_size": "5/8",
            "zone": 1,
            "usage_hcf": _whole_hcf(rng, rows),
        }
    )


def cycles(rng, rows):
    starts = pl.Series(rng.choices([date(2024, 3, 1 + day) for day in range(20)], k=rows))
    return pl.DataFrame(
        {
            "period_start": starts,
            "period_end": starts + timedelta(days=30),
            "customer_class": rng.choices(["single_family", "commercial"], [4, 1], k=rows),
            "meter_size": rng.choices(SIZES, k=rows),
            "zone": rng.choices(range(1, 7), k=rows),
            "usage_hcf": _whole_hcf(rng, rows),
        }
    )


def cycles_to_two_places(rng, rows):
    hundredths = pl.Series([round(100 * rng.lognormvariate(2.5, 0.7)) for _ in range(rows)])
    return cycles(rng, rows).with_columns(usage_hcf=(hundredths / 100).cast(pl.Decimal(12, 2)))


def write_hourly(path, accounts=13_441):
    """Every hour of March for each account: just over ten million rows."""
    rng = random.Random(1)
    hours = pl.datetime_range(date(2024, 3, 1), date(2024, 4, 1), "1h", closed="left", eager=True)
    times = hours.dt.to_string("%Y-%m-%d %H:%M").to_frame("date")
    rows = pl.select(_ids(pl.int_range(accounts))).join(times, how="cross")
    gallons = pl.Series([f"{rng.lognormvariate(2, 1):.1f}" for _ in range(100_000)])
    rows.with_columns(
        customer_class=pl.lit("single_family"),
        meter_size=pl.lit("5/8"),
        zone=1,
        usage_gallons=gallons.sample(rows.height, with_replacement=True, seed=1),
    ).write_csv(path)


def write_rowland(path, shape, millions=1, distinct=False):
    rng = random.Random(1)
    with path.open("wb") as file:
        for part in range(millions):
            number = pl.int_range(part * MILLION, (part + 1) * MILLION)
            frame = shape(rng, MILLION).select(_ids(number), pl.all())
            if distinct:
                places = number.cast(pl.String).str.zfill(7)
                frame = frame.with_columns(usage_hcf=pl.format("{}.{}", "usage_hcf", places))
            frame.write_csv(file, include_header=part == 0)


def write_otay(accounts_path, readings_path, accounts=100_000):
    rng = random.Random(1)
    ids = pl.select(_ids(pl.int_range(accounts)))
    ids.with_columns(
        month=pl.lit("2016-03"),
        customer_class=pl.Series(rng.choices(["residential", "commercial"], [9, 1], k=accounts)),
        meter_size=pl.lit("3/4"),
    ).with_columns(
        strength=pl.when(pl.col("customer_class") == "commercial").then(pl.lit("low"))
    ).write_csv(accounts_path)
    months = pl.DataFrame({"period_start": [date(2015, month, 1) for month in range(1, 13)]})
    ids.join(months, how="cross").with_columns(
        period_end=pl.col("period_start").dt.month_end(),
        usage_hcf=pl.Series(_whole_hcf(rng, accounts * 12)),
    ).write_csv(readings_path)


def write_ledger(path, rows=MILLION):
    """A year of monthly bills for each account: 80% paid on time, 12% late, 5% in part, 3% not."""
    rng, entries, account = random.Random(1), [], 0
    while len(entries) < rows:
        account, cycle = account + 1, rng.randint(1, 28)
        for month in range(1, 13):
            day, cents = date(2024, month, cycle), 4000 + round(rng.lognormvariate(8.4, 0.7))
            entries.append((account, day, "bill", cents))
            habit = rng.random()
            wait = rng.randint(18, 45) if 0.8 <= habit < 0.92 else rng.randint(1, 17)
            if habit < 0.97:
                paid = cents if habit < 0.92 else cents // 2
                entries.append((account, day + timedelta(days=wait), "payment", paid))
    frame = pl.DataFrame(entries[:rows], ["account", "date", "kind", "amount"], orient="row")
    frame.with_columns((pl.col("amount") / 100).cast(pl.Decimal(12, 2))).write_csv(path)


def _ids(number):
    return number.cast(pl.String).str.zfill(8).alias("account")


def _whole_hcf(rng, rows):
    return [int(rng.lognormvariate(2.5, 0.7)) for _ in range(rows)]
