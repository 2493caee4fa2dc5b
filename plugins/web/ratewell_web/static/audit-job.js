// Checks what was billed against the rates.

import { listing } from "./api.js";
import { rowAt, rowsOf } from "./data-table.js";
import { checkBox, fieldGrid, numberField } from "./fields.js";
import { fileJob } from "./file-job.js";
import { notInstalled, reportSheet } from "./report-sheet.js";
import { billSheet } from "./sheet.js";
import { isBillOf, showWorking } from "./working.js";

export function auditJob(visit) {
  if (!listing.reports) return notInstalled("reports");
  const label = `Ignore differences up to (${visit.district.currency})`;
  const options = {
    tolerance: numberField(label, "For a billing system that rounds differently", "0.00"),
    full_search: checkBox("Try every possible cause on every bill, which takes longer"),
  };

  function show(report, run) {
    function open(at) {
      const bill = rowAt(report.tables.differences, at);
      showWorking(run, {
        route: "explain",
        id: "account",
        name: bill.account,
        sheet: billSheet,
        fields: { skip_row: cancelledRows(report, bill.account) },
        isMeant: isBillOf(bill, bill.row),
      });
    }
    const rows = { table: "differences", heading: "Bills that differ", open };
    return reportSheet(visit, report, run, { heading: "What the check found", rows });
  }

  return fileJob(visit, {
    route: "audit",
    action: "Check the bills",
    doing: "Checking",
    billed: true,
    parts: [fieldGrid(options.tolerance), options.full_search.node],
    options,
    show,
  });
}

/** Return the file's rows for an account's cancelled bills, and for their cancellations. */
function cancelledRows({ tables }, account) {
  if (!tables.cancellations) return [];
  const own = rowsOf(tables.cancellations).filter((cancelled) => cancelled.account === account);
  return own.flatMap((cancelled) => [cancelled.row, cancelled.cancellation_row]);
}
