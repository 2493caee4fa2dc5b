"""`rates`: a district's figures, a file for new ones, and what such a file changes."""

from datetime import date
from decimal import Decimal
from typing import Annotated

import typer

from ratewell._rates.rates_file import RatesFile
from ratewell._records.display import count, listing
from ratewell._records.errors import FileError, InputError
from ratewell._records.figures import key_name, spelt, superseded_on
from ratewell._records.messages import FigureNote, distinct_messages, in_brief
from ratewell._records.plain import to_plain
from ratewell_api.rates import (
    FORMATS,
    raise_rates,
    rate_changes,
    rates_template,
    read_percent,
    revise_rulebook,
)
from ratewell_api.tariff import LoadOptions, Tariff, district_of
from ratewell_commands.console import say, warn
from ratewell_commands.options import DistrictName, load_and_warn
from ratewell_commands.output import Output, write_listing
from ratewell_rates.book import RateBook
from ratewell_rates.sheet import RateChange, keys_to_raise, raised
from ratewell_text.cells import read_date

_FIGURE_HEADERS = ("name", "value", "unit", "effective", "status", "source")
_CHANGE_HEADERS = ("figure", "old", "new", "percent", "unit", "effective", "change")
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
        typer.Option(metavar="NAME", help="Raise only this service, charge, figure or table."),
    ] = None,
    changes: Annotated[
        bool, typer.Option("--changes", help="Show what the --rates files change.")
    ] = False,
    rulebook: Annotated[
        bool,
        typer.Option(
            "--rulebook", help="Write the raise or the --rates into a copy of the rulebook."
        ),
    ] = False,
) -> None:
    """A district's figures; a file for new ones; or what such a file changes.

    For example: ratewell rates DISTRICT --template --on 2027-01-01 -o next.xlsx
    """
    day = read_date(on, "--on") if on else None
    modes = [template, percent is not None, changes]
    if modes.count(True) > 1:
        raise InputError("give only one of --template, --raise and --changes")
    if rulebook and (template or changes):
        raise InputError("--rulebook goes with --raise PERCENT or --rates FILE")
    if rulebook and day and percent is None:
        raise InputError("the --rates file gives its own dates; leave --on out")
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
        if day is None:
            raise InputError("--raise needs the day on which the prices start: add --on DATE")
        _write_raised(tariff, percent, day, only or [], output, as_rulebook=rulebook)
    elif rulebook:
        _write_rulebook(tariff, output)
    elif changes:
        _list_changes(tariff, day, output)
    else:
        _list_figures(tariff, district, day or date.today(), every_date, output)


def _write_template(tariff: Tariff, district: str, day: date | None, output: Output) -> None:
    file = rates_template(tariff, on=day, to=output.path, format=_format(output))
    _deliver(file, output)
    if output.path and not tariff.district.load_rates:
        reminder = "" if day else "It was given no --on DATE, so set its date. "
        say(
            f"Wrote {output.path}. {reminder}Fill it in, and check it with "
            f"`ratewell rates {district} --rates {output.path} --changes`."
        )


def _write_rulebook(tariff: Tariff, output: Output) -> None:
    if output.format or output.bom:
        raise FileError("a rulebook is TOML; leave --format and --bom out")
    _deliver(revise_rulebook(tariff, to=output.path), output)
    if output.path:
        say(f"Wrote {output.path}. Name the new resolution in its ordinance line, if there is one.")


def _write_raised(
    tariff: Tariff, percent: str, day: date, only: list[str], output: Output, *, as_rulebook: bool
) -> None:
    if as_rulebook:
        with_raise = tariff.with_rates(raise_rates(tariff, percent, on=day, only=only))
        _write_rulebook(with_raise, output)
        warn(*(warning for warning in with_raise.warnings if warning.code == "later_schedule"))
    else:
        format = _format(output)
        file = raise_rates(tariff, percent, on=day, only=only, to=output.path, format=format)
        _deliver(file, output)
    _report_raise(district_of(tariff).book, read_percent(percent), day, only, output)


