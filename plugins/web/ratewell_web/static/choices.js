// What the user has said about how to read a file. It has the keywords of `ReadOptions`.

import { listing } from "./api.js";
import { title, unitInFull } from "./words.js";

const AUDIT_COLUMNS = ["billed", "meter_id", "estimated"];
const PLAIN_OPTIONS = ["sheet", "sum_by", "dates", "decimal", "encoding", "read_to_read"];
const SUMS = new Map([
  ["period", "An account\u2019s rows with the same dates"],
  ["month", "An account\u2019s rows in one month"],
  ["account", "All of an account\u2019s rows"],
]);

export function choicesOf(given = {}) {
  return structuredClone({ columns: {}, defaults: {}, map: {}, ignore: [], ...given });
}

/** Return the choices without the columns that only an audit reads. */
export function forBilling(given) {
  const choices = choicesOf(given);
  for (const name of AUDIT_COLUMNS) {
    delete choices.columns[name];
    delete choices.defaults[name];
    delete choices.map[name];
  }
  return choices;
}

/** Return the choices as a request's fields, each name after the `prefix`. */
export function asFields(given, prefix = "") {
  const choices = choicesOf(given);
  const pairs = (values) => Object.entries(values).map(([name, value]) => `${name}=${value}`);
  const codes = Object.entries(choices.map).flatMap(([column, meanings]) =>
    pairs(meanings).map((pair) => `${column}:${pair}`),
  );
  const fields = {
    column: pairs(choices.columns),
    set: pairs(choices.defaults),
    map: codes,
    ignore: choices.ignore,
  };
  for (const name of PLAIN_OPTIONS) fields[name] = choices[name] || null;
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [prefix + name, value]));
}

/** Return the options that one of the command's fields gives, or null if it gives none. */
export function fromField(option, text) {
  const [name, value] = splitAt(text, "=");
  if (option === "column") return { columns: { [name]: value } };
  if (option === "set") return { defaults: { [name]: value } };
  if (option === "ignore") return { ignore: [text] };
  if (option === "read_to_read") return { read_to_read: true };
  if (option === "map") {
    const [column, pair] = splitAt(text, ":");
    const at = pair.lastIndexOf("=");
    return { map: { [column]: { [pair.slice(0, at)]: pair.slice(at + 1) } } };
  }
  return PLAIN_OPTIONS.includes(option) ? { [option]: text } : null;
}

function splitAt(text, mark) {
  const [first, ...rest] = text.split(mark);
  return [first, rest.join(mark)];
}

/** Lay further options over the choices. */
export function layOver(choices, further) {
  const above = choicesOf(further);
  for (const header of above.ignore) readAs(choices, header, null);
  // One header may serve two columns, so all are freed before any is taken.
  for (const header of Object.values(above.columns)) free(choices, header);
  Object.assign(choices.columns, above.columns);
  Object.assign(choices.defaults, above.defaults);
  for (const [column, meanings] of Object.entries(above.map)) {
    choices.map[column] = { ...choices.map[column], ...meanings };
  }
  for (const name of PLAIN_OPTIONS) {
    if (above[name]) choices[name] = above[name];
  }
}

function free(choices, header) {
  for (const [ours, theirs] of Object.entries(choices.columns)) {
    if (theirs === header) delete choices.columns[ours];
  }
  choices.ignore = choices.ignore.filter((ignored) => ignored !== header);
}

/** Read a header as one of our columns; or, with none, leave it unread. */
export function readAs(choices, header, column) {
  free(choices, header);
  if (column) choices.columns[column] = header;
  else choices.ignore.push(header);
}

export function translate(choices, column, code, meaning) {
  const others = Object.entries(choices.map[column] ?? {}).filter(([other]) => other !== code);
  choices.map[column] = Object.fromEntries(meaning ? [...others, [code, meaning]] : others);
}

export function setForEveryRow(choices, column, value) {
  if (value) choices.defaults[column] = value;
  else delete choices.defaults[column];
}

export function columnWords(name) {
  const unit = name.startsWith("usage_") && listing.units[name.slice("usage_".length)];
  return unit ? `Usage in ${unitInFull(unit)}` : title(name);
}

export function sumWords(sumBy) {
  return SUMS.get(sumBy) ?? `Rows with the same ${sumBy}`;
}

/** Take choices apart. Return each as its `words`, and the `options` that make it alone. */
export function eachChoice(given) {
  const choices = choicesOf(given);
  const found = [];
  const add = (words, options) => found.push({ words, options });
  for (const [name, header] of Object.entries(choices.columns)) {
    add(`\u201c${header}\u201d is read as ${columnWords(name)}`, { columns: { [name]: header } });
  }
  for (const [column, meanings] of Object.entries(choices.map)) {
    for (const [code, meaning] of Object.entries(meanings)) {
      const words = `In ${columnWords(column)}, \u201c${code}\u201d means ${title(meaning)}`;
      add(words, { map: { [column]: { [code]: meaning } } });
    }
  }
  for (const [name, value] of Object.entries(choices.defaults)) {
    let words = `${columnWords(name)} is ${title(value)} where the file has none`;
    if (name === "usage_unit") words = `Usage is in ${unitInFull(listing.units[value] ?? value)}`;
    add(words, { defaults: { [name]: value } });
  }
  for (const header of choices.ignore)
    add(`\u201c${header}\u201d is not used`, { ignore: [header] });
  const plainWords = {
    sheet: `The sheet \u201c${choices.sheet}\u201d is read`,
    sum_by: `${sumWords(choices.sum_by)} are added into one bill`,
    dates: `Dates are ${choices.dates?.replace("-", " ")}`,
    decimal: `The decimal mark is a ${choices.decimal}`,
    encoding: `The encoding is ${choices.encoding}`,
    read_to_read: "The end date is the day of the next read",
  };
  for (const name of PLAIN_OPTIONS) {
    if (choices[name]) add(plainWords[name], { [name]: choices[name] });
  }
  return found;
}
