// The fields of a record, and a list of records that can grow.

import { button, el, fill } from "./dom.js";
import { field } from "./fields.js";
import { undoable } from "./undo.js";
import { labelOf, sentence } from "./words.js";

const MOST_OPTIONAL_SHOWN = 2;

/** Make a field for each column. With `folds`, the seldom-used go under a line that names them. */
export function group(columns, district, { folds = false, row, units } = {}) {
  const fields = columns.map((column) => {
    const meanings = column.name === district.class_column ? district.classes : {};
    return field(column, district, { meanings, row, units });
  });
  const seldom = fields.filter(({ column }) => !(column.required || column.example || column.use));
  const folded = folds && seldom.length > MOST_OPTIONAL_SHOWN ? seldom : [];
  const grid = (some) =>
    el(
      "div",
      { class: row ? "cells" : "fields" },
      some.map(({ node }) => node),
    );
  const names = [...new Set(folded.map(({ column }) => labelOf(column)))].join(", ");
  const more = el("details", { class: "more" }, el("summary", {}, `More: ${names}`), grid(folded));
  const shown = grid(fields.filter((made) => !folded.includes(made)));
  const filled = () => fields.filter((made) => made.value());
  return {
    node: folded.length > 0 ? el("div", {}, shown, more) : shown,
    fields,
    values: () => Object.fromEntries(filled().map((made) => [made.name(), made.value()])),
    /** Return the labels and values that are filled in, so that a printed sheet stands alone. */
    inWords: (except = []) =>
      filled()
        .filter(({ column }) => !except.includes(column.name))
        .map((made) => [labelOf(made.column), made.inWords()]),
    find: (name) => fields.find((made) => name === made.name() || name === made.column.name),
    set(values) {
      for (const made of fields) made.setFrom(values);
      more.open = folded.some((made) => made.value());
    },
  };
}

export function isFilled(values) {
  return Object.keys(values).length > 0;
}

/** Make a list of rows. `make(name)` gives a row's group; `next(values)` suggests the one after. */
export function rowList(make, { noun, least = 0, compact = false, next = () => ({}) }) {
  let rows = [];
  const list = el("div", { class: compact ? "rows compact" : "rows" });
  const adding = button(`Add a ${noun}`, add);
  const get = () => rows.map((row) => row.values());

  function set(all) {
    rows = Array.from({ length: Math.max(all.length, least) }, (_, at) => {
      const row = make(`${noun} ${at + 1}`);
      row.set(all[at] ?? {});
      return row;
    });
    fill(list, rows.map(framed));
    list.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function framed(row, at) {
    const name = `${noun} ${at + 1}`;
    function remove() {
      const removeRow = () => set(get().toSpliced(at, 1));
      if (isFilled(row.values()))
        undoable(`${sentence(name)} is removed.`, { get, set }, removeRow);
      else removeRow();
      adding.focus();
    }
    const removal = button(compact ? "\u00d7" : "Remove", remove, {
      class: "quiet remove",
      "aria-label": `Remove ${name}`,
    });
    const legend = el("legend", { class: compact && "unseen" }, name);
    return el("fieldset", { class: "row" }, legend, row.node, rows.length > least && removal);
  }

  function add() {
    set([...get(), next(get().at(-1) ?? {})]);
    const { fields } = rows.at(-1);
    const firstEmpty = fields.find((made) => !made.value()) ?? fields[0];
    firstEmpty.control.focus();
  }

  set([]);
  return {
    node: el("div", {}, list, adding),
    get,
    set,
    all: () => rows,
    // An empty row is not sent, so a problem's index counts only the others.
    filled: () => rows.filter((row) => isFilled(row.values())),
  };
}
