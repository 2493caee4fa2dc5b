"""A district's inputs, in enough detail to draw its forms."""

from collections.abc import Sequence
from datetime import date
from pathlib import PurePath

import attrs

import ratewell
from ratewell import Tariff, show
from ratewell_web._examples import example_fee, example_quote
from ratewell_web._probes import has_late_charges, has_refunds
from ratewell_web._readings import reading_columns
from ratewell_web._recipes import Recipe
from ratewell_web._responses import Calculation, Column, Description


def describe_loading(recipe: Recipe, server_rates: Sequence[str]) -> Description:
    return describe(recipe.load(), attrs.evolve(recipe, example_rates=True).load(), server_rates)


def describe(tariff: Tariff, illustrated: Tariff, server_rates: Sequence[str]) -> Description:
    """`illustrated` is the same tariff with example rates, on which examples can be tried."""
    district = tariff.district

    def columns_if(wanted: bool, record: type) -> list[Column]:
        return _columns(tariff, tariff.columns_of(record)) if wanted else []

    return Description(
        name=district.name,
        title=district.title,
        ordinance=district.ordinance,
        classes=dict(district.classes),
        class_column=district.class_column,
        columns=_columns(tariff, tariff.columns),
        groups_rows=district.groups_rows,
        reading_columns=_columns(tariff, reading_columns(tariff) if district.uses_readings else ()),
        example=example_quote(illustrated),
        calculations=[
            Calculation(
                name=each.name,
                title=each.title,
                section=each.section,
                is_fee=each in district.fees,
                columns=_columns(tariff, tariff.columns_of(each.record)),
                example=example_fee(illustrated, each),
            )
            for each in (*district.fees, *district.calculations)
        ],
        ledger_columns=columns_if(has_late_charges(illustrated), district.ledger_record),
        claim_columns=columns_if(has_refunds(illustrated), district.claim_record),
        has_tax_roll=tariff.has_tax_roll,
        own_format=district.load_rates is not None,
        server_rates=list(server_rates),
        missing=list(tariff.missing_figures(date.today())),
        illustrative=any(figure.status == "illustrative" for figure in tariff.figures()),
        rates_template=tariff.rates_template(),
        rates_template_name=f"{district.name}-rates{PurePath(district.rates.name).suffix}",
        warnings=list(tariff.warnings),
    )


def _columns(tariff: Tariff, columns: Sequence[ratewell.Column]) -> list[Column]:
    return [
        Column(
            name=each.name,
            kind=each.kind,
            help=each.help,
            unit=each.unit,
            required=each.required,
            default=default_of(each),
            example=each.example,
            minimum=str(each.minimum) if each.kind in ("number", "whole") else None,
            maximum=str(each.maximum) if each.kind in ("number", "whole") else None,
            choices=list(each.choices),
            other_values=each.other_values,
            many=each.many,
            shared=each.shared,
            today=each.today,
            use=each.use,
            columns=_columns(tariff, tariff.columns_of(each.row_record)) if each.row_record else [],
        )
        for each in columns
    ]


def default_of(column: ratewell.Column) -> str:
    """What an empty cell means, as it would be typed."""
    values = column.default if isinstance(column.default, tuple) else (column.default,)
    return "; ".join(map(show, values))
