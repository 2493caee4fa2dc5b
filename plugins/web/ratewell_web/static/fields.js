// Labelled controls, and the one that suits each column of a district's records.

import { listing } from "./api.js";
import { el, fill, newId } from "./dom.js";
import {
  asSentence,
  labelOf,
  prose,
  sentence,
  title,
  unitInFull,
  unitOf,
  withUnit,
} from "./words.js";

/**
 * Give a control a label, its help and a place for its error. `beside` is shown in its place and
 * holds it, and `unseenLabel` is for a table's cell.
 */
export function labelled(control, label, { help = "", unseenLabel = false, beside } = {}) {
  const id = newId();
  const hint = el("p", { id: `${id}-help`, class: "help" }, help);
  const error = el("p", { id: `${id}-error`, class: "error" });
  const caption = el("label", { for: id, class: unseenLabel && "cell-label" }, label);
  control.id = id;
  control.setAttribute("aria-describedby", `${error.id} ${hint.id}`);
  return {
    node: el("div", { class: "field" }, caption, beside ?? control, error, hint),
    label: caption.textContent,
    control,
    hint,
    fail(cause, remedies) {
      control.setAttribute("aria-invalid", "true");
      fill(error, [...error.childNodes], `${asSentence(cause)} `, remedies);
    },
    pass() {
      control.removeAttribute("aria-invalid");
      fill(error);
    },
    /** Return the value as the user sees it. */
    inWords() {
      const value = control.value.trim();
      return value && (control.selectedOptions?.[0].text ?? value);
    },
  };
}

/** Make a list to choose from. `choices` are pairs of a value and its words. */
export function list(choices, value = "", attributes = {}) {
  const options = choices.map(([choice, words]) => el("option", { value: choice }, words));
  const control = el("select", attributes, options);
  if (!choices.some(([choice]) => choice === value)) control.add(new Option(value, value));
  control.value = value;
  return control;
}

export function textBox(attributes = {}) {
  return el("input", { type: "text", autocomplete: "off", ...attributes });
}

export function numberField(label, help, placeholder) {
  return labelled(textBox({ inputmode: "decimal", placeholder }), label, { help });
}

export function dateBox(value = "") {
  return el("input", { type: "date", max: "9999-12-31", value });
}

export function checkBox(words, attributes = {}) {
  const control = el("input", { type: "checkbox", ...attributes });
  const node = el("label", { class: "check" }, control, words);
  return { control, node, label: node.textContent, inWords: () => control.checked && "Yes" };
}

export function fieldGrid(...fields) {
  return el(
    "div",
    { class: "fields wide" },
    fields.map((made) => made?.node),
  );
}

/** Return the units of water, as `list` takes them. */
export function unitChoices() {
  return Object.entries(listing.units).map(([name, words]) => [name, sentence(unitInFull(words))]);
}

/** Return the name of the unit in which these values give their use, if they give any. */
export function unitAmong(values) {
  return Object.keys(listing.units).find((unit) => Object.hasOwn(values, `usage_${unit}`));
}

/** A suggested value is shown in words, and sent as the district spells it. */
const spaced = (choice) => choice.replaceAll("_", " ");

/**
 * Make the field for a column. `meanings` explains each choice. `row` makes the field a cell of
 * that row of a table, and then `units` is the table's own list of units.
 */
export function field(column, district, { meanings = {}, row, units } = {}) {
  const choices = column.kind === "yes_no" ? ["yes", "no"] : column.choices;
  const isClosed = choices.length > 0 && !column.other_values && !column.many;
  const control = isClosed ? select(column, choices) : input(column);
  control.name = column.name;
  control.required = column.required;

  let beside;
  if (!column.usage_unit) {
    units = null;
  } else if (!units) {
    units = list(unitChoices(), column.usage_unit, { "aria-label": "Unit" });
    beside = el("div", { class: "with-unit" }, control, units);
  }
  const help = helpOf(column);
  const label = [captionOf(column, district), row && el("span", { class: "unseen" }, `, ${row}`)];
  const made = labelled(control, label, {
    help: row ? "" : help,
    unseenLabel: Boolean(row),
    beside,
  });
  if (!isClosed && choices.length > 0) {
    const suggestions = choices.map((choice) => el("option", { value: spaced(choice) }));
    const offered = el("datalist", { id: newId() }, suggestions);
    control.setAttribute("list", offered.id);
    made.node.append(offered);
  }

  function explain() {
    if (row) return;
    fill(made.hint, Object.hasOwn(meanings, control.value) ? prose(meanings[control.value]) : help);
  }
  control.addEventListener("change", explain);

  return {
    ...made,
    column,
    /** Return the name to send the value under, which for use says its unit. */
    name: () => (units ? `usage_${units.value}` : column.name),
    value() {
      const text = control.value.trim();
      return choices.includes(text)
        ? text
        : (choices.find((choice) => spaced(choice) === text) ?? text);
    },
    inWords() {
      const unit = units ? listing.units[units.value] : column.unit;
      const values = column.many ? made.inWords().split(";") : [made.inWords()];
      return values.map((value) => withUnit(value.trim(), unit, district)).join("; ");
    },
    /** Take this field's own value from a record's values. */
    setFrom(values) {
      if (beside) units.value = unitAmong(values) ?? column.usage_unit;
      const text = [values[units ? `usage_${unitAmong(values)}` : column.name] ?? ""]
        .flat()
        .join("; ");
      if (isClosed && text && !choices.includes(text)) control.add(new Option(title(text), text));
      control.value = !isClosed && choices.includes(text) ? spaced(text) : text;
      explain();
    },
    // The help and the ways to fill it in are in sight, so an error need not list them.
    fail(cause, remedies) {
      const repeatsHelp = cause === `is needed (${column.help})`;
      const hasWays = isClosed || column.kind === "date";
      const listsWays = hasWays && cause.startsWith("is needed: give ");
      made.fail(repeatsHelp || listsWays ? "is needed" : cause, remedies);
    },
  };
}

function helpOf(column) {
  const parts = [prose(column.help)];
  if (column.many) parts.push("put ; between values");
  if (column.today) parts.push("today if empty");
  return parts.filter(Boolean).join("; ");
}

function captionOf(column, district) {
  const label = labelOf(column);
  const repeatsLabel = column.unit.toLowerCase() === label.toLowerCase();
  if (!column.unit || column.usage_unit || repeatsLabel) return label;
  const unit = unitInFull(unitOf(column.unit, district)).replace(/ \((\w+)\)$/, ", $1");
  return [label, el("span", { class: "unit" }, ` (${unit})`)];
}

function select(column, choices) {
  let unset = "Not given";
  if (column.required) unset = "Choose\u2026";
  else if (column.default) unset = `${title(column.default)} (default)`;
  return list([["", unset], ...choices.map((choice) => [choice, title(choice)])]);
}

function input(column) {
  if (column.kind === "date" && !column.many) return dateBox();
  // Not type=number: a browser would drop what it cannot read, and the default would be billed.
  const control = textBox();
  if (column.minimum !== null && !column.minimum.startsWith("-") && !column.many) {
    control.inputMode = column.kind === "whole" ? "numeric" : "decimal";
  }
  if (column.default) control.placeholder = prose(`${column.default} (default)`);
  else if (column.example) control.placeholder = prose(`e.g. ${column.example}`);
  return control;
}
