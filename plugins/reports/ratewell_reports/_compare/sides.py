"""The rates on each side of a comparison."""

from collections.abc import Mapping, Sequence
from datetime import date

import attrs
import polars as pl

from ratewell import Figure, InputError, Message, Remedy, Run, Tariff, show
from ratewell_reports._proposals import Proposal
from ratewell_reports._report.words import in_words
from ratewell_reports._values import counted

_OWN_DATES = "the rates of each bill's own dates"


@attrs.frozen
class Side:
    tariff: Tariff
    words: str
    day: date | None = None
    """The day whose rates are charged on every bill."""
    warnings: Sequence[str] = ()


def side_on(tariff: Tariff, day: date | None, name: str) -> Side:
    """Return the side that charges one day's rates, or each bill's own. `name` gave the day."""
    if tariff.district.load_rates:
        if day:
            cause = f"the rates of {tariff.district.name} have no dates; give a proposed file"
            raise InputError(cause, name, day)
        return Side(tariff, "the rates as loaded")
    if day is None:
        return Side(tariff, _OWN_DATES)
    return Side(tariff.with_rates_of(day), f"the rates in effect on {day}", day)


def proposed_side(
    proposal: Proposal, on: date | None, current_on: date | None, bills: pl.DataFrame
) -> Side:
    """Return the side that charges a proposal's rates."""
    if proposal.tariff.district.load_rates:
        side = side_on(proposal.tariff, on, "on")
        return attrs.evolve(side, words=f"the rates in {proposal.names}")
    day = on or _day_to_price_on(proposal, current_on, bills)
    side = side_on(proposal.tariff, day, "on")
    if proposal.is_rulebook:
        words = f"the rulebook {proposal.names}, at {side.words}"
    else:
        words = f"{side.words}, with {proposal.names} laid over them"
    return attrs.evolve(side, words=words, warnings=_where_it_does_not_apply(proposal, day, bills))


def _day_to_price_on(
    proposal: Proposal, current_on: date | None, bills: pl.DataFrame
) -> date | None:
    """Return the day whose rates are proposed for every bill, or None for each bill's own.

    Rates that start after the last bill would change nothing, so they are priced as of their start.
    """
    first = proposal.first_day
    if first is None:
        return current_on
    if current_on:
        return max(first, current_on)
    if (bills["period_end"].drop_nulls() < first).all():
        return first
    if proposal.is_rulebook:
        begins = min(figure.effective for figure in proposal.tariff.figures())
        if (bills["period_start"].drop_nulls() < begins).any():  # it has no rates for those
            return begins
    return None


def _where_it_does_not_apply(
    proposal: Proposal, day: date | None, bills: pl.DataFrame
) -> list[str]:
    first = proposal.first_day
    if first is None:
        return []
    if day is not None:
        if day < first:
            return [f"the proposed rates start on {first}, so they do not apply on {day}"]
        return []
    untouched = int((bills["period_end"].drop_nulls() < first).sum())
    if not untouched:
        return []
    cause = f"the proposed rates start on {first}, after the end of {counted(untouched, 'bill')}"
    return [Message(cause, remedies=[Remedy("price every bill under them", "on", str(first))])]


def with_changes(words: str, changes: Mapping[str, object]) -> str:
    if not changes:
        return words
    listed = ", ".join(
        f"{in_words(name)} {in_words(show(value))}" for name, value in changes.items()
    )
    return f"{words}, and {listed} on every row"


def figures_like(run: Run, tariff: Tariff, day: date) -> list[Figure]:
    """Return a day's values of the figures that a run used."""
    used = {figure.key for figure in run.figures}
    return [figure for figure in tariff.figures(day) if figure.key in used]


def last_rates_to_come(tariff: Tariff, day: date | None, run: Run) -> date | None:
    """Return the last date after `day` on which a figure that these bills use is due to change."""
    if day is None:
        return None
    used = {figure.key for figure in run.figures}
    days = [figure.effective for figure in tariff.figures() if figure.key in used]
    return max((later for later in days if later > day), default=None)


def rates_to_come_warning(day: date, last: date) -> Message:
    cause = (
        f"later rates are already adopted, up to {last}. Any increase here is on the rates of "
        f"{day}, and not on top of those"
    )
    remedy = Remedy("start from the latest", "current_on", str(last))
    return Message(cause, "rates_to_come", remedies=[remedy])


def adopts_other_rates(current: Side, day: date, bills: pl.DataFrame) -> bool:
    """Tell whether the current rates of a day may differ from those that the bills are at."""
    ends = [current.day]
    if current.day is None:
        ends = list(bills.select(pl.min("period_start"), pl.max("period_end")).row(0))
    days = [day, *filter(None, ends)]
    first, last = min(days), max(days)
    changes = {figure.effective for figure in current.tariff.figures()}
    return any(first < change and change <= last for change in changes)
