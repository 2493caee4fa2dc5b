// Checks a draft against a bill that was really sent.

import { button, el, fill } from "./dom.js";
import { Place, listOf, scalar, tableOf } from "./draft-outline.js";
import { field, numberField } from "./fields.js";
import { asSentence, grouped, money } from "./words.js";

const PERIOD = ["period_start", "period_end"];

// A real bill is a customer's, so only this tab holds it: it outlasts a reload, and no more.
function heldBill(id) {
  const blank = { typed: {}, total: "" };
  try {
    return JSON.parse(sessionStorage.getItem(`ratewell-bill/${id}`)) ?? blank;
  } catch {
    return blank;
  }
}

function holdBill(id, bill) {
  try {
    sessionStorage.setItem(`ratewell-bill/${id}`, JSON.stringify(bill));
  } catch {
    // It then lasts only as long as the page.
  }
}

/** Return the card's `node`, `show(answer)`, and `handOver(id)` to move the bill to another draft. */
export function realBill(draft) {
  const total = numberField("Amount billed", "", "optional");
  const verdict = el("div", { class: "verdict", role: "status" });
  const inputs = el("div", { oninput: typed });
  const details = el("div", { class: "stacked" });
  const heading = el("h3", {}, "Check a real bill");
  const node = el("section", { class: "card real-bill", hidden: true }, heading, inputs, details);
  let held = heldBill(draft.id);
  let fields = [];
  let drawnFor = "";
  let keptCheck = null;

  const top = () => new Place({ held: draft.state.outline });

  function typed({ target }) {
    const changed = fields.find((made) => made.node.contains(target));
    if (changed) held.typed[keyOf(changed.column)] = { [changed.name()]: changed.value() };
    held.total = total.control.value;
    holdBill(draft.id, held);
    ask();
  }

  function ask() {
    const given = fields.filter((made) => made.value());
    const input = Object.fromEntries(given.map((made) => [made.name(), made.value()]));
    const isBegun = held.total || Object.keys(held.typed).length > 0;
    const check = isBegun ? { input, total: held.total } : null;
    if (JSON.stringify(check) === JSON.stringify(draft.check)) return;
    draft.check = check;
    draft.ask();
  }

  /** Make the fields. Those that she has not touched, other than the use, are as for the `home`. */
  function draw(answer, home) {
    fields = answer.columns.map((column) => field(column, answer));
    const use = [];
    const main = [];
    const further = [];
    for (const made of fields) {
      const { column } = made;
      made.setFrom(held.typed[keyOf(column)] ?? (column.use ? {} : home));
      const isMain = column.required || column.name in home || column.name === "winter_average";
      if (column.usage_unit) use.push(made.node);
      else if (isMain) main.push(made.node);
      else further.push(made.node);
    }
    total.control.value = held.total;
    const summary = el("summary", {}, "More about the account");
    const more = el("details", { class: "more" }, summary, el("div", { class: "fields" }, further));
    fill(
      inputs,
      el("div", { class: "fields" }, use, total.node, verdict, main),
      further.length > 0 && more,
    );
  }

  function show(answer) {
    const isUsable = Boolean(answer) && answer.mistakes.length === 0;
    node.hidden = !isUsable && fields.length === 0;
    fill(verdict);
    fill(details);
    if (!isUsable) return;
    const home = { ...answer.typical[0]?.row };
    // The typical home is billed for a month. Where bills may be longer, she must give the dates.
    if (answer.per !== "month") {
      for (const name of PERIOD) home[name] = "";
    }
    const wanted = JSON.stringify([answer.columns, home]);
    if (wanted !== drawnFor) {
      drawnFor = wanted;
      draw(answer, home);
      ask();
    }
    for (const made of [...fields, total]) made.pass();
    if (answer.checked && draft.isAnswered) showChecked(answer);
  }

  function showChecked(answer) {
    const { bill, difference, problems } = answer.checked;
    const unplaced = problems.map(place);
    if (!bill) {
      fill(details, unplaced);
      return;
    }
    const isSame = difference === "0.00";
    const notes = bill.messages.map(({ cause }) => el("p", { class: "help" }, asSentence(cause)));
    const amount = el("strong", {}, money(bill.total, answer));
    const tag =
      difference &&
      el("span", { class: isSame ? "tag good" : "tag wrong" }, inWords(difference, answer));
    fill(verdict, amount, tag);
    fill(details, linesOf(bill), notes, isSame && !draft.state.asText && keeping());
  }

  /** Show a problem at its field; or else return a view of it. */
  function place({ column, cause }) {
    const isBlamed = (made) => [made.name(), made.column.name].includes(column);
    const blamed = column === "total" ? total : fields.find(isBlamed);
    if (!blamed) return el("p", { class: "failure" }, asSentence(`${column} ${cause}`.trim()));
    blamed.fail(cause);
    blamed.node.closest("details")?.setAttribute("open", "");
    return null;
  }

  function keeping() {
    if (keptCheck === draft.check)
      return el("p", {}, "It is kept. You will be told if the rates stop giving it.");
    return button("Keep it in the rulebook, as a test", keepAsExample, { class: "link" });
  }

  function keepAsExample({ target }) {
    const examples = top().at("example");
    const cells = Object.entries(draft.check.input).map(([name, value]) => [
      name,
      scalar("text", value),
    ]);
    if (!examples.node) examples.set(listOf([]));
    examples.insert(
      tableOf(Object.entries({ input: tableOf(cells), total: scalar("number", held.total) })),
    );
    keptCheck = draft.check;
    target.replaceWith(keeping());
    draft.replace(draft.state);
  }

  function handOver(id) {
    holdBill(id, held);
    holdBill(draft.id, null);
    held = heldBill(draft.id);
    fields = [];
    drawnFor = "";
    draft.check = null;
  }

  return { node, show, handOver };
}

/** The use keeps one key, whichever unit the rulebook or the bill is in. */
function keyOf(column) {
  return column.usage_unit ? "usage" : column.name;
}

function inWords(difference, answer) {
  if (difference === "0.00") return "The same, to the cent";
  const way = difference.startsWith("-") ? "less" : "more";
  return `${money(difference.replace("-", ""), answer)} ${way} than billed`;
}

function linesOf(bill) {
  function row({ description, quantity, rate, amount }) {
    const working = el("span", { class: "unit" }, ` ${grouped(quantity)} \u00d7 ${grouped(rate)}`);
    return el(
      "tr",
      {},
      el("td", {}, description, working),
      el("td", { class: "number" }, grouped(amount)),
    );
  }
  return el("table", { "aria-label": "Its charges" }, el("tbody", {}, bill.lines.map(row)));
}
