"""The options with which a file of readings is read, given those of its accounts."""

from ratewell._records.read_options import ReadOptions, laid_over
from ratewell_text.headers import names_the_unit


def options_for_readings(accounts: ReadOptions) -> ReadOptions:
    """Give readings the spellings and unit of their accounts, which come from the same system."""
    inherited = ReadOptions(
        defaults={name: value for name, value in accounts.defaults.items() if names_the_unit(name)},
        map={name: codes for name, codes in accounts.map.items() if names_the_unit(name)},
        sum_by="period" if accounts.sum_by else None,
        dates=accounts.dates,
        decimal=accounts.decimal,
        encoding=accounts.encoding,
        read_to_read=accounts.read_to_read,
        most_bytes=accounts.most_bytes,
        most_cells=accounts.most_cells,
    )
    return laid_over(inherited, accounts.readings) if accounts.readings else inherited
