// A table of any length that can be searched, sorted and paged.

import { announce, button, el, fill } from "./dom.js";
import { cellText, columnTitle, count, grouped, isProse } from "./words.js";

const PAGE = 25;
const alphabet = new Intl.Collator("en", { numeric: true, sensitivity: "base" });

/** Make the table. `open(at)` is called with a row's position when it is picked. */
export function dataTable(table, district, { label, noun = "row", open }) {
  const { rows, count: total } = table;
  const columns = table.columns.map((column) => ({
    ...column,
    kept: table.kept.includes(column.name),
  }));
  const shown = [...columns.keys()].filter((at) => rows.some((row) => row[at]));
  let order = [...rows.keys()];
  let matches = order;
  let first = 0;
  let searchable = null;

  const search = el("input", {
    type: "search",
    placeholder: "Search",
    "aria-label": `Search ${label}`,
    oninput: searched,
  });
  const place = el("span", { class: "help" });
  const back = button("Previous", () => turn(-1));
  const forward = button("Next", () => turn(1));
  const body = el("tbody");
  const heads = shown.map((at) => {
    const style = columns[at].kept ? "theirs" : styleOf(columns[at]);
    const head = el("th", { scope: "col", class: style });
    return fill(
      head,
      button(columnTitle(columns[at]), () => sort(at, head)),
    );
  });

  // Floats only put the rows in order; every amount shown is the server's text.
  function sort(at, head) {
    const sign = head.ariaSort === "ascending" ? -1 : 1;
    const isText = columns[at].kind === "text";
    const keys = rows.map((row) => (row[at] === null || isText ? row[at] : Number(row[at])));
    order = [...rows.keys()].sort((one, other) => {
      if (keys[one] === null) return keys[other] === null ? 0 : 1;
      if (keys[other] === null) return -1;
      return sign * (isText ? alphabet.compare(keys[one], keys[other]) : keys[one] - keys[other]);
    });
    for (const other of heads) other.ariaSort = null;
    head.ariaSort = sign > 0 ? "ascending" : "descending";
    filter();
  }

  function filter() {
    const tests = search.value
      .split(/\s+/)
      .filter(Boolean)
      .map((word) => testFor(word, district));
    matches = order;
    if (tests.length > 0) {
      searchable ??= rows.map((row) => plain(row.join("\t"), district));
      matches = order.filter((at) => tests.every((test) => test(searchable[at])));
    }
    first = 0;
    draw();
  }

  function searched() {
    filter();
    announce(place.textContent);
  }

  function turn(pages) {
    first += pages * PAGE;
    draw();
    announce(place.textContent);
  }

  function line(at) {
    const cells = shown.map((column, position) => {
      let content = cellText(columns[column], rows[at][column], district);
      if (open && position === 0) {
        content = button(content, null, {
          class: "link",
          "aria-label": `${content}: show the working`,
        });
      }
      return el("td", { class: styleOf(columns[column]) }, content);
    });
    return el("tr", open ? { class: "opens", onclick: () => open(at) } : {}, cells);
  }

  function draw() {
    const last = Math.min(first + PAGE, matches.length);
    const isPaged = matches.length > PAGE;
    const range = isPaged ? `${grouped(first + 1)} to ${grouped(last)} of ` : "";
    const focused = document.activeElement;
    fill(body, matches.slice(first, last).map(line));
    fill(place, matches.length > 0 ? range + count(matches.length, noun) : "Nothing matches.");
    back.disabled = first === 0;
    forward.disabled = last === matches.length;
    back.hidden = !isPaged;
    forward.hidden = !isPaged;
    if (focused.disabled) (focused === forward ? back : forward).focus();
  }

  draw();
  const cut = `Only the first ${grouped(rows.length)} of ${grouped(total)} are shown and searched. The download has them all.`;
  return el(
    "div",
    { class: "data" },
    el(
      "div",
      { class: "data-tools" },
      search,
      open && el("span", { class: "help" }, "Pick a row to see its working."),
    ),
    total > rows.length && el("p", { class: "notice" }, cut),
    scroller(label, el("table", {}, el("thead", {}, el("tr", {}, heads)), body)),
    el("div", { class: "data-tools" }, place, el("span", { class: "downloads" }, back, forward)),
  );
}

function styleOf(column) {
  if (column.kind !== "text") return "number";
  return isProse(column) && "prose";
}

function plain(text, { currency }) {
  const bare = text.replaceAll(currency, "").replace(/[$,%]/g, "");
  return bare.toLowerCase().replaceAll("_", " ").replaceAll("\u2212", "-");
}

/** Return the test of a row for one word. An amount matches only from a number's first digit. */
function testFor(word, district) {
  const wanted = plain(word, district);
  const isAmount = /^\d+(\.\d*)?$/.test(wanted) && !/^\d+$/.test(word);
  if (!isAmount) return (text) => text.includes(wanted);
  const ending = wanted.includes(".") ? "" : "(?!\\d)";
  const pattern = new RegExp(`(?<![\\d.])${wanted.replace(".", "\\.")}${ending}`);
  return (text) => pattern.test(text);
}

/** Return a table's row as an object, by column name. */
export function rowAt({ columns, rows }, at) {
  return Object.fromEntries(columns.map(({ name }, column) => [name, rows[at][column]]));
}

export function rowsOf(table) {
  return table.rows.map((_, at) => rowAt(table, at));
}

/** Put a wide table in a frame that scrolls, by keyboard too. */
export function scroller(label, table) {
  return el(
    "div",
    { class: "scroller", role: "region", "aria-label": label, tabindex: "0" },
    table,
  );
}
