"""A report's contents, apart from any format."""

from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

import attrs
import polars as pl

from ratewell import Message, Run
from ratewell_reports._report import columns
from ratewell_reports._values import money

ILLUSTRATIVE = "These results use illustrative rates. They are not the district's charges."

IN_THE_WORKBOOK = "; the report as a workbook has them all"

_CURRENCIES = {"$": "dollars", "£": "pounds", "€": "euros"}
_MOST_BARS = 22
_MOST_REJECTS = 20


class Fact(NamedTuple):
    label: str
    value: str
    remark: str = ""


@attrs.frozen(kw_only=True)
class Bars:
    """A bar chart with a bar, or a group of them, for each label."""

    title: str
    labels: Sequence[str]
    series: Mapping[str, Sequence[Decimal | int]]
    money: bool = True
    stacked: bool = False
    upright: bool = False
    """The bars stand side by side, as years do, and all of them are drawn."""

    @property
    def most(self) -> int:
        """The number of labels that fit on half a page."""
        return len(self.labels) if self.upright else _MOST_BARS // self.bars_each

    @property
    def bars_each(self) -> int:
        return 1 if self.stacked else len(self.series)


@attrs.frozen(kw_only=True, eq=False)
class Section:
    """A table as people read it: the first `most` rows, under a title and a remark."""

    title: str
    table: pl.DataFrame
    remark: str = ""
    most: int = 50
    rest: str = ""
    """The name of the table that has the rows beyond `most`."""
    chart: Bars | None = None
    has_total: bool = False
    terms: Mapping[str, str] = attrs.field(factory=dict)
    """What the table's words mean, for the page."""
    urgent: bool = False
    """Shown on standard error when the report itself goes to a file."""

    money: Collection[str] = ()
    """Columns of amounts, beside those that every report knows by name."""
    numerals: Collection[str] = ()
    """Columns of text that line up as numbers do."""
    subheadings: Collection[int] = ()
    """The rows, counted from 0, that each begin a part of the table."""

    @property
    def numbers(self) -> list[str]:
        return [
            name
            for name, dtype in self.table.schema.items()
            if name in self.numerals or (dtype.is_numeric() and name != "percentile")
        ]

    def cells(self, most: int, currency: str = "") -> list[list[str]]:
        """Return the first rows as text, with any `currency` sign on each amount."""
        signs = {
            name: currency if columns.holds_money(name) or name in self.money else ""
            for name in self.table.columns
        }
        rows = self.table.head(most).iter_rows(named=True)
        return [
            [columns.cell(name, value, signs[name]) for name, value in row.items()] for row in rows
        ]

    def cut(self, most: int, the_rest: str = IN_THE_WORKBOOK) -> str:
        """Return a sentence that says how many rows are left out, if any are."""
        if self.table.height <= most:
            return ""
        return f"The first {most:,} of {self.table.height:,} rows{the_rest if self.rest else ''}."


@attrs.frozen(kw_only=True, eq=False)
class Basis:
    """What any report rests on."""

    district: str
    run: Run
    warnings: tuple[Message, ...]
    provenance: pl.DataFrame
    input_paths: Sequence[str]
    codes: frozenset[str]
    """The district's names for things, which the page puts into words."""
    currency: str

    def money(self, amount: Decimal, *, signed: bool = False) -> str:
        """Return an amount with the district's currency sign."""
        return money(amount, self.currency, signed=signed)

    @property
    def causes(self) -> list[str]:
        """The warnings without their remedies, which mean nothing to a report's reader."""
        return list(dict.fromkeys(warning.cause for warning in self.warnings))

    @property
    def cautions(self) -> list[str]:
        """The causes that a page shows. Our names for a file's headers are for whoever ran it."""
        shown = [warning for warning in self.warnings if warning.code != "headers_taken"]
        return list(dict.fromkeys(warning.cause for warning in shown))

    @property
    def amounts_are(self) -> str:
        return f"Amounts are in {_CURRENCIES.get(self.currency, self.currency.strip())}."


@attrs.frozen(kw_only=True, eq=False)
class Document:
    title: str
    opening: tuple[str, ...]
    """A few sentences that say the result."""
    scope: Sequence[str]
    """Sentences that say what was priced, and how."""
    facts: Sequence[Fact]
    sections: Sequence[Section]
    summary: Mapping[str, object]
    """The headline figures, for programs."""
    tables: Mapping[str, pl.DataFrame]
    """Whole tables, for programs. A format that holds only one takes the first."""
    on_request: Mapping[str, pl.DataFrame] = attrs.field(factory=dict)
    """Tables too long to put in every workbook."""
    basis: Basis

    @property
    def rejects(self) -> pl.DataFrame:
        return self.basis.run.rejects

    @property
    def illustrative(self) -> bool:
        return self.basis.run.illustrative

    @property
    def left_out(self) -> list[Section]:
        """The rejected rows, for a reader who never sees standard error."""
        if self.rejects.is_empty():
            return []
        why = self.rejects[:, :4]
        why.columns = ["row", "column", "value", "reason"]
        shown = why["reason"].head(_MOST_REJECTS)
        causes = {cell: self.basis.run.message_of(cell).cause for cell in shown}
        why = why.with_columns(pl.col("reason").replace(causes))
        remark = f"No figure in this report includes these. There are {why.height:,} in all."
        return [
            Section(
                title="Rows that could not be billed", remark=remark, table=why, most=_MOST_REJECTS
            )
        ]


def with_period(table: pl.DataFrame, *names: str) -> pl.DataFrame:
    """Return the account, any period, and those of the named columns that hold anything."""
    period = pl.format("{} to {}", "period_start", "period_end").alias("period")
    table = table.select("account", period, *names)
    return table.select(column.name for column in table if column.count())


def as_message(warning: str) -> Message:
    return warning if isinstance(warning, Message) else Message(warning)
