"""One bill, drawn."""

from decimal import Decimal
from itertools import pairwise

from ratewell import UNITS, Bill, Line, Period
from ratewell_cycle._billing.meters import Span
from ratewell_cycle._billing.movements import Item
from ratewell_cycle._billing.outcomes import Invoice
from ratewell_cycle._billing.premises import Bar
from ratewell_cycle._billing.setting import Setting
from ratewell_cycle._office import Office
from ratewell_cycle._printing.letter import LINE, NOW, Cell, Cover, Letter
from ratewell_cycle._printing.paper import GREY, Paper
from ratewell_cycle._records import ONE_DAY
from ratewell_cycle._words import (
    MONTHS,
    day_words,
    label,
    money,
    number,
    percent,
    period_words,
    price,
)

MADE_UP, SUPERSEDED = "MADE-UP PRICES", "SUPERSEDED PRICES"

_CHART_WIDTH, _CHART_HEIGHT = 208.0, 46.0
_WIDEST_BAR = 26.0
_MOST_READS_SHOWN = 4
_MOST_MONTHS_NAMED_BY_ONE = 9
_LONGEST_MEMO = 300
_CHARGE_HEADERS = ("Charge", "Section", "Quantity and rate", "Amount")
_COLUMN_WIDTHS = {3: (50.0, 100.0), 2: (110.0, 170.0), 1: (70.0, 120.0)}
"""The least and the most for each of those columns but the first, from the right."""
_GAP = 10.0
_MOST_LINES_AT_FULL_SIZE = 7


def price_mark(bill: Bill) -> str:
    """Return what must be written across a bill whose prices are not the district's of today."""
    if bill.illustrative:
        return MADE_UP
    return SUPERSEDED if any(note.code == "superseded_rates" for note in bill.notes) else ""


