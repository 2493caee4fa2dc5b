"""The `[figures]` table of a packaged rates file: which figures a district has."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Literal

import attrs
import cattrs

from ratewell._records.columns import LARGEST_NUMBER
from ratewell._records.errors import RatesError
from ratewell._records.figures import Key, Role, key_name, places_of
from ratewell._records.seasons import Season
from ratewell_text.cells import as_text
from ratewell_text.dates import parse_date
from ratewell_text.meters import parse_meter_size
from ratewell_text.numbers import MOST_PLACES, DecimalMark, parse_number

ANY_ROW = "*"

_MONEY = re.compile(r"[$¢£€]|\b(?:usd|dollars?|cents?)\b")
_FOR_EACH = re.compile(r"/|\b(?:per|an?|each|monthly|yearly)\b")
_BY_VOLUME = re.compile(r"\b(?:[hc]cf|k?gal|m3|cubic|acre.f|litre|liter)")
_RECURRING = re.compile(r"\b(?:day|month|quarter|year|bill|annual)")
_OFF_THE_BILL = re.compile(
    r"\b(?:late\b|penalt|deposit|permit|returned|rebilling|inspection|application|delinquen)"
)
_ONE_OFF = re.compile(r"connect|capacity|hook.?up|annex|impact|install|\btap\b|\bhour")
_ON_THE_BILL = re.compile(r"\b(?:bill|base|fixed|flat|minimum|(?:service|customer|meter) charge)\b")
_LIMIT = re.compile(r"\b(?:limit|tier|block|cap|allowance|allotment|[hc]cf|kgal|m3)\b")

_converter = cattrs.Converter(forbid_extra_keys=True)
_converter.register_structure_hook(Decimal, lambda value, _: Decimal(value))


@attrs.frozen(kw_only=True)
class Declaration:
    """One figure, or a table of them where the pattern has a `*`."""

    pattern: Key
    help: str
    unit: str = ""
    kind: Literal["number", "whole", "text", "date", "season"] = "number"
    minimum: Decimal = Decimal(0)
    maximum: Decimal = Decimal(LARGEST_NUMBER)
    rows: tuple[str, ...] = ()
    open: bool = False
    optional: bool = False
    meter_sizes: bool = False
    groups: tuple[str, ...] = ()
    """Further names by which a raise can pick it: its charge's, and its service's."""
    passed_on: bool = False
    """It is someone else's price, which a raise leaves alone."""
    role: Role = attrs.field()

    @role.default
    def _likely_role(self) -> Role:
        """Judge the role by the unit, and where that leaves a doubt, by the name and the help."""
        unit, words = self.unit.lower(), " ".join((*self.pattern, self.help)).lower()
        words = words.replace("_", " ")
        if not self.is_number or "%" in unit:
            return "constant"
        if not _MONEY.search(unit):
            is_time = re.match(r"day|month|year|hour", unit)
            return "limit" if _LIMIT.search(f"{unit} {words}") and not is_time else "constant"
        if _BY_VOLUME.search(unit):
            return "price"
        if _OFF_THE_BILL.search(words):
            return "fee"
        if _RECURRING.search(unit):
            return "price"
        if _ONE_OFF.search(f"{unit} {words}"):
            return "fee"
        return "price" if _FOR_EACH.search(unit) or _ON_THE_BILL.search(words) else "fee"

    @property
    def is_number(self) -> bool:
        return self.kind in ("number", "whole")

    @property
    def is_money(self) -> bool:
        return self.role in ("price", "fee")

    def matches(self, key: Key) -> bool:
        """Tell whether a key is this figure, or a row of this table."""
        return len(key) == len(self.pattern) and all(
            wanted in (ANY_ROW, part) for wanted, part in zip(self.pattern, key, strict=True)
        )

    def expected_keys(self) -> list[Key]:
        """List the keys that it names without any schedule's help."""
        if ANY_ROW not in self.pattern:
            return [self.pattern]
        return [
            tuple(row if part == ANY_ROW else part for part in self.pattern) for row in self.rows
        ]

    def respelt(self, key: Key) -> Key:
        """Return the key with any meter size in our one spelling."""
        if not self.meter_sizes:
            return key
        pairs = zip(self.pattern, key, strict=True)
        try:
            return tuple(parse_meter_size(part) if at == ANY_ROW else part for at, part in pairs)
        except ValueError as error:
            raise ValueError(f"in {key_name(key)}, the row {error}") from None

    def checked(self, value: object, mark: DecimalMark | None = None) -> Decimal | str:
        """Return the value as this figure's type. Raises ValueError with the cause."""
        if self.kind == "text":
            if not isinstance(value, str):
                raise ValueError("must be text in quotes")
            return value
        if self.kind == "date":
            return parse_date(as_text(value), "unsure").isoformat()
        if self.kind == "season":
            return str(Season.parse(as_text(value)))
        if isinstance(value, str):
            value = self._number(value.strip(), mark)
        if isinstance(value, bool) or not isinstance(value, int | Decimal):
            raise ValueError("must be a number, such as 12.50")
        number = Decimal(value)
        if not number.is_finite() or not self.minimum <= number <= self.maximum:
            raise ValueError(f"must be a number from {self.minimum:,} to {self.maximum:,}")
        if places_of(number) > MOST_PLACES:
            raise ValueError(f"has more than {MOST_PLACES} decimal places")
        if self.kind == "whole" and number != int(number):
            raise ValueError("must be a whole number")
        return number

    def _number(self, text: str, mark: DecimalMark | None) -> Decimal:
        """Read a number. A % sign is the figure's unit, or else marks a share: 35% is 0.35."""
        if "%" in self.unit:
            return parse_number(text.removesuffix("%"), mark)
        if text.endswith("%") and self.maximum == 1:
            return parse_number(text[:-1], mark).scaleb(-2)
        return parse_number(text, mark)


def read_declarations(table: object, file_name: str) -> list[Declaration]:
    """Read a packaged file's `[figures]`."""
    if not isinstance(table, Mapping):
        raise RatesError(f"{file_name}: [figures] must be a table")
    declarations = []
    for pattern, details in table.items():
        try:
            fields = {**details, "pattern": pattern.split(".")}
            declarations.append(_converter.structure(fields, Declaration))
        except (cattrs.BaseValidationError, TypeError) as error:
            causes = "; ".join(cattrs.transform_error(error, path=pattern))
            raise RatesError(
                f"{file_name}: [figures] {causes}. Write each as "
                '"name" = { help = "...", unit = "..." }, with quotes round a dotted name.'
            ) from None
    return declarations
