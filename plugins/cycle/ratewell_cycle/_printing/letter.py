"""What a bill and a notice share: the heading, the address, the sum, the stub, and further pages.

Folded in three, the address shows in the window of a No. 10 envelope, or on A4 of a DL one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import attrs

from ratewell_cycle._inputs.customers import Customer
from ratewell_cycle._office import Office
from ratewell_cycle._printing.paper import GREY, PALE, Paper

MARGIN = 45.0
LINE = 11.5
NOW = "Now"

_WINDOW_LEFT, _WINDOW_WIDTH = 72.0, 228.0
_WINDOW_TOPS = {"letter": 156.0, "a4": 166.0}
_WINDOW_HEIGHT = 62.0
_SIDE_WIDTH = 208.0
_BODY_TOP = 262.0
_STUB_HEIGHT = 128.0
_HEADING_LINES = 5


class Cell(NamedTuple):
    """Text in a row of a table. With a width it wraps from `x`; with none it ends there."""

    text: str
    x: float
    width: float = 0.0
    grey: float = 0.0


@attrs.frozen(kw_only=True)
class Cover:
    """What the top and the stub of a first page say."""

    title: str
    customer: Customer
    facts: Sequence[tuple[str, str]]
    sum_name: str
    amount: str
    pay_by: str
    """A day, or `NOW`. Empty if there is nothing to pay."""
    warning: str = ""
    mark: str = ""
    """Words to write across each page."""


class Letter:
    """One customer's pages. `y` is where the last line of the body stood."""

    def __init__(self, paper: Paper, office: Office, cover: Cover) -> None:
        self.paper, self._office, self._cover = paper, office, cover
        self.left, self.right = MARGIN, paper.width - MARGIN
        paper.new_page()
        self.first_page = paper.pages
        self.y, self._bottom = _BODY_TOP, paper.height - _STUB_HEIGHT - 10
        self.address_fits = True
        self._draw_office()
        self._draw_facts()
        self._draw_address()
        self._draw_sum()

    def heading(self, text: str, right: float | None = None, *, aside: str = "") -> None:
        right = right or self.right
        self.make_room(LINE * 3 + 8)
        self.y += LINE + 8
        self.paper.text(self.left, self.y, text, 10, bold=True)
        if aside:
            room = right - self.left - self.paper.measure(text, 10, bold=True) - 12
            self.paper.right(right, self.y, self.paper.cut(aside, room, 8), 8, grey=GREY)
        self.paper.rule(self.left, right, self.y + 3.5)
        self.y += 3

    def row(self, cells: Sequence[Cell], size: float = 9, *, bold: bool = False) -> None:
        paper = self.paper
        columns = [
            paper.wrapped(cell.text, cell.width, size, bold=bold) if cell.width else [cell.text]
            for cell in cells
        ]
        for place in range(max(map(len, columns))):
            height = size + (2.5 if place == 0 else 1.5)
            self.make_room(height)
            self.y += height
            for cell, lines in zip(cells, columns, strict=True):
                if place < len(lines) and lines[place]:
                    draw = paper.text if cell.width else paper.right
                    draw(cell.x, self.y, lines[place], size, bold=bold, grey=cell.grey)

    def total(self, name: str, amount: str, right: float | None = None) -> None:
        right = right or self.right
        self.make_room(LINE + 3)
        self.paper.rule(self.left, right, self.y + 4)
        self.y += 3
        self.row([Cell(name, self.left, right - self.left - 70), Cell(amount, right)], bold=True)

    def paragraph(self, text: str, size: float = 9, *, lead: str = "") -> None:
        """Add some sentences. A `lead` is a few words in bold, in the margin beside them."""
        self.y += 4
        self.make_room(size + 2.5)
        indent = 70 if lead else 0
        if lead:
            self.paper.text(self.left, self.y + size + 2.5, lead, size, bold=True)
        self.row([Cell(text, self.left + indent, self.right - self.left - indent)], size)

    def make_room(self, height: float) -> None:
        if self.y + height <= self._bottom:
            return
        paper, cover = self.paper, self._cover
        paper.right(self.right, self._bottom + 6, "Continued on the next page", 7, grey=GREY)
        self._end_page()
        paper.new_page()
        page = paper.pages - self.first_page + 1
        account = paper.cut(cover.customer.account, 120, 9)
        paper.text(self.left, MARGIN, paper.cut(self._office.name, 250, 9, bold=True), bold=True)
        paper.right(self.right, MARGIN, f"{cover.title}, account {account}, page {page}")
        self.y, self._bottom = MARGIN + LINE, paper.height - MARGIN

    def finish(self) -> tuple[int, int]:
        """End the letter, and return its first and last page."""
        self._end_page()
        return self.first_page, self.paper.pages

    def _end_page(self) -> None:
        if self.paper.pages == self.first_page:
            self._draw_stub()
        if self._cover.mark:
            self.paper.across(self._cover.mark)

    def _draw_office(self) -> None:
        paper, office, x = self.paper, self._office, self.left
        if paper.logo_width:
            paper.logo(x, MARGIN - 8)
            x += paper.logo_width + 10
        width, y = self.right - _SIDE_WIDTH - 14 - x, MARGIN - 11
        for line in paper.wrapped(office.name, width, 13, bold=True)[:2]:
            y += 15
            paper.text(x, y, line, 13, bold=True)
        lines = [*office.address.strip().splitlines()[:3], office.phone, office.email]
        for line in list(filter(None, lines))[:_HEADING_LINES]:
            y += LINE
            paper.text(x, y + 2, paper.cut(line, width, 9), grey=GREY)

    def _draw_facts(self) -> None:
        paper, x, y = self.paper, self.right - _SIDE_WIDTH, MARGIN + 4
        paper.text(x, y, self._cover.title, 15, bold=True)
        y += 4
        for name, value in self._cover.facts:
            if value:
                paper.text(x, y + LINE, name, 8, grey=GREY)
                for line in paper.wrapped(value, _SIDE_WIDTH - 68, 9)[:2]:
                    y += LINE
                    paper.text(x + 68, y, line)

    def _draw_address(self) -> None:
        """Draw it as large as the window allows, up to ten points."""
        paper, customer = self.paper, self._cover.customer
        address = "\n".join([customer.name or f"Account {customer.account}", *customer.address])
        for size in (10, 9, 8, 7):
            lines = paper.wrapped(address, _WINDOW_WIDTH, size)
            most = int(_WINDOW_HEIGHT / (size + 2))
            if len(lines) <= most:
                break
        self.address_fits = len(lines) <= most
        for place, line in enumerate(lines[:most], start=1):
            y = _WINDOW_TOPS[self._office.paper] + place * (size + 2)
            paper.text(_WINDOW_LEFT, y, line, size)

    def _draw_sum(self) -> None:
        paper, cover, x = self.paper, self._cover, self.right - _SIDE_WIDTH
        top = _WINDOW_TOPS[self._office.paper] + 2
        paper.box(x, top, _SIDE_WIDTH, 84 if cover.warning else 72, PALE)
        paper.text(x + 12, top + 17, cover.sum_name, 10)
        paper.text(x + 12, top + 43, cover.amount, 22, bold=True)
        when = {"": "Nothing to pay", NOW: "Please pay now"}.get(cover.pay_by)
        paper.text(x + 12, top + 61, when or f"Pay by {cover.pay_by}", 10, bold=True)
        if cover.warning:
            paper.text(x + 12, top + 75, cover.warning, 8.5)

    def _draw_stub(self) -> None:
        paper, cover, office = self.paper, self._cover, self._office
        top, middle = paper.height - _STUB_HEIGHT, self.right - _SIDE_WIDTH
        paper.rule(self.left, self.right, top, dashed=True)
        if not cover.pay_by:
            paper.centred(paper.width / 2, top + 14, "There is nothing to pay.", 8, grey=GREY)
            return
        words = "Please return this part with your payment."
        paper.centred(paper.width / 2, top + 12, words, 8, grey=GREY)
        width = middle - self.left - 20
        paper.text(self.left, top + 32, "Pay to", 8, grey=GREY)
        for place, line in enumerate([office.name, *office.address.strip().splitlines()[:3]]):
            y = top + 44 + place * LINE
            paper.text(self.left, y, paper.cut(line, width, 9, bold=not place), bold=not place)
        rows = [
            ("Account", cover.customer.account),
            ("Name", cover.customer.name),
            (cover.sum_name, cover.amount),
            ("Pay by", cover.pay_by),
        ]
        y = top + 20
        for name, value in rows:
            if value:
                y += LINE + 1
                paper.text(middle, y, name, 8, grey=GREY)
                paper.right(self.right, y, paper.cut(value, _SIDE_WIDTH - 70, 9), bold=True)
        paper.text(middle, y + 22, "Amount enclosed", 8, grey=GREY)
        paper.rule(middle + 90, self.right, y + 23)
