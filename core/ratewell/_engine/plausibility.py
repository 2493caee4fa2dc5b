"""Use that is billed as given, but that someone should look at."""

from decimal import Decimal

from ratewell._records.periods import Period

# About 7,400 gallons a day: some twenty-five times what a household uses.
MOST_HCF_A_MONTH_PER_HOME = 300
_ALL_NINES = {Decimal(10**digits - 1) for digits in range(4, 8)}


def implausible(hcf: Decimal, period: Period | None, homes: Decimal | int | None) -> str | None:
    """A note, if the use is beyond a household or looks like a meter that ran backwards."""
    months = period.months if period else 1
    if homes and hcf > MOST_HCF_A_MONTH_PER_HOME * homes * months:
        return f"implausible use: over {MOST_HCF_A_MONTH_PER_HOME} HCF a month for a home"
    if hcf in _ALL_NINES:
        return "implausible use: all nines, as from a meter that ran backwards"
    return None