class BillDrawing:
    def __init__(self, paper: Paper, office: Office, setting: Setting, invoice: Invoice) -> None:
        self._paper, self._office, self._setting, self._invoice = paper, office, setting, invoice
        self.letter = Letter(paper, office, self._cover())

    def draw(self) -> tuple[int, int]:
        """Draw the bill, and return its first and last page."""
        invoice, letter = self._invoice, self.letter
        right, below_chart = letter.right, letter.y
        if invoice.bars:
            below_chart = self._draw_chart(invoice.bars)
            right -= _CHART_WIDTH + 24
        self._draw_account(right)
        if self._paper.pages == letter.first_page:
            letter.y = max(letter.y, below_chart)
        if any(charge.due.use is not None for charge in invoice.charges):
            self._draw_reads()
        if invoice.charges:
            self._draw_charges()
        self._draw_words()
        return letter.finish()

    def _cover(self) -> Cover:
        invoice, period = self._invoice, self._invoice.period
        title = "Bill" if invoice.charges else "Statement"
        if invoice.is_final:
            title = "Final bill"
        if invoice.is_estimated:
            title += ", estimated"
        premises = invoice.customer.premises
        past_due = invoice.past_due if invoice.past_due < invoice.amount_due else None
        marks = {price_mark(charge.bill) for charge in invoice.charges}
        return Cover(
            title=title,
            customer=invoice.customer,
            facts=[
                ("Account", invoice.customer.account),
                ("Number", invoice.reference),
                ("Mailed", day_words(self._setting.bill_date)),
                ("Service", period_words(period) if period else ""),
                ("Service address", premises[0].service_address if len(premises) == 1 else ""),
            ],
            sum_name="Amount due" if invoice.amount_due >= 0 else "In credit",
            amount=self._money(abs(invoice.amount_due)),
            pay_by=self._pay_by(),
            warning=f"{self._money(past_due)} of this is past due: pay it now" if past_due else "",
            mark=MADE_UP if MADE_UP in marks else max(marks, default=""),
        )

    def _pay_by(self) -> str:
        due_date = self._invoice.due_date
        if self._invoice.amount_due <= 0:
            return ""
        if due_date is None or due_date <= self._setting.bill_date:
            return NOW
        return day_words(due_date)

    def _draw_account(self, right: float) -> None:
        letter, invoice, movements = self.letter, self._invoice, self._invoice.movements
        letter.heading("Your account", right)
        items = [Item("Previous balance", movements.previous)]
        items += movements.payment_items
        if not movements.payment_items and movements.previous > 0:
            items.append(Item("No payment received", Decimal(0)))
        items += [*movements.adjustment_items, *movements.late_items]
        if invoice.charges:
            items.append(Item("New charges", movements.new_charges))
        for item in items:
            name = Cell(self._item_words(item), letter.left, right - letter.left - 62)
            letter.row([name, Cell(self._money(item.amount), right)])
        name_of_sum = "Amount due" if invoice.amount_due >= 0 else "Balance, in your favor"
        letter.total(name_of_sum, self._money(invoice.amount_due), right)
        statement = invoice.statement
        apart = {
            "Not included: collected by the county": statement.with_county,
            "Not included: instalments still to come": statement.to_come,
            "Deposit held": statement.deposit,
        }
        for words, amount in apart.items():
            if amount:
                name = Cell(words, letter.left, right - letter.left - 62, GREY)
                letter.row([name, Cell(self._money(amount), right, grey=GREY)])

    def _draw_chart(self, bars: list[Bar]) -> float:
        """Draw the use of a year beside the account, and return where it ends."""
        paper, right = self._paper, self.letter.right
        left, top = right - _CHART_WIDTH, self.letter.y + LINE + 8
        paper.text(left, top, "Your water use", 10, bold=True)
        aside = self._setting.unit.words
        billed, last_day = self._invoice.period, bars[-1].period.end
        if billed and last_day < billed.start:
            aside += f", to {MONTHS[last_day.month - 1]} {last_day.year}"
        if any(bar.estimated for bar in bars):
            aside += ", * estimated"
        paper.right(right, top, aside, 8, grey=GREY)
        paper.rule(left, right, top + 3.5)
        floor, most = top + 16 + _CHART_HEIGHT, max(bar.use for bar in bars)
        step = min(_WIDEST_BAR, _CHART_WIDTH / len(bars))
        for place, bar in enumerate(bars):
            middle = left + (place + 0.5) * step
            height = _CHART_HEIGHT * float(bar.use / most) if most else 0.0
            is_this_bill = billed is not None and bar.period.end in billed
            shade = 0.2 if is_this_bill else 0.72
            paper.box(middle - step * 0.36, floor - height, step * 0.72, max(height, 0.5), shade)
            figure = _brief(bar.use) + ("*" if bar.estimated else "")
            paper.centred(middle, floor - height - 2.5, figure, 6.5)
            paper.centred(middle, floor + 9, _bar_name(bar.period), 6.5, grey=GREY)
        return floor + 9

    def _item_words(self, item: Item) -> str:
        words = item.name
        if item.day and item.day != self._setting.bill_date:
            words += f", {day_words(item.day)}"
        return f"{words}: {item.memo[:_LONGEST_MEMO]}" if item.memo else words

    def _draw_reads(self) -> None:
        charges = [charge for charge in self._invoice.charges if charge.due.use is not None]
        self.letter.heading("Meter reads")
        if any(charge.spans for charge in charges):
            self._read_row("Meter", "Previous read", "Current read", "Days", "Used", is_header=True)
        for charge in charges:
            assert charge.due.use is not None
            whose = charge.premises.account if len(self._invoice.customer.premises) > 1 else ""
            spans = charge.spans
            if len(spans) > _MOST_READS_SHOWN:
                spans = _end_to_end(spans)
            for span in spans:
                days = str((span.end - span.start).days + 1)
                meter = " ".join(filter(None, [whose, span.meter]))
                self._read_row(meter, *_read_words(span), days, self._water(span.use))
            if scale := self._scale_words(spans):
                self._read_remark(scale, "")
            if charge.due.estimated_because:
                words = "Estimated from your usual use. The next read puts any difference right."
                self._read_remark(f"{whose} {words}".strip(), self._water(charge.due.use))
            elif spans[0].start < charge.due.period.start:
                words = f"Of that, for the {charge.due.period.days} days of this bill"
                self._read_remark(words, self._water(charge.due.use))

    def _read_row(
        self, meter: str, before: str, after: str, days: str, use: str, *, is_header: bool = False
    ) -> None:
        letter, grey = self.letter, GREY if is_header else 0.0
        room = letter.right - letter.left
        cells = [
            Cell(before, letter.left, room * 0.27, grey),
            Cell(after, letter.left + room * 0.28, room * 0.27, grey),
            Cell(days, letter.left + room * 0.6, grey=grey),
            Cell(meter if self._names_meters else "", letter.left + room * 0.64, room * 0.18, grey),
            Cell(use, letter.right, grey=grey),
        ]
        letter.row(cells, 7.5 if is_header else 9)

    @property
    def _names_meters(self) -> bool:
        spans = (span for charge in self._invoice.charges for span in charge.spans)
        return len(self._invoice.customer.premises) > 1 or any(span.meter for span in spans)

    def _read_remark(self, words: str, use: str) -> None:
        letter = self.letter
        remark = Cell(words, letter.left, letter.right - letter.left - 100, 0.0 if use else GREY)
        letter.row([remark, Cell(use, letter.right)], 9 if use else 8)

    def _scale_words(self, spans: list[Span]) -> str:
        """Return what a register counts in, where that is not the unit that is billed."""
        scales: dict[str, None] = {}
        for read in filter(None, (span.last for span in spans)):
            unit, multiplier = (
                UNITS.get(read.unit, self._setting.unit),
                read.multiplier or Decimal(1),
            )
            if multiplier != 1:
                scales[f"in units of {number(multiplier)} {unit.words}"] = None
            elif unit != self._setting.unit:
                scales[f"in {unit.words}"] = None
        return f"Reads are {', and '.join(scales)}." if scales else ""

    def _draw_charges(self) -> None:
        letter, charges = self.letter, self._invoice.charges
        classes = {label(charge.bill.customer_class) for charge in charges} - {"All"}
        schedule = [*sorted(classes), self._setting.tariff.district.ordinance]
        letter.heading("New charges", aside=f"Rates: {', '.join(filter(None, schedule))}")
        rows = [[self._line_cells(line) for line in charge.bill.lines] for charge in charges]
        every_row = [cells for own in rows for cells in own]
        size = 9 if len(every_row) <= _MOST_LINES_AT_FULL_SIZE else 8
        places = self._column_places([_CHARGE_HEADERS, *every_row], size)
        self._charge_row(_CHARGE_HEADERS, places, 7.5, GREY)
        for charge, own in zip(charges, rows, strict=True):
            if len(charges) > 1:
                premises, days = charge.premises, period_words(charge.due.period)
                parts = filter(None, [premises.account, premises.service_address, days])
                whose = Cell(f"Account {', '.join(parts)}", letter.left, letter.right - letter.left)
                letter.row([whose], size, bold=True)
            for cells in own:
                self._charge_row(cells, places, size)
            subtotals = charge.bill.subtotals
            if len(subtotals) > 1:
                sums = (f"{name} {self._money(total)}" for name, total in subtotals.items())
                letter.row([Cell(f"In all: {', '.join(sums)}", letter.left, 400, GREY)], 8)
        letter.total("New charges", self._money(self._invoice.movements.new_charges))

    def _line_cells(self, line: Line) -> tuple[str, ...]:
        return line.description, line.section, self._working(line), self._money(line.amount)

    def _column_places(self, rows: list[tuple[str, ...]], size: int) -> list[float]:
        """Return where each column starts. What the last three do not need goes to the first."""
        places = [self.letter.right]
        for column, (least, most) in _COLUMN_WIDTHS.items():
            needed = max(self._paper.measure(cells[column], size) for cells in rows) + _GAP + 1
            places.insert(0, places[0] - min(max(needed, least), most))
        return [self.letter.left, *places[:-1]]

    def _charge_row(
        self, texts: tuple[str, ...], places: list[float], size: float, grey: float = 0.0
    ) -> None:
        name, section, working, amount = texts
        widths = [later - place - _GAP for place, later in pairwise(places)]
        cells = [
            Cell(name, places[0], widths[0], grey),
            Cell(section, places[1], widths[1], GREY),
            Cell(working, places[2], widths[2], grey),
            Cell(amount, self.letter.right, grey=grey),
        ]
        self.letter.row(cells, size)

    def _working(self, line: Line) -> str:
        """Return enough of a line to work it out again."""
        currency = self._setting.currency
        if line.unit in ("$", currency):
            return f"{percent(line.rate)} of {self._money(line.quantity)}"
        if not line.unit and line.quantity == 1:
            return ""
        unit = line.unit
        if line.quantity == 1 and unit.endswith(("months", "years", "days", "units")):
            unit = unit.removesuffix("s")
        quantity = f"{number(line.quantity, 6)} {unit}".strip()
        return f"{quantity} at {price(line.rate, currency)}"

    def _draw_words(self) -> None:
        letter, office = self.letter, self._office
        letter.y += 5
        if self._invoice.terms:
            letter.paragraph(" ".join(self._invoice.terms), 8.5, lead="Terms")
        if office.how_to_pay and self._invoice.amount_due > 0:
            letter.paragraph(office.how_to_pay, 8.5, lead="How to pay")
        if office.message:
            letter.paragraph(office.message, 8.5, lead="Please note")

    def _water(self, use: Decimal) -> str:
        return f"{number(use, 3)} {self._setting.unit.words}"

    def _money(self, amount: Decimal) -> str:
        return money(amount, self._setting.currency)


