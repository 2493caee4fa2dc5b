"""Section 3 K and Exhibit A I: the annual minimum, settled on the bill that includes June 30."""

from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal

from ratewell import Charges, Line, Note, Period, Rates, Remark, Step, Usage, cents, total_of
from ratewell_oro_loma.account import RESIDENTIAL, OroLomaAccount
from ratewell_oro_loma.service_charges import service_charges

_SECTION = "Exhibit A I"
_NOTHING = Decimal("0.00")


def billing_spans(account: OroLomaAccount) -> Sequence[Period]:
    """Return the days served, cut so that no span has two minimums to settle."""
    served = account.served
    if account.is_residential:
        return (served,)
    closing = [part for part in served.by_fiscal_year() if _closes_year(part)]
    return served.cut_at(*(part.start for part in closing[1:]))


def annual_minimum(
    account: OroLomaAccount, usage: Usage, lines: Sequence[Line], rates: Rates
) -> Charges:
    served = account.served
    if account.is_residential:
        spans = [part for part in served.by_fiscal_year() if part == _year_of(part)]
        if not spans:
            yield Step("Section 12", "A home's part year is prorated, with no minimum")
    else:
        spans = [span for span in billing_spans(account) if _closes_year(span)]
        if not spans and account.billed_this_year is not None:
            yield Note("billed_this_year counts only on the bill that includes June 30")
    for span in spans:
        if span != served:
            charges = service_charges(account, span, usage, rates)
            lines = [item for item in charges if isinstance(item, Line)]
        yield from _top_up(account, span, lines, rates)


def _top_up(account: OroLomaAccount, span: Period, lines: Sequence[Line], rates: Rates) -> Charges:
    year, started = _year_of(span), account.service_start
    liable = Period(max(year.start, started or year.start), year.end)
    earlier = account.billed_this_year if span.start == account.served.start else _NOTHING
    if earlier is None:
        if Period(account.period_start, span.end).days < year.days:
            yield Note("the annual minimum was not checked: give billed_this_year, or 0")
            return
        earlier = _NOTHING
    working: list[Remark] = []
    # A home pays the lowest residential rate or more, so its bill owes nothing to the others.
    kinds = () if account.is_residential else RESIDENTIAL
    minimum = cents(sum(_minimum_by_part(liable, kinds, rates, working), _NOTHING))
    yield from working
    charged = total_of(lines)
    if span.end > year.end:
        yield Step(_SECTION, "All of {} counts toward the year that ends {}", span, year.end)
    template = "The minimum for {} is ${}, against ${} on this bill and ${} on earlier ones"
    yield Step(_SECTION, template, liable, minimum, charged, earlier)
    if account.is_residential:
        # Lines split at a change of rates can round to a cent under the lowest residential rate.
        unrounded = sum((line.quantity * line.rate for line in lines), _NOTHING)
        charged = max(charged, cents(unrounded))
    short = minimum - charged - earlier
    if short > 0:
        description = f"Top-up to the annual minimum, year ending {year.end}"
        yield Line.flat("minimum", description, short, _SECTION)


def _minimum_by_part(
    liable: Period, kinds: Collection[str], rates: Rates, working: list[Remark]
) -> Iterator[Decimal]:
    """Yield each minimum that was in effect, for its share of the year."""
    year = _year_of(liable)
    for part, schedule in rates.split(liable, "minimum_charge", "residential"):
        annual = schedule["minimum_charge"]
        lowest_residential = min((schedule["residential", kind] for kind in kinds), default=annual)
        if lowest_residential > annual:
            annual = lowest_residential
            working.append(Note("the minimum is raised to the lowest residential rate"))
        if part != year:
            template = "A minimum of ${} a year applies to {} of the year's {} days"
            working.append(Step(_SECTION, template, annual, part.days, year.days))
        yield annual * part.share_of_year


def _year_of(span: Period) -> Period:
    return Period.fiscal_year_of(span.start)


def _closes_year(span: Period) -> bool:
    return _year_of(span).end in span
