// One labelled control for one column.

import { el, fill, newId } from "./dom.js";
import { labelOf, message, prose, title } from "./words.js";

/** A label, a control, its help and a place for its error. `unseenLabel` is for a table's cell. */
export function labelled(control, label, { help = "", unseenLabel = false, beside } = {}) {
  const id = (control.id = newId());
  const hint = el("p", { id: `${id}-help`, class: "help" }, help);
  const error = el("p", { id: `${id}-error`, class: "error" });
  control.setAttribute("aria-describedby", `${error.id} ${hint.id}`);
  const caption = el("label", { for: id, class: unseenLabel && "cell-label" }, label);
  const node = el("div", { class: "field" }, caption, beside ?? control, error, hint);
  const fail = (cause) => {
    control.setAttribute("aria-invalid", "true");
    error.append(`${message(cause)} `);
  };
  const pass = () => (control.removeAttribute("aria-invalid"), fill(error));
  return { node, control, hint, fail, pass };
}

/** A list to choose from. `choices` are pairs of a value and its words. */
export function list(choices, value = "", attributes = {}) {
  const control = el("select", attributes, choices.map(([each, words]) => el("option", { value: each }, words)));
  if (!choices.some(([each]) => each === value)) control.add(new Option(value, value));
  control.value = value;
  return control;
}

export function textBox(attributes = {}) {
  return el("input", { type: "text", autocomplete: "off", ...attributes });
}

export function dateBox(value = "") {
  return el("input", { type: "date", max: "9999-12-31", value });
}

export function checkBox(words, attributes = {}) {
  const control = el("input", { type: "checkbox", ...attributes });
  return { control, node: el("label", { class: "check" }, control, words) };
}

/** A suggested value is shown in words, and sent as the district spells it. */
const spaced = (choice) => choice.replaceAll("_", " ");

function captionOf(column) {
  const label = labelOf(column);
  const addsUnit = column.unit && column.unit.toLowerCase() !== label.toLowerCase();
  return [label, addsUnit && el("span", { class: "unit" }, ` (${column.unit})`)];
}

/** `meanings` explains each choice. `row` makes the field a cell of that table row. */
export function field(column, { meanings = {}, row } = {}) {
  const choices = column.kind === "yes_no" ? ["yes", "no"] : column.choices;
  const closed = choices.length > 0 && !column.other_values && !column.many;
  const control = closed ? select(column, choices) : input(column);
  control.name = column.name;
  control.required = column.required;
  const help = [prose(column.help), column.many && "put ; between values", column.today && "today if empty"]
    .filter(Boolean)
    .join("; ");
  const label = [captionOf(column), row && el("span", { class: "unseen" }, `, ${row}`)];
  const made = labelled(control, label, { help: row ? "" : help, unseenLabel: Boolean(row) });
  if (!closed && choices.length) {
    const offered = el("datalist", { id: newId() }, choices.map((value) => el("option", { value: spaced(value) })));
    control.setAttribute("list", offered.id);
    made.node.append(offered);
  }
  const explain = () => {
    if (!row) fill(made.hint, Object.hasOwn(meanings, control.value) ? prose(meanings[control.value]) : help);
  };
  control.addEventListener("change", explain);
  const set = (value = "") => {
    const text = Array.isArray(value) ? value.join("; ") : value;
    if (closed && text && !choices.includes(text)) control.add(new Option(title(text), text));
    control.value = !closed && choices.includes(text) ? spaced(text) : text;
    explain();
  };
  // The choices and the help are in sight already, so an error need not repeat them.
  const fail = (cause) => {
    const repeats = cause === `is needed (${column.help})` || (closed && cause.startsWith("is needed: give one of"));
    made.fail(repeats ? "is needed" : cause);
  };
  return { ...made, column, set, fail };
}

function select(column, choices) {
  const unset = column.default ? `${title(column.default)} (default)` : "Not given";
  return el(
    "select",
    {},
    el("option", { value: "" }, column.required ? "Choose\u2026" : unset),
    choices.map((value) => el("option", { value }, title(value))),
  );
}

function input(column) {
  if (column.kind === "date" && !column.many) return dateBox();
  // Not type=number: a browser would drop what it cannot read, and the default would be billed.
  const keypad = column.minimum !== null && !column.minimum.startsWith("-") && !column.many;
  return textBox({
    inputmode: keypad && (column.kind === "whole" ? "numeric" : "decimal"),
    placeholder: prose(column.default ? `${column.default} (default)` : column.example && `e.g. ${column.example}`),
  });
}

/** The filled fields, by column name. */
export function valuesOf(fields) {
  const pairs = fields.map(({ column, control }) => {
    const text = control.value.trim();
    return [column.name, column.choices.includes(text) ? text : (column.choices.find((each) => spaced(each) === text) ?? text)];
  });
  return Object.fromEntries(pairs.filter(([, value]) => value));
}
