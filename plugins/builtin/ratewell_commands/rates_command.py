"""`rates`."""

import sys
from datetime import date
from decimal import Decimal
from typing import Annotated

import typer

from ratewell._rates.rates_file import RatesFile
from ratewell._records.display import count, listing
from ratewell._records.errors import FileError, InputError
from ratewell._records.figures import key_name, spelt, superseded_on
from ratewell._records.messages import FigureNote, distinct_messages, in_brief
from ratewell._records.plain import plain_value
from ratewell_api.rates import FORMATS, raise_rates, rate_changes, rates_template, read_percent
from ratewell_api.tariff import LoadOptions, Tariff, district_of
from ratewell_commands.console import say
from ratewell_commands.listing_commands import write_listing
from ratewell_commands.options import DistrictName
from ratewell_commands.output import Output
from ratewell_commands.runs import load_and_warn
from ratewell_rates.documents import is_workbook
from ratewell_rates.sheet import RateChange, keys_to_raise
from ratewell_text.cells import read_date

_MOST_NAMED = 4
_LIKE_A_FRACTION = Decimal("0.25")


def rates(
    district: DistrictName,
    options: LoadOptions,
    output: Output,
    on: Annotated[
        str | None,
        typer.Option(
            metavar="DATE", help="The day to show (default: today), or on which new values start."
        ),
    ] = None,
    every_date: Annotated[bool, typer.Option("--all", help="Show every date's figures.")] = False,
    template: Annotated[
        bool,
        typer.Option("--template", help="Write a rates file to fill in: .xlsx, .csv or .toml."),
    ] = False,
    percent: Annotated[
        str | None,
        typer.Option("--raise", metavar="PERCENT", help="Write the prices, raised by this much."),
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Raise this figure or table instead. Repeatable."),
    ] = None,
    changes: Annotated[
        bool, typer.Option("--changes", help="Show what the --rates files change.")
    ] = False,
) -> None:
    """A district's figures; a file for new ones; or what such a file changes.

    For example: ratewell rates DISTRICT --template --on 2027-01-01 -o next.xlsx
    """
    day = read_date(on, "--on") if on else None
    if sum([template, percent is not None, changes]) > 1:
        raise InputError("give only one of --template, --raise and --changes")
    if only and percent is None:
        raise InputError("--only goes with --raise PERCENT")
    if changes and not options.get("rates"):
        raise InputError("--changes needs the file to look at: add --rates FILE")
    if template and not options.get("rates"):
        options["example_rates"] = True  # a district with no rates of its own shows its sample
    tariff = load_and_warn(district, options)
    if template:
        _write_template(tariff, district, day, output)
    elif percent is not None:
        _write_raised(tariff, percent, day, only or [], output)
    elif changes:
        _list_changes(tariff, day, output)
    else:
        _list_figures(tariff, district, day or date.today(), every_date, output)


def _write_template(tariff: Tariff, district: str, day: date | None, output: Output) -> None:
    file = rates_template(tariff, on=day, to=output.path, format=_format(output))
    _show_unless_saved(file, output)
    if output.path and not tariff.district.load_rates:
        first = "" if day else "It was given no --on DATE, so set its date. "
        say(
            f"Wrote {output.path}. {first}Fill it in, and check it with "
            f"`ratewell rates {district} --rates {output.path} --changes`."
        )


def _write_raised(
    tariff: Tariff, percent: str, day: date | None, only: list[str], output: Output
) -> None:
    if day is None:
        raise InputError("--raise needs the day on which the prices start: add --on DATE")
    file = raise_rates(tariff, percent, on=day, only=only, to=output.path, format=_format(output))
    _show_unless_saved(file, output)
    book = district_of(tariff).book
    olds = {key_name(key): book.find(key, day) for key in keys_to_raise(book, only, day)}
    found = [each for each in olds.values() if each]
    for names, remark in (
        ([name for name, old in olds.items() if not old], "have no value, so they are left out"),
        (
            [each.name for each in found if superseded_on(each) <= day],
            "are raised from values that are superseded (--rates FILE gives the present ones)",
        ),
        ([each.name for each in found if each.status == "illustrative"], "are still illustrative"),
    ):
        if names:
            say(f"warning: these {remark}: {listing(names, _MOST_NAMED)}")
    change = read_percent(percent)
    if 0 < abs(change) < _LIKE_A_FRACTION:
        meant = spelt(change.scaleb(2))
        say(f"warning: this is {change}%, less than 1%; for {meant}%, write --raise {meant}")
    where = f", in {output.path}" if output.path else ""
    say(f"{count(len(found), 'figure')} changed by {change}% from {day}{where}.")


def _format(output: Output) -> str | None:
    return output.format if output.format in FORMATS else None


def _show_unless_saved(file: RatesFile, output: Output) -> None:
    if output.path:
        return
    if not is_workbook(file):
        output.write_text(file.text)
    elif sys.stdout.isatty():
        raise FileError("a workbook cannot be shown here; add -o FILE.xlsx")
    else:
        sys.stdout.buffer.write(file.content)


def _list_changes(tariff: Tariff, day: date | None, output: Output) -> None:
    found = rate_changes(tariff, on=day)
    header = ("figure", "old", "new", "percent", "unit", "effective", "change")
    rows = [
        [
            each.figure,
            *map(spelt, (each.old, each.new, each.percent)),
            each.unit,
            str(each.effective or ""),
            _in_a_word(each),
        ]
        for each in found
    ]
    write_listing(header, rows, output, True)
    changed = {each.figure for each in found if each.new not in (None, each.old)}
    left = [each for each in found if each.new is None]
    say(f"{count(len(changed), 'figure')} changed; {count(len(left), 'price')} left out.")


def _in_a_word(change: RateChange) -> str:
    if change.new is None:
        return "missing" if change.old is None else "not changed"
    return "added" if change.old is None else "the same" if change.new == change.old else "changed"


def _list_figures(
    tariff: Tariff, district: str, day: date, every_date: bool, output: Output
) -> None:
    district_of(tariff).book.check_has_begun(day, district)
    figures, missing = tariff.figures(None if every_date else day), tariff.missing_figures(day)
    rows = [list(plain_value(figure).values()) for figure in figures]
    rows += [[name, "", "", "", "missing", ""] for name in missing]
    write_listing(("name", "value", "unit", "effective", "status", "source"), rows, output, True)
    for note in distinct_messages(
        text for each in figures for since, text in each.notes if since <= day
    ):
        if isinstance(note, FigureNote):
            say(f"note: {in_brief(note.beginning, note.figures)}")
        else:
            say(f"note: {note}")
    if missing:
        say(
            f"Missing on {day}: {count(len(missing), 'figure')}. `ratewell rates {district} "
            f"--template --on {day} -o rates.xlsx` writes a spreadsheet for them."
        )
