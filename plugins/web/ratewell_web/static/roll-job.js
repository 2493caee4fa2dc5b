// The county's tax roll.

import { countyLayout } from "./county-layout.js";
import { rowAt, rowsOf } from "./data-table.js";
import { checkBox } from "./fields.js";
import { fileJob } from "./file-job.js";
import { keepBox } from "./run-jobs.js";
import { runSheet } from "./run-sheet.js";
import { Settings } from "./settings.js";
import { billSheet, factList, listed, sheet } from "./sheet.js";
import { asSentence, money } from "./words.js";
import { showWorking } from "./working.js";

export function rollJob(visit) {
  const settings = new Settings(visit, "tax-roll", "The county\u2019s layout");
  const layout = countyLayout(visit, settings);
  const options = {
    even_cents: checkBox("Drop the odd cent, so that the two instalments are equal"),
    keep: keepBox(),
  };
  settings.remember(options);

  async function prepare() {
    const { fields, words } = await layout.chosen();
    return { fields: { ...fields, keep: options.keep.control.checked ? "*" : null }, words };
  }

  function show(answer, run) {
    const open = (at) => showParcel(answer, run, rowAt(answer.tables.results, at));
    return runSheet(answer, run, {
      noun: "parcel",
      file: "roll_file",
      totalIs: "control total",
      open,
    });
  }

  return fileJob(visit, {
    route: "tax-roll",
    action: "Make the roll",
    doing: "Making the roll",
    parts: [layout.node, options.even_cents.node, options.keep.node],
    options,
    find: layout.find,
    prepare,
    show,
  });
}

/** Show a row of the roll, and under it the bills that were added up for it. */
function showParcel(answer, run, parcel) {
  const firstYear = Number(parcel.fiscal_year.slice(0, 4));
  const offRoll = rowsOf(answer.tables.off_roll).filter(
    ({ account }) => account === parcel.account,
  );

  function isMeant({ id, result }) {
    if (!result) return false;
    const { start, end } = result.period;
    const isInYear = start >= `${firstYear}-07-01` && start < `${firstYear + 1}-07-01`;
    const isThisBill = (bill) =>
      bill.period_start === start && bill.period_end === end && bill.total === result.total;
    const at = offRoll.findIndex((bill) => bill.account === id && isThisBill(bill));
    if (at >= 0) offRoll.splice(at, 1); // of two alike bills, the other may be on the roll
    return isInYear && at < 0;
  }

  const { district } = run;
  const instalment = (which) =>
    `${money(parcel[`${which}_instalment`], district)}, due ${parcel[`${which}_due`]}`;
  const parts = [
    factList([
      ["First instalment", instalment("first")],
      ["Second instalment", instalment("second")],
    ]),
    listed("Notes", parcel.notes ? [asSentence(parcel.notes, district)] : [], "notes"),
  ];
  const lead = sheet(
    district,
    `On the roll for ${parcel.fiscal_year}`,
    answer,
    money(parcel.total, district),
    parts,
  );
  showWorking(run, {
    route: "explain",
    id: "account",
    name: parcel.account,
    sheet: billSheet,
    isMeant,
    lead,
  });
}
