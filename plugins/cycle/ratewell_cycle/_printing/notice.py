"""One notice of delinquency, lien or shut-off, drawn."""

from datetime import date, timedelta

from ratewell import BillBalance
from ratewell_cycle._billing.outcomes import Notice
from ratewell_cycle._billing.setting import Setting
from ratewell_cycle._billing.terms import SHUT_OFF
from ratewell_cycle._office import Office
from ratewell_cycle._printing.bill import MADE_UP
from ratewell_cycle._printing.letter import Cell, Cover, Letter
from ratewell_cycle._printing.paper import GREY, Paper
from ratewell_cycle._records import ZERO
from ratewell_cycle._words import day_words, label, money

TITLES = {"delinquent": "Past due notice", "lien": "Notice of lien", SHUT_OFF: "Shut-off notice"}

_OPENINGS = {
    "delinquent": "Your account is past due. Please pay {amount} by {day}.",
    "lien": (
        "Your account is past due. Under {ordinance}, {gravest} of it is now a lien on the "
        "property. Please pay {amount} by {day}."
    ),
    SHUT_OFF: (
        "Your account is past due. Under {ordinance}, your service may be shut off unless you pay "
        "{amount}, or make an arrangement with us, by {day}."
    ),
}


def pay_by(office: Office, setting: Setting) -> date:
    return setting.bill_date + timedelta(days=office.notice_days)


def draw_notice(paper: Paper, office: Office, setting: Setting, notice: Notice) -> Letter:
    amount, day = money(notice.amount, setting.currency), day_words(pay_by(office, setting))
    premises = notice.customer.premises
    cover = Cover(
        title=TITLES[notice.status],
        customer=notice.customer,
        facts=[
            ("Account", notice.customer.account),
            ("Mailed", day_words(setting.bill_date)),
            ("Service address", premises[0].service_address if len(premises) == 1 else ""),
        ],
        sum_name="Past due",
        amount=amount,
        pay_by=day,
        mark=MADE_UP if notice.made_up else "",
    )
    letter = Letter(paper, office, cover)
    gravest = sum((bill.overdue for bill in notice.bills if bill.status == notice.status), ZERO)
    opening = _OPENINGS[notice.status].format(
        amount=amount,
        day=day,
        ordinance=setting.tariff.district.ordinance or "our rules",
        gravest=money(gravest, setting.currency),
    )
    if notice.status == SHUT_OFF and gravest < notice.amount:
        opening += f" Of that, {money(gravest, setting.currency)} is late enough for a shut-off."
    letter.paragraph(opening, 10)
    letter.heading("What is past due")
    _row(letter, "Charge", "Was due by", "Unpaid, with late charges", grey=GREY)
    for bill in notice.bills:
        _row(letter, _name(bill), day_words(bill.last_day), money(bill.overdue, setting.currency))
    letter.total("Past due", amount)
    letter.y += 6
    letter.paragraph(
        f"This counts payments received by {day_words(setting.bill_date)}. It is part of the "
        "amount due on your account, not a further charge. If you have paid since, thank you."
    )
    own_words = {
        "delinquent": office.delinquent_notice,
        "lien": office.lien_notice,
        SHUT_OFF: office.shut_off_notice,
    }
    if words := own_words[notice.status]:
        letter.paragraph(words)
    if office.how_to_pay:
        letter.paragraph(office.how_to_pay, lead="How to pay")
    if contacts := " or ".join(filter(None, [office.phone, office.email])):
        letter.paragraph(contacts, lead="Questions")
    letter.finish()
    return letter


def _row(letter: Letter, name: str, last_day: str, amount: str, grey: float = 0.0) -> None:
    cells = [Cell(name, letter.left, 270, grey), Cell(last_day, letter.left + 280, 100, grey)]
    letter.row([*cells, Cell(amount, letter.right, grey=grey)])


def _name(bill: BillBalance) -> str:
    if bill.kind == "balance_forward":
        return f"Balance brought forward on {day_words(bill.date)}"
    number = f" ({bill.reference})" if bill.reference else ""
    return f"{label(bill.kind)} of {day_words(bill.date)}{number}"
