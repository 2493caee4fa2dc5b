"""`plan`: the increases that pay for a budget, from every real bill."""

import os
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from typing import Unpack

import attrs
import polars as pl

from ratewell import (
    InputError,
    LoadOptions,
    Message,
    MissingRatesError,
    RatesError,
    RatesFile,
    ReadOptions,
    Remedy,
    Run,
    Tariff,
    add_months,
    cents,
    load,
)
from ratewell_reports._compare import pairing, sides, tables
from ratewell_reports._compare.homes import home_classes, main_class_of
from ratewell_reports._compare.prices import price_table
from ratewell_reports._compare.pricing import Pricing
from ratewell_reports._compare.revenue import RAISABLE, TOTAL, Revenue
from ratewell_reports._compare.sides import Side, side_on
from ratewell_reports._compare.study import Study
from ratewell_reports._compare.use import Elasticity, Number, UseAssumption
from ratewell_reports._destinations import Destination, Destinations
from ratewell_reports._files import Files, rows_of
from ratewell_reports._notes import superseded_warnings, warnings_of_notes
from ratewell_reports._numbering import Numbering
from ratewell_reports._periods import END, bills_with_periods, period_columns, with_periods
from ratewell_reports._plan import budget as budgets
from ratewell_reports._plan.choices import Choices
from ratewell_reports._plan.forecast import Forecast, as_increase
from ratewell_reports._plan.fund import Fund, FundYear, Miss, least_increase, price_levels
from ratewell_reports._plan.narrative import document_of
from ratewell_reports._plan.planned import LaterRates, Planned, Premises, fund_table
from ratewell_reports._plan.schedule import as_rates_file, yearly_prices
from ratewell_reports._plan.span import A_YEAR, months_of_bills
from ratewell_reports._provenance import Input, Source
from ratewell_reports._report.document import Document
from ratewell_reports._values import MONEY, counted, sum_of

_AS_GIVEN = ReadOptions()
_TRY_OTHERS = Remedy("try other increases", "increases", "PERCENTS")


@attrs.frozen(kw_only=True, slots=False, eq=False, repr=False)
class Plan(Planned):
    """The outcome of `plan`. Tables are Polars data frames, with money as decimals."""

    def _describe(self) -> Document:
        return document_of(self)


