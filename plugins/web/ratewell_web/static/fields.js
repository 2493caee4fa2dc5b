// One labelled control for one column.

import { button, el, fill, newId } from "./dom.js";
import { labelOf, sentence, title } from "./words.js";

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
    error.append(`${sentence(cause)} `);
  };
  return { node, control, hint, fail };
}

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
  const help = [column.help, column.many && "put ; between values", column.today && "today if empty"]
    .filter(Boolean)
    .join("; ");
  const label = [captionOf(column), row && el("span", { class: "unseen" }, `, ${row}`)];
  const made = labelled(control, label, { help: row ? "" : help, unseenLabel: Boolean(row) });
  if (!closed && choices.length) {
    const list = el("datalist", { id: newId() }, choices.map((value) => el("option", { value })));
    control.setAttribute("list", list.id);
    made.node.append(list);
  }
  const explain = () => {
    if (!row) fill(made.hint, Object.hasOwn(meanings, control.value) ? meanings[control.value] : help);
  };
  control.addEventListener("change", explain);
  const set = (value = "") => {
    const text = Array.isArray(value) ? value.join("; ") : value;
    if (closed && text && !choices.includes(text)) control.add(new Option(title(text), text));
    control.value = text;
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
  if (column.kind === "date" && !column.many) return el("input", { type: "date", max: "9999-12-31" });
  // Not type=number: a browser would drop what it cannot read, and the default would be billed.
  const keypad = column.minimum !== null && !column.minimum.startsWith("-") && !column.many;
  return el("input", {
    type: "text",
    inputmode: keypad && (column.kind === "whole" ? "numeric" : "decimal"),
    autocomplete: "off",
    placeholder: column.default ? `${column.default} (default)` : column.example && `e.g. ${column.example}`,
  });
}

/** The filled fields, by column name. */
export function valuesOf(fields) {
  const pairs = fields.map(({ column, control }) => [column.name, control.value.trim()]);
  return Object.fromEntries(pairs.filter(([, value]) => value));
}

/** A file input that also takes a dropped file. */
export function fileField(label, { help, large = false } = {}) {
  const control = el("input", { type: "file" });
  const clear = () => {
    control.value = "";
    control.dispatchEvent(new Event("input", { bubbles: true }));
  };
  const remove = () => (clear(), control.focus());
  const removal = button("Remove", remove, { class: "quiet", hidden: true, "aria-label": `Remove: ${label}` });
  control.addEventListener("input", () => (removal.hidden = !control.files.length));
  const zone = el("div", { class: large ? "drop large" : "drop" }, control, removal);
  zone.addEventListener("dragover", () => zone.classList.add("over"));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", ({ dataTransfer: { files } }) => {
    zone.classList.remove("over");
    if (files.length !== 1) return made.fail("drop one file at a time.");
    control.files = files;
    control.dispatchEvent(new Event("input", { bubbles: true }));
  });
  const made = labelled(control, label, { help, beside: zone });
  return { ...made, clear, file: () => control.files[0] };
}
