"""The options with which a file of readings is read, given those of its accounts."""

from ratewell._records.read_options import ReadOptions, laid_over
from ratewell_text.headers import names_the_unit


def options_for_readings(accounts: ReadOptions) -> ReadOptions:
    """Readings come from the same system as their accounts: the same spellings and unit."""
    inherited = ReadOptions(
        defaults={name: each for name, each in accounts.defaults.items() if names_the_unit(name)},
        map={name: each for name, each in accounts.map.items() if names_the_unit(name)},
        sum_by="period" if accounts.sum_by else None,
        dates=accounts.dates,
        decimal=accounts.decimal,
        encoding=accounts.encoding,
        read_to_read=accounts.read_to_read,
        most_bytes=accounts.most_bytes,
        most_cells=accounts.most_cells,
    )
    return laid_over(inherited, accounts.readings) if accounts.readings else inherited
