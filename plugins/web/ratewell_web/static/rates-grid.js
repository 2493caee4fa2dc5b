// The figures, each with a cell for its new value and whatever the guards say of it.

import { el, fill, newId } from "./dom.js";
import { textBox } from "./fields.js";
import { asSentence, count, figureName, unitOf, unitsExplained, withUnit } from "./words.js";

const GROUPS = {
  price: "Prices",
  limit: "Limits",
  fee: "Fees and deposits",
  constant: "Other figures in the rules",
};
const KEY_STEPS = { Enter: 1, ArrowDown: 1, ArrowUp: -1 };
// A message begins with the table that the page made of the cells, which the user has not seen.
const PLACE_IN_TABLE = /^the rates entered for [\d-]+(, [^:]*)?: /;
const NO_DISTRICT = { currency: "$", figures: {} };

/** `edited(name, value)` is called at every change that the user makes to a cell. */
export function ratesGrid(visit, edited) {
  const rows = new Map();
  const search = el("input", {
    type: "search",
    placeholder: "Find a figure",
    "aria-label": "Find a figure",
    oninput: filter,
  });
  const units = el("p", { class: "help" });
  const groups = el("div", { class: "stacked" });
  const node = el("div", { class: "stacked", hidden: true }, search, units, groups);
  const district = () => visit.district ?? NO_DISTRICT;
  let drawnNames = "";
  let shown = { on: "", figures: {} };

  function newRow(name) {
    const guard = el("div", { id: newId(), class: "guard" });
    const control = textBox({ "aria-describedby": guard.id, onkeydown: step, "data-figure": name });
    const label = el("th", { scope: "row" });
    const now = el("td", { class: "now" });
    const change = el("span", { class: "change" });
    const cell = el("td", { class: "new" }, control, change, guard);
    control.addEventListener("input", () => {
      fill(change);
      fill(guard);
      edited(name, control.value.trim());
      countMissing();
    });
    return { control, label, now, change, cell, guard, node: el("tr", {}, label, now, cell) };
  }

  /** Move down the column with Enter and the arrow keys, as in a spreadsheet. */
  function step(event) {
    if (!Object.hasOwn(KEY_STEPS, event.key)) return;
    event.preventDefault();
    const cells = [...groups.querySelectorAll("input")].filter((cell) => cell.checkVisibility());
    cells[cells.indexOf(event.target) + KEY_STEPS[event.key]]?.focus();
  }

  function filter() {
    const words = search.value.toLowerCase().split(/\s+/);
    for (const row of rows.values()) {
      const label = row.label.textContent.toLowerCase();
      row.node.hidden = !words.every((word) => label.includes(word));
    }
    for (const group of groups.children) {
      group.hidden = !group.querySelector("tbody tr:not([hidden])");
      if (search.value) group.open = true;
    }
  }

  function layOut(figures, editable) {
    fill(groups);
    for (const [role, heading] of Object.entries(GROUPS)) {
      const own = figures.filter((figure) => figure.role === role);
      if (own.length === 0) continue;
      const head = el(
        "tr",
        {},
        el("th", { scope: "col" }, "Figure"),
        el("th", { scope: "col" }, "Now"),
        editable && el("th", { scope: "col", class: "new-heading" }),
      );
      const body = own.map((figure) => rows.get(figure.figure).node);
      const table = el("table", { class: "grid" }, el("thead", {}, head), el("tbody", {}, body));
      const size = el("span", { class: "tag" }, String(own.length));
      const summary = el(
        "summary",
        {},
        `${heading} `,
        size,
        " ",
        el("span", { class: "tag lacking" }),
      );
      const open = role === "price" || !editable || own.some((figure) => figure.missing);
      groups.append(el("details", { open }, summary, table));
    }
  }

  function countMissing() {
    for (const group of groups.children) {
      const lacking = [...rows.values()].filter(
        (row) => group.contains(row.node) && row.figure.missing && !row.control.value.trim(),
      );
      const tag = group.querySelector("summary .lacking");
      tag.hidden = lacking.length === 0;
      fill(tag, lacking.length > 0 && `${count(lacking.length, "figure")} missing`);
    }
  }

  function drawFigure(row, figure) {
    const name = figureName(figure.figure, district());
    const help = [];
    if (figure.missing) help.push(unitOf(figure.unit, district()));
    else if (figure.effective > "1000") help.push(`since ${figure.effective}`);
    if (figure.superseded) help.push("out of date");
    if (figure.status === "illustrative") help.push("made up");
    const value = figure.value && withUnit(figure.value, figure.unit, district());
    row.figure = figure;
    row.control.ariaLabel = `New: ${name}`;
    row.control.inputMode = ["number", "whole"].includes(figure.kind) ? "decimal" : "text";
    fill(row.label, name);
    fill(
      row.now,
      figure.missing ? el("span", { class: "tag lacking" }, "Missing") : value,
      el("span", { class: "help" }, help.join(", ")),
    );
  }

  function drawGuards(row, remarks) {
    const { figure: name, percent } = row.figure;
    const sign = percent?.startsWith("-") ? "" : "+";
    fill(row.change, percent && row.control.value && `${sign}${percent}%`);
    const said = remarks.map((remark) => {
      const cause = remark.cause.replace(PLACE_IN_TABLE, "").replace(name, "this figure");
      return el(
        "p",
        { class: remark.is_error ? "error" : "warning" },
        asSentence(cause, district()),
      );
    });
    fill(row.guard, said);
    row.control.ariaInvalid = remarks.some((remark) => remark.is_error) ? "true" : null;
    if (said.length > 0) row.node.closest("details").open = true;
  }

  /** Draw the server's answer. Return the remarks that belong to no cell. */
  function show({ figures, remarks, editable, checked }) {
    // A file may add a row to a table, such as a new size of meter.
    const added = Object.keys(shown.figures)
      .filter((name) => editable && !figures.some((figure) => figure.figure === name))
      .map((name) => ({ figure: name, role: "price", unit: "", kind: "number" }));
    const all = [...figures, ...added];
    node.hidden = all.length === 0;
    for (const figure of all) {
      if (!rows.has(figure.figure)) rows.set(figure.figure, newRow(figure.figure));
      drawFigure(rows.get(figure.figure), figure);
      rows.get(figure.figure).cell.hidden = !editable;
    }
    // Laying out again would take the focus from the cell in use.
    const names = JSON.stringify(all.map((figure) => figure.figure));
    if (names !== drawnNames) layOut(all, editable);
    drawnNames = names;
    fill(units, unitsExplained(all.map((figure) => figure.unit)).join(" "));
    fillIn(shown);

    const placed = new Set();
    for (const { figure: name } of all) {
      const row = rows.get(name);
      const own = row.control.value
        ? remarks.filter((remark) => remark.figures.includes(name))
        : [];
      for (const remark of own) placed.add(remark);
      // A cell that cannot be read stops the guards, so what they said of the others still stands.
      if (checked || own.length > 0 || row.control.ariaInvalid) drawGuards(row, own);
    }
    return remarks.filter((remark) => !placed.has(remark));
  }

  /** Put a set's values in the cells. */
  function fillIn(set) {
    shown = set;
    for (const [name, row] of rows) {
      const value = set.figures[name]?.value ?? "";
      if (row.control.value.trim() === value) continue;
      row.control.value = value;
      fill(row.change);
      fill(row.guard);
      row.control.ariaInvalid = null;
    }
    for (const heading of groups.querySelectorAll(".new-heading")) {
      fill(heading, set.on ? `From ${set.on}` : "New");
    }
    countMissing();
  }

  return { node, show, fillIn };
}
