"""One result in full: its lines, the working and the sources."""

import csv
import io
import json
import shutil
import sys
import textwrap
from collections.abc import Mapping, Sequence
from decimal import Decimal

import attrs

from ratewell._cli.console import grid, printable
from ratewell._cli.output import Output
from ratewell._records.display import decimal_text, show
from ratewell._records.items import Line
from ratewell._records.plain import to_plain
from ratewell._records.results import Answer, Bill, Itemised, Refund, Statement
from ratewell._writing.formula_guard import disarmed

_COLUMNS = ("kind", "code", "description", "quantity", "unit", "rate", "amount", "section", "value")


@attrs.frozen
class Shown:
    """A result under a heading. `labels`, such as the account, lead its rows in CSV and JSON."""

    heading: str
    result: Itemised
    labels: Mapping[str, str] = attrs.field(factory=dict)


def write_itemised(
    shown: Sequence[Shown], output: Output, *, as_list: bool = False, closing: str = ""
) -> None:
    kind = output.kind
    if kind == "table":
        pages = [_page(each) for each in shown] + [closing] * bool(closing)
        output.write_text(printable("\n\n".join(pages)) + "\n")
    elif kind == "json":
        plain = [{**each.labels, **to_plain(each.result)} for each in shown]
        output.write_text(json.dumps(plain if as_list else plain[0], indent=2) + "\n")
    else:
        header = [*shown[0].labels, *_COLUMNS]
        rows = [[*each.labels.values(), *row] for each in shown for row in _rows(each.result)]
        write_rows(header, rows, output, numbers=("quantity", "rate", "amount"))


def write_rows(
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    output: Output,
    numbers: Sequence[str] = (),
) -> None:
    """A small table of text. CSV is written without Polars, which is slow to load."""
    if output.kind == "csv":
        page = io.StringIO()
        csv.writer(page, lineterminator="\n").writerows(
            map(disarmed, row) for row in (header, *rows)
        )
        output.write_csv_text(page.getvalue())
        return
    import polars as pl

    frame = pl.DataFrame(rows, schema=dict.fromkeys(header, pl.String), orient="row")
    output.write_table(
        frame.with_columns(
            pl.col(name).replace("", None).cast(pl.Decimal(38, 2 if name == "amount" else 6))
            for name in numbers
        )
    )


def _sums(result: Itemised) -> list[tuple[str, str, Decimal]]:
    if isinstance(result, Statement):
        names = ["billed", "penalties", "discounts", "paid", *["credits"] * bool(result.credits)]
        names += ["balance", *["penalties_posted"] * bool(result.penalties_posted)]
        return [(n, n.capitalize().replace("_", " "), getattr(result, n)) for n in names]
    if isinstance(result, Answer) and not result.lines:
        return [] if result.findings else [("total", "Total", result.total)]
    if isinstance(result, Bill) and result.subtotals:
        services = [(f"subtotal_{n}", f"Subtotal, {n}", s) for n, s in result.subtotals.items()]
        return [*services, ("total", "Total", result.total)]
    parts = ["refund", "interest"] if isinstance(result, Refund) and result.interest else []
    return [(name, name.capitalize(), getattr(result, name)) for name in (*parts, "total")]


def _facts(result: Itemised) -> list[tuple[str, str, str, str, str]]:
    """Name, description, value, unit and section of each answer that is not money."""
    if isinstance(result, Answer):
        return [(f.name, f.description, show(f.value), f.unit, f.section) for f in result.findings]
    if isinstance(result, Statement):
        return [("status", f"Status on {result.as_of}", result.status, "", "")]
    if not isinstance(result, Bill):
        return []
    facts = [("period", "Period", str(result.period), "", "")] if result.period else []
    facts.append(("customer_class", "Class", result.customer_class, "", ""))
    if result.usage is not None:
        facts.append(("usage", "Usage", show(result.usage), result.usage_unit, ""))
    return facts


def _rows(result: Itemised) -> list[list[str]]:
    def row(kind: str, **cells: str) -> list[str]:
        return [kind, *(cells.get(name, "") for name in _COLUMNS[1:])]

    def line_row(line: Line) -> list[str]:
        quantity, rate, amount = map(decimal_text, (line.quantity, line.rate, line.amount))
        return [
            "line",
            line.code,
            line.description,
            quantity,
            line.unit,
            rate,
            amount,
            line.section,
            "",
        ]

    return [
        *map(line_row, result.lines),
        *(row("total", code=c, description=d, amount=str(sum_)) for c, d, sum_ in _sums(result)),
        *(
            row("finding", code=code, description=what, value=value, unit=unit, section=section)
            for code, what, value, unit, section in _facts(result)
        ),
        *(row("working", description=step.text, section=step.section) for step in result.working),
        *(row("note", description=note) for note in result.notes),
        *(row("source", description=source) for source in _sources(result)),
    ]


def _page(shown: Shown) -> str:
    result = shown.result
    facts = [
        f"{what}: " + (f"${value}" if unit == "$" else f"{value} {unit}".rstrip()) + _cited(section)
        for _, what, value, unit, section in _facts(result)
    ]
    parts = ["\n".join([shown.heading, *map(_wrapped, facts)])]
    rows = [
        [
            each.description,
            show(each.quantity),
            each.unit,
            show(each.rate),
            show(each.amount),
            each.section,
        ]
        for each in result.lines
    ]
    rows += [[name, "", "", "", show(amount), ""] for _, name, amount in _sums(result)]
    if rows:
        headers = ["Charge", "Quantity", "Unit", "Rate", "Amount", "Section"]
        parts.append(grid(headers, rows, right=("Quantity", "Rate", "Amount")))
    lists: dict[str, Sequence[str]] = {
        "Working": [step.text + _cited(step.section) for step in result.working],
        "Notes": list(result.notes),
        "Rates from": _sources(result),
    }
    for title, entries in lists.items():
        if entries:
            parts.append("\n".join([title, *(_wrapped(entry, "- ") for entry in entries)]))
    return "\n\n".join(parts)


def _sources(result: Itemised) -> list[str]:
    return list(dict.fromkeys(f"{each.source} ({each.status})" for each in result.figures))


def _cited(section: str) -> str:
    return f" [{section}]" if section else ""


def _wrapped(text: str, bullet: str = "") -> str:
    if not sys.stdout.isatty():
        return f"  {bullet}{text}"
    width = min(110, shutil.get_terminal_size().columns)
    return textwrap.fill(
        text, width, initial_indent=f"  {bullet}", subsequent_indent="    ", break_on_hyphens=False
    )
