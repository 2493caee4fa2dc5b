"""One result in full: its lines, the working and the sources."""

import shutil
import sys
import textwrap
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

import attrs
import typer

from ratewell._records.display import decimal_text, printable, show
from ratewell._records.items import Line
from ratewell._records.plain import to_plain
from ratewell._records.results import Answer, Bill, Explained, Itemised, Refund, Statement
from ratewell_commands.console import NOTHING_DONE, SOME_REJECTED, grid, say, warn
from ratewell_commands.output import Output, write_json, write_rows

_COLUMNS = ("kind", "code", "description", "quantity", "unit", "rate", "amount", "section", "value")
_NUMBERS = ("quantity", "rate", "amount")
_ON_A_PAGE = ("description", "quantity", "unit", "rate", "amount", "section")


@attrs.frozen
class Titled:
    """A result under a heading. `place`, its id and row in a file, leads it in CSV and JSON."""

    heading: str
    result: Itemised
    place: Mapping[str, str] = attrs.field(factory=dict)


def write_itemised(
    shown: Sequence[Titled], output: Output, *, as_list: bool = False, closing: str = ""
) -> None:
    kind = output.kind
    if kind == "table":
        pages = [_page(each) for each in shown] + [closing] * bool(closing)
        output.write_text(printable("\n\n".join(pages)) + "\n")
    elif kind == "json":
        plain = [{**each.place, **to_plain(each.result)} for each in shown]
        write_json(plain if as_list else plain[0], output)
    else:
        header = [*shown[0].place, *_COLUMNS]
        rows = [[*each.place.values(), *row] for each in shown for row in _rows(each.result)]
        write_rows(header, rows, output, numbers=_NUMBERS)


def write_explained(
    found: Sequence[Explained[Itemised]],
    title: str,
    id_column: str,
    source: str,
    output: Output,
    closing: str = "",
) -> None:
    """Results that were picked out of a file, and why any of its rows are rejected."""
    warn(*found[0].warnings)
    shown = []
    for each in found:
        rows = ", ".join(map(str, each.rows))
        if each.result:
            place = {id_column: each.id, "row": str(each.rows[0])}
            shown.append(Titled(f"{title}: {id_column} {each.id} (row {rows})", each.result, place))
        for problem in each.problems:
            row = rows if problem.index is None else each.rows[problem.index]
            say(f"rejected: {source} row {row}: {problem}")
    if shown:
        write_itemised(shown, output, as_list=isinstance(shown[0].result, Bill), closing=closing)
    if len(shown) < len(found):
        raise typer.Exit(SOME_REJECTED if shown else NOTHING_DONE)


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

    return [
        *(row("line", **_cells(line, decimal_text)) for line in result.lines),
        *(row("total", code=c, description=d, amount=str(sum_)) for c, d, sum_ in _sums(result)),
        *(
            row("finding", code=code, description=what, value=value, unit=unit, section=section)
            for code, what, value, unit, section in _facts(result)
        ),
        *(row("working", description=step.text, section=step.section) for step in result.working),
        *(row("note", description=note) for note in result.notes),
        *(row("source", description=source) for source in _sources(result)),
    ]


def _cells(line: Line, as_text: Callable[[Decimal], str]) -> dict[str, str]:
    words = {name: getattr(line, name) for name in ("code", "description", "unit", "section")}
    return words | {name: as_text(getattr(line, name)) for name in _NUMBERS}


def _page(shown: Titled) -> str:
    result = shown.result
    facts = [
        f"{what}: " + (f"${value}" if unit == "$" else f"{value} {unit}".rstrip()) + _cited(section)
        for _, what, value, unit, section in _facts(result)
    ]
    parts = ["\n".join([shown.heading, *map(_wrapped, facts)])]
    lines = [_cells(line, show) for line in result.lines]
    rows = [[cells[name] for name in _ON_A_PAGE] for cells in lines]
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
