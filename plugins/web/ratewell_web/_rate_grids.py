"""A district's figures beside proposed ones, with what the guards say of each."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from pydantic import BaseModel, Field

import ratewell
from ratewell import RatesError, RatesFile, Tariff
from ratewell_web._file_responses import Download
from ratewell_web._forms import RatesForm
from ratewell_web._responses import Day, Number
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


class Remark(BaseModel):
    code: str
    text: str
    figures: list[str]
    is_error: bool


class RateGrid(BaseModel):
    editable: bool = Field(description="False where the rates are a whole file, as in OWRS.")
    figures: list[RateRow] = Field(description="As they stand without `proposed`.")
    remarks: list[Remark]
    checked: bool = Field(default=True, description="`proposed` could be read, so guards ran.")
    raised: dict[str, str] = Field(default={}, description="With `raise_by`: each new price.")
    template_file: Download | None


def rates(tariff: Tariff, form: RatesForm) -> RateGrid:
    """The figures in effect on a day, and what a proposed rates file or a raise would change."""
    editable = tariff.district.load_rates is None
    file = None
    if form.template:
        file = ratewell.rates_template(tariff, on=form.on, format="xlsx" if editable else None)
    template = download(file.name, file.content) if file else None
    if not editable:
        figures = list(_own_figures(tariff))
        remarks = list(_warnings(tariff))
        return RateGrid(editable=False, figures=figures, remarks=remarks, template_file=template)
    percents, remarks = _checked(tariff, form)
    figures = [
        RateRow(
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
            percent=(percents or {}).get(row.figure),
        )
        for row in ratewell.rate_rows(tariff, on=form.on)
    ]
    raised = _raised(tariff, form.raise_by, form.on or "") if form.raise_by else {}
    real = {row.figure for row in figures if not row.missing}  # and not from the example rates
    return RateGrid(
        editable=True,
        figures=figures,
        remarks=remarks,
        checked=percents is not None,
        raised={name: value for name, value in raised.items() if name in real},
        template_file=template,
    )


def _checked(
    tariff: Tariff, form: RatesForm
) -> tuple[Mapping[str, str | None] | None, list[Remark]]:
    if form.proposed is None:
        return {}, list(_warnings(tariff))
    try:
        proposed = tariff.with_rates(form.proposed.as_rates())
    except RatesError as error:
        return None, list(_errors(error))
    changes = _changes(proposed, form.on)
    return {each.figure: _text(each.percent) for each in changes}, list(_warnings(proposed))


def _raised(tariff: Tariff, percent: str, on: str) -> dict[str, str]:
    file: RatesFile = ratewell.raise_rates(tariff, percent, on=on)
    return {each.figure: _text(each.new) or "" for each in _changes(tariff.with_rates(file), on)}


def _changes(tariff: Tariff, on: str | None) -> list[ratewell.RateChange]:
    """Those that begin on the day; the user's earlier files have changes too."""
    day = ratewell.read_date(on, "on") if on else None
    found = ratewell.rate_changes(tariff, on=day)
    return [each for each in found if each.effective and day in (None, each.effective)]


def _warnings(tariff: Tariff) -> Iterator[Remark]:
    for each in tariff.warnings:
        is_error = each.code == "conflicting_figures"
        yield Remark(code=each.code, text=each, figures=list(each.figures), is_error=is_error)


def _errors(error: RatesError) -> Iterator[Remark]:
    names, lines = getattr(error, "figures", ()), str(error).splitlines()
    if len(names) != len(lines):
        yield Remark(code=error.code, text=str(error), figures=list(names), is_error=True)
        return
    for name, line in zip(names, lines, strict=True):
        yield Remark(code=error.code, text=line, figures=[name], is_error=True)


def _own_figures(tariff: Tariff) -> Iterator[RateRow]:
    for each in tariff.figures():
        yield RateRow(
            figure=each.name,
            unit=each.unit,
            value=_text(each.value),
            effective=_text(each.effective),
            status=each.status,
        )


def _text(value: object) -> str | None:
    if value is None:
        return None
    return f"{value:f}" if isinstance(value, Decimal) else str(value)
