"""A form's fields as `ReadOptions`, and back."""

from typing import Any

import attrs

from ratewell import ReadOptions, load_profile
from ratewell.cli import code_pairs, pairs
from ratewell_web._forms import AccountsForm, ReadingForm
from ratewell_web._uploads import BOUNDED


def read_options(form: ReadingForm) -> ReadOptions:
    """Return the profile, with the form's own fields over it, within the server's limits."""
    readings = ReadOptions(
        sheet=form.readings_sheet,
        columns=pairs(form.readings_column),
        defaults=pairs(form.readings_set),
        map=code_pairs(form.readings_map),
        ignore=form.readings_ignore,
        sum_by=form.readings_sum_by,
        dates=form.readings_dates,
        decimal=form.readings_decimal,
        encoding=form.readings_encoding,
        read_to_read=form.readings_read_to_read,
    )
    given = attrs.evolve(
        BOUNDED,
        sheet=form.sheet,
        columns=pairs(form.column),
        defaults=pairs(form.set),
        map=code_pairs(form.map),
        ignore=form.ignore,
        sum_by=form.sum_by,
        dates=form.dates,
        decimal=form.decimal,
        encoding=form.encoding,
        read_to_read=bool(form.read_to_read),
        readings=None if readings == ReadOptions() else readings,
    )
    if form.profile is None:
        return given
    both = load_profile(form.profile.open()).updated(given)
    return attrs.evolve(both, read_to_read=False) if form.read_to_read is False else both


def accounts_of(form: AccountsForm) -> dict[str, Any]:
    """Return the keywords that every function on an accounts file takes."""
    return {
        "accounts": form.accounts.open(),
        "readings": form.readings.open() if form.readings else None,
        "read": read_options(form),
    }
