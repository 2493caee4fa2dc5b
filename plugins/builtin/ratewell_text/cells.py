"""One cell's text, read as its column's type."""

import functools
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

import attrs

from ratewell._records.columns import Column
from ratewell._records.display import did_you_mean, listing
from ratewell._records.errors import CellError, InputError
from ratewell._records.money import cents
from ratewell._records.remedies import Remedy
from ratewell._records.units import convert, find_unit, same_size
from ratewell_text.alternatives import FISCAL_YEAR, MONTH, USAGE_UNIT, split_quantity
from ratewell_text.dates import DateOrder, parse_date, parse_fiscal_year, parse_month
from ratewell_text.meters import parse_meter_size
from ratewell_text.numbers import DecimalMark, parse_number

LONGEST_CELL = 10_000
PADDING = " \t\r\n\u00a0\u200b\u202f\u3000\ufeff"
SPREADSHEET_ERROR = r"^#(?:N/A|NAME\?|[A-Z/0_]+!|GETTING_DATA|FORMULA .*|MERGED .*|#+)$"

_YES = {"y", "yes", "t", "true", "1", "1.0", "x", "on"}
_NO = {"n", "no", "f", "false", "0", "0.0", "off"}
NOTHING = {"n/a", "null", "none", "na", "-", "--", "\u2014", "\u2013"}
_FLOAT_NOISE = Decimal("1e-7")
_FILLER = re.compile(r"[\s_\-,()]+")
_GAP = re.compile(r"[0-9][,\s]+[0-9]")
_NO_DOUBT = re.compile(r";|[,\s]0[0-9]")
_OTHER_CURRENCY = re.compile(r"(?<!\d)[£€¥₹]\s*|\s*[£€¥₹]$")
_MOST_CHOICES_SHOWN = 25
_BARE_MM = re.compile(r"[1-9][0-9]{1,3}(?:\.0+)?")
_size_of_choice = functools.lru_cache(maxsize=1024)(parse_meter_size)  # each quote reads them all


@attrs.frozen
class Spelling:
    """How a column writes its dates and numbers. None leaves each value to speak for itself."""

    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    days_for_months: bool = False
    """A month is given as any one of its days."""


def as_text(value: object) -> str:
    """Write a value from Python or JSON as the cell that would hold it."""
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.date().isoformat()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float):
        return f"{value:.15g}"  # the digits that a float can vouch for
    if isinstance(value, list | tuple):
        return ";".join(map(as_text, value))
    return str(value)


def read_date(value: date | str, name: str, order: DateOrder | None = None) -> date:
    """Read an option's date, in any spelling that a file may use. An error cites `name`."""
    try:
        return parse_date(as_text(value), order)
    except ValueError as error:
        raise cell_error(error, name, value) from None


def cell_error(error: ValueError, column: str, text: object, in_file: bool = False) -> InputError:
    """Give a parser's complaint its place. Only a file has options that could settle it."""
    if not isinstance(error, CellError):
        return InputError(str(error), column, text)
    remedies = error.remedies if in_file else ()
    if in_file and error.code == "unknown_code":
        remedies = (Remedy("say what your code means", "map", f"{column}:{str(text)[:60]}=VALUE"),)
    return InputError(str(error), column, text, code=error.code, remedies=remedies)


def is_blank(text: str, column: Column) -> bool:
    """Tell whether a trimmed cell holds nothing: it is empty, or says `N/A` or the like."""
    if not text:
        return True
    if text.lower() not in NOTHING or column.required:
        return False
    if column.kind == "text" and not column.choices:
        return False
    return all(text.lower() != choice.lower() for choice in column.choices)


def cell_parser(column: Column, spelling: Spelling) -> Callable[[str], object]:
    """Return a function from trimmed text to a column's value, which raises ValueError."""
    parse_value = _single_parser(column, spelling)

    def parse(text: str) -> object:
        if text[:1] == "#" and re.match(SPREADSHEET_ERROR, text):
            cause = "is a spreadsheet's error, not a value; put the cell right in the workbook"
            raise CellError(cause, "spreadsheet_error")
        return parse_value(text)

    if not column.many:
        return parse
    is_quantity = column.kind in ("number", "whole") and column.unit != "$"
    comma_is_doubtful = is_quantity and spelling.decimal != "comma"
    return lambda text: tuple(map(parse, _several(text, comma_is_doubtful)))


def _several(text: str, comma_is_doubtful: bool) -> list[str]:
    """Split a list. `410,380` may be one number or two; `5,000` is one, and so is money."""
    if comma_is_doubtful and _GAP.search(text) and not _NO_DOUBT.search(text):
        raise ValueError(
            "could be one number or several; put ; between values (410;380), "
            "and write a single one with no comma or space (1250.5)"
        )
    return [part.strip() for part in text.split(";") if part.strip()]


def in_range(number: Decimal, column: Column) -> Decimal:
    """Return the number, or raise ValueError if it is outside the column's range."""
    if number < column.minimum:
        raise ValueError(
            "cannot be negative" if column.minimum == 0 else f"must be at least {column.minimum:,}"
        )
    if number > column.maximum:
        raise ValueError(f"must be at most {column.maximum:,} {column.unit}".rstrip())
    return number


