// A table of any length that can be searched, sorted and paged.

import { announce, button, el, fill } from "./dom.js";
import { cellText, columnTitle, count, grouped, isProse } from "./words.js";

const PAGE = 25;
const alphabet = new Intl.Collator("en", { numeric: true, sensitivity: "base" });

/**
 * `open(at)` is called with a row's position when it is picked. Columns from `theirsFrom` on came
 * from the user's file, and are shown just as they were.
 */
export function dataTable({ columns, rows, count: all }, { label, noun = "row", open, theirsFrom = Infinity }) {
  const shown = [...columns.keys()].filter((at) => rows.some((row) => row[at]));
  const textOf = (row, at) => (at < theirsFrom ? cellText(columns[at], row[at]) : (row[at] ?? ""));
  const styleOf = (at) => (columns[at].kind !== "text" ? "number" : isProse(columns[at].name) && "prose");
  let order = [...rows.keys()];
  let matches = order;
  let [first, sorted, searchable] = [0, null, null];

  const search = el("input", { type: "search", placeholder: "Search", "aria-label": `Search ${label}`, oninput: () => (filter(), announce(place.textContent)) });
  const place = el("span", { class: "help" });
  const turn = (pages) => () => ((first += pages * PAGE), draw(), announce(place.textContent));
  const [back, on] = [button("Previous", turn(-1)), button("Next", turn(1))];
  const body = el("tbody");
  const heads = shown.map((at) => {
    const words = at < theirsFrom ? columnTitle(columns[at].name) : columns[at].name;
    const head = el("th", { scope: "col", class: at < theirsFrom ? styleOf(at) : "theirs" }, button(words, () => sort(at, head)));
    return head;
  });

  // Floats only put the rows in order; every amount shown is the server's text.
  function sort(at, head) {
    const sign = sorted === at && head.ariaSort === "ascending" ? -1 : 1;
    const isText = columns[at].kind === "text";
    const keys = rows.map((row) => (row[at] === null || isText ? row[at] : Number(row[at])));
    const compare = isText ? alphabet.compare : (one, other) => one - other;
    order = [...rows.keys()].sort((a, b) =>
      keys[a] === null || keys[b] === null ? (keys[a] === null) - (keys[b] === null) : sign * compare(keys[a], keys[b]),
    );
    for (const each of heads) each.ariaSort = each !== head ? null : sign > 0 ? "ascending" : "descending";
    sorted = at;
    filter();
  }

  function filter() {
    const plain = (text) => text.toLowerCase().replaceAll("_", " ").replace(/[$,]/g, "").replaceAll("\u2212", "-");
    const words = plain(search.value).split(/\s+/).filter(Boolean);
    if (words.length) searchable ??= rows.map((row) => plain(row.join("\t")));
    matches = words.length ? order.filter((at) => words.every((word) => searchable[at].includes(word))) : order;
    first = 0;
    draw();
  }

  function line(at) {
    const cells = shown.map((column, position) => {
      const text = textOf(rows[at], column);
      const opener = open && position === 0 && el("button", { type: "button", class: "link", "aria-label": `${text}: show the working` }, text);
      return el("td", { class: styleOf(column) }, opener || text);
    });
    return el("tr", open ? { class: "opens", onclick: () => open(at) } : {}, cells);
  }

  function draw() {
    const last = Math.min(first + PAGE, matches.length);
    const range = matches.length > PAGE ? `${grouped(first + 1)} to ${grouped(last)} of ` : "";
    fill(body, matches.slice(first, last).map(line));
    fill(place, matches.length ? range + count(matches.length, noun) : "Nothing matches.");
    const focused = document.activeElement;
    [back.disabled, on.disabled] = [first === 0, last === matches.length];
    back.hidden = on.hidden = matches.length <= PAGE;
    if (focused.disabled) (focused === on ? back : on).focus();
  }

  draw();
  return el(
    "div",
    { class: "data" },
    el("div", { class: "data-tools" }, search, open && el("span", { class: "help" }, "Pick a row to see its working.")),
    all > rows.length &&
      el("p", { class: "notice" }, `Only the first ${grouped(rows.length)} of ${grouped(all)} are shown and searched. The download has them all.`),
    scroller(label, el("table", {}, el("thead", {}, el("tr", {}, heads)), body)),
    el("div", { class: "data-tools" }, place, el("span", { class: "downloads" }, back, on)),
  );
}

/** A wide table scrolls in its own frame, by keyboard too. */
export function scroller(label, table) {
  return el("div", { class: "scroller", role: "region", "aria-label": label, tabindex: "0" }, table);
}
