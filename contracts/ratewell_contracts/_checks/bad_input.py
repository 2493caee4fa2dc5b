"""An input that cannot be used is rejected with InputError, and never crashes a hook."""

from collections.abc import Iterator

import attrs

from ratewell import Column, Itemised, PluginError, Reading, Tariff
from ratewell_contracts._bench import Bench, Fault, Outcome
from ratewell_contracts._generation.cells import fitted
from ratewell_contracts._generation.search import size
from ratewell_contracts._inputs import Input, Row, cell_text
from ratewell_contracts._refusals import refused_under
from ratewell_contracts._verdicts import Failure

_UNHEARD_OF = "no_such_value"
_MOST_STARTS = {"bill": 24, "statement": 4, "refund": 10, "fee": 4}
_ADVICE = (
    "If the input is at fault, raise InputError(cause, column) before that line, or give the "
    "column a range or choices. If it is a fair input, mend the line."
)


def bad_input(bench: Bench) -> Iterator[Failure]:
    yield from bench.search(_crash, advice=_ADVICE)
    for subject in bench.subjects():
        if any(_crash(given, outcome) for given, outcome in subject.tried):
            continue
        crashes: dict[str, tuple[Input, Fault]] = {}
        for start in subject.varied(_MOST_STARTS[subject.blank.kind]):
            for given in _spoilt(start, bench.tariff_of(start)):
                if fault := _crash(given, bench.run(given)):
                    crashes.setdefault(fault.what.rpartition("\n")[2], (given, fault))
        yield from (bench.failure(given, fault, _ADVICE) for given, fault in crashes.values())
    yield from _unknown_class(bench)


def _crash(_: Input, outcome: Outcome) -> Fault | None:
    if isinstance(outcome, PluginError) and not refused_under(outcome):
        return Fault.of(outcome)
    return None


def _spoilt(given: Input, tariff: Tariff) -> Iterator[Input]:
    """Yield the input with each cell in turn left out, or at an extreme."""
    columns = given.columns(tariff) if given.rows else ()
    for column in columns:
        cell = given.rows[0].get(column.name)
        yield from (given.with_cell(0, column, spoilt) for spoilt in _extremes(column))
        if column.row_record and isinstance(cell, list):
            tables = _spoilt_tables(cell, tariff.columns_of(column.row_record))
            yield from (given.with_cell(0, column, spoilt) for spoilt in tables)
    if given.readings:
        tables = _spoilt_tables(list(given.readings), tariff.columns_of(Reading))
        yield from (attrs.evolve(given, readings=spoilt) for spoilt in ([], *tables))


def _spoilt_tables(rows: list[Row], columns: tuple[Column, ...]) -> Iterator[list[Row]]:
    yield rows[:1]
    for column in columns:
        yield from ([row | {column.name: cell} for row in rows] for cell in _extremes(column))


def _extremes(column: Column) -> list[str]:
    if column.kind == "table":
        return [""]
    if column.kind == "yes_no":
        return ["", "yes", "no"]
    if column.kind == "date":
        return ["", "1950-01-01", "2024-02-29", "2150-12-31"]
    if column.choices and not column.other_values:
        return ["", *column.choices[:12]]
    if column.kind in ("number", "whole"):
        return [
            "",
            *(cell_text(fitted(limit, column)) for limit in (column.minimum, column.maximum)),
        ]
    return ["", "7" if column.kind == "meter_size" else _UNHEARD_OF]


def _unknown_class(bench: Bench) -> Iterator[Failure]:
    name = bench.tariff.district.class_column
    column = next((offered for offered in bench.tariff.columns if offered.name == name), None)
    accepted = [given for given, _ in bench.subjects("bill")[0].accepted if name in given.rows[0]]
    has_classes = bench.tariff.district.classes or "classify" not in bench.tariff.default_hooks
    if column and accepted and has_classes:
        given = min(accepted, key=size).with_cell(0, column, _UNHEARD_OF)
        if isinstance(bench.run(given), Itemised):
            advice = f"Give {name} its `choices`, or raise InputError in classify."
            yield bench.failure(given, Fault("a class that does not exist is billed."), advice)
