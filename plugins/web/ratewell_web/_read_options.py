"""A form's fields as `ReadOptions`, and back."""

from collections.abc import Mapping
from typing import Any

import attrs

from ratewell import ReadOptions, load_profile
from ratewell.cli import code_pairs, pairs
from ratewell_web._forms import AccountsForm, ReadingForm
from ratewell_web._uploads import BOUNDED


def read_options(form: ReadingForm) -> ReadOptions:
    """The profile, with the form's own fields over it, within the server's limits."""
    readings = ReadOptions(
        sheet=form.readings_sheet,
        columns=pairs(form.readings_column),
        defaults=pairs(form.readings_set),
        map=code_pairs(form.readings_map),
        ignore=form.readings_ignore,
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
    """The keywords that every function on an accounts file takes."""
    return {
        "accounts": form.accounts.open(),
        "readings": form.readings.open() if form.readings else None,
        "read": read_options(form),
    }


def as_keywords(read: ReadOptions) -> dict[str, Any]:
    """The options that are set, without the server's limits."""

    def plain(value: object) -> object:
        if isinstance(value, ReadOptions):
            return as_keywords(value)
        if isinstance(value, Mapping):
            return {name: plain(each) for name, each in value.items()}
        return value if isinstance(value, bool | tuple) else str(value)

    given = attrs.asdict(read, recurse=False)
    return {name: plain(each) for name, each in given.items() if each and name not in _LIMITS}


_LIMITS = ("most_bytes", "most_cells")
