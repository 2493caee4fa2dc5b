"""One account's or one claim's results from an uploaded file, with their working."""

from collections.abc import Sequence
from typing import Any

import ratewell
from ratewell import Tariff
from ratewell_web._file_responses import Explained, Explanation, Refund, Statement
from ratewell_web._forms import ExplainForm, ExplainRefundForm, ExplainStatementForm
from ratewell_web._quotes import in_plain
from ratewell_web._read_options import accounts_of, read_options
from ratewell_web._refusals import problems_of
from ratewell_web._responses import Bill


def explain(tariff: Tariff, form: ExplainForm) -> Explanation:
    """Every bill of one account in a file, with its working."""
    found = ratewell.explain(tariff, **accounts_of(form), account=form.account)
    return _explanation(found, Bill)


def explain_statement(tariff: Tariff, form: ExplainStatementForm) -> Explanation:
    """One account's statement from a ledger, with where each payment went."""
    found = ratewell.explain_statement(
        tariff,
        form.ledger.open(),
        form.account,
        form.as_of,
        payment_order=form.payment_order,
        read=read_options(form),
    )
    return _explanation([found], Statement)


def explain_refund(tariff: Tariff, form: ExplainRefundForm) -> Explanation:
    """One claim's decision, with its working."""
    found = ratewell.explain_refund(tariff, form.claims.open(), form.claim, read=read_options(form))
    return _explanation([found], Refund)


def _explanation(
    found: Sequence[ratewell.Explained[Any]], model: type[Bill | Statement | Refund]
) -> Explanation:
    def in_full(result: ratewell.Itemised, warnings: Sequence[str]) -> Bill | Statement | Refund:
        always = {"total": str(result.total), "curve": None, "warnings": warnings}
        return model.model_validate({**always, **in_plain(result)})

    return Explanation(
        results=[
            Explained(
                id=each.id,
                rows=list(each.rows),
                result=each.result and in_full(each.result, each.warnings),
                problems=problems_of(each.problems),
            )
            for each in found
        ]
    )
