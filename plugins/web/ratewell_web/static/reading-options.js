// The choices that are about a file as a whole: its unit, its shape and its spellings.

import { setForEveryRow, sumWords } from "./choices.js";
import { el } from "./dom.js";
import { checkBox, fieldGrid, labelled, list, unitChoices } from "./fields.js";

const AS_SHOWN = ["", "As the file shows"];
const DATES = [
  AS_SHOWN,
  ["month-first", "Month first: 03/31/2025"],
  ["day-first", "Day first: 31/03/2025"],
];
const DECIMALS = [AS_SHOWN, ["point", "Point: 1,234.5"], ["comma", "Comma: 1.234,5"]];
const ENCODINGS = [
  AS_SHOWN,
  ["utf-8", "UTF-8"],
  ["cp1252", "Windows"],
  ["utf-16", "UTF-16"],
  ["cp850", "DOS"],
  ["mac-roman", "Old Mac"],
];

/** Return the controls. A file that could not be read gets those that may mend it. */
export function readingOptions(source) {
  const { found, choices, memory } = source;
  const isAccounts = source.kind === "accounts" && Boolean(found);

  /** Make a choice. Once she has touched an option, it is never guessed at again. */
  function choose(option, value) {
    source.dismissed = [...new Set([...source.dismissed, option])];
    source.change(() => Object.assign(choices, { [option]: value || undefined }));
  }

  function picker(option, label, offered, help) {
    const onchange = ({ target }) => choose(option, target.value);
    return labelled(list(offered, choices[option] ?? "", { "data-key": option, onchange }), label, {
      help,
    });
  }

  const fields = [];
  if (found?.sheets.length > 1 || choices.sheet) {
    const sheets = (found?.sheets ?? []).map((name) => [name, name]);
    fields.push(picker("sheet", "Sheet", [AS_SHOWN, ...sheets]));
  }
  if (
    found?.unit ||
    found?.hasUnit ||
    choices.defaults.usage_unit ||
    found?.missing.includes("usage_unit")
  ) {
    const onchange = ({ target }) =>
      source.change(() => setForEveryRow(choices, "usage_unit", target.value));
    const units = list([AS_SHOWN, ...unitChoices()], choices.defaults.usage_unit ?? "", {
      "data-key": "unit",
      onchange,
    });
    fields.push(labelled(units, "Unit of usage"));
  }
  if (isAccounts && !source.visit.district.groups_rows) {
    const unread = found.headers.filter(({ column }) => !column).map(({ header }) => header);
    const sums = ["period", "month", "account", ...unread].map((sumBy) => [sumBy, sumWords(sumBy)]);
    const help = "For meter changes, and daily or hourly reads";
    fields.push(
      picker("sum_by", "Rows that make one bill", [["", "Each row is a bill"], ...sums], help),
    );
  }
  const readToRead = checkBox("The end date is the day of the next read", {
    checked: Boolean(choices.read_to_read),
    "data-key": "read_to_read",
    onchange: ({ target }) => choose("read_to_read", target.checked),
  });
  function noteOpening({ target }) {
    if (found) memory.opened = target.open;
  }
  const spellings = el(
    "details",
    { class: "more", open: memory.opened || !found, ontoggle: noteOpening },
    el("summary", {}, "More: dates, decimal mark, encoding"),
    fieldGrid(
      picker("dates", "Dates", DATES),
      picker("decimal", "Decimal mark", DECIMALS),
      picker("encoding", "Encoding", ENCODINGS),
    ),
  );
  return [fieldGrid(...fields), (isAccounts || choices.read_to_read) && readToRead.node, spellings];
}
