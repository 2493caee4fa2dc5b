"""A district's figures beside proposed ones, with what the guards say of each."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from pydantic import BaseModel, Field

import ratewell
from ratewell import RatesError, Tariff
from ratewell_web._file_responses import Download
from ratewell_web._forms import RatesForm
from ratewell_web._messages import as_message
from ratewell_web._responses import Day, Figure, Message, Number
from ratewell_web._tables import download


class RateRow(BaseModel):
    figure: str
    meaning: str = ""
    unit: str
    role: str = Field(default="price", description="price, limit, fee or constant.")
    kind: str = "number"
    value: str | None
    effective: Day | None
    status: str | None
    missing: bool = False
    superseded: bool = False
    percent: Number | None = Field(default=None, description="The change that is proposed.")


class Remark(Message):
    text: str
    figures: list[str]
    is_error: bool


class RateGrid(BaseModel):
    editable: bool = Field(description="False where the rates are a whole file, as in OWRS.")
    figures: list[RateRow] = Field(description="As they stand without `proposed`.")
    remarks: list[Remark]
    checked: bool = Field(default=True, description="`proposed` could be read, so guards ran.")
    given: list[Figure] = Field(
        default=[],
        description="What `proposed` gives, if a rates table could say all of it: a TOML file "
        "may also end a figure or attach a note.",
    )
    raised: dict[str, str] = Field(default={}, description="With `raise_by`: each new price.")
    template_file: Download | None


def rates(tariff: Tariff, form: RatesForm) -> RateGrid:
    """List the figures in effect on a day, and what a proposed file or a raise would change."""
    if tariff.district.load_rates is not None:
        return RateGrid(
            editable=False,
            figures=list(_own_format_rows(tariff)),
            remarks=list(_warnings(tariff)),
            template_file=_template(tariff, form, None),
        )
    grid = RateGrid(
        editable=True,
        figures=list(_rows(tariff, form.on)),
        remarks=list(_warnings(tariff)),
        template_file=_template(tariff, form, "xlsx"),
    )
    if form.proposed is not None:
        try:
            _add_proposal(grid, tariff, tariff.with_rates(form.proposed.as_rates()), form.on)
        except RatesError as error:
            grid.checked = False
            grid.remarks = list(_errors(error))
    if form.raise_by:
        _add_raise(grid, tariff, form.raise_by, form.on or "")
    return grid


def _template(tariff: Tariff, form: RatesForm, format: str | None) -> Download | None:
    if not form.template:
        return None
    file = ratewell.rates_template(tariff, on=form.on, format=format)
    return download(file.name, file.content)


def _rows(tariff: Tariff, on: str | None) -> Iterator[RateRow]:
    for row in ratewell.rate_rows(tariff, on=on):
        yield RateRow(
            figure=row.figure,
            meaning=row.meaning,
            unit=row.unit,
            role=row.role,
            kind=row.kind,
            value=_text(row.value),
            effective=_text(row.effective),
            status=row.status,
            missing=row.missing,
            superseded=row.superseded,
        )


def _own_format_rows(tariff: Tariff) -> Iterator[RateRow]:
    for figure in tariff.figures():
        yield RateRow(
            figure=figure.name,
            unit=figure.unit,
            value=_text(figure.value),
            effective=_text(figure.effective),
            status=figure.status,
        )


def _add_proposal(grid: RateGrid, current: Tariff, proposed: Tariff, on: str | None) -> None:
    percents = {change.figure: _text(change.percent) for change in _changes(proposed, on)}
    for row in grid.figures:
        row.percent = percents.get(row.figure)
    grid.remarks = list(_warnings(proposed))

    known = set(current.figures())
    given = [figure for figure in proposed.figures() if figure not in known]
    if not any(figure.until or figure.notes or figure.effective == date.min for figure in given):
        grid.given = [
            Figure(
                name=figure.name,
                value=_text(figure.value) or "",
                unit=figure.unit,
                effective=str(figure.effective),
                status=figure.status,
                source=figure.source,
            )
            for figure in given
        ]


def _add_raise(grid: RateGrid, tariff: Tariff, percent: str, on: str) -> None:
    raised = tariff.with_rates(ratewell.raise_rates(tariff, percent, on=on))
    # A missing figure would be raised from its made-up example.
    real = {row.figure for row in grid.figures if not row.missing}
    for change in _changes(raised, on):
        if change.figure in real:
            grid.raised[change.figure] = _text(change.new) or ""


def _changes(tariff: Tariff, on: str | None) -> list[ratewell.RateChange]:
    """Return the changes that begin on the day. The user's earlier files have others."""
    day = ratewell.read_date(on, "on") if on else None
    changes = [change for change in ratewell.rate_changes(tariff, on=day) if change.effective]
    if day is None:
        return changes
    return [change for change in changes if change.effective == day]


def _warnings(tariff: Tariff) -> Iterator[Remark]:
    for warning in tariff.warnings:
        yield Remark(
            **dict(as_message(warning)),
            text=warning,
            figures=list(warning.figures),
            is_error=warning.code == "conflicting_figures",
        )


def _errors(error: RatesError) -> Iterator[Remark]:
    """Yield a remark for each figure, where the error has a line for each."""
    message = as_message(error)
    names = list(getattr(error, "figures", ()))
    lines = message.cause.splitlines()
    if len(names) != len(lines):
        yield Remark(**dict(message), text=str(error), figures=names, is_error=True)
        return
    for name, line in zip(names, lines, strict=True):
        yield Remark(code=error.code, cause=line, text=line, figures=[name], is_error=True)


def _text(value: object) -> str | None:
    if value is None:
        return None
    return f"{value:f}" if isinstance(value, Decimal) else str(value)
