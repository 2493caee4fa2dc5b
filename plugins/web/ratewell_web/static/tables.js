// A table input, such as a history of readings: typed in row by row, or given as a file.

import { el } from "./dom.js";
import { labelled, textBox } from "./fields.js";
import { fileField } from "./file-field.js";
import { base64Of } from "./files.js";
import { group, rowList } from "./groups.js";
import { count, labelOf, message, prose } from "./words.js";

const MOST_COLUMNS_IN_LINE = 3;

export function tableInput({ label, help, columns, noun = "row" }) {
  const compact = columns.length <= MOST_COLUMNS_IN_LINE;
  const typed = rowList((row) => group(columns, compact ? { row } : {}), { noun, compact, next });
  const names = columns.map((each) => each.name);
  const chosen = fileField("Or from a file", {
    help: `CSV or a workbook, with ${columns.map(labelOf).join(", ").toLowerCase()}`,
    changed: () => arrange(),
  });
  const account = labelled(textBox(), "Account", {
    help: "The one to use, if the file holds several",
  });
  const error = el("p", { class: "error", tabindex: "-1" });
  const arrange = () => {
    typed.node.hidden = Boolean(chosen.file());
    account.node.hidden = !chosen.file() || names.includes("account");
  };
  arrange();
  const parts = [el("p", { class: "help" }, prose(help)), error, typed.node, chosen.node, account.node];
  return {
    node: el("fieldset", { class: "table-input" }, el("legend", {}, label), parts),
    async value() {
      const file = chosen.file();
      if (!file) return typed.filled().map((row) => row.values());
      const id = account.node.hidden ? "" : account.control.value.trim();
      return { name: file.name, base64: await base64Of(file), account: id || null };
    },
    set(rows = []) {
      chosen.set(null);
      arrange();
      typed.set(rows);
    },
    summary() {
      const rows = typed.filled().length;
      return chosen.file() ? `${chosen.file().name} ${account.control.value}` : rows && count(rows, noun);
    },
    /** The cell that a problem is about, or else the table as a whole. */
    find({ table, index, column }) {
      if (chosen.file()) return chosen;
      const whole = { fail: (cause) => error.append(`${message(cause)} `) };
      return (table && typed.filled()[index]?.find(column)) || whole;
    },
  };
}

/** The period after another: as many whole months, or else as many days. */
function next({ period_start: start, period_end: end }) {
  if (!start || !end || end < start) return {};
  const [first, after] = [new Date(start), new Date(end)];
  after.setUTCDate(after.getUTCDate() + 1);
  const last = new Date(after);
  if (first.getUTCDate() === 1 && after.getUTCDate() === 1) {
    const monthsOf = (day) => day.getUTCFullYear() * 12 + day.getUTCMonth();
    last.setUTCMonth(last.getUTCMonth() + monthsOf(after) - monthsOf(first));
  } else last.setTime(2 * after - first);
  last.setUTCDate(last.getUTCDate() - 1);
  const text = (day) => day.toISOString().slice(0, 10);
  return { period_start: text(after), period_end: text(last) };
}
