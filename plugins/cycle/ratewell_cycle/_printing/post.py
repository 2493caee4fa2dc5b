"""All that goes in the post: one PDF of bills, and one of notices."""

from collections import Counter
from datetime import timedelta

from ratewell_cycle._billing.outcomes import Invoice, Notice
from ratewell_cycle._billing.setting import Setting
from ratewell_cycle._billing.terms import SHUT_OFF
from ratewell_cycle._inputs.customers import Customer
from ratewell_cycle._office import Office
from ratewell_cycle._printing.bill import MADE_UP, SUPERSEDED, BillDrawing, price_mark
from ratewell_cycle._printing.fonts import UNPRINTABLE, Fonts
from ratewell_cycle._printing.letter import Letter
from ratewell_cycle._printing.notice import draw_notice, pay_by
from ratewell_cycle._printing.paper import Paper
from ratewell_cycle._records import Check, Topic
from ratewell_cycle._words import count, day_words

BILLS, NOTICES = "bills.pdf", "notices.pdf"

_LEAST_DELINQUENCY_IN_CALIFORNIA = timedelta(days=60)
_MARKED = {
    MADE_UP: "made-up prices are on {}, and are marked across the page. Do not send these",
    SUPERSEDED: "prices that the district has since replaced are on {}, and are marked so",
}


class Post:
    def __init__(self, office: Office, setting: Setting) -> None:
        self._office, self._setting = office, setting
        self._fonts = Fonts(office.font)
        mailed = day_words(setting.bill_date)
        self._bills = Paper(office, self._fonts, f"Bills of {mailed}")
        self._notices = Paper(office, self._fonts, f"Notices of {mailed}")
        self._checks: dict[Check, None] = {}
        self._marks = Counter[str]()
        self._unaddressed: dict[str, None] = {}

    def add_bill(self, invoice: Invoice) -> tuple[int, int]:
        """Draw a bill, and return its first and last page."""
        drawing = BillDrawing(self._bills, self._office, self._setting, invoice)
        first, last = drawing.draw()
        self._check_address(invoice.customer, drawing.letter)
        self._marks.update({price_mark(charge.bill) for charge in invoice.charges})
        if last > first:
            detail = f"its bill is pages {first} to {last}, which go in one envelope"
            self._check(Topic.PRINTING, invoice.customer.account, detail)
        return first, last

    def add_notice(self, notice: Notice) -> None:
        office = self._office
        letter = draw_notice(self._notices, office, self._setting, notice)
        self._check_address(notice.customer, letter)
        if notice.status != SHUT_OFF:
            return
        if not office.shut_off_notice:
            detail = (
                "the office's details have no words for a shut-off notice. It should say how to "
                "ask for time, for a payment plan, or for a review"
            )
            self._check(Topic.NOTICE, "", detail)
        oldest = min(bill.last_day for bill in notice.bills)
        if pay_by(office, self._setting) - oldest < _LEAST_DELINQUENCY_IN_CALIFORNIA:
            detail = (
                "its shut-off notice runs out before it is 60 days delinquent. In California, a "
                "home's water may not be shut off so soon"
            )
            self._check(Topic.NOTICE, notice.customer.account, detail)

    def checks(self) -> list[Check]:
        office, checks = self._office, list(self._checks)
        for mark, words in _MARKED.items():
            if self._marks[mark]:
                checks.append(
                    Check(Topic.PRICES, "", words.format(count(self._marks[mark], "bill")))
                )
        checks += [Check(Topic.PRINTING, one, "it has no address") for one in self._unaddressed]
        if self._bills.pages and not (office.address and office.phone):
            detail = "the bills lack the utility's address or phone, from the office's details"
            checks.append(Check(Topic.PRINTING, "", detail))
        own_words = [office.name, office.address, office.how_to_pay, office.message]
        own_words += [office.delinquent_notice, office.lien_notice, office.shut_off_notice]
        for words in (*own_words, self._setting.currency):
            if not self._fonts.can_print(words):
                checks.append(Check(Topic.PRINTING, "", _unprintable(words)))
        return checks

    def files(self) -> dict[str, bytes]:
        papers = {BILLS: self._bills, NOTICES: self._notices}
        return {name: paper.content() for name, paper in papers.items() if paper.pages}

    def _check_address(self, customer: Customer, letter: Letter) -> None:
        places = [premises.service_address for premises in customer.premises]
        for text in (customer.account, customer.name, *customer.address, *places):
            if not self._fonts.can_print(text):
                self._check(Topic.PRINTING, customer.account, _unprintable(text))
        if not customer.address:
            self._unaddressed[customer.account] = None
        if not letter.address_fits:
            detail = "its name and address are too long for the window, and are cut short"
            self._check(Topic.PRINTING, customer.account, detail)

    def _check(self, topic: Topic, account: str, detail: str) -> None:
        self._checks[Check(topic, account, detail)] = None


def _unprintable(text: str) -> str:
    return (
        f"\u201c{text[:80]}\u201d could not be printed in full: {UNPRINTABLE} stands for a letter"
    )
