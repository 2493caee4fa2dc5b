"""Sends a report where it was asked to go, in the format that was asked for."""

import io
import json
import os
import sys
from pathlib import Path

import polars as pl

from ratewell import FileError, InputError, write_table
from ratewell.cli import Output
from ratewell_reports._report import text
from ratewell_reports._report.document import ILLUSTRATIVE, Document

_PAGES = (".html", ".htm")


def format_for(output: Output, table: str | None) -> str:
    if output.path and output.path.suffix.lower() in _PAGES:
        if output.format or table:
            raise FileError(
                f"{output.path}: is a whole report as a page, so it takes no other format and no "
                "single table"
            )
        return "html"
    if output.path and output.path.suffix.lower() == ".pdf":
        raise FileError(f"{output.path}: write .html, and print that to PDF from a browser")
    try:
        kind = output.kind
    except FileError as error:
        cause = error.cause.replace(" in .csv,", " in .html, .csv,")
        raise FileError(cause, code=error.code, remedies=error.remedies) from None
    if kind == "json" and output.path and output.path.suffix.lower() == ".gz":
        raise FileError(f"{output.path}: a JSON report is not compressed; end the name in .json")
    return kind


def save(document: Document, path: str | os.PathLike[str], table: str | None) -> None:
    output = Output(Path(path))
    output.protect(document.basis.input_paths)
    write(document, output, table)


def write(document: Document, output: Output, table: str | None) -> None:
    kind = format_for(output, table)
    tables = dict(document.tables) if table is None else {table: _named(document, table)}
    if table is None and document.rejects.height:
        tables["rejects"] = document.rejects
    if kind == "html":
        output.write_text(as_page(document))
    elif kind == "table" and table is None:
        output.write_text(text.in_full(document, sys.stdout))
    elif kind == "json":
        output.write_text(_json(document, tables))
    else:
        output.write_table(
            {**tables, "summary": _summary(document), "provenance": document.basis.provenance}
        )


def as_page(document: Document) -> str:
    from ratewell_reports._report.page import page  # Jinja2 and pygal load only for a page

    return page(document)


def _named(document: Document, name: str) -> pl.DataFrame:
    tables = {**document.tables, **document.on_request}
    if name not in tables:
        cause = f"is not among the tables that these options give: {', '.join(tables)}"
        raise InputError(cause, "table", name)
    return tables[name]


def _summary(document: Document) -> pl.DataFrame:
    rows = [
        (document.title, document.basis.district, ""),
        *([("Rates", "illustrative", ILLUSTRATIVE)] if document.illustrative else []),
        *(("Result", "", sentence) for sentence in document.opening),
        *(("Scope", "", sentence) for sentence in document.scope),
        *document.facts,
        *((section.title, "", section.remark) for section in document.sections if section.remark),
        *(("Warning", "", cause) for cause in document.basis.causes),
    ]
    return pl.DataFrame(list(map(tuple, rows)), schema=["item", "value", "remark"], orient="row")


def _json(document: Document, tables: dict[str, pl.DataFrame]) -> str:
    heading = {
        "district": document.basis.district,
        "opening": list(document.opening),
        "scope": list(document.scope),
        "illustrative": document.illustrative,
        "summary": dict(document.summary),
        "warnings": document.basis.causes,
    }
    members = {name: json.dumps(value, default=str) for name, value in heading.items()}
    for name, frame in {**tables, "provenance": document.basis.provenance}.items():
        rows = io.BytesIO()
        write_table(frame, rows, format="json")
        members[name] = rows.getvalue().decode().rstrip()
    return "{\n" + ",\n".join(f'"{name}": {value}' for name, value in members.items()) + "\n}\n"
