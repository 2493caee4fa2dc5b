"""`compare`: the same customers, billed as they are and as they would be."""

import os
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Unpack

import attrs

from ratewell import InputError, LoadOptions, RatesFile, ReadOptions, Run, Tariff, load, read_date
from ratewell_reports._compare import pairing, sides, tables, years
from ratewell_reports._compare.homes import affordability, home_classes
from ratewell_reports._compare.pricing import Pricing
from ratewell_reports._compare.result import Comparison
from ratewell_reports._compare.saving import save_increase
from ratewell_reports._compare.study import Study
from ratewell_reports._compare.target import target_table
from ratewell_reports._compare.use import Elasticity, Number, UseAssumption
from ratewell_reports._files import Files
from ratewell_reports._numbering import Numbering
from ratewell_reports._periods import period_columns, with_periods
from ratewell_reports._provenance import Source
from ratewell_reports._values import read_amount

_AS_GIVEN = ReadOptions()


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
    write_rates: str | os.PathLike[str] | None = None,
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
        write_rates: a rates file to write, with the prices raised by the even increase.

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
    if write_rates is not None and target is None:
        raise InputError("--write-rates saves the increase that --target-revenue finds: give both")
    tariff = load(district, **options)
    files = Files(
        district=district,
        accounts=accounts,
        readings=readings,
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
    numbering = Numbering.of(old)
    bills = pairing.paired(old, new, numbering)
    if bills.is_empty():  # the rejects say why
        use, target, income, homes = UseAssumption({}, None), None, None, ()
    use = use.for_classes({*bills["customer_class"].unique(), *tariff.district.classes})

    def pricing(side: sides.Side, run: Run, name: str) -> Pricing:
        order = bills.select("row", "customer_class")
        return Pricing(side.tariff, order, numbering.rows_of(run), run.readings, bills[name])

    current = pricing(old_side, old, "current")
    study = Study(current, pricing(new_side, new, "proposed") if has_proposal else current, use)
    reached = {} if target is None else study.reach(target)
    is_even_increase = bool(reached) and not has_proposal
    increase = reached["current"].increase if is_even_increase else Decimal(0)
    outcome = study.outcome(bills, pairing.lines_of(new, bills, numbering), increase)
    bills = tables.with_change(outcome.bills)

    stepped = new_side.figures if len(new_side.steps) > 1 else ()  # the table by year uses them
    figures = tuple(dict.fromkeys((*old.figures, *new.figures, *outcome.figures, *stepped)))
    warnings = [each for each in (*old.warnings, *new.warnings) if each.code != "unused_rates"]
    warnings += new_side.tariff.unused_rates(figures)
    remarks = [*new_side.warnings, *study.warnings, *pairing.remarks(old, new, bills)]
    home_names = home_classes(bills, homes)
    main_class = next(iter(home_names), None) or tables.commonest_class(bills)
    by_year = typical_by_year = afforded = written = None
    if len(new_side.steps) > 1 and bills.height:
        by_year, typical_by_year = years.by_year(bills, study, new_side, main_class)
    if income:
        dated = with_periods(current.rows, tariff, read)
        afforded = affordability(bills, dated.rows, home_names, income)
        remarks += dated.warnings
    if write_rates is not None and target is not None:
        last = list(reached.values())[-1]
        written, more = save_increase(study, new_side, new, last, target, write_rates)
        remarks += more

    settings = {
        "on": on,
        "current_on": current_on,
        "changes": changes,
        "target_revenue": target,
        "elasticity": use.elasticities,
        "use_change": use.change,
        "income": income,
        "homes": homes,
    }
    run = attrs.evolve(old, rejects=pairing.rejects_of(old, new), figures=figures)
    words = sides.with_changes(new_side.words, changes)
    subject = "Under the proposal" if has_proposal else "At the current rates"
    if is_even_increase:
        words = f"every line changed by {increase:+}%"
        subject = f"With every charge {'down' if increase < 0 else 'up'} {abs(increase):.2f}%"
    return Comparison(
        bills=numbering.as_in_file(bills),
        by_charge=tables.by_charge(pairing.lines_of(old, bills, numbering), outcome.lines),
        stability=outcome.stability,
        target=None if target is None else target_table(reached, target),
        written_rates=written,
        by_year=by_year,
        typical_by_year=typical_by_year,
        affordability=afforded,
        sides=(old_side.words, words),
        subject=subject,
        assumption=use,
        main_class=main_class,
        income=income,
        basis=files.basis(tariff, run, [*warnings, *remarks], settings, proposal),
    )
