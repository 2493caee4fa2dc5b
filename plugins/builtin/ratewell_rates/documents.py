"""What kind of document a rates file is: TOML, or a table in a CSV file or a workbook."""

import re

import attrs

from ratewell._rates.rates_file import WORKBOOK_MARKS, RatesFile
from ratewell._records.errors import RatesError
from ratewell._records.remedies import Remedy

FORMAT = 1
"""Of a TOML file and of a table."""

GET_A_TEMPLATE = Remedy(
    "get a table of prices to fill in",
    command="ratewell rates DISTRICT --template --on DATE -o next.xlsx",
)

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
    """Refuse a format that this release does not read."""
    if str(stated) != str(FORMAT):
        raise RatesError(
            f"{file_name}: format {stated} is not one that this Ratewell reads "
            f"(it reads format {FORMAT}); upgrade Ratewell"
        )


def is_workbook(file: RatesFile) -> bool:
    """Tell whether a file is an xlsx or xls workbook."""
    return file.packed.startswith(WORKBOOK_MARKS)


def has_figure_column(file: RatesFile) -> bool:
    """Tell whether a file may be a rates table."""
    return is_workbook(file) or bool(_FIGURE_HEADER.search(file.text))


def is_table(file: RatesFile) -> bool:
    """Tell a table from TOML by its contents. The name only picks the better error for neither."""
    if _TOML_LINE.search(file.text):
        return False
    named_so = file.name.lower().endswith(_TABLE_SUFFIXES)
    return bool(file.packed) or named_so or has_figure_column(file)
