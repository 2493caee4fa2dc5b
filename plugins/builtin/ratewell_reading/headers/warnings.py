"""What a user should know of how the headers were taken, and of those that were not."""

from collections.abc import Sequence

from ratewell._records.display import listing
from ratewell._records.units import find_unit, same_size
from ratewell_reading.headers.guesses import guess_unit, guess_use, holds_numbers
from ratewell_reading.headers.recognition import Recognition
from ratewell_text.header_words import names_water, without_unit, words_of
from ratewell_text.headers import Likeness, near_miss
from ratewell_text.layout import PERIOD_COLUMNS
from ratewell_text.shell import column_option, shell_word


def warn_of_taken(seen: Recognition, given: set[str]) -> None:
    table, layout = seen.table, seen.expected.layout
    headers = {name: table.headers[at] for name, at in seen.found.items()}
    pairs = [
        f"{headers[name]!r} as {name}"
        for name, like in seen.likeness.items()
        if like < Likeness.NAME and name != seen.expected.id_name
    ]
    if seen.year is not None:
        pairs.append(f"{table.headers[seen.year]!r} as the month's year")
    if pairs:
        table.warn(f"reading {listing(pairs)}", "headers_taken")
    volume = layout.volume
    if volume and given & {"usage", "current_read"} and not given & {volume.name, "usage_unit"}:
        cure = "see --set usage_unit=UNIT"
        if (at := guess_unit(seen)) is not None:
            header = table.headers[at]
            cure = (
                f"if {header!r} has it, give {column_option('usage_unit', header)}, or else {cure}"
            )
        table.warn(f"use has no unit, so it is read as {layout.unit.words}; {cure}", "no_unit")
    for column in (each for each in seen.columns if each.name in headers.keys() - seen.likeness):
        ours, theirs = find_unit(column.unit), without_unit(headers[column.name])[1]
        if ours and theirs and not same_size(ours, theirs):
            table.warn(
                f"{headers[column.name]!r} names {theirs.words}, but --column has it read as "
                f"{ours.words}; if the header is right, give "
                + column_option("usage", headers[column.name]),
                "unit_in_doubt",
            )


def warn_of_read_dates(seen: Recognition) -> None:
    """With one row for each account, only the headers can show that its dates are reads."""
    table, found = seen.table, seen.found
    headers = [table.headers[found[name]] for name in PERIOD_COLUMNS if name in found]
    if len(set(headers)) > 1 and all("read" in words_of(header) for header in headers):
        table.warn(
            f"{headers[0]!r} and {headers[1]!r} are both billed as days of the period; if each "
            "read also opens the next period, give --read-to-read",
            "shared_read_date",
        )


def warn_of_unread(seen: Recognition, given: set[str], places: Sequence[int]) -> None:
    table, layout = seen.table, seen.expected.layout
    absent = layout.lacking(seen.columns, given)
    optional = [each for each in absent if each.help or each.name in ("multiplier", "dials")]
    use = guess_use(seen) if layout.volume in absent else {}
    for at in places:
        header, meant = table.headers[at], near_miss(table.headers[at], optional)
        ignore = f"--ignore {shell_word(header)}"
        if at in use.values():
            option = column_option(next(iter(use)), header)
            table.warn(
                f"no header is taken for the use; if it is {header!r}, give {option}",
                "unread_water",
            )
        elif at in seen.misfits:
            table.warn(
                f"the column {header!r} is not read as {seen.misfits[at]}, since its values are "
                f"something else; {ignore} says so",
                "unread_misfit",
            )
        elif _is_water(seen, at):
            table.warn(
                f"the column {header!r} names a quantity of water, but is not read. If it is "
                f"{meant or 'the use'}, give {column_option(meant or 'usage', header)}; if it "
                f"changes the use, work it into that column; or give {ignore}",
                "unread_water",
            )
        elif meant:
            table.warn(
                f"the column {header!r} is ignored, but looks like {meant}, which can change the "
                f"result; if it is, give {column_option(meant, header)}",
                "unread_near_miss",
            )
        elif layout.volume and "usage_unit" not in seen.found and seen.holds_units(at):
            table.warn(
                f"the column {header!r} holds units of water, but is not read; if they are the "
                f"use's, give {column_option('usage_unit', header)}, and if not, {ignore}",
                "unread_water",
            )


def _is_water(seen: Recognition, place: int) -> bool:
    """Water has no bearing on a ledger or a claim."""
    layout = seen.expected.layout
    if not (layout.dated or layout.volume) or not names_water(seen.table.headers[place]):
        return False
    return holds_numbers(seen, place) or not seen.values(place)
