"""A district's inputs, in enough detail to draw its forms."""

from collections.abc import Sequence
from datetime import date
from pathlib import PurePath

import attrs

import ratewell
from ratewell import RatesFile, Tariff, show
from ratewell_web._cases import failing_examples
from ratewell_web._examples import example_fee, example_quote
from ratewell_web._figures import figure_descriptions
from ratewell_web._messages import as_messages
from ratewell_web._probes import has_late_charges, has_refunds
from ratewell_web._recipes import Recipe
from ratewell_web._responses import Calculation, Column, Description
from ratewell_web._units import reading_columns, unit_of_use


def describe_loading(recipe: Recipe, server_rates: Sequence[str]) -> Description:
    """Load a request's own district or rates, and describe them."""
    tariff = recipe.load()
    illustrated = attrs.evolve(recipe, example_rates=True).load()
    description = describe(tariff, illustrated, server_rates)
    if isinstance(tariff.district.cases, RatesFile):  # a rulebook; a plugin's author runs its cases
        as_written = attrs.evolve(recipe, server_rates=(), own_rates=(), add_ons=())
        description.messages += as_messages(failing_examples(as_written.load()))
    return description


def describe(tariff: Tariff, illustrated: Tariff, server_rates: Sequence[str]) -> Description:
    """Describe a tariff. `illustrated` is the same one with made-up figures where it has none."""
    district = tariff.district

    def columns_if(wanted: bool, record: type) -> list[Column]:
        return described_columns(tariff, tariff.columns_of(record)) if wanted else []

    return Description(
        name=district.name,
        title=district.title,
        ordinance=district.ordinance,
        currency=district.currency,
        classes=dict(district.classes),
        class_column=district.class_column,
        columns=described_columns(tariff, tariff.columns),
        groups_rows=district.groups_rows,
        reading_columns=described_columns(
            tariff, reading_columns(tariff) if district.uses_readings else ()
        ),
        example=example_quote(tariff) or example_quote(illustrated),
        calculations=[
            Calculation(
                name=calculation.name,
                title=calculation.title,
                section=calculation.section,
                is_fee=calculation in district.fees,
                columns=described_columns(tariff, tariff.columns_of(calculation.record)),
                example=example_fee(tariff, calculation) or example_fee(illustrated, calculation),
            )
            for calculation in (*district.fees, *district.calculations)
        ],
        ledger_columns=columns_if(has_late_charges(illustrated), district.ledger_record),
        claim_columns=columns_if(has_refunds(illustrated), district.claim_record),
        has_tax_roll=tariff.has_tax_roll,
        own_format=district.load_rates is not None,
        server_rates=list(server_rates),
        missing=list(tariff.missing_figures(date.today())),
        figures=figure_descriptions(tariff),
        illustrative=any(figure.status == "illustrative" for figure in tariff.figures()),
        rates_template=tariff.rates_template(),
        rates_template_name=f"{district.name}-rates{PurePath(district.rates.name).suffix}",
        warnings=list(tariff.warnings),
        messages=as_messages(tariff.warnings),
    )


def described_columns(tariff: Tariff, columns: Sequence[ratewell.Column]) -> list[Column]:
    return [_column(tariff, column) for column in columns]


def _column(tariff: Tariff, column: ratewell.Column) -> Column:
    is_number = column.kind in ("number", "whole")
    unit = unit_of_use(column)
    own_columns = tariff.columns_of(column.row_record) if column.row_record else ()
    return Column(
        name=column.name,
        kind=column.kind,
        help=column.help,
        unit=column.unit,
        required=column.required,
        default=default_of(column),
        example=column.example,
        minimum=str(column.minimum) if is_number else None,
        maximum=str(column.maximum) if is_number else None,
        choices=list(column.choices),
        other_values=column.other_values,
        many=column.many,
        shared=column.shared,
        today=column.today,
        use=column.use,
        usage_unit=unit.name if unit else "",
        columns=described_columns(tariff, own_columns),
    )


def default_of(column: ratewell.Column) -> str:
    """Return what an empty cell means, as it would be typed."""
    values = column.default if isinstance(column.default, tuple) else (column.default,)
    return "; ".join(map(show, values))
