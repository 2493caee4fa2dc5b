"""Shows one result in full: its lines, the working and the sources."""

import shutil
import sys
import textwrap
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

import attrs
import typer

from ratewell._hooks.declarations import District
from ratewell._records.display import decimal_text, printable, show
from ratewell._records.items import Line
from ratewell._records.plain import to_plain
from ratewell._records.results import Answer, Bill, Explained, Itemised, Refund, Statement
from ratewell_commands.console import NOTHING_DONE, SOME_REJECTED, grid, say, warn, with_sign
from ratewell_commands.output import Output, write_json, write_rows

_COLUMNS = ("kind", "code", "description", "quantity", "unit", "rate", "amount", "section", "value")
_NUMBER_COLUMNS = ("quantity", "rate", "amount")
_PAGE_HEADERS = {
    "description": "Charge",
    "quantity": "Quantity",
    "unit": "Unit",
    "rate": "Rate",
    "amount": "Amount",
    "section": "Section",
}
_WIDEST_TEXT = 110


@attrs.frozen
class Titled:
    """A result under a heading. `place`, its id and row in a file, leads it in CSV and JSON."""

    heading: str
    result: Itemised
    currency: str
    place: Mapping[str, str] = attrs.field(factory=dict)


class _Sum(NamedTuple):
    """An amount that stands below the lines."""

    code: str
    description: str
    amount: Decimal


class _Fact(NamedTuple):
    """An answer that is not a charge."""

    code: str
    description: str
    value: str
    unit: str = ""
    section: str = ""


def write_itemised(
    results: Sequence[Titled], output: Output, *, as_list: bool = False, closing: str = ""
) -> None:
    """Write results as pages, JSON or a table. `as_list` is for JSON, and `closing` for pages."""
    if output.kind == "table":
        pages = [_page(titled) for titled in results]
        if closing:
            pages.append(closing)
        output.write_text(printable("\n\n".join(pages)) + "\n")
    elif output.kind == "json":
        objects = [{**titled.place, **to_plain(titled.result)} for titled in results]
        write_json(objects if as_list else objects[0], output)
    else:
        header = [*results[0].place, *_COLUMNS]
        rows = []
        for titled in results:
            for cells in _table_rows(titled.result):
                rows.append([*titled.place.values(), *(cells.get(name, "") for name in _COLUMNS)])
        write_rows(header, rows, output, numbers=_NUMBER_COLUMNS)


def write_explained(
    explanations: Sequence[Explained[Itemised]],
    district: District,
    id_column: str,
    source: str,
    output: Output,
    closing: str = "",
) -> None:
    """Write results that were picked out of a file, and say why any of their rows are rejected."""
    warn(*explanations[0].warnings)
    results = []
    for explained in explanations:
        all_rows = ", ".join(str(row) for row in explained.rows)
        if explained.result:
            heading = f"{district.title}: {id_column} {explained.id} (row {all_rows})"
            place = {id_column: explained.id, "row": str(explained.rows[0])}
            results.append(Titled(heading, explained.result, district.currency, place))
        for problem in explained.problems:
            row = all_rows if problem.index is None else explained.rows[problem.index]
            say(f"rejected: {source} row {row}: {problem}")
    if not results:
        raise typer.Exit(NOTHING_DONE)
    # An account may have several bills, but only one statement.
    are_bills = isinstance(results[0].result, Bill)
    write_itemised(results, output, as_list=are_bills, closing=closing)
    if len(results) < len(explanations):
        raise typer.Exit(SOME_REJECTED)


def _sums(result: Itemised) -> list[_Sum]:
    if isinstance(result, Statement):
        return _statement_sums(result)
    if isinstance(result, Answer) and result.findings and not result.lines:
        return []
    sums = []
    if isinstance(result, Bill):
        for service, amount in result.subtotals.items():
            sums.append(_Sum(f"subtotal_{service}", f"Subtotal, {service}", amount))
    if isinstance(result, Refund) and result.interest:
        sums.append(_Sum("refund", "Refund", result.refund))
        sums.append(_Sum("interest", "Interest", result.interest))
    sums.append(_Sum("total", "Total", result.total))
    return sums


