"""The report as one page of HTML, with no script and nothing to fetch."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from html import escape

import polars as pl

from ratewell_cycle._report.tables import CHECKS, MONEY, TOTAL
from ratewell_cycle._words import day_words, number

_MOST_ROWS_SHOWN = 200
_SUM_ROWS = (TOTAL, "Owed now")
_FOR_APPROVAL = "Credits, waivers, write-offs"
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1b1f23; max-width: 58rem;
  margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.6rem; margin-bottom: .2rem; }
h2 { font-size: 1.2rem; margin: 2rem 0 .4rem; border-bottom: 2px solid #1b1f23; }
h3 { font-size: 1rem; margin: 1.1rem 0 .2rem; }
h2, h3 { break-after: avoid; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { text-align: left; vertical-align: top; padding: .25rem .8rem .25rem 0;
  border-bottom: 1px solid #d8dde2; overflow-wrap: break-word; }
th { color: #56606a; font-weight: 600; font-size: .85rem; }
tr { break-inside: avoid; }
.number { text-align: right; white-space: nowrap; }
.sum td { font-weight: 700; border-top: 1px solid #1b1f23; border-bottom: 0; }
.checks td:first-child { width: 14rem; }
.lead { font-size: 1.1rem; }
.quiet { color: #56606a; }
.approval { margin-top: 1.8rem; }
@media print { body { font-size: 10pt; margin: 0; max-width: none; } }
"""


def report_page(
    *, title: str, subtitle: str, summary: str, basis: str, tables: Mapping[str, pl.DataFrame]
) -> bytes:
    parts = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}: {escape(subtitle)}</title><style>{_STYLE}</style></head><body>",
        f'<h1>{escape(title)}</h1><p class="quiet">{escape(subtitle)}</p>',
        f'<p class="lead">{escape(summary)}</p>',
    ]
    for heading, frame in tables.items():
        parts.append(f"<h2>{escape(heading)}</h2>")
        parts += _checks(frame) if heading == CHECKS else _table(frame, heading)
        if heading == _FOR_APPROVAL:
            parts.append(f'<p class="approval">Approved by {"_" * 36} on {"_" * 18}</p>')
    parts.append(f'<p class="quiet">{escape(basis)}</p></body></html>\n')
    return "\n".join(parts).encode()


def _checks(checks: pl.DataFrame) -> Iterator[str]:
    if checks.is_empty():
        yield "<p>Nothing stands out.</p>"
    for (topic,), own in checks.group_by("Check", maintain_order=True):
        yield f'<h3>{escape(topic)} ({own.height:,})</h3><table class="checks">'
        for _, account, name, detail in own.head(_MOST_ROWS_SHOWN).iter_rows():
            if account:
                whose = f'{escape(account)} <span class="quiet">{escape(name or "")}</span>'
                yield f"<tr><td>{whose}</td><td>{escape(detail)}</td></tr>"
            else:
                yield f'<tr><td colspan="2">{escape(detail)}</td></tr>'
        yield "</table>"
        yield from _rest(own.height - _MOST_ROWS_SHOWN)


def _table(frame: pl.DataFrame, heading: str) -> Iterator[str]:
    # The board approves every credit, so that list is never cut short.
    shown = frame if heading == _FOR_APPROVAL else frame.head(_MOST_ROWS_SHOWN)
    classes = [' class="number"' if kind.is_numeric() else "" for kind in frame.dtypes]
    headers = (
        f"<th{c}>{escape(name)}</th>" for c, name in zip(classes, frame.columns, strict=True)
    )
    yield f"<table><thead><tr>{''.join(headers)}</tr></thead><tbody>"
    for place, row in enumerate(shown.iter_rows(), start=1):
        texts = (_text(value, kind) for value, kind in zip(row, frame.dtypes, strict=True))
        cells = (f"<td{c}>{escape(text)}</td>" for c, text in zip(classes, texts, strict=True))
        is_sum = place == frame.height and row[0] in _SUM_ROWS
        yield ('<tr class="sum">' if is_sum else "<tr>") + "".join(cells) + "</tr>"
    yield "</tbody></table>"
    yield from _rest(frame.height - shown.height)


def _rest(left_out: int) -> Iterator[str]:
    if left_out > 0:
        yield f'<p class="quiet">The workbook has {left_out:,} more.</p>'


def _text(value: object, kind: pl.DataType) -> str:
    if isinstance(value, Decimal):
        return f"{value:,.2f}" if kind == MONEY else number(value, 2)
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, date):
        return day_words(value)
    return "" if value is None else str(value)
