"""One account's or one claim's results from an uploaded file, with their working."""

from collections.abc import Sequence
from typing import Any

import attrs

import ratewell
from ratewell import Tariff
from ratewell_web._file_responses import Explained, Explanation, Refund, Statement
from ratewell_web._forms import ExplainForm, ExplainRefundForm, ExplainStatementForm
from ratewell_web._quotes import itemised_fields
from ratewell_web._read_options import accounts_of, read_options
from ratewell_web._refusals import problems_of
from ratewell_web._responses import Bill


def explain(tariff: Tariff, form: ExplainForm) -> Explanation:
    """Give every bill of one account in a file, with its working."""
    given = accounts_of(form)
    given["read"] = attrs.evolve(given["read"], skip_rows=form.skip_row)
    found = ratewell.explain(tariff, **given, account=form.account)
    return _explanation(found, Bill)


def explain_statement(tariff: Tariff, form: ExplainStatementForm) -> Explanation:
    """Give one account's statement from a ledger, with where each payment went."""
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
    """Give one claim's decision, with its working."""
    found = ratewell.explain_refund(tariff, form.claims.open(), form.claim, read=read_options(form))
    return _explanation([found], Refund)


def _explanation(
    found: Sequence[ratewell.Explained[Any]], model: type[Bill | Statement | Refund]
) -> Explanation:
    results = []
    for explained in found:
        result = None
        if explained.result is not None:
            fields = itemised_fields(explained.result, explained.warnings)
            result = model.model_validate({**fields, "curve": None})
        problems = problems_of(explained.problems)
        results.append(
            Explained(id=explained.id, rows=list(explained.rows), result=result, problems=problems)
        )
    return Explanation(results=results)
