// The jobs that give a row of results for each bill, account or claim.

import { needs } from "./api.js";
import { rowAt } from "./data-table.js";
import { checkBox, dateBox, fieldGrid, labelled, list } from "./fields.js";
import { fileJob } from "./file-job.js";
import { runSheet } from "./run-sheet.js";
import { Settings } from "./settings.js";
import { billSheet, refundSheet, statementSheet } from "./sheet.js";
import { today } from "./words.js";
import { isBillOf, showWorking } from "./working.js";

export const PAYMENT_ORDERS = [
  ["charges-first", "Unpaid charges, then late charges"],
  ["oldest-bill", "The oldest bill, with its late charges"],
];

export function keepBox() {
  return checkBox("Carry the columns that are not used into the results");
}

export function billFileJob(visit) {
  const keep = keepBox();

  function show(answer, run) {
    function open(at) {
      const bill = rowAt(answer.tables.results, at);
      const isMeant = isBillOf(bill, answer.first_rows[at]);
      showWorking(run, {
        route: "explain",
        id: "account",
        name: bill.account,
        sheet: billSheet,
        isMeant,
      });
    }
    return runSheet(answer, run, { noun: "bill", file: "bills_file", open });
  }

  return fileJob(visit, {
    route: "bill",
    action: "Bill the file",
    doing: "Billing",
    parts: keep.node,
    options: { keep },
    prepare: () => ({ fields: { keep: keep.control.checked ? "*" : null } }),
    show,
  });
}

export function statementJob(visit) {
  const options = {
    as_of: labelled(dateBox(today()), "Statement date"),
    payment_order: labelled(list(PAYMENT_ORDERS, "charges-first"), "A payment goes first to"),
  };
  new Settings(visit, "late-charges", "How payments are applied").remember({
    payment_order: options.payment_order,
  });

  function prepare() {
    if (!options.as_of.control.value) throw needs("as_of", "is needed");
  }

  function show(answer, run) {
    function open(at) {
      const name = rowAt(answer.tables.results, at).account;
      showWorking(run, {
        route: "explain-statement",
        id: "account",
        name,
        sheet: statementSheet,
        fields: run.fields,
      });
    }
    const totalIs = `owed on ${run.fields.as_of}`;
    return runSheet(answer, run, { noun: "statement", file: "statements_file", totalIs, open });
  }

  return fileJob(visit, {
    route: "statement",
    kind: "ledger",
    action: "Work out late charges",
    doing: "Drawing up statements",
    parts: fieldGrid(options.as_of, options.payment_order),
    options,
    prepare,
    show,
  });
}

export function refundJob(visit) {
  function show(answer, run) {
    function open(at) {
      const name = rowAt(answer.tables.results, at).claim;
      showWorking(run, { route: "explain-refund", id: "claim", name, sheet: refundSheet });
    }
    return runSheet(answer, run, {
      noun: "claim",
      file: "refunds_file",
      totalIs: "to pay back",
      open,
    });
  }

  return fileJob(visit, {
    route: "refund",
    kind: "claims",
    action: "Decide the claims",
    doing: "Deciding claims",
    show,
  });
}
