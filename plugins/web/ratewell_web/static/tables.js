// A table input, such as a history of readings: typed in row by row, or given as a file.

import { el } from "./dom.js";
import { labelled, list, textBox, unitAmong, unitChoices } from "./fields.js";
import { fileField } from "./file-field.js";
import { base64Of } from "./files.js";
import { group, rowList } from "./groups.js";
import { asSentence, count, labelOf, prose } from "./words.js";

const MOST_COLUMNS_IN_LINE = 3;

/**
 * Make the input. `inLine` keeps a row to one line, and `next(values)` suggests the one after.
 * Unless `ofAccount` is false, the rows are one account's, and a file may hold several.
 */
export function tableInput(
  district,
  { label, help, columns, noun = "row", inLine = false, next = nextPeriod, ofAccount = true },
) {
  const compact = inLine || columns.length <= MOST_COLUMNS_IN_LINE;
  const ownUnit = columns.find((column) => column.usage_unit)?.usage_unit;
  const units = ownUnit && labelled(list(unitChoices(), ownUnit), `Unit of these ${noun}s`);
  const makeRow = (row) => group(columns, district, { row: compact && row, units: units?.control });
  const typed = rowList(makeRow, { noun, compact, next });
  const chosen = fileField("Or from a file", {
    help: `CSV or a workbook, with ${columns.map(labelOf).join(", ").toLowerCase()}`,
  });
  const account = labelled(textBox(), "Account", {
    help: "The one to use, if the file holds several",
  });
  const asksForAccount = ofAccount && !columns.some((column) => column.name === "account");
  const error = el("p", { class: "error", tabindex: "-1" });
  const node = el(
    "fieldset",
    { class: "table-input", oninput: arrange },
    el("legend", {}, label),
    el("p", { class: "help" }, prose(help)),
    error,
    [units?.node, typed.node, chosen.node, account.node],
  );

  function arrange() {
    const hasFile = Boolean(chosen.file());
    typed.node.hidden = hasFile;
    account.node.hidden = !(hasFile && asksForAccount);
    if (units) units.node.hidden = hasFile || typed.all().length === 0;
  }

  arrange();
  return {
    node,
    label,
    async value() {
      const file = chosen.file();
      if (!file) return typed.filled().map((row) => row.values());
      const id = account.node.hidden ? "" : account.control.value.trim();
      return { name: file.name, base64: await base64Of(file), account: id || null };
    },
    get: () => ({ rows: typed.get(), file: chosen.file() }),
    set({ rows = [], file = null }) {
      if (units) units.control.value = rows.map(unitAmong).find(Boolean) ?? ownUnit;
      chosen.set(file);
      typed.set(rows);
    },
    inWords() {
      if (chosen.file()) return `${chosen.file().name} ${account.control.value}`.trim();
      const rows = typed.filled().length;
      return rows > 0 && count(rows, noun);
    },
    /** Return the cell that a problem is about, or else the table as a whole. */
    find({ table, index, column }) {
      if (chosen.file()) return chosen;
      const cell = table && typed.filled()[index]?.find(column);
      return cell || { fail: (cause) => error.append(`${asSentence(cause)} `) };
    },
  };
}

/** Return the period after another: as many whole months, or else as many days. */
function nextPeriod({ period_start: start, period_end: end }) {
  if (!start || !end || end < start) return {};
  const first = new Date(start);
  const after = new Date(end);
  after.setUTCDate(after.getUTCDate() + 1);
  const last = new Date(after);
  if (first.getUTCDate() === 1 && after.getUTCDate() === 1) {
    const monthsOf = (day) => day.getUTCFullYear() * 12 + day.getUTCMonth();
    last.setUTCMonth(last.getUTCMonth() + monthsOf(after) - monthsOf(first));
  } else {
    last.setTime(after.getTime() + (after - first));
  }
  last.setUTCDate(last.getUTCDate() - 1);
  const text = (day) => day.toISOString().slice(0, 10);
  return { period_start: text(after), period_end: text(last) };
}
