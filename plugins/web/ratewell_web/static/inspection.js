// What Ratewell understood of a file, over its first rows, with a list for each thing to choose.

import { listing } from "./api.js";
import { readAs, setForEveryRow, translate } from "./choices.js";
import { scroller } from "./data-table.js";
import { el, fill, table } from "./dom.js";
import { dateBox, labelled, list, textBox } from "./fields.js";
import { CONTROLS, count, grouped, message, prose, title } from "./words.js";

const MOST_CODES = 200;
const SHAPES = { "column for each period": "a column for each period", "register reads": "one meter read a row" };
const RATES_NEEDED = "Some of these rows need figures that nobody has entered yet. Enter them under Rates.";
export const guessTag = () => el("span", { class: "tag lacking" }, "A guess: please check");

export function needsChoices(found) {
  return Boolean(found) && found.missing.length + found.unknown_codes.length + found.problems.length > 0;
}

/** `change(edit)` alters `state.choices`, and asks again. */
export function inspectionView(found, state, change) {
  const remark = (style) => (each) => el("p", { class: style }, each.code === "missing_rates" ? RATES_NEEDED : message(each.text.replace(`${found.file}: `, "")));
  const facts = [
    `${count(found.rows, "row")} and ${count(found.headers.length, "column")}`,
    found.sheet && `sheet \u201c${found.sheet}\u201d`,
    SHAPES[found.shape],
    found.unit && `usage in ${listing.units[found.unit.name] ?? found.unit.name}${found.unit.stated ? "" : " (assumed)"}`,
  ];
  const verdict = needsChoices(found) ? el("span", { class: "tag lacking" }, "Needs a look") : el("span", { class: "tag good" }, "Ready");
  return [
    el("h3", {}, "What Ratewell understood ", verdict),
    el("p", { class: "help" }, `${facts.filter(Boolean).join(", ")}. Under each of your headers is what it is read as.`),
    preview(found, state, change),
    found.problems.map(remark("notice")),
    el("div", {}, found.warnings.filter((each) => each.code !== "headers_taken").map(remark("remark"))),
    codes(found, state, change),
    everyRow(found, state, change),
  ];
}

function columnWords(name) {
  const unit = name.startsWith("usage_") && listing.units[name.slice("usage_".length)];
  return unit ? `Usage in ${unit}` : title(name);
}

function preview({ headers, columns }, { guessed }, change) {
  const offered = [["", "Not used"], ...columns.map(({ name }) => [name, columnWords(name)])];
  const picker = ({ header, column }) =>
    list(offered, column ?? "", {
      "aria-label": `Read ${header} as`,
      "data-key": `header ${header}`,
      onchange: ({ target }) => change((choices) => readAs(choices, header, target.value)),
    });
  const style = ({ column }) => !column && "unread";
  const isGuess = ({ header, column }) => column && guessed.columns[column] === header;
  const rows = Array.from({ length: Math.max(0, ...headers.map((each) => each.cells.length)) }, (_, at) =>
    el("tr", {}, headers.map((each) => el("td", { class: style(each) }, each.cells[at]))),
  );
  const head = [
    el("tr", {}, headers.map((each) => el("th", { scope: "col", class: "theirs" }, each.header))),
    el("tr", {}, headers.map((each) => el("td", { class: style(each) }, picker(each), isGuess(each) && guessTag()))),
  ];
  return scroller("The first rows", el("table", { class: "preview" }, el("thead", {}, head), el("tbody", {}, rows)));
}

/** A code stays listed once it has a meaning, so that it can be changed. */
function codes(found, { choices, guessed, codes: seen }, change) {
  const note = (each) => seen.set(`${each.column} ${each.code}`, { ...seen.get(`${each.column} ${each.code}`), ...each });
  found.unknown_codes.forEach(note);
  for (const [column, meanings] of Object.entries(choices.map)) for (const code of Object.keys(meanings)) note({ column, code });
  const ours = (name) => found.headers.find((each) => [each.column, each.header].includes(name))?.column;
  const listed = [...seen.values()].filter((each) => ours(each.column)).toSorted((a, b) => a.column.localeCompare(b.column) || a.code.localeCompare(b.code));
  const rows = listed.slice(0, MOST_CODES).map(({ column, code, count: times, nearest }) => {
    const valid = found.columns.find((each) => each.name === ours(column))?.choices ?? [];
    const meaning = Object.entries(choices.map[column] ?? {}).find(([each]) => each === code)?.[1] ?? "";
    const attributes = {
      "aria-label": `${code} means`,
      "data-key": `code ${column} ${code}`,
      onchange: ({ target }) => change((all) => translate(all, column, code, target.value.trim())),
    };
    const unset = nearest ? `Choose\u2026 (${title(nearest)}?)` : "Choose\u2026";
    const control = valid.length
      ? list([["", unset], ...valid.map((each) => [each, listing.units[each] ?? title(each)])], meaning, attributes)
      : textBox({ value: meaning, ...attributes });
    control.classList.toggle("unanswered", !meaning);
    const isGuess = meaning && guessed.map[column]?.[code] === meaning;
    return [columnWords(ours(column)), el("strong", {}, code), times && grouped(times), [control, isGuess && guessTag()]];
  });
  const more = listed.length > MOST_CODES && el("p", { class: "help" }, `There are ${listed.length - MOST_CODES} more. Is this the right column?`);
  return rows.length > 0 && el("section", {}, el("h4", {}, CONTROLS.map), table(["Column", "Your code", "Rows", "Means"], rows, { numbers: [2], name: "codes" }), more);
}

/** Values for the columns that the file lacks. */
function everyRow(found, { choices, added }, change) {
  const read = new Set(found.headers.map((each) => each.column));
  const fields = el("div", { class: "fields wide" });
  const names = () => [...new Set([...found.missing, ...Object.keys(choices.defaults), ...added])].filter((name) => name !== "usage_unit");

  function fieldFor(name) {
    const column = found.columns.find((each) => each.name === name) ?? { choices: [], help: "" };
    const value = String(choices.defaults[name] ?? "");
    const offered = [["", "Not given"], ...column.choices.map((each) => [each, title(each)])];
    const control = column.choices.length ? list(offered, value) : column.kind === "date" ? dateBox(value) : textBox({ value });
    control.dataset.key = `value ${name}`;
    // A date reports a change at every digit, so it is taken when it is left.
    control.addEventListener(control.type === "date" ? "blur" : "change", () => {
      if (control.value.trim() !== value) change((all) => setForEveryRow(all, name, control.value.trim()));
    });
    const made = labelled(control, columnWords(name), { help: prose(column.help) });
    if (found.missing.includes(name)) made.fail("is needed: pick its column above, or give it here");
    return made.node;
  }

  const others = found.columns.filter(({ name }) => !read.has(name) && !name.startsWith("usage_") && name !== "account");
  const adding = list([["", "Add a value that the file leaves out\u2026"], ...others.map(({ name }) => [name, title(name)])], "", {
    class: "adding",
    "aria-label": "Add a value that the file leaves out",
    "data-key": "adding",
  });
  // Arrow keys change a closed list at each step, so only the latest choice is kept.
  let latest;
  adding.addEventListener("change", () => {
    added.delete(latest);
    if ((latest = adding.value)) added.add(latest);
    fill(fields, names().map(fieldFor));
  });
  fill(fields, names().map(fieldFor));
  return el("section", {}, el("h4", {}, CONTROLS.set), adding, fields);
}
