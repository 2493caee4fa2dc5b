"""What a user should know of how the headers were taken, and of those that were not."""

from collections.abc import Collection, Sequence

from ratewell._inputs.header_words import names_water, without_unit, words_of
from ratewell._inputs.headers import Likeness, near_miss
from ratewell._inputs.layout import PERIOD_COLUMNS, Layout
from ratewell._inputs.shell import shell_word
from ratewell._reading.formats.raw import RawTable
from ratewell._reading.guesses import guess_columns, guess_unit, holds_numbers
from ratewell._reading.recognition import Recognition
from ratewell._records.display import listing
from ratewell._records.units import find_unit, same_size


def warn_of_taken(
    table: RawTable, seen: Recognition, layout: Layout, named: Collection[str], id_name: str
) -> None:
    headers = {name: table.headers[at].strip() for name, at in seen.found.items()}
    pairs = [
        f"{headers[name]!r} as {name}"
        for name, like in seen.likeness.items()
        if like < Likeness.NAME and name != id_name
    ]
    if seen.year is not None:
        pairs.append(f"{table.headers[seen.year].strip()!r} as the month's year")
    if pairs:
        table.warn(f"reading {listing(pairs)}", "headers_taken")
    volume, named = layout.volume, set(named)
    if volume and named & {"usage", "current_read"} and not named & {volume.name, "usage_unit"}:
        cure = "see --set usage_unit=UNIT"
        if (at := guess_unit(seen, table.headers)) is not None:
            header = table.headers[at].strip()
            cure = f"if {header!r} has it, give {_naming('usage_unit', header)}, or else {cure}"
        table.warn(f"use has no unit, so it is read as {layout.unit.words}; {cure}", "no_unit")
    for column in (each for each in seen.columns if each.name in headers.keys() - seen.likeness):
        ours, theirs = find_unit(column.unit), without_unit(headers[column.name])[1]
        if ours and theirs and not same_size(ours, theirs):
            table.warn(
                f"{headers[column.name]!r} names {theirs.words}, but --column has it read as "
                f"{ours.words}; if the header is right, give "
                + _naming("usage", headers[column.name]),
                "unit_in_doubt",
            )


def warn_of_read_dates(table: RawTable, found: dict[str, int]) -> None:
    """With one row for each account, only the headers can show that its dates are reads."""
    headers = [table.headers[found[name]].strip() for name in PERIOD_COLUMNS if name in found]
    if len(set(headers)) > 1 and all("read" in words_of(header) for header in headers):
        table.warn(
            f"{headers[0]!r} and {headers[1]!r} are both billed as days of the period; if each "
            "read also opens the next period, give --read-to-read",
            "shared_read_date",
        )


def warn_of_unread(
    table: RawTable,
    seen: Recognition,
    layout: Layout,
    named: Collection[str],
    places: Sequence[int],
) -> None:
    headers = [header.strip() for header in table.headers]
    absent = [
        each
        for each in seen.columns
        if each.name not in named and not layout.rivals(each.name) & set(named)
    ]
    optional = [each for each in absent if each.help or each.name in ("multiplier", "dials")]
    has_no_use = layout.volume is not None and layout.volume in absent
    use = (
        guess_columns(seen, headers, layout, [layout.volume.name])
        if layout.volume and has_no_use
        else {}
    )
    for at in places:
        header = headers[at]
        if at in use.values():
            table.warn(
                f"no header is taken for the use; if it is {header!r}, give "
                + _naming(next(iter(use)), header),
                "unread_water",
            )
        elif at in seen.misfits:
            table.warn(
                f"the column {header!r} is not read as {seen.misfits[at]}, since its values are "
                f"something else; --ignore {shell_word(header)} says so",
                "unread_misfit",
            )
        elif _is_water(seen, layout, at, header):
            meant = near_miss(header, optional)
            table.warn(
                f"the column {header!r} names a quantity of water, but is not read. If it is "
                f"{meant or 'the use'}, give {_naming(meant or 'usage', header)}; if it changes "
                f"the use, work it into that column; or give --ignore {shell_word(header)}",
                "unread_water",
            )
        elif meant := near_miss(header, optional):
            table.warn(
                f"the column {header!r} is ignored, but looks like {meant}, which can change the "
                f"result; if it is, give {_naming(meant, header)}",
                "unread_near_miss",
            )
        elif layout.volume and "usage_unit" not in seen.found and seen.holds_units(at):
            table.warn(
                f"the column {header!r} holds units of water, but is not read; if they are the "
                f"use's, give {_naming('usage_unit', header)}, and if not, "
                f"--ignore {shell_word(header)}",
                "unread_water",
            )


def _is_water(seen: Recognition, layout: Layout, place: int, header: str) -> bool:
    """Water has no bearing on a ledger or a claim."""
    bills = layout.dated or layout.volume is not None
    return bills and names_water(header) and (holds_numbers(seen, place) or not seen.values(place))


def _naming(column: str, header: str) -> str:
    return f"--column {shell_word(f'{column}={header}')}"
