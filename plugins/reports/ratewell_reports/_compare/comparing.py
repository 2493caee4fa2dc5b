"""`compare`: the same customers, billed as they are and as they would be."""

import os
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Unpack

import attrs
import polars as pl

from ratewell import (
    InputError,
    LoadOptions,
    Message,
    RatesFile,
    ReadOptions,
    Remedy,
    Run,
    Tariff,
    load,
    read_date,
)
from ratewell_reports._compare import pairing, second_rulebook, sides, tables, years
from ratewell_reports._compare.charges import charge_titles
from ratewell_reports._compare.compared import Compared, Terms
from ratewell_reports._compare.contents import document_of
from ratewell_reports._compare.homes import affordability, home_classes, main_class_of
from ratewell_reports._compare.prices import price_table
from ratewell_reports._compare.pricing import Pricing
from ratewell_reports._compare.revenue import REVENUE, TOTAL, Revenue
from ratewell_reports._compare.saving import RaisedPrices, raised_prices, save_prices
from ratewell_reports._compare.sides import Side
from ratewell_reports._compare.study import NO_INCREASE, Outcome, Study
from ratewell_reports._compare.target import target_table
from ratewell_reports._compare.use import Elasticity, Number, UseAssumption
from ratewell_reports._destinations import Destination, Destinations
from ratewell_reports._files import Files
from ratewell_reports._notes import superseded_warnings
from ratewell_reports._numbering import Numbering
from ratewell_reports._periods import period_columns, with_periods
from ratewell_reports._proposals import Proposal, RatesSource, rates_files, read_proposal
from ratewell_reports._provenance import Source
from ratewell_reports._report.document import Document
from ratewell_reports._values import read_amount

_AS_GIVEN = ReadOptions()


@attrs.frozen(kw_only=True, slots=False, eq=False, repr=False)
class Comparison(Compared):
    """The outcome of `compare`. Tables are Polars data frames, with money as decimals."""

    def _describe(self) -> Document:
        return document_of(self)


