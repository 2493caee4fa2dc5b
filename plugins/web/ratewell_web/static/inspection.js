// What Ratewell understood of a file, over its first rows, with a list for each thing to choose.

import { listing } from "./api.js";
import { columnWords, eachChoice, readAs, setForEveryRow, translate } from "./choices.js";
import { scroller } from "./data-table.js";
import { el, fill, table } from "./dom.js";
import { dateBox, labelled, list, textBox } from "./fields.js";
import { messageParts } from "./messages.js";
import { questionView } from "./questions.js";
import { listed } from "./sheet.js";
import { count, grouped, prose, sentence, title, unitInFull } from "./words.js";

const MOST_CODES = 200;
const SHAPES = {
  "column for each period": "a column for each period",
  "register reads": "one meter read a row",
};
// The unit has a list of its own, and the others name a customer.
const NEVER_FOR_EVERY_ROW = ["usage_unit", "account", "claim"];
// The table shows what each header is taken for, and a guess is a question.
const SHOWN_OTHERWISE = ["headers_taken", "sum_by", "read_to_read"];
const RATES_NEEDED = "Some of these rows need figures that nobody has entered yet.";

/** Return the view's `heading` and `parts`, and whether anything in it `needsHer` to look. */
export function inspectionView(source, questions) {
  const { found } = source;
  function remark(message, style) {
    const cause = message.cause.replace(`${found.file}: `, "");
    const shown =
      message.code === "missing_rates" ? { cause: RATES_NEEDED } : { ...message, cause };
    return el(
      "p",
      { class: style },
      messageParts(shown, source.visit.district, (remedy) => source.mend(remedy)),
    );
  }
  // Until she has answered, the server's remarks are about a reading that may not be hers.
  const isAsking = questions.length > 0;
  const problems = isAsking ? [] : found.problems;
  const warnings = isAsking
    ? []
    : found.warnings.filter(({ code }) => !SHOWN_OTHERWISE.includes(code));
  // The trial bills take every guess, even one that she has turned down.
  const areTrialsHers = !isAsking && eachChoice(found.guesses).length === 0;
  const trials = areTrialsHers ? (found.trial_bills ?? []).map(({ text }) => sentence(text)) : [];
  const status = statusTag(found, isAsking, warnings);
  const heading = el("h3", { tabindex: "-1" }, "What Ratewell understood ", status);
  const parts = [
    el(
      "p",
      { class: "help" },
      `${factsOf(found)}. Under each of your headers is what it is read as.`,
    ),
    questions.map(questionView),
    preview(source),
    problems.map((problem) => remark(problem, "notice")),
    el(
      "div",
      {},
      warnings.map((warning) => remark(warning, "remark")),
    ),
    listed("The first bills, as a check", trials, "trials"),
    codes(source),
    everyRow(source),
  ];
  return { heading, parts, needsHer: !status.matches(".good") };
}

function statusTag(found, isAsking, warnings) {
  const tag = (words, style) => el("span", { class: `tag ${style}` }, words);
  if (isAsking) return tag("Waiting for you", "lacking");
  const troubles = [...found.missing, ...found.unknown_codes, ...found.problems];
  if (troubles.length > 0) return tag("Needs a look", "lacking");
  return warnings.length > 0 ? tag("See the notes below", "lacking") : tag("Ready", "good");
}

function factsOf({ rows, headers, sheet, shape, unit }) {
  const facts = [`${count(rows, "row")} and ${count(headers.length, "column")}`];
  if (sheet) facts.push(`sheet \u201c${sheet}\u201d`);
  if (SHAPES[shape]) facts.push(SHAPES[shape]);
  if (unit) {
    const words = unitInFull(listing.units[unit.name] ?? unit.name);
    facts.push(unit.stated ? `usage in ${words}` : `usage taken to be in ${words}`);
  }
  return facts.join(", ");
}

function preview(source) {
  const { headers, columns } = source.found;
  const offered = [["", "Not used"], ...columns.map(({ name }) => [name, columnWords(name)])];
  const picker = ({ header, column }) =>
    list(offered, column ?? "", {
      "aria-label": `Read ${header} as`,
      "data-key": `header ${header}`,
      onchange: ({ target }) => source.change((choices) => readAs(choices, header, target.value)),
    });
  const row = (contentOf) =>
    el(
      "tr",
      {},
      headers.map((header) => el("td", { class: !header.column && "unread" }, contentOf(header))),
    );
  const length = Math.max(0, ...headers.map(({ cells }) => cells.length));
  const rows = Array.from({ length }, (_, at) => row(({ cells }) => cells[at]));
  const names = el(
    "tr",
    {},
    headers.map(({ header }) => el("th", { scope: "col", class: "theirs" }, header)),
  );
  const head = el("thead", {}, names, row(picker));
  return scroller("The first rows", el("table", { class: "preview" }, head, el("tbody", {}, rows)));
}

