"""A few rows of a file in full detail: one account's results, or a small table's records."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from typing import Any, TypeVar

import attrs
import polars as pl

from ratewell._engine.batches import Task, history_of
from ratewell._engine.billing import Biller
from ratewell._engine.claims import Adjudicator
from ratewell._engine.ledger import Bookkeeper
from ratewell._engine.setup import Setup
from ratewell._files import units
from ratewell._files.formats.detection import Source
from ratewell._files.formats.raw import ROW
from ratewell._files.labels import ID
from ratewell._files.matching import Wanted
from ratewell._files.operations import Order
from ratewell._files.pipeline import Pipeline
from ratewell._files.reader import Reader, open_reader
from ratewell._files.readings import HISTORY
from ratewell._files.repeats import REPEAT_NOTE
from ratewell._files.units import UNIT
from ratewell._inputs.layout import ACCOUNT, CLAIM
from ratewell._inputs.options import ReadOptions
from ratewell._inputs.rows import Cells, RowReader
from ratewell._rates.lookup import Trail
from ratewell._records.display import listing
from ratewell._records.errors import InputError, PluginError, Problem
from ratewell._records.money import exact_arithmetic
from ratewell._records.results import Bill, Explained, Itemised, Refund, Statement

_Result = TypeVar("_Result", bound=Itemised)
_Work = Callable[[Trail, Sequence[Cells], str | None], _Result]


def explain_bills(setup: Setup, order: Order, account: str) -> list[Explained[Bill]]:
    wanted = order.wanted("accounts", setup, None, ACCOUNT)
    composite = setup.district.composite_column
    task = Task(kind="bill", read_to_read=order.read.read_to_read)
    with open_reader(order.source, wanted, order.read) as reader:
        pipeline = Pipeline(setup, reader, task, order.histories(setup))
        frame = pipeline.with_units(_rows_of(reader, pipeline.chunks(), account, composite))

    def work(trail: Trail, cell_rows: Sequence[Cells], history: str | None) -> Bill:
        biller = Biller(
            setup, trail, reader.names, reader.spellings, read_to_read=task.read_to_read
        )
        return biller.bill(biller.price(cell_rows, history_of(history)))

    found = list(_explained(setup, reader, frame, work))
    periods = [(each.id, each.result.period) for each in found if each.result]
    grouped = composite is not None and composite in frame.columns
    group_of = dict(frame.select(ROW, composite).rows()) if grouped else {}
    for at, each in enumerate(found):
        if bill := each.result:
            notes = list(bill.notes)
            if bill.period and periods.count((each.id, bill.period)) > 1:
                notes.append(REPEAT_NOTE)
            if group := group_of.get(each.rows[0]):
                notes.append(f"this goes on the composite bill to {group}")
            found[at] = attrs.evolve(each, result=attrs.evolve(bill, notes=tuple(notes)))
    return found


def explain_statement(
    setup: Setup, order: Order, account: str, as_of: date
) -> list[Explained[Statement]]:
    wanted = order.wanted("ledger", setup, setup.district.ledger_record, ACCOUNT)
    with open_reader(order.source, wanted, order.read) as reader:
        frame = units.by_id(_rows_of(reader, reader.chunks(), account))
    read = RowReader(wanted.layout, reader.names, reader.spellings).read_together

    def work(trail: Trail, cell_rows: Sequence[Cells], _: str | None) -> Statement:
        return Bookkeeper(setup, trail).statement(read(cell_rows), as_of)

    return list(_explained(setup, reader, frame, work))


def explain_refund(setup: Setup, order: Order, claim: str) -> list[Explained[Refund]]:
    wanted = order.wanted("claims", setup, setup.district.claim_record, CLAIM)
    with open_reader(order.source, wanted, order.read) as reader:
        frame = units.by_id(_rows_of(reader, reader.chunks(), claim))
    read = RowReader(wanted.layout, reader.names, reader.spellings).read_together

    def work(trail: Trail, cell_rows: Sequence[Cells], _: str | None) -> Refund:
        return Adjudicator(setup, trail).refund(read(cell_rows))

    return list(_explained(setup, reader, frame, work))


def read_records(
    setup: Setup, record: type, source: Source, role: str, account: str | None, options: ReadOptions
) -> tuple[list[Any], list[str]]:
    """A whole table as records, and its warnings. Any bad row is an error: the answer needs all.

    A table whose record has no id may hold only one account, unless `account` picks one out.
    """
    layout = setup.layout(record)
    has_id = any(column.name == "account" for column in layout.columns)
    labels = () if has_id else (attrs.evolve(ACCOUNT, required=False),)
    wanted = Wanted(role=role, layout=layout, id=None, labels=labels)
    with open_reader(source, wanted, options) as reader:
        frame, name = reader.whole(), reader.table.name
    if frame is None:
        return [], [*reader.table.warnings, f"{name}: has no rows"]
    if reader.labels:
        ids = frame["account"].drop_nulls().unique(maintain_order=True).to_list()
        if account is None and len(ids) > 1:
            raise InputError(f"{name} holds several accounts ({listing(ids, 5)}); add account=ID")
        if account is not None and account not in ids:
            absent = f"has no rows for the account {account!r}; it has {listing(ids, 5)}"
            if account.lstrip("0") in (each.lstrip("0") for each in ids):
                raise InputError(f"{name} {absent}")
            reader.table.warn(absent)
        frame = frame if account is None else frame.filter(pl.col("account") == account)
    faults = units.early_problems(units.one_row_each(frame))
    read, records = RowReader(layout, reader.names, reader.spellings).read, []
    with exact_arithmetic():
        for number, *cells in frame.select(ROW, *reader.names).iter_rows():
            try:
                if number in faults:
                    raise InputError.of(faults[number])
                records.append(read(cells))
            except InputError as error:
                raise InputError(f"{name} row {number}: {error}") from None
    return records, reader.table.warnings


def _rows_of(
    reader: Reader, chunks: Iterable[pl.DataFrame], wanted: str, composite: str | None = None
) -> pl.DataFrame:
    wanted = str(wanted).strip()
    match = pl.col(ID) == wanted
    if any(label.name == composite for label in reader.labels):
        match |= pl.col(str(composite)) == wanted
    alike = pl.col(ID).str.strip_chars_start("0").str.to_lowercase() == wanted.lstrip("0").lower()
    found, lookalikes = [], []
    for chunk in chunks:
        found.append(chunk.filter(match))
        lookalikes += chunk.filter(alike)[ID].head(1).to_list()
    if not any(frame.height for frame in found):
        assert reader.wanted.id is not None
        hint = f" (did you mean {lookalikes[0]}?)" if lookalikes else ""
        raise InputError(f"{reader.table.name} has no {reader.wanted.id.name} {wanted!r}{hint}")
    return pl.concat(found)


def _explained(
    setup: Setup, reader: Reader, frame: pl.DataFrame, work: _Work[_Result]
) -> Iterator[Explained[_Result]]:
    faults = units.early_problems(frame)
    for rows in frame.partition_by(UNIT, maintain_order=True):
        problems, result = faults.get(rows[UNIT][0], []), None
        history = rows[HISTORY][0] if HISTORY in rows.columns else None
        try:
            if not problems:
                with setup.calculating() as trail:
                    result = work(trail, rows.select(reader.names).rows(), history)
        except InputError as error:
            problems = list(error.problems)
        except PluginError as error:
            problems = [Problem(str(error))]
        yield Explained(
            id=rows[ID][0],
            rows=tuple(rows[ROW]),
            result=result,
            problems=tuple(problems),
            warnings=tuple(reader.table.warnings),
        )
