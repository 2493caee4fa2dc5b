"""`compare`: the same customers, billed as they are and as they would be."""

import functools
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Unpack

import attrs
import polars as pl

from ratewell import InputError, LoadOptions, RatesFile, ReadOptions, Tariff, load, read_date
from ratewell_reports._compare import pairing, sides, tables, years
from ratewell_reports._compare.homes import affordability, home_classes
from ratewell_reports._compare.pricing import Pricing, stability
from ratewell_reports._compare.result import Comparison
from ratewell_reports._compare.target import even_increase, raised, target_table
from ratewell_reports._compare.use import Elasticity, Number, UseAssumption
from ratewell_reports._files import Files, rows_of
from ratewell_reports._periods import bills_with_periods, period_columns, with_periods
from ratewell_reports._provenance import Input, Source
from ratewell_reports._values import counted, read_amount, sum_of

_AS_GIVEN = ReadOptions()
_NO_INCREASE = Decimal(0)


def compare(
    district: str | os.PathLike[str] | RatesFile | Tariff,
    accounts: Source,
    *,
    proposed: sides.RatesSource | Sequence[sides.RatesSource] = (),
    on: date | str | None = None,
    changes: Mapping[str, object] | None = None,
    current_on: date | str | None = None,
    target_revenue: Decimal | int | str | None = None,
    elasticity: Elasticity | None = None,
    use_change: Number | None = None,
    income: Decimal | int | str | None = None,
    homes: str | Sequence[str] = (),
    readings: Source | None = None,
    read: ReadOptions = _AS_GIVEN,
    read_readings: ReadOptions | None = None,
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> Comparison:
    """Bill a table of accounts under the current rates and under a proposal.

    Args:
        proposed: rates files to lay over the current rates.
        on: on the proposed side, charge this day's rates on every bill.
        changes: on the proposed side, give these columns these values on every row.
        current_on: on the current side, charge this day's rates on every bill.
        target_revenue: find the even increase that reaches it. Given alone, that increase is the
            proposal.
        elasticity: on the proposed side, a bill's use is multiplied by 1 + this x the relative
            change in its charges for use. A mapping gives it by class, with `all` for the rest.
        use_change: on the proposed side, all use changes by this percentage.
        income: a household's yearly income, to set typical homes' yearly bills against.
        homes: the classes that are homes, where their names do not show it.

    The other arguments are those of `ratewell.bill`.
    """
    on = None if on is None else read_date(on, "on", read.dates)
    current_on = None if current_on is None else read_date(current_on, "current_on", read.dates)
    target = None if target_revenue is None else read_amount(target_revenue, "target_revenue")
    income = None if income is None else read_amount(income, "income")
    if income == 0:
        raise InputError(
            "must be a household's income for a year, such as 85,000", "income", income
        )
    homes = [homes] if isinstance(homes, str) else homes
    use, changes = UseAssumption.read(elasticity, use_change), changes or {}
    proposal = sides.rates_files(proposed)
    has_proposal = bool(proposal or on or changes)
    if not has_proposal and target is None and use.change is None:
        raise InputError(
            "there is nothing to compare: give --proposed FILE, --on DATE, a column=value, "
            "--use-change PERCENT or --target-revenue AMOUNT"
        )
    tariff = load(district, **options)
    files = Files(
        district=district,
        accounts=Input.table("accounts", accounts),
        readings=None if readings is None else Input.table("readings", readings),
        read=read,
        read_readings=read_readings,
        keep=period_columns(tariff) if income else (),
        progress=progress,
    )

    old_side = new_side = sides.side_on(tariff, current_on, "current_on")
    old = new = files.bill(old_side.tariff, lines=True)
    if has_proposal:
        new_side = sides.proposed_side(tariff, proposal, on, current_on, old.results)
        changed = attrs.evolve(read, overrides={**read.overrides, **changes})
        new = files.bill(new_side.tariff, changed, lines=True)
    bills, figures = pairing.paired(old, new), [*old.figures, *new.figures]
    order = bills.select("row", "customer_class")
    current = offered = Pricing(
        old_side.tariff, order, rows_of(old), old.readings, bills["current"]
    )
    if has_proposal:
        offered = Pricing(new_side.tariff, order, rows_of(new), new.readings, bills["proposed"])
    if bills.is_empty():
        use, target, income, homes = UseAssumption({}, None), None, None, ()
    use = use.for_classes({*bills["customer_class"].unique(), *tariff.district.classes})

    reached, increase = {}, _NO_INCREASE
    words = sides.with_changes(new_side.words, changes)
    subject = "Under the proposal" if has_proposal else "At the current rates"
    if target is not None:
        for name, side in {"current": current, "proposed": offered}.items():
            if name == "current" or has_proposal:
                revenue_at = functools.partial(side.revenue, current, use)
                reached[name] = even_increase(revenue_at, target, responds=use.responds_to_price)
        if not has_proposal:
            increase = reached["current"].increase
            words = f"every line changed by {increase:+}%"
            subject = f"With every charge {'down' if increase < 0 else 'up'} {abs(increase):.2f}%"
    lines, times = raised(pairing.lines_of(new, bills), increase), None
    if increase:
        bills = bills.with_columns(proposed=pairing.totals_of(lines, bills))
    if use:
        times = offered.times(current, use, increase)
        lines, responded = offered.lines_at(times)
        lines, figures = raised(lines, increase), [*figures, *responded.figures]
        bills = bills.with_columns(proposed=pairing.totals_of(lines, bills), same_use="proposed")
    bills = tables.with_change(bills)

    stable = pl.concat(
        [
            stability("current", current, sum_of(bills["current"]), None, _NO_INCREASE),
            stability("proposed", offered, sum_of(bills["proposed"]), times, increase),
        ]
    )
    home_names = home_classes(bills, homes)
    main_class = next(iter(home_names), None) or tables.commonest_class(bills)
    by_year = typical_by_year = afforded = None
    if len(new_side.steps) > 1 and bills.height:
        steps = {day: offered.under(new_side.tariff.with_rates_of(day)) for day in new_side.steps}
        totals = {
            day: step.at(step.times(current, use)) if use else step.totals
            for day, step in steps.items()
        }
        by_year, typical_by_year = years.by_year(bills, totals, main_class)
    warnings = [*old.warnings, *new.warnings, *new_side.warnings, *use.warnings]
    if income:
        dated = with_periods(rows_of(old), tariff, read)
        bills = bills_with_periods(bills, dated.rows, tariff)
        afforded = affordability(bills, dated.rows, home_names, income)
        warnings += dated.warnings
    warnings += [*_unpriced(current, offered, use), *pairing.remarks(old, new, bills)]

    settings = {
        "on": on,
        "current_on": current_on,
        "changes": changes,
        "target_revenue": target,
        "elasticity": use.elasticities,
        "use_change": use.change,
        "income": income,
        "homes": ", ".join(homes),
    }
    rejects = pairing.rejects_of(old, new)
    run = attrs.evolve(old, rejects=rejects, figures=tuple(dict.fromkeys(figures)))
    return Comparison(
        bills=bills,
        by_charge=tables.by_charge(pairing.lines_of(old, bills), lines),
        stability=stable,
        target=None if target is None else target_table(reached, target),
        by_year=by_year,
        typical_by_year=typical_by_year,
        affordability=afforded,
        sides=(old_side.words, words),
        subject=subject,
        assumption=use,
        main_class=main_class,
        income=income,
        basis=files.basis(tariff, run, warnings, settings, proposal),
    )


def _unpriced(current: Pricing, offered: Pricing, use: UseAssumption) -> Iterator[str]:
    if count := int((current.fixed.is_null() | offered.fixed.is_null()).sum()):
        effect = ", and their use does not respond to price" if use.responds_to_price else ""
        yield (
            f"{counted(count, 'bill')} cannot be priced at no use, so the fixed share of revenue "
            f"is not known{effect}"
        )
