"""What kind of document a rates file is: TOML, or a table in a CSV file or a workbook."""

import re

import attrs

from ratewell._rates.rates_file import WORKBOOK_MARKS, RatesFile
from ratewell._records.errors import RatesError

FORMAT = 1
"""Of a TOML file and of a table."""

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls")
_TOML_LINE = re.compile(r"^[ \t]*(?:\[+ *schedule *\]|(?:format|district|schedule) *=)", re.M)
_FIGURE_HEADER = re.compile(r'(?:^|[,;\t|])[ "]*figures?[ "]*(?:$|[,;\t|])', re.M | re.I)


@attrs.frozen(kw_only=True)
class TableText:
    """A table's text, as the reader of tables found it. Rows have a spreadsheet's numbers."""

    headers: tuple[str, ...]
    rows: tuple[tuple[int, tuple[str, ...]], ...]
    separator: str = ""
    warnings: tuple[str, ...] = ()


def check_format(stated: object, file_name: str) -> None:
    if str(stated) != str(FORMAT):
        raise RatesError(
            f"{file_name}: format {stated} is not one that this Ratewell reads "
            f"(it reads format {FORMAT}); upgrade Ratewell"
        )


def is_workbook(file: RatesFile) -> bool:
    return file.packed.startswith(WORKBOOK_MARKS)


def has_figure_column(file: RatesFile) -> bool:
    return is_workbook(file) or bool(_FIGURE_HEADER.search(file.text))


def is_table(file: RatesFile) -> bool:
    """The contents decide. The name only picks the better error for a file that is neither."""
    if _TOML_LINE.search(file.text):
        return False
    named_so = file.name.lower().endswith(_TABLE_SUFFIXES)
    return bool(file.packed) or named_so or has_figure_column(file)
