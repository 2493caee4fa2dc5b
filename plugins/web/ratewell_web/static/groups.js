// The fields of a record, and a list of records that can grow.

import { button, el, fill } from "./dom.js";
import { field, valuesOf } from "./fields.js";
import { labelOf } from "./words.js";

const MOST_OPTIONAL_SHOWN = 2;

/** With `folds`, the seldom-used fields go under a line that names them. */
export function group(columns, { meaningsOf = () => ({}), folds = false, row } = {}) {
  const fields = columns.map((column) => field(column, { meanings: meaningsOf(column), row }));
  const seldom = fields.filter(({ column }) => !(column.required || column.example || column.use));
  const folded = folds && seldom.length > MOST_OPTIONAL_SHOWN ? seldom : [];
  const grid = (some) => el("div", { class: row ? "cells" : "fields" }, some.map((each) => each.node));
  const names = [...new Set(folded.map(({ column }) => labelOf(column)))].join(", ");
  const more = el("details", { class: "more" }, el("summary", {}, `More: ${names}`), grid(folded));
  const shown = grid(fields.filter((each) => !folded.includes(each)));
  return {
    node: folded.length ? el("div", {}, shown, more) : shown,
    fields,
    values: () => valuesOf(fields),
    find: (name) => fields.find(({ column }) => column.name === name),
    set(values) {
      for (const each of fields) each.set(values[each.column.name]);
      more.open = folded.some(({ control }) => control.value);
    },
  };
}

/** `make(name)` gives a row's group; `next(values)` suggests the row that follows another. */
export function rowList(make, { noun, least = 0, compact = false, next = () => ({}) }) {
  let rows = [];
  const list = el("div", { class: compact ? "rows compact" : "rows" });
  const values = () => rows.map((row) => row.values());

  function set(all) {
    const padded = [...all, ...Array(Math.max(0, least - all.length)).fill({})];
    rows = padded.map((each, at) => {
      const row = make(`${noun} ${at + 1}`);
      row.set(each);
      return row;
    });
    fill(list, rows.map(framed));
  }

  function framed(row, at) {
    const name = `${noun} ${at + 1}`;
    const remove = () => change(values().filter((_, other) => other !== at), () => adding);
    const removal = button(compact ? "\u00d7" : "Remove", remove, {
      class: "quiet remove",
      "aria-label": `Remove ${name}`,
    });
    const legend = el("legend", { class: compact && "unseen" }, name);
    return el("fieldset", { class: "row" }, legend, row.node, rows.length > least && removal);
  }

  function change(all, focused) {
    set(all);
    list.dispatchEvent(new Event("input", { bubbles: true }));
    focused().focus();
  }

  const add = () => {
    const suggested = next(values().at(-1) ?? {});
    const firstEmpty = ({ fields }) => (fields.find((each) => !each.control.value) ?? fields[0]).control;
    change([...values(), suggested], () => firstEmpty(rows.at(-1)));
  };
  const adding = button(`Add a ${noun}`, add);
  set([]);
  // An empty row is not sent, so a problem's index counts only the others.
  const filled = () => rows.filter((row) => Object.keys(row.values()).length);
  return { node: el("div", {}, list, adding), set, filled, all: () => rows };
}