def _read_words(span: Span) -> tuple[str, str]:
    """Return the two ends of a span: each a read with its day, or only a day."""
    if span.first and span.last:
        before, after = (
            f"{number(read.reading)} on {day_words(read.day)}" for read in (span.first, span.last)
        )
        return before, after
    days = day_words(span.start), day_words(span.end + ONE_DAY)
    if span.given and span.given.registers:
        before, after = span.given.registers
        return f"{before} on {days[0]}", f"{after} on {days[1]}"
    return days


def _end_to_end(spans: list[Span]) -> list[Span]:
    """Return one span for each meter, from its first read to its last."""
    joined: dict[str, Span] = {}
    for span in spans:
        if earlier := joined.get(span.meter):
            use = earlier.use + span.use
            span = span._replace(start=earlier.start, first=earlier.first, use=use, given=None)
        joined[span.meter] = span
    return list(joined.values())


def _bar_name(period: Period) -> str:
    """Return the month at the middle of a period, or for a long one the year in which it ends."""
    if period.months > _MOST_MONTHS_NAMED_BY_ONE:
        return str(period.end.year)
    halfway = period.start + (period.end - period.start) / 2
    return MONTHS[halfway.month - 1]


def _brief(use: Decimal) -> str:
    if use >= 10_000:
        return f"{use / 1000:,.0f}k"
    return f"{use:.0f}" if use >= 10 else number(use, 1)