def plan(
    district: str | os.PathLike[str] | RatesFile | Tariff,
    accounts: Source,
    *,
    budget: Source,
    reserve: Decimal | int | str,
    coverage: Number | None = None,
    reserve_days: Number | None = None,
    increases: str | Sequence[Number] | None = None,
    growth: Number | None = None,
    elasticity: Elasticity | None = None,
    use_change: Number | None = None,
    service: str | None = None,
    current_on: date | str | None = None,
    months: int | str | None = None,
    starts: date | str | None = None,
    homes: str | Sequence[str] = (),
    write_rates: Destination | None = None,
    write_rulebook: Destination | None = None,
    readings: Source | None = None,
    read: ReadOptions = _AS_GIVEN,
    read_readings: ReadOptions | None = None,
    read_budget: ReadOptions = _AS_GIVEN,
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> Plan:
    """Find the least equal yearly increase that pays for a budget, or try given increases.

    Args:
        accounts: a year of bills. Another span is scaled to a year.
        budget: a table with a row for each `year`. `budget_template` gives its columns.
        reserve: the cash in hand when the first year begins.
        coverage: the least (revenue + other income - operating) / debt service, in every year.
        reserve_days: the least reserve / operating x 365, at the end of every year.
        increases: each year's increase in percent, to try in place of the least one.
        growth: the yearly growth in the number of accounts, in percent.
        service: the budget is this service's, so only its charges are counted and raised.
        current_on: start from this day's rates, not from those in effect when the bills end.
        months: how many months of bills the file holds, where its dates do not show it.
        starts: the first day of the first year, which dates the new prices.
        write_rates: where to write each year's prices, as a rates file: a path, or an open binary
            file whose `name` gives the format.
        write_rulebook: where to write a copy of the rulebook with those prices in it.
        read_budget: how to read the budget, which takes nothing from `read`.

    The other arguments are those of `compare`.
    """
    choices = Choices.read(
        reserve=reserve,
        coverage=coverage,
        reserve_days=reserve_days,
        increases=increases,
        growth=growth,
        use=UseAssumption.read(elasticity, use_change),
        service=service,
        current_on=current_on,
        months=months,
        starts=starts,
        homes=homes,
        read=read,
    )
    save_to = Destinations(write_rates, write_rulebook)
    tariff = load(district, **options)
    save_to.check(tariff)
    budget_file = Input.table("budget", budget)
    budget_years, warnings = budgets.read_budget(tariff, budget_file, read_budget)
    fund = Fund(
        budget=budget_years,
        opening_reserve=choices.reserve,
        coverage=choices.coverage,
        reserve_days=choices.reserve_days,
    )
    warnings += choices.checked_against(fund)
    files = Files(
        district=district,
        accounts=accounts,
        readings=readings,
        read=read,
        read_readings=read_readings,
        keep=period_columns(tariff),
        progress=progress,
    )
    run, study, premises, remarks = _starting_point(tariff, files, fund, choices)
    warnings += remarks
    fund = premises.fund
    forecast = Forecast(study, premises.months, choices.growth)

    increase = decided_by = None
    if choices.increases is not None:
        rises = choices.increases_for(len(fund.budget))
    elif fund.budget:
        increase, decided_by = least_increase(fund, forecast.unraised)
        rises = [increase] * len(fund.budget)
    else:
        rises = []
    years = fund.with_increases(rises, forecast.unraised)
    without = fund.with_increases([Decimal(0)] * len(rises), forecast.unraised)
    typical = _typical_bills(premises, forecast, rises)

    prices = written = None
    if years and (save_to or any(rises)):
        dates = _first_days(fund, choices.starts)
        prices, written = _prices(tariff, study, premises, forecast, years, rises, dates, save_to)
    warnings += _piles_up(years, decided_by)
    warnings += _missed_by_rounding(fund, years, written)
    warnings = [*run.warnings, *warnings]
    basis = files.basis(tariff, run, warnings, choices.settings, further=[budget_file])
    return Plan(
        years=_years_table(premises, years, rises, typical),
        increase=increase,
        budget=_budget_table(years),
        without_increases=fund_table(fund, without),
        typical=typical,
        prices=prices,
        written_rates=written,
        premises=premises,
        misses=fund.misses(years),
        misses_without=fund.misses(without),
        decided_by=decided_by,
        saved_as=save_to.name,
        basis=attrs.evolve(basis, codes=basis.codes | set(budgets.AMOUNTS)),
    )


def _starting_point(
    tariff: Tariff, files: Files, fund: Fund, choices: Choices
) -> tuple[Run, Study, Premises, list[str]]:
    """Price the bills at today's rates, and work out what they raise in a year."""
    revenue = Revenue.of(tariff, choices.service)
    side, settled = _todays_rates(tariff, files, choices.current_on)
    run = settled.bill(side.tariff, lines=not revenue.is_whole_bill)
    numbering = Numbering.of(run)
    bills = pairing.paired(run, run, numbering)
    pricing = Pricing.of(side.tariff, revenue, run, numbering, bills, bills["current"])
    dated = with_periods(pricing.rows, tariff, files.read)
    bills = bills_with_periods(bills, dated.rows, tariff)
    use, homes = UseAssumption({}, None), []
    if bills.is_empty():  # the rejects say why
        fund = attrs.evolve(fund, budget=[])
    else:
        use = choices.use.for_classes({*bills["customer_class"], *tariff.district.classes})
        homes = home_classes(bills, choices.homes)
    study = Study(pricing, pricing, use)
    months, warnings = choices.months, [*dated.warnings, *use.warnings]
    if months is None:
        months, doubts = _months(dated.rows)
        warnings += doubts if bills.height else []
    if use.responds_to_price and pricing.fixed[TOTAL].has_nulls():
        warnings.append(
            "some bills cannot be priced at no use, so theirs does not respond to price"
        )
    later_rates = _later_rates(tariff, side.day, run, pricing)
    if side.day and later_rates:
        warnings.append(sides.rates_to_come_warning(side.day, later_rates.day))
        later_figures = sides.figures_like(run, tariff, later_rates.day)
        warnings += superseded_warnings(later_figures, later_rates.day)
    warnings += warnings_of_notes({"bill": run})
    premises = Premises(
        fund=fund,
        bills=bills,
        rates=side.words,
        day=side.day or date.today(),
        later_rates=later_rates,
        months=months,
        yearly_revenue=Forecast(study, months, Decimal(0)).today,
        growth=choices.growth,
        use=use,
        service=revenue.service,
        has_passed_on=bool(revenue.passed_on),
        main_class=main_class_of(bills, homes),
    )
    return run, study, premises, warnings


def _todays_rates(tariff: Tariff, files: Files, current_on: date | None) -> tuple[Side, Files]:
    """Return the rates of `current_on`, or else of the bills' end, and how the files are read."""
    changes = [figure.effective for figure in tariff.figures()]
    if current_on or tariff.district.load_rates or not changes:
        return side_on(tariff, current_on, "current_on"), files
    # Only a run reads the dates. Bills too old for any rates can still be priced at the latest.
    try:
        trial = files.bill(tariff)
    except MissingRatesError:
        trial = None
    if trial is None or trial.rows.is_empty():
        trial = files.bill(tariff.with_rates_of(max(changes)))
    dated = with_periods(rows_of(trial), tariff, files.read)
    last_day = dated.rows.select(pl.max(END)).item() or date.today()
    return side_on(tariff, max(last_day, min(changes)), "current_on"), files.read_as_in(trial)


def _months(rows: pl.DataFrame) -> tuple[int, list[Message]]:
    say_how_many = [Remedy("say how many months of bills there are", "months", "NUMBER")]
    months = months_of_bills(rows)
    if months is None:
        cause = "the bills have no dates, and are taken to be one year's"
        return A_YEAR, [Message(cause, "span_unknown", remedies=say_how_many)]
    if months == A_YEAR:
        return months, []
    cause = f"by their dates the bills cover {counted(months, 'month')}, and are scaled to a year"
    if months % A_YEAR:
        cause += ". Use changes with the seasons, so a whole year of bills would be safer"
    return months, [Message(cause, "scaled_to_a_year", remedies=say_how_many)]


def _later_rates(tariff: Tariff, day: date | None, run: Run, now: Pricing) -> LaterRates | None:
    """Return the rates that are already adopted for after `day`, if these bills use any."""
    last = sides.last_rates_to_come(tariff, day, run)
    if last is None:
        return None
    later = now.if_possible_under(tariff.with_rates_of(last))[RAISABLE]
    revenue = sum_of(now.amounts[RAISABLE])
    if later.has_nulls() or revenue <= 0:
        return LaterRates(last, None)
    return LaterRates(last, cents((sum_of(later) - revenue) * 100 / revenue))


def _piles_up(years: Sequence[FundYear], decided_by: Miss | None) -> list[Message]:
    """Warn if an early year's need leaves over a year's operating costs idle at the end."""
    if decided_by is None or decided_by.year == years[-1].budget.name:
        return []
    if years[-1].reserve - years[0].reserve <= years[-1].budget.operating:
        return []
    cause = (
        f"{decided_by.year} sets the increase for every year, and the reserve then piles up. "
        "Smaller increases after it may be enough"
    )
    return [Message(cause, "reserve_piles_up", remedies=[_TRY_OTHERS])]


def _missed_by_rounding(
    fund: Fund, years: Sequence[FundYear], written: pl.DataFrame | None
) -> list[Message]:
    if written is None:
        return []
    really = fund.with_revenues(written["revenue"].to_list())
    if set(fund.misses(really)) <= set(fund.misses(years)):
        return []
    cause = "once they are rounded, the saved prices miss a target that the plan meets"
    return [Message(cause, "rounded_prices_miss", remedies=[_TRY_OTHERS])]


def _first_days(fund: Fund, starts: date | None) -> list[date]:
    first = starts or fund.budget[0].first_day
    return [add_months(first, A_YEAR * year) for year in range(len(fund.budget))]


def _prices(
    tariff: Tariff,
    study: Study,
    premises: Premises,
    forecast: Forecast,
    years: Sequence[FundYear],
    rises: Sequence[Decimal],
    dates: Sequence[date],
    save_to: Destinations,
) -> tuple[pl.DataFrame | None, pl.DataFrame | None]:
    """Return each year's prices and, if they are saved, what they really raise."""
    day = premises.day
    increases = dict(zip(dates, map(as_increase, price_levels(rises)), strict=True))
    try:
        figures = yearly_prices(tariff, day, increases, study.current.revenue.only)
    except (RatesError, InputError):
        if save_to:
            raise
        return None, None  # such as rates in a format of their own; the plan stands without a list
    file = as_rates_file(tariff, day, figures, save_to.format)
    planned = tariff.with_rates(file)
    table = price_table(tariff, day, planned, dates)
    prices = table if table.height else None
    if not save_to:
        return prices, None
    revenues = [forecast.under(at, planned.with_rates_of(day)) for at, day in enumerate(dates)]
    save_to.write(file, tariff)
    written = fund_table(premises.fund, premises.fund.with_revenues(revenues))
    written = written.with_columns(
        effective=pl.Series(dates), planned=pl.Series([year.revenue for year in years], dtype=MONEY)
    )
    return prices, written.select(
        *("year", "effective", "planned", "revenue"),
        (pl.col("revenue") - pl.col("planned")).alias("difference"),
        *("reserve", "coverage", "days_of_cash", "missed"),
    )


def _typical_bills(
    premises: Premises, forecast: Forecast, rises: Sequence[Decimal]
) -> pl.DataFrame:
    picked = tables.at_percentiles(premises.bills)
    by_year = [picked.clear().with_columns(year=pl.lit(None, pl.String))]
    if picked.height:
        totals = forecast.bills_at(picked["row"], price_levels(rises))
        for year, amounts in zip(premises.fund.budget, totals, strict=True):
            by_year.append(picked.with_columns(proposed=amounts, year=pl.lit(year.name)))
    return tables.with_change(pl.concat(by_year)).select(
        *("year", "customer_class", "percentile", "usage", "usage_unit"),
        *("current", "proposed", "change", "change_percent"),
    )


def _years_table(
    premises: Premises, years: Sequence[FundYear], rises: Sequence[Decimal], typical: pl.DataFrame
) -> pl.DataFrame:
    places = max([2, *(-int(rise.as_tuple().exponent) for rise in rises)])
    return fund_table(premises.fund, years).select(
        "year",
        pl.Series("increase_percent", rises, pl.Decimal(38, places)),
        *("revenue", "reserve", "coverage", "days_of_cash"),
        tables.median_of(typical, premises.main_class)["proposed"].alias("typical_bill"),
        "missed",
    )


def _budget_table(years: Sequence[FundYear]) -> pl.DataFrame:
    columns = [
        pl.Series("year", [year.budget.name for year in years], pl.String),
        pl.Series("revenue", [year.revenue for year in years], MONEY),
    ]
    for name in ("other_income", "operating", "debt_service", "capital"):
        columns.append(pl.Series(name, [getattr(year.budget, name) for year in years], MONEY))
    income = pl.col("revenue") + pl.col("other_income")
    spending = pl.col("operating") + pl.col("debt_service") + pl.col("capital")
    return pl.DataFrame(columns).with_columns(surplus=income - spending)