def compare(
    district: str | os.PathLike[str] | RatesFile | Tariff,
    accounts: Source,
    *,
    proposed: RatesSource | Sequence[RatesSource] = (),
    on: date | str | None = None,
    changes: Mapping[str, object] | None = None,
    current_on: date | str | None = None,
    target_revenue: Decimal | int | str | None = None,
    service: str | None = None,
    elasticity: Elasticity | None = None,
    use_change: Number | None = None,
    income: Decimal | int | str | None = None,
    homes: str | Sequence[str] = (),
    write_rates: Destination | None = None,
    write_rulebook: Destination | None = None,
    readings: Source | None = None,
    read: ReadOptions = _AS_GIVEN,
    read_readings: ReadOptions | None = None,
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> Comparison:
    """Bill a table of accounts under the current rates and under a proposal.

    Args:
        proposed: rates files to lay over the current rates, or a whole second rulebook.
        on: on the proposed side, charge this day's rates on every bill.
        changes: on the proposed side, give these columns these values on every row.
        current_on: on the current side, charge this day's rates on every bill.
        target_revenue: find the even increase that reaches it. Given alone, that increase is the
            proposal.
        service: the target is for this service, and only its charges are raised.
        elasticity: on the proposed side, a bill's use is multiplied by 1 + this x the relative
            change in its charges for use. A mapping gives it by class, with `all` for the rest.
        use_change: on the proposed side, all use changes by this percentage.
        income: a household's yearly income, to set typical homes' yearly bills against.
        homes: the classes that are homes, where their names do not show it.
        write_rates: where to write the prices raised by the even increase, as a rates file: a
            path, or an open binary file whose `name` gives the format.
        write_rulebook: where to write a copy of the rulebook with those prices in it.

    The other arguments are those of `ratewell.bill`.
    """
    request = _Request(
        proposed=rates_files(proposed),
        on=None if on is None else read_date(on, "on", read.dates),
        changes=changes or {},
        current_on=None if current_on is None else read_date(current_on, "current_on", read.dates),
        target=None if target_revenue is None else read_amount(target_revenue, "target_revenue"),
        service=service,
        use=UseAssumption.read(elasticity, use_change),
        income=None if income is None else read_amount(income, "income"),
        homes=[homes] if isinstance(homes, str) else homes,
        save_to=Destinations(write_rates, write_rulebook),
    )
    request.check()
    tariff = load(district, **options)
    proposal = None
    if request.proposed:
        proposal = read_proposal(tariff, request.proposed, options.get("processes"))
    request.save_to.check(proposal.tariff if proposal else tariff)
    files = Files(
        district=district,
        accounts=accounts,
        readings=readings,
        read=read,
        read_readings=read_readings,
        keep=period_columns(tariff) if request.income else (),
        progress=progress,
    )
    return _comparison(request, tariff, files, _bill_both_sides(request, tariff, proposal, files))


@attrs.frozen(kw_only=True)
class _Request:
    proposed: Sequence[RatesFile]
    on: date | None
    changes: Mapping[str, object]
    current_on: date | None
    target: Decimal | None
    service: str | None
    use: UseAssumption
    income: Decimal | None
    homes: Sequence[str]
    save_to: Destinations

    @property
    def has_proposal(self) -> bool:
        return bool(self.proposed or self.on or self.changes)

    def check(self) -> None:
        if self.income == 0:
            cause = "must be a household's income for a year, such as 85,000"
            raise InputError(cause, "income", self.income)
        if self.target is not None:
            return
        to_a_target = Remedy("find the increase that raises a sum", "target_revenue", "AMOUNT")
        if self.save_to:
            raise InputError("there are no new prices to save", remedies=[to_a_target])
        if self.service is not None:
            raise InputError("a service is named, but no target for it", remedies=[to_a_target])
        if not self.has_proposal and self.use.change is None:
            remedies = [
                Remedy("try other rates", "proposed", "FILE"),
                Remedy("try another day's", "on", "DATE"),
                Remedy("try a drought", "use_change", "PERCENT"),
                to_a_target,
            ]
            raise InputError("there is nothing to compare", remedies=remedies)

    def for_bills(self, bills: pl.DataFrame, tariff: Tariff) -> "_Request":
        """Return it with classes spelt as the bills spell them."""
        if bills.is_empty():  # the rejects say why
            no_change = UseAssumption({}, None)
            return attrs.evolve(self, use=no_change, target=None, income=None, homes=())
        classes = {*bills["customer_class"].unique(), *tariff.district.classes}
        return attrs.evolve(self, use=self.use.for_classes(classes))

    @property
    def settings(self) -> dict[str, object]:
        return {
            "on": self.on,
            "current_on": self.current_on,
            "changes": self.changes,
            "target_revenue": self.target,
            "service": self.service,
            "elasticity": self.use.elasticities,
            "use_change": self.use.change,
            "income": self.income,
            "homes": self.homes,
        }


@attrs.frozen(kw_only=True, eq=False)
class _BothSides:
    proposal: Proposal | None
    old_side: Side
    new_side: Side
    old: Run
    new: Run
    numbering: Numbering
    bills: pl.DataFrame

    def study(self, request: _Request) -> Study:
        def pricing(side: Side, run: Run, name: str) -> Pricing:
            revenue = Revenue.of(side.tariff, request.service)
            bills = self.bills
            return Pricing.of(side.tariff, revenue, run, self.numbering, bills, bills[name])

        current = pricing(self.old_side, self.old, "current")
        if not request.has_proposal:
            return Study(current, current, request.use)
        return Study(current, pricing(self.new_side, self.new, "proposed"), request.use)

    def lines_of(self, run: Run) -> pl.DataFrame:
        return pairing.lines_of(run, self.bills, self.numbering)

    @property
    def has_steps(self) -> bool:
        """Whether the proposal has several dates."""
        if self.proposal is None or self.new_side.tariff.district.load_rates:
            return False
        return len(self.proposal.steps) > 1


def _bill_both_sides(
    request: _Request, tariff: Tariff, proposal: Proposal | None, files: Files
) -> _BothSides:
    old_files = files
    if proposal and proposal.is_rulebook:
        old_files = second_rulebook.files_for(files, tariff, proposal.tariff)
    old_side = new_side = sides.side_on(tariff, request.current_on, "current_on")
    old = new = old_files.bill(old_side.tariff, lines=True)
    new_files = files.read_as_in(old)
    if proposal and proposal.is_rulebook:
        new_files = second_rulebook.files_for(new_files, proposal.tariff, tariff)
    if proposal:
        new_side = sides.proposed_side(proposal, request.on, request.current_on, old.results)
    elif request.on:
        new_side = sides.side_on(tariff, request.on, "on")
    if request.has_proposal:
        read = new_files.read
        changed = attrs.evolve(read, overrides={**read.overrides, **request.changes})
        new = new_files.bill(new_side.tariff, changed, lines=True)
    numbering = Numbering.of(old)
    return _BothSides(
        proposal=proposal,
        old_side=old_side,
        new_side=new_side,
        old=old,
        new=new,
        numbering=numbering,
        bills=pairing.paired(old, new, numbering),
    )


def _comparison(request: _Request, tariff: Tariff, files: Files, both: _BothSides) -> Comparison:
    request = request.for_bills(both.bills, tariff)
    study = both.study(request)
    target = None
    increase = NO_INCREASE
    if request.target is not None:
        target = target_table(study.reach(request.target), request.target)
        increase = target["increase_percent"][-1]
    is_even_increase = target is not None and not request.has_proposal
    even_increase = increase if is_even_increase else None
    outcome = study.outcome(both.lines_of(both.new), even_increase or NO_INCREASE)
    adopted, warnings = _at_adopted_rates(both, study)
    bills = _with_outcome(both.bills, study, outcome, adopted)
    warnings += [*both.new_side.warnings, *study.warnings]
    warnings += pairing.remarks(both.old, both.new, bills)

    home_names = home_classes(bills, request.homes)
    main_class = main_class_of(bills, home_names)
    by_year = typical_by_year = afforded = raised = written = None
    figures = [*both.old.figures, *both.new.figures, *outcome.figures]
    if adopted is not None and both.new_side.day:
        adopted_figures = sides.figures_like(both.old, tariff, both.new_side.day)
        figures += adopted_figures
        warnings += superseded_warnings(adopted_figures, both.new_side.day)
    if both.proposal and both.has_steps and bills.height:
        by_year, typical_by_year = years.by_year(bills, study, both.proposal, main_class)
        figures += both.proposal.figures
    if request.income:
        dated = with_periods(study.current.rows, tariff, files.read)
        afforded = affordability(bills, dated.rows, home_names, request.income)
        warnings += dated.warnings
    if request.target is not None and (request.save_to or is_even_increase):
        side, save_to = both.new_side, request.save_to
        raised = raised_prices(study, side, both.new, increase, request.target, save_to)
        if raised and save_to:
            written = save_prices(raised, study, side, request.target, save_to)
    if raised:
        warnings += raised.warnings
        if last := sides.last_rates_to_come(tariff, raised.day, both.old):
            warnings.append(sides.rates_to_come_warning(raised.day, last))
    even_prices = raised if is_even_increase else None

    rejects = pairing.rejects_of(both.old, both.new)
    run = attrs.evolve(both.old, rejects=rejects, figures=tuple(dict.fromkeys(figures)))
    prices, prices_day = _prices(both, even_prices)
    old_lines = both.lines_of(both.old)
    by_charge, passed_on = _by_charge(study, old_lines, outcome.lines)
    return Comparison(
        bills=both.numbering.as_in_file(bills),
        by_charge=by_charge,
        passed_on=passed_on,
        prices=prices,
        stability=outcome.stability,
        target=target,
        written_rates=written,
        by_year=by_year,
        typical_by_year=typical_by_year,
        affordability=afforded,
        terms=_terms(request, both, study, even_increase, even_prices, prices_day),
        charge_titles=charge_titles([both.old.lines, both.new.lines]),
        main_class=main_class,
        basis=files.basis(
            tariff, run, [*_run_warnings(both, run), *warnings], request.settings, both.proposal
        ),
    )


def _at_adopted_rates(both: _BothSides, study: Study) -> tuple[pl.DataFrame | None, list[str]]:
    """Price the bills as they would be on the proposal's day without it, if that is different."""
    day = both.new_side.day
    if both.proposal is None or day is None or both.bills.is_empty():
        return None, []
    current = both.old_side.tariff
    has_begun = any(figure.effective <= day for figure in current.figures())
    if not has_begun or not sides.adopts_other_rates(both.old_side, day, both.bills):
        return None, []
    adopted = study.current.if_possible_under(current.with_rates_of(day))
    if adopted[TOTAL].equals(study.current.amounts[TOTAL]):
        return None, []
    warning = Message(
        f"the current rates themselves change between these bills and {day}, so only "
        "a part of the whole change is the proposal's",
        "spans_adopted_rates",
        remedies=[Remedy("measure every table from that day's rates", "current_on", str(day))],
    )
    return None if adopted[TOTAL].has_nulls() else adopted, [warning]


def _with_outcome(
    bills: pl.DataFrame, study: Study, outcome: Outcome, adopted: pl.DataFrame | None
) -> pl.DataFrame:
    """Give the bills each way of pricing them, and its revenue if some charges are passed on."""
    ways = {
        "current": study.current.amounts,
        "proposed": outcome.amounts,
        "same_use": outcome.at_same_use,
        "adopted": adopted,
    }
    priced = {name: amounts for name, amounts in ways.items() if amounts is not None}
    totals = [amounts[TOTAL].alias(name) for name, amounts in priced.items()]
    bills = tables.with_change(bills.with_columns(totals))
    if not (study.current.revenue.passed_on or study.proposed.revenue.passed_on):
        return bills
    revenues = [amounts[REVENUE].alias(f"{name}_revenue") for name, amounts in priced.items()]
    return bills.with_columns(revenues)


def _by_charge(
    study: Study, old: pl.DataFrame, new: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame | None]:
    """Return the revenue by charge, and the charges that are passed on if there are any."""
    old_rule, new_rule = study.current.revenue, study.proposed.revenue
    if not (old_rule.passed_on or new_rule.passed_on):
        return tables.by_charge(old, new), None
    revenue = tables.by_charge(old.filter(old_rule.is_revenue), new.filter(new_rule.is_revenue))
    others = tables.by_charge(old.filter(~old_rule.is_revenue), new.filter(~new_rule.is_revenue))
    return revenue, others


def _prices(
    both: _BothSides, raised: RaisedPrices | None
) -> tuple[pl.DataFrame | None, date | None]:
    """Return the prices that would change, and the day of the current ones."""
    current, proposal = both.old_side.tariff, both.proposal
    last_billed = both.bills.select(pl.max("period_end")).item() or date.today()
    if raised:
        day, proposed, steps = raised.day, raised.tariff, [raised.day]
    elif proposal:
        day, proposed = both.new_side.day or last_billed, proposal.tariff
        steps = [step for step in proposal.steps if step > day]
        if len(steps) < len(proposal.steps) or not steps:
            steps.insert(0, day)
    elif both.new_side.day:
        day, proposed, steps = both.old_side.day or last_billed, current, [both.new_side.day]
    else:
        return None, None
    prices = price_table(current, day, proposed, steps)
    return (prices, day) if prices.height else (None, None)


def _terms(
    request: _Request,
    both: _BothSides,
    study: Study,
    even_increase: Decimal | None,
    even_prices: RaisedPrices | None,
    prices_day: date | None,
) -> Terms:
    service = study.current.revenue.service
    proposed = sides.with_changes(both.new_side.words, request.changes)
    subject = "Under the proposal" if request.has_proposal else "At the current rates"
    if even_increase is not None:
        charge = f"{service} charge" if service else "charge"
        way = "down" if even_increase < 0 else "up"
        proposed = f"every {charge} changed by {even_increase:+}%"
        subject = f"With every {charge} {way} {abs(even_increase):.2f}%"
        if even_prices and even_prices.spans_older_rates:
            subject = (
                f"To reach the target, every {charge} in effect on {even_prices.day} needs to "
                f"{'fall' if even_prices.increase < 0 else 'rise'} by "
                f"{abs(even_prices.increase):.2f}%. Some of these bills are at older rates, so the "
                f"figures that follow include what is already adopted. {subject} from the rates "
                "of each bill's own dates"
            )
    return Terms(
        current=both.old_side.words,
        proposed=proposed,
        subject=subject,
        use=request.use,
        service=service,
        income=request.income,
        prices_day=None if both.old_side.tariff.district.load_rates else prices_day,
        prices_are_adopted=both.proposal is None and even_increase is None,
    )


def _run_warnings(both: _BothSides, run: Run) -> list[Message]:
    """Return both runs' warnings. A rates file is unused only if neither side used it."""
    warnings = [*both.old.warnings, *both.new.warnings]
    others = [warning for warning in warnings if warning.code != "unused_rates"]
    return [*others, *both.new_side.tariff.unused_rates(run.figures)]