def _report_raise(
    book: RateBook, change: Decimal, day: date, only: list[str], output: Output
) -> None:
    """Say how many figures a raise moved, and warn of those that it could not."""
    old_figures = []
    without_a_value = []
    for key in keys_to_raise(book, only, day):
        if figure := book.find(key, day):
            old_figures.append(figure)
        else:
            without_a_value.append(key_name(key))
    unmoved = [
        old.name
        for old in old_figures
        if change and old.value and raised(book, old, change, day).value == old.value
    ]
    _warn_that(without_a_value, "have no value, so they are left out")
    if unmoved:
        warn(f"these are the same after rounding: {', '.join(unmoved)}")
    _warn_that(
        [figure.name for figure in old_figures if superseded_on(figure) <= day],
        "are raised from values that are superseded (--rates FILE gives the present ones)",
    )
    _warn_that(
        [figure.name for figure in old_figures if figure.status == "illustrative"],
        "are still illustrative",
    )
    passed_on = [key_name(key) for key, declaration in book.keys.items() if declaration.passed_on]
    if passed_on and not only:
        say(f"note: these are passed on, and so stay: {listing(passed_on, _MOST_NAMED)}")
    if change and abs(change) < _LIKE_A_FRACTION:
        meant = spelt(change.scaleb(2))
        warn(f"this is {change}%, less than 1%; for {meant}%, write --raise {meant}")
    where = f", in {output.path}" if output.path else ""
    changed = count(len(old_figures) - len(unmoved), "figure")
    say(f"{changed} changed by {change}% from {day}{where}.")


def _warn_that(figure_names: list[str], remark: str) -> None:
    if figure_names:
        warn(f"these {remark}: {listing(figure_names, _MOST_NAMED)}")


def _format(output: Output) -> str | None:
    """Return the format asked for by option, and refuse options that a rates file cannot follow."""
    if output.format not in (None, *FORMATS):
        raise FileError(f"a rates file is written as {', '.join(FORMATS)}; not {output.format}")
    is_named_csv = output.path is not None and output.path.suffix.lower() in (".csv", ".tsv")
    if output.bom and output.format != "csv" and not is_named_csv:
        raise InputError("--bom is for CSV: add --format csv, or end the file's name in .csv")
    return output.format


def _deliver(file: RatesFile, output: Output) -> None:
    """Show a rates file that has not been saved, or give a saved one its byte-order mark."""
    if output.bom:
        output.write_csv_text(file.text)
    elif not output.path:
        output.write_text(file.text)


def _list_changes(tariff: Tariff, day: date | None, output: Output) -> None:
    changes = rate_changes(tariff, on=day)
    rows = [_change_row(change) for change in changes]
    write_listing(_CHANGE_HEADERS, rows, output, csv_in_a_pipe=True)
    changed = {change.figure for change in changes if change.new not in (None, change.old)}
    left_out = [change for change in changes if change.new is None]
    say(f"{count(len(changed), 'figure')} changed; {count(len(left_out), 'price')} left out.")


def _change_row(change: RateChange) -> list[str]:
    return [
        change.figure,
        spelt(change.old),
        spelt(change.new),
        spelt(change.percent),
        change.unit,
        str(change.effective or ""),
        _in_a_word(change),
    ]


def _in_a_word(change: RateChange) -> str:
    if change.new is None:
        return "missing" if change.old is None else "not changed"
    if change.old is None:
        return "added"
    return "the same" if change.new == change.old else "changed"


def _list_figures(
    tariff: Tariff, district: str, day: date, every_date: bool, output: Output
) -> None:
    district_of(tariff).book.check_has_begun(day, district)
    figures = tariff.figures(None if every_date else day)
    missing = tariff.missing_figures(day)
    entries = [to_plain(figure) for figure in figures]
    entries += [{"name": name, "status": "missing"} for name in missing]
    rows = [[entry.get(header, "") for header in _FIGURE_HEADERS] for entry in entries]
    write_listing(_FIGURE_HEADERS, rows, output, csv_in_a_pipe=True)
    notes = [note for figure in figures for since, note in figure.notes if since <= day]
    for note in distinct_messages(notes):
        if isinstance(note, FigureNote):
            say(f"note: {in_brief(note.beginning, note.figures)}")
        else:
            say(f"note: {note}")
    if missing:
        say(
            f"Missing on {day}: {count(len(missing), 'figure')}. `ratewell rates {district} "
            f"--template --on {day} -o rates.xlsx` writes a spreadsheet for them."
        )