def _single_parser(column: Column, spelling: Spelling) -> Callable[[str], object]:
    if column.kind in ("number", "whole"):
        return lambda text: _number(text, column, spelling)
    if column.kind == "date":
        return lambda text: parse_date(text, spelling.dates)
    if column is MONTH:
        return lambda text: parse_month(text, spelling.dates, any_day=spelling.days_for_months)
    if column is FISCAL_YEAR:
        return parse_fiscal_year
    if column.kind == "yes_no":
        return _yes_no
    if column.choices:
        return _Chooser(column)
    return functools.partial(_meter_size, column=column) if column.kind == "meter_size" else str


def _meter_size(text: str, column: Column) -> str:
    """Read a size. Only a column that has sizes in millimetres takes one."""
    if column.unit == "mm" and _BARE_MM.fullmatch(text):
        text += " mm"
    size = parse_meter_size(text)
    is_metric = column.unit == "mm" or any(choice.endswith("mm") for choice in column.choices)
    if size.endswith("mm") and not is_metric:
        cause = 'is in millimetres; write a size in inches, such as 5/8, 1 or 1-1/2"'
        raise CellError(cause, "unknown_code")
    return size


def _number(text: str, column: Column, spelling: Spelling) -> Decimal | int:
    if not text[-1].isdecimal() and column.unit:
        number_alone, written = split_quantity(text)
        theirs, ours = find_unit(written), find_unit(column.unit)
        if theirs and ours:
            if same_size(theirs, ours):
                text = number_alone
            elif _is_a_second_quantity(column):
                quantity = parse_number(number_alone, spelling.decimal)
                return in_range(convert(quantity, theirs, ours), column)
            else:
                raise ValueError(f"is not a number of {ours.words}: it is in {theirs.words}")
        text = re.sub(rf"\s*{re.escape(column.unit)}$", "", text, flags=re.IGNORECASE)
    elif text[0].isalpha():
        text = _without_own_name(text, column)
    if column.unit == "$":  # money, in whichever currency the district has
        text = _OTHER_CURRENCY.sub("", text, count=1)
    is_choice = column.choices and not column.other_values
    if is_choice and _has_letters(text):
        raise _not_a_choice(column)
    number = in_range(parse_number(text, spelling.decimal), column)
    if column.kind == "whole":
        if number != int(number):
            raise ValueError("must be a whole number")
        if is_choice and str(int(number)) not in column.choices:
            raise _not_a_choice(column)
        return int(number)
    if column.unit == "$":
        if abs(number - cents(number)) > _FLOAT_NOISE:
            raise ValueError("has a fraction of a cent; give dollars and whole cents")
        return cents(number)
    return number


def _has_letters(text: str) -> bool:
    """Tell whether a cell has any letter but that of an exponent, as in `1E+03`."""
    return any(character.isalpha() for character in text.lower().replace("e+", ""))


def _is_a_second_quantity(column: Column) -> bool:
    """Tell a deduct meter or a budget from the use, whose column names its unit."""
    return column.kind == "number" and not column.name.startswith("usage")


def _without_own_name(text: str, column: Column) -> str:
    """Drop the name of the column from a cell: `Zone 3` in the column `zone` is 3."""
    word, _, rest = text.partition(" ")
    return rest if rest and word.lower() in column.name.split("_") else text


def _yes_no(text: str) -> bool:
    word = text.lower()
    if word not in _YES and word not in _NO:
        raise CellError("must be yes or no", "unknown_code")
    return word in _YES


class _Chooser:
    """Finds the choice that a cell means, whatever its case and spacing."""

    def __init__(self, column: Column) -> None:
        self._column = column

    @functools.cached_property
    def _by_form(self) -> dict[str, set[str]]:
        by_form: dict[str, set[str]] = {}
        for spelt in self._column.choices:
            by_form.setdefault(self._form(spelt), set()).add(spelt)
        for spelt, choice in self._column.synonyms.items():
            by_form.setdefault(self._form(spelt), {choice})
        return by_form

    def _form(self, text: str) -> str:
        if self._column.kind == "meter_size":
            with suppress(ValueError):
                return _size_of_choice(text)
        # Between digits a separator is kept, so that `1-2` is never taken for `12`.
        spaced = _FILLER.sub(" ", text.casefold()).strip()
        return re.sub(r"(?<!\d) | (?!\d)", "", spaced)

    def __call__(self, text: str) -> str:
        column = self._column
        if text in column.choices:
            return text
        matches = self._by_form.get(self._form(text), set())
        if len(matches) == 1:
            return next(iter(matches))
        if matches:
            raise ValueError(f"could mean {' or '.join(sorted(matches))}; write one exactly")
        unit = find_unit(text) if column.name == USAGE_UNIT.name else None
        if unit and unit.name in column.choices:
            return unit.name
        if column.kind == "meter_size":
            text = _meter_size(text, column)
        if column.other_values or text in column.choices:
            return text
        hint = did_you_mean(text, column.choices) if column.kind == "text" else ""
        raise _not_a_choice(column, hint)


def _not_a_choice(column: Column, hint: str = "") -> CellError:
    choices = listing(column.choices, _MOST_CHOICES_SHOWN)
    return CellError(f"must be one of {choices}{hint}", "unknown_code")
