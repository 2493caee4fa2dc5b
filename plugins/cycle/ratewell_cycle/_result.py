"""A cycle that has been run, and is ready to be written."""

import io
import os
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import IO

import attrs
import polars as pl

from ratewell import Figure, Message
from ratewell_cycle._folder.archive import write_whole, write_zip


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Cycle:
    """Every account is in one of `bills`, `held` and `not_due`. Money is in decimals."""

    summary: str
    bills: pl.DataFrame
    held: pl.DataFrame
    """`account` and `reason`, for each that was due a bill and got none."""
    not_due: pl.DataFrame
    rejects: pl.DataFrame
    """The input rows that were not taken: `file`, `row`, `account`, `reason` and `content`."""
    checks: pl.DataFrame
    """What to look at before posting: `check`, `account` and `detail`."""
    tables: Mapping[str, pl.DataFrame]
    """The whole report, by title."""
    warnings: tuple[Message, ...]
    total: Decimal
    """The sum of the amounts due on the bills."""
    figures: tuple[Figure, ...]
    """Every figure that a new charge used."""
    files: Mapping[str, bytes]
    """The folder's content, by name. A PDF that would have no page is not there."""

    @property
    def illustrative(self) -> bool:
        """Whether any bill used a made-up figure."""
        return any(figure.status == "illustrative" for figure in self.figures)

    def write(self, to: str | os.PathLike[str] | IO[bytes]) -> None:
        """Write the folder whole or not at all, and never over another.

        A name that ends in `.zip`, or an open file, gets a zip of it.
        """
        if not isinstance(to, str | os.PathLike):
            write_zip(self.files, to)
        elif Path(to).suffix.lower() == ".zip":
            packed = io.BytesIO()
            write_zip(self.files, packed)
            write_whole(packed.getvalue(), Path(to))
        else:
            write_whole(self.files, Path(to))

    def __repr__(self) -> str:
        return f"<Cycle: {self.summary}>"
