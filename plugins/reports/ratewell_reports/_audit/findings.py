"""An audit's differences and flags by kind, in words, and in the order of what they are worth."""

import polars as pl

from ratewell import Message, Remedy
from ratewell_reports._audit.breaks import READ_TO_READ, STOPPED
from ratewell_reports._audit.cancellations import NOT_REBILLED, UNMATCHED
from ratewell_reports._audit.causes import CAPPED, SEVERAL
from ratewell_reports._audit.credits import CREDIT
from ratewell_reports._audit.meters import EACH_METER, SUM_BY_PERIOD
from ratewell_reports._audit.other_bills import EARLIER_BILL, METERS
from ratewell_reports._audit.price_slips import PRICE, TIERS
from ratewell_reports._values import MONEY

IN_ERROR, TO_LOOK_INTO, COMMON = "billed in error", "to look into", "common in this file"
NONE_FOUND = "none found"

_MANY_BILLS, _COMMON_PERCENT = 100, 5
"""A flag on so many bills, and so large a share, says more about the export than the billing."""
_WHY_COMMON = {
    "gap": Message("the file may lack some billing runs"),
    STOPPED: Message("the file may hold closed accounts, or lack the last billing runs"),
    "overlap": Message(
        "the dates may be read dates, or only roughly the periods", remedies=[READ_TO_READ]
    ),
    "repeat": Message(
        "accounts may have several meters, which the file does not name",
        remedies=[
            Remedy("name the column of meter numbers", "column", "meter_id=HEADER"),
            SUM_BY_PERIOD,
        ],
    ),
    EACH_METER: Message("the fixed charges may be meant for each meter"),
}
_KINDS_IN_WORDS = {
    "amount": "amount misentered",
    "line": "line left off or doubled",
    "rounding": "rounding",
    "rates": "wrong rates",
    "months": "wrong number of months",
    "use": "wrong use",
    "readings": "wrong history of use",
    PRICE: "wrong price",
    TIERS: "tiers not applied",
    CREDIT: "wrong credit",
    EARLIER_BILL: "earlier bill charged again",
    METERS: "meters billed apart",
    SEVERAL: "several fit",
}
MEANINGS = {
    "repeat": "Two bills for one period. Worth the bills that copy another.",
    "gap": "Days on no bill. Worth those days, at the daily amount of the bills around them.",
    "overlap": "Days on two bills. Worth those days' share of the later bill.",
    "implausible use": "More than a household can use. Worth the excess over its usual bill.",
    "spike": "Four times the account's usual use or more. Worth the excess over its usual bill.",
    "run of zeros": "Use stopped for three bills or more. Worth the usual use on each.",
    "run of estimates": "No true read for three bills or more. Worth their charges for use.",
    "catch-up read": "Use fell on the wrong bill. Worth the difference from spreading it evenly.",
    "broken read chain": "A bill does not start at the last read. Worth the use between the two.",
    "shared meter": "One meter on two accounts at once. Worth the second one's charges for use.",
    STOPPED: "An account's bills end while the others go on. Worth its usual bill for each missed.",
    EACH_METER: "One account pays fixed charges on two meters or more. Worth all but the first.",
    NOT_REBILLED: "No bill stands for the period. Worth the cancelled amount.",
    UNMATCHED: "A negative amount that undoes no bill exactly. Worth what is left over.",
    "gap in readings": "The history that the bill rests on has a break.",
    "use in doubt": "The use and the meter reads disagree.",
    "leading zeros": "An account is in the file under two spellings.",
    "not checked": "The file gives no amount. Worth what the ordinance gives.",
}


def or_none_found(column: str) -> pl.Expr:
    capped = pl.when(pl.col("search") == CAPPED).then(pl.lit(f"{NONE_FOUND} (search capped)"))
    return pl.col(column).fill_null(capped).fill_null(NONE_FOUND)


def by_cause(differences: pl.DataFrame) -> pl.DataFrame:
    difference = pl.col("difference")
    sums = differences.group_by(or_none_found("cause_kind")).agg(
        bills=pl.len(),
        over_billed=difference.filter(difference > 0).sum().cast(MONEY),
        under_billed=difference.filter(difference < 0).abs().sum().cast(MONEY),
    )
    size = pl.col("over_billed") + pl.col("under_billed")
    return sums.sort(size, "cause_kind", descending=[True, False])


def kind_in_words() -> pl.Expr:
    kind = pl.col("cause_kind")
    a_column = "wrong " + kind.str.replace_all("_", " ")
    other = pl.when(kind.str.starts_with(NONE_FOUND)).then(kind).otherwise(a_column)
    return kind.replace_strict(_KINDS_IN_WORDS, default=other)


def findings(causes: pl.DataFrame, flags: pl.DataFrame, bills: pl.DataFrame) -> pl.DataFrame:
    """Return each kind of cause and of flag. `bills` are all that were audited."""
    words = kind_in_words().str.replace(f"^{NONE_FOUND}", "a difference with no known cause")
    errors = causes.select(
        finding=words.replace("several fit", "a difference that several causes fit"),
        status=pl.lit(IN_ERROR),
        bills="bills",
        worth=pl.col("over_billed") + pl.col("under_billed"),
    )
    worth = pl.col("worth")
    leads = flags.group_by(finding="flag").agg(
        status=pl.lit(TO_LOOK_INTO),
        bills=pl.struct("row", "period_start").n_unique(),
        worth=pl.when(worth.count() > 0).then(worth.sum().cast(MONEY)),
    )
    count = pl.col("bills").cast(pl.Int64)
    # Bills can stop only once on an account.
    out_of = pl.when(finding=STOPPED).then(bills["account"].n_unique()).otherwise(bills.height)
    is_common = (count >= _MANY_BILLS) & (count * 100 > out_of * _COMMON_PERCENT)
    is_common &= pl.col("finding").is_in(list(_WHY_COMMON))
    leads = leads.with_columns(status=pl.when(is_common).then(pl.lit(COMMON)).otherwise("status"))
    both = pl.concat([errors, leads], how="vertical_relaxed")
    order = (pl.col("status") == COMMON, -worth, "status", "finding")
    return both.sort(order, nulls_last=True)


def why_common(findings: pl.DataFrame) -> list[Message]:
    warnings = []
    for flag, bills in findings.filter(status=COMMON).select("finding", "bills").iter_rows():
        why = _WHY_COMMON[flag]
        cause = f"the flag “{flag}” is on {bills:,} bills, too many to be leads: {why.cause}"
        warnings.append(Message(cause, "common_flag", remedies=why.remedies))
    return warnings
