"""The two sides' runs, put side by side."""

from collections.abc import Iterator

import polars as pl

from ratewell import InputError, Run
from ratewell_reports._notes import warnings_of_notes
from ratewell_reports._numbering import Numbering
from ratewell_reports._values import ALL


def paired(old: Run, new: Run, numbering: Numbering) -> pl.DataFrame:
    """Return the bills that both sides could price, described as they are now."""
    current = numbering.numbered(old.results.with_columns(old.rows)).rename({"total": "current"})
    proposed = numbering.numbered(new.results.with_columns(new.rows)).select(
        "row", proposed="total"
    )
    for rows, other in ((old.rows, new), (new.rows, old)):
        accounted_for = pl.concat([other.rows, other.rejects.to_series(0).alias("row")])
        if not rows.is_in(accounted_for.implode()).all():
            raise InputError("the change alters which rows share a bill, so bills cannot be paired")
    its_class = pl.col("customer_class").replace("", None).fill_null(ALL)
    return current.join(proposed, on="row", maintain_order="left").select(
        *("account", "period_start", "period_end", its_class, "usage", "usage_unit"),
        *("current", "proposed", "row"),
    )


def rejects_of(old: Run, new: Run) -> pl.DataFrame:
    """Return both sides' rejects. A bill that either side rejects is in neither."""
    row, _, _, reason, *_ = old.rejects.columns
    further = new.rejects.join(old.rejects, on=row, how="anti")
    causes = {cell: new.message_of(cell).cause for cell in further[reason].unique()}
    cause = pl.col(reason).replace(causes)
    further = further.with_columns(pl.format("under the proposal: {}", cause).alias(reason))
    return pl.concat([old.rejects, further]).sort(row, maintain_order=True)


def lines_of(run: Run, bills: pl.DataFrame, numbering: Numbering) -> pl.DataFrame:
    lines = numbering.numbered(run.lines).select("row", "code", "amount")
    return lines if bills.height == run.rows.len() else lines.join(bills, on="row", how="semi")


def remarks(old: Run, new: Run, bills: pl.DataFrame) -> Iterator[str]:
    """Yield the bills' notes: an implausible read or a repeated row is in the revenue too."""
    if bills.height and (bills["change"] == 0).all():
        yield "no bill changes under this proposal"
    yield from warnings_of_notes({"current bill": old, "proposed bill": new})
