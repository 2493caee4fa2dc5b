"""A district's figures as a file to fill in, raised by a percentage, or set beside the old ones."""

import os
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Unpack

from ratewell._rates.rates_file import RatesFile
from ratewell._records.display import listing
from ratewell._records.errors import FileError, InputError, RatesError
from ratewell._records.figures import key_name
from ratewell._records.remedies import Remedy
from ratewell_api.rates_writing import Sheet, as_csv, as_workbook
from ratewell_api.tariff import DistrictSource, LoadOptions, RatesSource, Tariff, district_of, load
from ratewell_rates import sheet
from ratewell_rates.book import RateBook
from ratewell_rates.sheet import RateChange, RateRow
from ratewell_rates.template import toml_of
from ratewell_text.cells import as_text, cell_error, read_date
from ratewell_text.numbers import parse_number
from ratewell_writing.destinations import AnyPath
from ratewell_writing.staging import Staging

FORMATS = ("toml", "csv", "tsv", "xlsx")

_NOT_FOR_RATES = ("parquet", "json", "jsonl", "gz", "xls", "ods")
_LARGEST_RISE = 10_000


def rate_rows(
    district: DistrictSource, *, on: date | str | None = None, **options: Unpack[LoadOptions]
) -> tuple[RateRow, ...]:
    """Return the template's rows, with the values in effect `on` a day, or today."""
    book = _book(load(district, **options))
    return tuple(sheet.rows_on(book, _day(on) or date.today()))


def rate_changes(
    district: DistrictSource, *, on: date | str | None = None, **options: Unpack[LoadOptions]
) -> tuple[RateChange, ...]:
    """List each figure of the `rates` files beside the old one, and then the prices left alone."""
    return tuple(sheet.changes_of(_book(load(district, **options)), _day(on)))


def rates_template(
    district: DistrictSource,
    *,
    on: date | str | None = None,
    to: AnyPath | None = None,
    format: str | None = None,
    **options: Unpack[LoadOptions],
) -> RatesFile:
    """Make a rates file to fill in, for values that start `on` a day.

    `format` is toml, csv, tsv or xlsx; by default what `to` ends in, or else toml. With `to` the
    file is also written, but never over another.
    """
    if not isinstance(district, Tariff) and not options.get("rates"):
        options["example_rates"] = True  # a district with no rates of its own shows its sample
    tariff = load(district, **options)
    day = _day(on)
    format = _format(to, format)
    name = _name(tariff, to, format)
    if format == "toml":
        if tariff.district.load_rates and not to:
            own_suffix = Path(tariff.district.rates.name).suffix
            name = str(Path(name).with_suffix(own_suffix))
        return _saved(RatesFile(name, tariff.rates_template(day)), to)
    rows = sheet.rows_on(_book(tariff), day or date.today())
    return _saved(_table(Sheet(tariff.district.name, rows, day), name, format), to)


def raise_rates(
    district: DistrictSource,
    percent: Decimal | int | str,
    *,
    on: date | str,
    only: str | Sequence[str] = (),
    to: AnyPath | None = None,
    format: str | None = None,
    **options: Unpack[LoadOptions],
) -> RatesFile:
    """Make a rates file in which the prices in effect `on` a day are raised from that day.

    `only` names services, charges, figures or tables to raise in place of all the prices. A price
    that is passed on stays unless it is named, and one with no value is left out.
    `to` and `format` are as for `rates_template`.
    """
    tariff = load(district, **options)
    day = read_date(on, "on")
    format = _format(to, format)
    book = _book(tariff)
    rise = read_percent(percent)
    name = _name(tariff, to, format)
    keys = sheet.keys_to_raise(book, [only] if isinstance(only, str) else only, day)
    olds = [figure for key in keys if (figure := book.find(key, day))]
    if not keys:
        remedy = Remedy("name the figures to raise", "only", "NAME")
        raise RatesError(f"{book.district} declares no prices of its own", remedies=[remedy])
    if not olds:
        raise RatesError(
            f"there is nothing to raise: on {day}, {book.district} has no value for "
            f"{listing(list(map(key_name, keys)), 4)}",
            remedies=[Remedy("supply the present ones", "rates", "FILE")],
            code="nothing_to_raise",
        )
    news = [sheet.raised(book, old, rise, day) for old in olds]
    if format == "toml":
        return _saved(RatesFile(name, toml_of(book, news)), to)
    rows = [sheet.row_of(book, old.key, old, day) for old in olds]
    filled = Sheet(book.district, rows, day, {new.name: new for new in news})
    return _saved(_table(filled, name, format), to)