def _statement_sums(statement: Statement) -> list[_Sum]:
    sums = [
        _Sum("billed", "Billed", statement.billed),
        _Sum("penalties", "Penalties", statement.penalties),
        _Sum("discounts", "Discounts", statement.discounts),
        _Sum("paid", "Paid", statement.paid),
    ]
    if statement.credits:
        sums.append(_Sum("credits", "Credits", statement.credits))
    if statement.refunds:
        sums.append(_Sum("refunds", "Refunds", statement.refunds))
    sums.append(_Sum("balance", "Balance", statement.balance))
    further = [
        _Sum("penalties_posted", "Penalties posted", statement.penalties_posted),
        _Sum("deposit", "Deposit held", statement.deposit),
    ]
    if statement.not_yet_due != statement.balance:
        further += [
            _Sum("not_yet_due", "Not yet due", statement.not_yet_due),
            _Sum("late_1_30", "1 to 30 days late", statement.late_1_30),
            _Sum("late_31_60", "31 to 60 days late", statement.late_31_60),
            _Sum("late_61_90", "61 to 90 days late", statement.late_61_90),
            _Sum("late_over_90", "Over 90 days late", statement.late_over_90),
        ]
    return sums + [extra for extra in further if extra.amount]


def _facts(result: Itemised) -> list[_Fact]:
    facts = []
    if isinstance(result, Answer):
        for finding in result.findings:
            value = show(finding.value)
            facts.append(
                _Fact(finding.name, finding.description, value, finding.unit, finding.section)
            )
    elif isinstance(result, Statement):
        facts.append(_Fact("status", f"Status on {result.as_of}", result.status))
    elif isinstance(result, Bill):
        if result.period:
            facts.append(_Fact("period", "Period", str(result.period)))
        facts.append(_Fact("customer_class", "Class", result.customer_class))
        if result.usage is not None:
            facts.append(_Fact("usage", "Usage", show(result.usage), result.usage_unit))
    return facts


def _sources(result: Itemised) -> list[str]:
    return list(dict.fromkeys(f"{figure.source} ({figure.status})" for figure in result.figures))


def _line_cells(line: Line, spell: Callable[[Decimal], str]) -> dict[str, str]:
    return {
        "code": line.code,
        "description": line.description,
        "quantity": spell(line.quantity),
        "unit": line.unit,
        "rate": spell(line.rate),
        "amount": spell(line.amount),
        "section": line.section,
    }


def _table_rows(result: Itemised) -> list[dict[str, str]]:
    """Return a row for each part of a result, with those of `_COLUMNS` that it fills."""
    rows = [{"kind": "line", **_line_cells(line, decimal_text)} for line in result.lines]
    for code, description, amount in _sums(result):
        rows.append(
            {"kind": "total", "code": code, "description": description, "amount": str(amount)}
        )
    for fact in _facts(result):
        rows.append({"kind": "finding", **fact._asdict()})
    for step in result.working:
        rows.append({"kind": "working", "description": step.text, "section": step.section})
    for note in result.notes:
        rows.append({"kind": "note", "description": note})
    for source in _sources(result):
        rows.append({"kind": "source", "description": source})
    return rows


def _page(titled: Titled) -> str:
    result = titled.result
    facts = [_wrapped(_fact_text(fact, titled.currency)) for fact in _facts(result)]
    paragraphs = ["\n".join([titled.heading, *facts])]
    if charges := _charges_grid(result, titled.currency):
        paragraphs.append(charges)
    lists: dict[str, Sequence[str]] = {
        "Working": [_cited(step.text, step.section) for step in result.working],
        "Notes": result.notes,
        "Rates from": _sources(result),
    }
    for title, entries in lists.items():
        if entries:
            bullets = [_wrapped(entry, bullet="- ") for entry in entries]
            paragraphs.append("\n".join([title, *bullets]))
    return "\n\n".join(paragraphs)


def _charges_grid(result: Itemised, currency: str) -> str:
    entries = [_line_cells(line, show) for line in result.lines]
    for _, description, amount in _sums(result):
        entries.append({"description": description, "amount": show(amount)})
    if not entries:
        return ""
    for cells in entries:
        cells["amount"] = with_sign(cells["amount"], currency)
    rows = [[cells.get(name, "") for name in _PAGE_HEADERS] for cells in entries]
    numbers = [_PAGE_HEADERS[name] for name in _NUMBER_COLUMNS]
    return grid(list(_PAGE_HEADERS.values()), rows, right=numbers)


def _fact_text(fact: _Fact, currency: str) -> str:
    is_money = fact.unit in ("$", currency)
    value = currency + fact.value if is_money else f"{fact.value} {fact.unit}".rstrip()
    return _cited(f"{fact.description}: {value}", fact.section)


def _cited(text: str, section: str) -> str:
    return f"{text} [{section}]" if section else text


def _wrapped(text: str, bullet: str = "") -> str:
    """Indent a line, and on a terminal wrap it."""
    if not sys.stdout.isatty():
        return f"  {bullet}{text}"
    width = min(_WIDEST_TEXT, shutil.get_terminal_size().columns)
    return textwrap.fill(
        text, width, initial_indent=f"  {bullet}", subsequent_indent="    ", break_on_hyphens=False
    )
