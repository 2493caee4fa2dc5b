// The figures, each with a cell for its new value and whatever the guards say of it.

import { el, fill, newId } from "./dom.js";
import { textBox } from "./fields.js";
import { count, figureName, message, prose, withUnit } from "./words.js";

const GROUPS = { price: "Prices", limit: "Limits", fee: "Fees and deposits", constant: "Other figures in the rules" };

// A message begins with the table that the page made of the cells, which the user has not seen.
const TYPED_PLACE = /^rates-from-[\w-]+\.csv(, [^:]*)?: /;

/** `edited()` is called at every change that the user makes. */
export function ratesGrid(edited) {
  const rows = new Map();
  const search = el("input", { type: "search", placeholder: "Find a figure", "aria-label": "Find a figure", oninput: filter });
  const groups = el("div", { class: "stacked" });
  const node = el("div", { class: "stacked", hidden: true }, search, groups);
  let [drawn, newHeading] = ["", "New"];

  function rowFor(name) {
    const said = el("div", { id: newId(), class: "guard" });
    const control = textBox({ "aria-label": `New: ${figureName(name)}`, "aria-describedby": said.id, onkeydown: step });
    const [label, now, change] = [el("th", { scope: "row" }), el("td", { class: "now" }), el("span", { class: "change" })];
    const cell = el("td", { class: "new" }, control, change, said);
    const row = { control, label, now, change, cell, said, status: "adopted", node: el("tr", {}, label, now, cell) };
    control.addEventListener("input", () => ((row.status = "adopted"), fill(change), fill(said), edited()));
    return row;
  }

  /** Enter and the arrow keys move down the column, as in a spreadsheet. */
  function step(event) {
    const by = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    const cells = by && [...groups.querySelectorAll("input")].filter((each) => each.checkVisibility());
    if (by) event.preventDefault(), cells[cells.indexOf(event.target) + by]?.focus();
  }

  function filter() {
    const words = search.value.toLowerCase().split(/\s+/);
    for (const row of rows.values()) row.node.hidden = !words.every((word) => row.label.textContent.toLowerCase().includes(word));
    for (const group of groups.children) {
      group.hidden = !group.querySelector("tbody tr:not([hidden])");
      if (search.value) group.open = true;
    }
  }

  function layOut(figures, editable) {
    const group = ([role, heading], at) => {
      const own = figures.filter((each) => each.role === role);
      const missing = own.filter((each) => each.missing).length;
      const head = el("tr", {}, el("th", { scope: "col" }, "Figure"), el("th", { scope: "col" }, "Now"), editable && el("th", { scope: "col", class: "new-heading" }, newHeading));
      const table = el("table", { class: "grid" }, el("thead", {}, head), el("tbody", {}, own.map((each) => rows.get(each.figure).node)));
      const summary = el("summary", {}, `${heading} `, el("span", { class: "tag" }, String(own.length)), " ", missing > 0 && el("span", { class: "tag lacking" }, `${count(missing, "figure")} missing`));
      return own.length > 0 && el("details", { open: at === 0 || missing > 0 || !editable }, summary, table);
    };
    fill(groups, Object.entries(GROUPS).map(group));
  }

  function show({ figures, remarks, editable, checked }) {
    node.hidden = !figures.length;
    for (const each of figures) {
      if (!rows.has(each.figure)) rows.set(each.figure, rowFor(each.figure));
      describe(rows.get(each.figure), each, remarks.filter((remark) => remark.figures.includes(each.figure)), checked);
      rows.get(each.figure).cell.hidden = !editable;
    }
    // Laying out again would take the focus from the cell in use.
    const shape = JSON.stringify(figures.map((each) => [each.figure, each.missing]));
    if (figures.length && shape !== drawn) layOut(figures, editable), (drawn = shape);
    for (const each of groups.querySelectorAll(".guard:not(:empty)")) each.closest("details").open = true;
  }

  function describe(row, figure, remarks, checked) {
    const since = figure.effective && figure.effective > "1000" && `since ${figure.effective}`;
    fill(row.label, figureName(figure.figure), el("span", { class: "help" }, prose(figure.meaning)));
    fill(
      row.now,
      figure.missing ? el("span", { class: "tag lacking" }, "Missing") : withUnit(figure.value ?? "", figure.unit),
      el("span", { class: "help" }, figure.missing ? figure.unit : since, figure.superseded && ", out of date", figure.status === "illustrative" && ", made up"),
    );
    row.control.inputMode = ["number", "whole"].includes(figure.kind) ? "decimal" : "text";
    row.present = figure;
    // A cell that cannot be read stops the guards, so what they said of the others still stands.
    if (!checked && !remarks.length && !row.control.ariaInvalid) return;
    fill(row.change, figure.percent && row.control.value && `${figure.percent.startsWith("-") ? "" : "+"}${figure.percent}%`);
    const inWords = (text) => message(text.replace(TYPED_PLACE, "").replaceAll(figure.figure, figureName(figure.figure)));
    fill(row.said, remarks.map((each) => el("p", { class: each.is_error ? "error" : "warning" }, inWords(each.text))));
    row.control.ariaInvalid = remarks.some((each) => each.is_error) ? "true" : null;
  }

  return {
    node,
    show,
    shows: (remark) => remark.figures.some((name) => rows.has(name)),
    headWith(day) {
      newHeading = day ? `From ${day}` : "New";
      for (const each of groups.querySelectorAll(".new-heading")) fill(each, newHeading);
    },
    /** Fill cells in. With `keeps`, the others stay. A made-up figure that is raised is still made up. */
    set(values, keeps = false) {
      for (const [name, row] of rows) {
        if (keeps && !Object.hasOwn(values, name)) continue;
        row.control.value = Object.hasOwn(values, name) ? values[name] : "";
        row.status = row.present.status === "illustrative" ? "illustrative" : "adopted";
      }
    },
    typed: () => [...rows].map(([figure, { control, status }]) => ({ figure, value: control.value.trim(), status })).filter((each) => each.value),
  };
}
