// The jobs that give a row of results for each bill, account, claim or parcel.

import { countyLayout } from "./county-layout.js";
import { el } from "./dom.js";
import { checkBox, dateBox, labelled, list } from "./fields.js";
import { fileJob, needs } from "./file-job.js";
import { runSheet } from "./run-sheet.js";
import { billSheet, refundSheet, statementSheet } from "./sheet.js";
import { CONTROLS, today } from "./words.js";

const BILL_WORKING = { route: "explain", id: "account", sheet: billSheet };

export function billFileJob(visit) {
  const keep = checkBox("Carry the columns that are not used into the results");
  return fileJob(visit, {
    route: "bill",
    action: "Bill the file",
    doing: "Billing",
    parts: keep.node,
    fields: () => ({ keep: keep.control.checked ? "*" : null }),
    show: (run, again) => runSheet(visit.district, run, again, { noun: "bill", file: "bills_file", working: BILL_WORKING }),
  });
}

export function statementJob(visit) {
  const asOf = labelled(dateBox(today()), "Statement date");
  const orders = [["charges-first", "Unpaid charges, then late charges"], ["oldest-bill", "The oldest bill, with its late charges"]];
  const order = labelled(list(orders, "charges-first"), CONTROLS["payment-order"]);
  return fileJob(visit, {
    route: "statement",
    kind: "ledger",
    action: "Work out late charges",
    doing: "Drawing up statements",
    parts: el("div", { class: "fields wide" }, asOf.node, order.node),
    named: { as_of: asOf },
    fields() {
      if (!asOf.control.value) throw needs("as_of", "is needed");
      return { as_of: asOf.control.value, payment_order: order.control.value };
    },
    show: (run, again, fields) =>
      runSheet(visit.district, run, again, {
        noun: "statement",
        file: "statements_file",
        totalIs: `owed on ${fields.as_of}`,
        working: { route: "explain-statement", id: "account", sheet: statementSheet, fields },
      }),
  });
}

export function refundJob(visit) {
  const working = { route: "explain-refund", id: "claim", sheet: refundSheet };
  return fileJob(visit, {
    route: "refund",
    kind: "claims",
    action: "Decide the claims",
    doing: "Deciding claims",
    show: (run, again) => runSheet(visit.district, run, again, { noun: "claim", file: "refunds_file", totalIs: "to pay back", working }),
  });
}

export function rollJob(visit) {
  const even = checkBox(`${CONTROLS["even-cents"]}, so that the two instalments are equal`);
  const layout = countyLayout(visit);
  return fileJob(visit, {
    route: "tax-roll",
    action: "Make the roll",
    doing: "Making the roll",
    parts: [layout.node, even.node],
    named: layout.named,
    fields: () => ({ even_cents: even.control.checked, ...layout.fields() }),
    show: (run, again) =>
      runSheet(visit.district, run, again, { noun: "parcel", file: "roll_file", totalIs: "control total", working: { ...BILL_WORKING, all: true } }),
  });
}
