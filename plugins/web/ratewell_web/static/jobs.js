// The jobs, as staff would name them, in the order in which a utility meets them.
//
// `make(visit)` returns a job's element. It is made once for each district, and is sent the
// events `shown` and `rates` (they have changed). `offered(district)` or `suits(visit)` may leave a
// job out. One `withoutRates` works even while the district cannot be loaded, and one
// `withoutDistrict` even before there is any. If `formOf(district)` changes, the element is made
// afresh, and its `takeOver(earlier)` may copy what was typed.

import { auditJob } from "./audit-job.js";
import { billJob } from "./bill-job.js";
import { calculatorJob } from "./calculator-job.js";
import { compareJob } from "./compare-job.js";
import { cycleJob } from "./cycle-job.js";
import { NO_DISTRICT } from "./districts.js";
import { isRulebook, newSheetJob, sheetJob } from "./draft-job.js";
import { feeJob } from "./fee-job.js";
import { planJob } from "./plan-job.js";
import { ratesJob } from "./rates-job.js";
import { rollJob } from "./roll-job.js";
import { billFileJob, refundJob, statementJob } from "./run-jobs.js";
import { savedJob } from "./saved-job.js";

const GROUPS = [
  {
    heading: "Set up",
    jobs: [
      {
        name: "new",
        title: "New rate sheet",
        purpose: "Copy in your printed rates, and they become a district for every job.",
        make: newSheetJob,
        withoutDistrict: true,
        withoutRates: true,
      },
      {
        name: "rate-sheet",
        title: "Rate sheet",
        purpose: "Correct or change your district\u2019s charges.",
        make: sheetJob,
        suits: isRulebook,
        withoutRates: true,
      },
      {
        name: "rates",
        title: "Rates",
        purpose: "See the rates, and enter this year\u2019s prices or a proposal.",
        make: ratesJob,
        withoutRates: true,
      },
      {
        name: "saved",
        title: "Saved work",
        purpose: "See, download and delete what this browser keeps for you.",
        make: savedJob,
        withoutDistrict: true,
        withoutRates: true,
      },
    ],
  },
  {
    heading: "Bill",
    jobs: [
      {
        name: "bill",
        title: "One bill",
        purpose: "Work out one account\u2019s bill, and see why it comes to that.",
        make: billJob,
        formOf: (district) => district.columns,
      },
      {
        name: "file",
        title: "Bill a file",
        purpose: "Turn an export from your billing system into bills.",
        make: billFileJob,
      },
      {
        name: "month",
        title: "Run a month",
        purpose: "Go from meter reads and payments to bills in the post, and books that balance.",
        make: cycleJob,
      },
      {
        name: "late-charges",
        title: "Late charges",
        purpose: "Find balances and late charges on a date, from a ledger of bills and payments.",
        make: statementJob,
        offered: (district) => district.ledger_columns.length > 0,
      },
      {
        name: "refunds",
        title: "Refunds",
        purpose: "Decide a file of refund claims, with any interest.",
        make: refundJob,
        offered: (district) => district.claim_columns.length > 0,
      },
      {
        name: "fees",
        title: "Fees",
        purpose: "Quote a fee, or answer another question that the ordinance settles.",
        make: feeJob,
        formOf: (district) => district.calculations.map(({ name, columns }) => [name, columns]),
        offered: (district) => district.calculations.length > 0,
      },
      {
        name: "tax-roll",
        title: "Tax roll",
        purpose: "Make the year\u2019s roll for the county, in two instalments.",
        make: rollJob,
        offered: (district) => district.has_tax_roll,
      },
    ],
  },
  {
    heading: "Check and plan",
    jobs: [
      {
        name: "audit",
        title: "Check what was billed",
        purpose: "Find the bills that differ from the rates, and the likely cause.",
        make: auditJob,
      },
      {
        name: "compare",
        title: "Try new rates",
        purpose: "See what new rates would raise, and who would pay more.",
        make: compareJob,
      },
      {
        name: "plan",
        title: "Plan from a budget",
        purpose: "Find the yearly increase that pays for the years ahead.",
        make: planJob,
      },
      {
        name: "calculator",
        title: "Public calculator",
        purpose: "Make a page for your website, on which customers work out their own bills.",
        make: calculatorJob,
      },
    ],
  },
];

/** Return the groups, each with the jobs that this district has. */
export function groupsOf(visit) {
  const { district } = visit;
  function isOffered(job) {
    if (visit === NO_DISTRICT) return job.withoutDistrict;
    if (job.suits && !job.suits(visit)) return false;
    if (!district) return job.withoutRates;
    return job.offered?.(district) ?? true;
  }
  const groups = GROUPS.map((group) => ({ ...group, jobs: group.jobs.filter(isOffered) }));
  return groups.filter((group) => group.jobs.length > 0);
}

export function jobsOf(visit) {
  return groupsOf(visit).flatMap((group) => group.jobs);
}
