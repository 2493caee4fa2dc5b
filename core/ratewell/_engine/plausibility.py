"""Use that is billed as given, but that someone should look at."""

from decimal import Decimal

from ratewell._records.display import show
from ratewell._records.messages import Message
from ratewell._records.money import rounded, settled
from ratewell._records.periods import Period
from ratewell._records.units import HCF, Unit, convert

# About 7,400 gallons a day: some twenty-five times what a household uses.
_MOST_HCF_A_MONTH_PER_HOME = Decimal(300)
_ALL_NINES = {Decimal(10**digits - 1) for digits in range(4, 10)}


def most_for_a_home(unit: Unit) -> Decimal:
    """In a month. No smaller use is ever implausible."""
    return settled(convert(_MOST_HCF_A_MONTH_PER_HOME, HCF, unit))


def implausible(
    use: Decimal, unit: Unit, period: Period | None, homes: Decimal | int | None, where: str = ""
) -> list[Message]:
    """For use above `most_for_a_home`: a note, if no household or sound meter would show it."""
    most = most_for_a_home(unit)
    if homes and use > most * homes * (period.months if period else 1):
        cause = f"over {show(rounded(most, 1))} {unit.words} a month for a home"
    elif use in _ALL_NINES:
        cause = "all nines, as from a meter that ran backwards"
    else:
        return []
    return [Message(f"implausible use: {cause}{where}", "implausible_use")]
