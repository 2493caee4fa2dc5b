"""Use and periods that are billed as given, but that someone should look at."""

from decimal import Decimal

from ratewell._records.display import count, show, with_plurals
from ratewell._records.messages import Message
from ratewell._records.money import rounded, settled
from ratewell._records.periods import DAYS_IN_A_MONTH, LONGEST_SHORT_PERIOD, Period
from ratewell._records.units import HCF, Unit, convert

# About 7,400 gallons a day: some twenty-five times what a household uses.
_MOST_HCF_A_MONTH_PER_HOME = Decimal(300)
_ALL_NINES = {Decimal(10**digits - 1) for digits in range(4, 10)}


def most_for_a_home(unit: Unit) -> Decimal:
    """Return the most that a home can use in a month. No smaller use is ever implausible."""
    return settled(convert(_MOST_HCF_A_MONTH_PER_HOME, HCF, unit))


def implausible(
    use: Decimal, unit: Unit, period: Period | None, homes: Decimal | int | None, where: str = ""
) -> list[Message]:
    """Return a note on use above `most_for_a_home`, if no household or sound meter shows it."""
    most = most_for_a_home(unit)
    if homes and use > most * homes * (period.months if period else 1):
        cause = f"over {show(rounded(most, 1))} {unit.words} a month for a home"
    elif use in _ALL_NINES:
        cause = "all nines, as from a meter that ran backwards"
    else:
        return []
    return [Message(f"implausible use: {cause}{where}", "implausible_use")]


def overcharged(period: Period, months: Decimal | int, own_way: str) -> list[Message]:
    """Return a note if a period is under half the months that it is charged for."""
    if period.days <= LONGEST_SHORT_PERIOD:
        length = period.days / Decimal(str(DAYS_IN_A_MONTH))
        words = count(period.days, "day")
    else:
        # Longer periods of as many months share one bill, so the note cannot give their days.
        length = Decimal(period.months)
        words = "about " + count(period.months, "month")
    if 2 * length >= months:
        return []
    text = f"short period: {words} charged as {show(months)} month(s). To prorate it, give "
    text += f"{show(rounded(length, 2).normalize())} in a months column"
    if own_way:
        text += f", or {own_way}"
    return [Message(with_plurals(text), "short_period")]
