"""What a plugin says about itself."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from ratewell._rates.lookup import Rates
from ratewell._rates.rates_file import RatesFile
from ratewell._records.figures import Figure
from ratewell._records.inputs import Claim, LedgerEntry
from ratewell._records.items import Outcome


@attrs.frozen(kw_only=True)
class Calculation:
    """A fee, or any other named question that an ordinance answers.

    `compute(request, rates)` is pure. It gets an instance of `record`, and yields lines for what
    is owed, findings for other answers, and the steps and notes that explain them.
    """

    name: str
    title: str
    section: str
    record: type
    compute: Callable[[Any, Rates], Outcome]


@attrs.frozen(kw_only=True)
class LoadedRates:
    """What a district's own `load_rates` makes of rates in a format of its own."""

    record: type
    """The input record that these rates call for."""
    document: object
    """Anything; hooks get it back as `rates.document`."""
    title: str = ""
    classes: Mapping[str, str] = attrs.field(factory=dict, hash=False)
    figures: Sequence[Figure] = ()
    """What `ratewell rates` lists. A hook cites those that it uses with `rates.cite`."""
    warnings: Sequence[str] = ()


@attrs.frozen(kw_only=True)
class District:
    """A district's name, inputs, rates and fees."""

    name: str
    """The name on the command line. It must be the entry point's name too."""
    title: str
    ordinance: str
    record: type
    """The input record: a `@record` class, as a rule extending `Account`."""
    classes: Mapping[str, str] = attrs.field(factory=dict, hash=False)
    """Each customer class, and who belongs to it."""
    rates: Path | RatesFile
    """The packaged rates file. With `load_rates`, a path is the sample for --example-rates."""
    cases: Path | RatesFile | None = None
    """Worked cases, which `ratewell check` runs."""
    example: Path | None = None
    """An accounts file, which `ratewell check` bills."""
    may_fall: bool = False
    """A bill may fall as use rises, as where a larger user pays a lower price for all of it."""
    linear_in_use: bool = False
    """Two uses that give the same lines and rates give them for every use between, with each
    quantity on a straight line. Tiers do; a cap, a rounded use or a tax on a line does not."""
    usage_unit: str = ""
    """The unit of its readings, where the record has no column of use to say."""
    fees: Sequence[Calculation] = ()
    """Calculations that end in an amount to pay."""
    calculations: Sequence[Calculation] = ()
    """All others: dates, eligibilities, units, rebates."""
    uses_readings: bool = False
    """Bills depend on the account's earlier readings."""
    groups_rows: bool = False
    """Rows with the same account and period make one bill."""
    composite_column: str | None = None
    """Rows that share a value here are priced apart and sent as one bill under that name."""
    ledger_record: type[LedgerEntry] = LedgerEntry
    claim_record: type[Claim] = Claim
    class_column: str = "customer_class"
    load_rates: Callable[[Sequence[RatesFile]], LoadedRates] | None = None
    """Reads the files given with --rates, where they are not Ratewell's TOML."""
    currency: str = "$"
    """The sign that is shown before each amount."""
    passed_on: frozenset[str] = frozenset()
    """The codes of the lines that are `passed_on`, for tables that hold only a line's code."""
    services: Mapping[str, str] = attrs.field(factory=dict, hash=False)
    """The `service` of each line that has one, by its code, for the same tables."""
    how_to_prorate: str = ""
    """Its own way, besides a `months` column, for the note on a short period to name."""
    warnings: Sequence[str] = ()
    """What the user should hear whenever it is loaded."""
    revise: Callable[[Sequence[Figure]], str] | None = None
    """For a district that is a file: returns the file's text with these figures written in."""


@attrs.frozen(kw_only=True)
class AddOn:
    """A plugin that adds to any district's `apply_adjustments` when a run names it."""

    name: str
    title: str
    record: type | None = None
    """Further input columns. The hook gets them as `extras`."""
    rates: Path | None = None
    """Its own rates file. The figures join the district's, so give them distinct names."""
