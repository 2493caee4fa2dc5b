// The jobs, as staff would name them, and which districts have each.

import { billJob } from "./bill-job.js";
import { feeJob } from "./fee-job.js";
import { ratesJob } from "./rates-job.js";
import { auditJob, compareJob } from "./report-jobs.js";
import { billFileJob, refundJob, rollJob, statementJob } from "./run-jobs.js";

const job = (name, title, purpose, make, offered = () => true) => ({ name, title, purpose, make, offered });

export const JOBS = [
  job("bill", "One bill", "Work out one account\u2019s bill, and see why it comes to that.", billJob),
  job("file", "Bill a file", "Turn an export from your billing system into bills.", billFileJob),
  job("audit", "Check what was billed", "Find the bills that differ from the rates, and the likely cause.", auditJob),
  job("compare", "Try new rates", "See what new rates would raise, and who would pay more.", compareJob),
  job("late-charges", "Late charges", "Balances and late charges on a date, from a ledger of bills and payments.",
    statementJob, (district) => district.ledger_columns.length > 0),
  job("refunds", "Refunds", "Decide a file of refund claims, with any interest.",
    refundJob, (district) => district.claim_columns.length > 0),
  job("fees", "Fees", "Quote a fee, or answer another question that the ordinance settles.",
    feeJob, (district) => district.calculations.length > 0),
  job("tax-roll", "Tax roll", "Make the year\u2019s roll for the county, in two instalments.",
    rollJob, (district) => district.has_tax_roll),
  { ...job("rates", "Rates", "See the rates and enter new ones. What you enter applies to the other jobs.", ratesJob),
    withoutRates: true },
];
