// The choices that are about a file as a whole: its unit, its shape and its spellings.

import { listing } from "./api.js";
import { setForEveryRow } from "./choices.js";
import { el } from "./dom.js";
import { checkBox, labelled, list } from "./fields.js";
import { guessTag } from "./inspection.js";
import { CONTROLS, sentence } from "./words.js";

export const UNIT_NEEDED = "is needed: the file does not say";
const AS_SHOWN = ["", "As the file shows"];
const ENCODINGS = [AS_SHOWN, ["utf-8", "UTF-8"], ["cp1252", "Windows"], ["utf-16", "UTF-16"], ["cp850", "DOS"], ["mac-roman", "Old Mac"]];

/** `found` is null for a file that could not be read, which one of these may mend. */
export function readingOptions(found, state, change) {
  const { choices } = state;
  const isAccounts = found?.kind === "accounts";
  const picker = (option, offered, value, set, help) => {
    const onchange = ({ target }) => change((all) => set(all, target.value));
    const made = labelled(list(offered, value ?? "", { "data-key": option, onchange }), CONTROLS[option], { help });
    if (option === "unit" && found?.missing.includes("usage_unit")) (state.unitNeeded = made).fail(UNIT_NEEDED);
    return made.node;
  };
  const plain = (option, offered, help) => {
    const name = option.replace("-", "_");
    return picker(option, offered, choices[name], (all, value) => (all[name] = value || undefined), help);
  };
  const unit =
    (found?.unit || choices.defaults.usage_unit || found?.missing.includes("usage_unit")) &&
    picker("unit", [AS_SHOWN, ...Object.entries(listing.units).map(([name, words]) => [name, sentence(words)])], choices.defaults.usage_unit, (all, value) => setForEveryRow(all, "usage_unit", value));
  const sums = isAccounts && state.canSum && [
    ["", "Each row is a bill"],
    ["period", "An account\u2019s rows with the same dates"],
    ["month", "An account\u2019s rows in one month"],
    ["account", "All of an account\u2019s rows"],
    ...found.headers.filter((each) => !each.column).map(({ header }) => [header, `Rows with the same ${header}`]),
  ];
  const sheets = found?.sheets?.length > 1 || choices.sheet ? (found?.sheets ?? []) : null;
  const readToRead = checkBox([CONTROLS["read-to-read"], state.guessed.read_to_read && guessTag()], {
    checked: Boolean(choices.read_to_read),
    "data-key": "read-to-read",
    onchange: ({ target }) => change((all) => (all.read_to_read = target.checked)),
  });
  const spellings = found?.kind !== "readings" && el(
    "details",
    { class: "more", open: state.opened || !found, ontoggle: ({ target }) => found && (state.opened = target.open) },
    el("summary", {}, "More: dates, decimal mark, encoding"),
    el(
      "div",
      { class: "fields wide" },
      plain("dates", [AS_SHOWN, ["month-first", "Month first: 03/31/2025"], ["day-first", "Day first: 31/03/2025"]]),
      plain("decimal", [AS_SHOWN, ["point", "Point: 1,234.5"], ["comma", "Comma: 1.234,5"]]),
      plain("encoding", ENCODINGS),
    ),
  );
  return [
    el(
      "div",
      { class: "fields wide" },
      sheets && plain("sheet", [AS_SHOWN, ...sheets.map((name) => [name, name])]),
      unit,
      sums && plain("sum-by", sums, "For meter changes, and daily or hourly reads"),
    ),
    isAccounts && readToRead.node,
    spellings,
  ];
}
