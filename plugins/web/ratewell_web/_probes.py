"""Whether a district has a rule at all, found by putting a small case to it."""

from datetime import date, timedelta

from ratewell import RatewellError, Tariff


def has_late_charges(tariff: Tariff) -> bool:
    """Say whether a bill that stays unpaid for years draws anything."""
    if "assess_penalty" in tariff.default_hooks:
        return False
    today = date.today()
    bill = {"date": today, "kind": "bill", "amount": 1000}
    try:
        statement = tariff.statement([bill], today + timedelta(days=1000))
    except RatewellError:
        return True  # it wants more than this ledger gives, so it has a rule
    return bool(statement.lines) or statement.status != "current"


def has_refunds(tariff: Tariff) -> bool:
    """Say whether any ground gets another answer than that there is no rule."""
    if "refund_policy" in tariff.default_hooks:
        return False
    today = date.today()
    claim = {"paid_date": today, "claim_date": today, "paid": 2, "correct_amount": 1}
    columns = {column.name: column for column in tariff.columns_of(tariff.district.claim_record)}
    try:
        decided = [
            tariff.refund([{**claim, "ground": ground}])
            for ground in columns["ground"].choices or ["error"]
        ]
    except RatewellError:
        return True
    for refund in decided:
        if not any(note.code == "no_refund_rule" for note in refund.notes):
            return True
    return False
