"""One account's statement: its payments are applied, and each bill's late charges assessed."""

from ratewell_ledger.statements import (
    STATEMENT_COLUMNS,
    Bookkeeper,
    check_payment_order,
    statement_for_calculation,
)

__all__ = ["STATEMENT_COLUMNS", "Bookkeeper", "check_payment_order", "statement_for_calculation"]

__ratewell_builtin__ = True
