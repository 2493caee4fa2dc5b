"""`compare`: the same customers, billed as they are and as they would be."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Unpack

import attrs
import polars as pl

from ratewell import InputError, LoadOptions, ReadOptions, Run, Tariff, bill, load, read_date
from ratewell_reports._compare import sides, tables
from ratewell_reports._compare.result import Comparison
from ratewell_reports._compare.target import even_increase, raised, target_table
from ratewell_reports._provenance import Input, Source, inputs_of, paths_of, provenance
from ratewell_reports._values import MONEY, counted, read_amount, sum_of

_AS_GIVEN = ReadOptions()
_MOST_NOTES = 6


def compare(
    district: str | Tariff,
    accounts: Source,
    *,
    proposed: sides.RatesSource | Sequence[sides.RatesSource] = (),
    on: date | str | None = None,
    changes: Mapping[str, object] | None = None,
    current_on: date | str | None = None,
    target_revenue: Decimal | int | str | None = None,
    readings: Source | None = None,
    read: ReadOptions = _AS_GIVEN,
    read_readings: ReadOptions | None = None,
    progress: Callable[[int], None] | None = None,
    **options: Unpack[LoadOptions],
) -> Comparison:
    """Bill a table of accounts under the current rates and under a proposal.

    Args:
        proposed: rates files to lay over the current rates.
        on: on the proposed side, charge this day's rates on every bill.
        changes: on the proposed side, give these columns these values on every row.
        current_on: on the current side, charge this day's rates on every bill.
        target_revenue: find the even increase that reaches it. Given alone, that increase is the
            proposal.

    The other arguments are those of `ratewell.bill`.
    """
    on = None if on is None else read_date(on, "on", read.dates)
    current_on = None if current_on is None else read_date(current_on, "current_on", read.dates)
    changes = changes or {}
    target = None if target_revenue is None else read_amount(target_revenue, "target_revenue")
    files = sides.rates_files(proposed)
    has_proposal = bool(files or on or changes)
    if not has_proposal and target is None:
        raise InputError(
            "there is nothing to compare: give --proposed FILE, --on DATE, a column=value or "
            "--target-revenue AMOUNT"
        )
    tariff = load(district, **options)
    inputs = inputs_of(tariff, accounts, readings)
    inputs += [Input.rates("proposed rates", file) for file in files]

    def billed(side: sides.Side, overrides: Mapping[str, object]) -> Run:
        return bill(
            side.tariff,
            inputs[0].source(),
            readings=None if readings is None else inputs[1].source(),
            read=attrs.evolve(read, overrides={**read.overrides, **overrides}),
            read_readings=read_readings,
            lines=True,
            progress=progress,
        )

    old_side = new_side = sides.side_on(tariff, current_on, "current_on")
    old = new = billed(old_side, {})
    if has_proposal:
        new_side = sides.proposed_side(tariff, files, on, current_on, old.results)
        new = billed(new_side, changes)
    bills, rejects = _paired(old, new), _rejects(old, new)
    old_lines, new_lines = _lines(old, bills), _lines(new, bills)
    revenues = {"current": sum_of(bills["current"])}
    words = sides.with_changes(new_side.words, changes)
    if has_proposal:
        revenues["proposed"] = sum_of(bills["proposed"])
    elif target is not None and bills.height:
        increase = even_increase(revenues["current"], target)
        new_lines, words = raised(old_lines, increase), f"every line changed by {increase:+}%"
        bills = _totalled(bills, new_lines)
    bills = tables.with_change(bills)
    figures = tuple(dict.fromkeys((*old.figures, *new.figures)))
    settings = {"on": on, "current_on": current_on, "changes": changes, "target_revenue": target}
    warnings = (*old.warnings, *new.warnings, *new_side.warnings, *_remarks(old, new, bills))
    return Comparison(
        bills=bills,
        by_charge=tables.by_charge(old_lines, new_lines),
        target=target_table(revenues, target) if target is not None and bills.height else None,
        warnings=tuple(dict.fromkeys(warnings)),
        provenance=provenance(tariff, inputs, figures, read, settings),
        run=attrs.evolve(old, rejects=rejects, figures=figures),
        title=tariff.district.title,
        sides=(old_side.words, words),
        input_paths=paths_of(inputs),
    )


def _paired(old: Run, new: Run) -> pl.DataFrame:
    """The bills that both sides could price, described as they are now."""
    current = old.results.with_columns(old.rows).drop("notes").rename({"total": "current"})
    proposed = pl.DataFrame([new.rows, new.results["total"].alias("proposed")])
    for rows, other in ((old.rows, new), (new.rows, old)):
        accounted_for = pl.concat([other.rows, other.rejects.to_series(0).alias("row")])
        if not rows.is_in(accounted_for.implode()).all():
            raise InputError("the change alters which rows share a bill, so bills cannot be paired")
    return current.join(proposed, on="row", maintain_order="left").select(
        *("account", "period_start", "period_end", "customer_class", "usage", "usage_unit"),
        *("current", "proposed", "row"),
    )


def _rejects(old: Run, new: Run) -> pl.DataFrame:
    """A bill that either side rejects is in neither."""
    row, _, _, reason, *_ = old.rejects.columns
    further = new.rejects.join(old.rejects, on=row, how="anti")
    further = further.with_columns(pl.format("under the proposal: {}", reason).alias(reason))
    return pl.concat([old.rejects, further]).sort(row)


def _lines(run: Run, bills: pl.DataFrame) -> pl.DataFrame:
    lines = run.lines.select("row", "code", "amount")
    return lines if bills.height == run.rows.len() else lines.join(bills, on="row", how="semi")


def _totalled(bills: pl.DataFrame, lines: pl.DataFrame) -> pl.DataFrame:
    totals = lines.group_by("row").agg(pl.sum("amount").cast(MONEY))
    bills = bills.join(totals, on="row", how="left", maintain_order="left")
    return bills.with_columns(proposed=pl.col("amount").fill_null(0).cast(MONEY)).drop("amount")


def _remarks(old: Run, new: Run, bills: pl.DataFrame) -> Iterator[str]:
    """The bills' notes: an implausible read or a repeated row is in the revenue too."""
    if bills.height and (bills["change"] == 0).all():
        yield "no bill changes under this proposal"
    current, proposed = _notes(old), _notes(new)
    noted = [(note, times, "current bill") for note, times in current.items()]
    noted += [(note, n, "proposed bill") for note, n in proposed.items() if note not in current]
    for note, times, noun in noted[:_MOST_NOTES]:
        yield f"noted on {counted(times, noun)}: {note}"
    if len(noted) > _MOST_NOTES:
        yield "there are more notes; `ratewell bill` lists each bill's"


def _notes(run: Run) -> dict[str, int]:
    """Each note on its own, with its number of bills, the commonest first.

    A bill's notes are joined by semicolons, which a note may also hold. Clauses that always come
    together are therefore put together again.
    """
    clauses = (
        run.notes.with_row_index("at")
        .with_columns(pl.col("note").str.split("; ").list.unique(maintain_order=True))
        .explode("note")
        .filter(~pl.col("note").str.starts_with("illustrative rates"))
        .group_by("note", maintain_order=True)
        .agg("at", pl.sum("count"))
    )
    notes = clauses.group_by("at", maintain_order=True).agg(
        pl.col("note").str.join("; "), pl.first("count")
    )
    return dict(notes.sort("count", descending=True, maintain_order=True).drop("at").iter_rows())