def revise_rulebook(
    rulebook: DistrictSource,
    rates: RatesSource | Sequence[RatesSource] = (),
    *,
    to: AnyPath | None = None,
) -> RatesFile:
    """Copy a rulebook, with the figures of rates files written in as further dates.

    Its comments and layout are kept. A `Tariff`'s own rates files are written in too. With `to`
    the copy is also saved, but never over another file.
    """
    tariff = load(rulebook).with_rates(rates)
    district, book = tariff.district, district_of(tariff).book
    if district.revise is None:
        raise RatesError(f"{district.name} is not a rulebook, so its figures stay in rates files")
    if to and Path(to).suffix.lower() != ".toml":
        raise FileError(f"{to}: a rulebook's name ends in .toml")
    latest = {
        (replacement.new.key, replacement.new.effective): replacement.new
        for replacement in book.replacements
    }
    if not latest:
        remedy = Remedy("write in a filled-in sheet", "rates", "FILE")
        raise RatesError("there is no new figure for the rulebook", remedies=[remedy])
    name = os.fspath(to) if to else f"{district.name}-revised.toml"
    revised = RatesFile(name, district.revise(list(latest.values())))
    load(revised)  # a copy that cannot be read, as with too many dates, is not saved
    return _saved(revised, to)


def _book(tariff: Tariff) -> RateBook:
    loaded = district_of(tariff)
    if loaded.own_rates and not loaded.book.keys:
        raise RatesError(
            f"the rates of {tariff.district.name} are a file in a format of its own, not a table "
            "of figures; edit a copy of that file",
            code="own_format",
        )
    return loaded.book


def _day(on: date | str | None) -> date | None:
    return read_date(on, "on") if on else None


def read_percent(given: Decimal | int | str) -> Decimal:
    text = as_text(given).strip().removesuffix("%")
    try:
        percent = parse_number(text, "unsure" if "," in text else None)
    except ValueError as error:
        raise cell_error(error, "percent", given) from None
    if percent <= -100 or percent > _LARGEST_RISE:
        raise InputError(f"must be above -100, and {_LARGEST_RISE:,} at most", "percent", given)
    return percent


def _format(to: AnyPath | None, format: str | None) -> str:
    by_name = Path(to).suffix.lower().removeprefix(".") if to else ""
    if format not in (None, *FORMATS) or (by_name in _NOT_FOR_RATES):
        raise FileError(f"a rates file is written as {', '.join(FORMATS)}; not {format or by_name}")
    if format and by_name in FORMATS and by_name != format:
        raise FileError(f"{to}: its name asks for {by_name}, but the format given is {format}")
    return format or (by_name if by_name in FORMATS else "toml")


def _name(tariff: Tariff, to: AnyPath | None, format: str) -> str:
    return os.fspath(to) if to else f"{tariff.district.name}-rates.{format}"


def _table(table: Sheet, name: str, format: str) -> RatesFile:
    separator = "\t" if format == "tsv" else ","
    content = as_workbook(table) if format == "xlsx" else as_csv(table, separator)
    return RatesFile.of_bytes(name, content)


def _saved(file: RatesFile, to: AnyPath | None) -> RatesFile:
    if to:
        if Path(to).is_file():
            raise RatesError(f"{to}: exists already, and may hold your figures; use another name")
        with Staging() as staging, staging.file(to) as written:
            written.write(file.content)
    return file