/** List the file's own codes. One stays listed once it has a meaning, so that it can be changed. */
function codes(source) {
  const { found, choices } = source;
  const seen = source.memory.codes;
  function note(entry) {
    const key = `${entry.column} ${entry.code}`;
    seen.set(key, { ...seen.get(key), ...entry });
  }
  found.unknown_codes.forEach(note);
  for (const [column, meanings] of Object.entries(choices.map)) {
    for (const code of Object.keys(meanings)) note({ column, code });
  }
  // A profile may name the column by its header.
  const ourName = (name) =>
    found.headers.find(({ column, header }) => name === column || name === header)?.column;
  const all = [...seen.values()].filter(({ column }) => ourName(column));
  if (all.length === 0) return null;
  all.sort(
    (one, other) => one.column.localeCompare(other.column) || one.code.localeCompare(other.code),
  );

  const rows = all.slice(0, MOST_CODES).map((entry) => {
    const valid = found.columns.find(({ name }) => name === ourName(entry.column))?.choices ?? [];
    const times = entry.count && grouped(entry.count);
    return [
      columnWords(ourName(entry.column)),
      el("strong", {}, entry.code),
      times,
      meaningControl(source, entry, valid),
    ];
  });
  const more = all.length - MOST_CODES;
  return el(
    "section",
    {},
    el("h4", {}, "Your codes"),
    table(["Column", "Your code", "Rows", "Means"], rows, { numbers: [2], name: "codes" }),
    more > 0 && el("p", { class: "help" }, `There are ${more} more. Is this the right column?`),
  );
}

function meaningControl(source, { column, code, nearest }, valid) {
  const meanings = source.choices.map[column] ?? {};
  const meaning = Object.hasOwn(meanings, code) ? meanings[code] : "";
  const attributes = {
    class: !meaning && "unanswered",
    "aria-label": `${code} means`,
    "data-key": `code ${column} ${code}`,
    onchange: ({ target }) =>
      source.change((choices) => translate(choices, column, code, target.value.trim())),
  };
  if (valid.length === 0) return textBox({ value: meaning, ...attributes });
  const unset = nearest ? `Choose\u2026 (${title(nearest)}?)` : "Choose\u2026";
  const offered = valid.map((value) => [value, listing.units[value] ?? title(value)]);
  return list([["", unset], ...offered], meaning, attributes);
}

/** Offer a value for each column that the file lacks. */
function everyRow(source) {
  const { found, choices } = source;
  const { added } = source.memory;
  const fields = el("div", { class: "fields wide" });

  function draw() {
    const names = new Set([...found.missing, ...Object.keys(choices.defaults), ...added]);
    for (const name of NEVER_FOR_EVERY_ROW) names.delete(name);
    fill(
      fields,
      [...names].map((name) => valueField(source, name)),
    );
  }

  const read = new Set(found.headers.map(({ column }) => column));
  const others = found.columns.filter(
    ({ name }) =>
      !read.has(name) && !name.startsWith("usage_") && !NEVER_FOR_EVERY_ROW.includes(name),
  );
  const words = "Add a value that the file leaves out";
  const offered = [["", `${words}\u2026`], ...others.map(({ name }) => [name, title(name)])];
  const adding = list(offered, "", { class: "adding", "aria-label": words, "data-key": "adding" });
  // Arrow keys change a closed list at each step, so only the latest choice is kept.
  let latest;
  adding.addEventListener("change", () => {
    added.delete(latest);
    latest = adding.value;
    if (latest) added.add(latest);
    draw();
  });
  draw();
  return el("section", {}, el("h4", {}, "The same for every row"), adding, fields);
}

function valueField(source, name) {
  const column = source.found.columns.find((known) => known.name === name) ?? {
    choices: [],
    help: "",
  };
  const value = String(source.choices.defaults[name] ?? "");
  let control = column.kind === "date" ? dateBox(value) : textBox({ value });
  if (column.choices.length > 0) {
    control = list(
      [["", "Not given"], ...column.choices.map((choice) => [choice, title(choice)])],
      value,
    );
  }
  control.dataset.key = `value ${name}`;
  // A date reports a change at every digit, so it is taken when it is left.
  control.addEventListener(control.type === "date" ? "blur" : "change", () => {
    const typed = control.value.trim();
    if (typed === value) return;
    if (column.kind === "date" || ["month", "fiscal_year"].includes(name))
      source.isCarriedOver = false;
    source.change((choices) => setForEveryRow(choices, name, typed));
  });
  return labelled(control, columnWords(name), { help: prose(column.help) }).node;
}
