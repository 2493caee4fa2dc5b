// Beside the form: what is still wrong with it, or else the bills that it gives.

import { button, el, fill } from "./dom.js";
import { listOf, Place, scalar, tableOf } from "./draft-outline.js";
import { field, numberField } from "./fields.js";
import { asSentence, count, grouped, money, sentence } from "./words.js";

const PERIOD = ["period_start", "period_end"];

/** Return the list of what is missing or wrong. Each item leads to its place. */
export function remarksView({ mistakes, warnings }) {
  const link = ({ name, goTo }) => button(name || "The file", goTo, { class: "link" });
  const item = (remark) => el("li", {}, link(remark), !remark.isBlank && el("p", {}, remark.words));
  const group = (style, heading, remarks) =>
    remarks.length > 0 &&
    el("div", { class: style }, el("strong", {}, heading), el("ul", {}, remarks.map(item)));
  const wrong = mistakes.filter((mistake) => !mistake.isBlank);
  return [
    group("failure", `${count(wrong.length, "thing")} to correct`, wrong),
    group(
      "to-fill",
      "Bills will show here once you fill in:",
      mistakes.filter((mistake) => mistake.isBlank),
    ),
    group("notice", "Is this right?", warnings),
  ];
}

/** Return the table of a home's bills, with a column for each level of use. */
export function typicalView(answer) {
  const { typical } = answer;
  if (typical.length === 0) {
    return el(
      "p",
      { class: "help" },
      "These rates give no bill for a typical home. Try a real bill below.",
    );
  }
  const number = (tag, ...contents) =>
    el(tag, { class: "number", scope: tag === "th" && "col" }, contents);
  const head = typical.map(({ level, use }) =>
    number("th", sentence(level), el("span", {}, grouped(use))),
  );
  const names = new Set(
    typical.toReversed().flatMap(({ bill }) => bill.lines.map((line) => line.description)),
  );
  function row(name) {
    const amounts = ({ bill }) =>
      bill.lines.filter((line) => line.description === name).map((line) => grouped(line.amount));
    return el(
      "tr",
      {},
      el("td", {}, name),
      typical.map((one) => number("td", amounts(one).join(" + "))),
    );
  }
  const totals = typical.map(({ bill }) => number("td", money(bill.total, answer)));
  return [
    el(
      "table",
      { class: "typical" },
      el(
        "thead",
        {},
        el("tr", {}, el("th", { scope: "col" }, "Use", el("span", {}, typical[0].unit)), head),
      ),
      el("tbody", {}, [...names].map(row)),
      el("tfoot", {}, el("tr", {}, el("td", {}, "Total"), totals)),
    ),
    el("p", { class: "help" }, `For ${typical[0].home.replaceAll("_", " ")}.`),
  ];
}

// A real bill is a customer's, so only this tab holds it: it outlasts a reload, and no more.
function heldBill(id) {
  try {
    return JSON.parse(sessionStorage.getItem(`ratewell-bill/${id}`)) ?? { typed: {}, total: "" };
  } catch {
    return { typed: {}, total: "" };
  }
}

function holdBill(id, bill) {
  try {
    if (bill) sessionStorage.setItem(`ratewell-bill/${id}`, JSON.stringify(bill));
    else sessionStorage.removeItem(`ratewell-bill/${id}`);
  } catch {
    // It then lasts only as long as the page.
  }
}

/** Move the real bill to the district that a new draft was saved as. */
export function handOverBill(from, to) {
  holdBill(to, heldBill(from));
  holdBill(from, null);
}

/** Return the `node` in which she checks a real bill, and `show(answer)`. */
export function realBill(draft) {
  const held = heldBill(draft.id);
  const total = numberField("It was billed", "", "optional");
  const inputs = el("div", { oninput: typed });
  const outcome = el("div", { class: "stacked", role: "status" });
  const node = el(
    "section",
    { class: "card real-bill", hidden: true },
    el("h3", {}, "Check a real bill"),
    inputs,
    outcome,
  );
  let fields = [];
  let drawnFor = "";
  total.control.value = held.total;

  function typed({ target }) {
    const changed = fields.find((one) => one.node.contains(target));
    if (changed) held.typed[keyOf(changed.column)] = { [changed.name()]: changed.value() };
    held.total = total.control.value;
    holdBill(draft.id, held);
    ask();
  }

  function ask() {
    const given = fields.filter((one) => one.value());
    const input = Object.fromEntries(given.map((one) => [one.name(), one.value()]));
    const isBegun = held.total || Object.keys(held.typed).length > 0;
    const check = isBegun ? { input, total: held.total } : null;
    if (JSON.stringify(check) === JSON.stringify(draft.check)) return;
    draft.check = check;
    draft.ask();
  }

  function draw(answer, home) {
    fields = answer.columns.map((column) => field(column, answer));
    for (const one of fields)
      one.setFrom(held.typed[keyOf(one.column)] ?? (one.column.use ? {} : home));
    const isMain = ({ column }) =>
      column.required || column.use || column.name in home || column.name === "winter_average";
    const [use, rest] = [
      fields.filter((one) => one.column.usage_unit),
      fields.filter((one) => !one.column.usage_unit),
    ];
    const grid = (some) =>
      el(
        "div",
        { class: "fields" },
        some.map((one) => one.node),
      );
    const further = rest.filter((one) => !isMain(one));
    const more =
      further.length > 0 &&
      el("details", { class: "more" }, el("summary", {}, "More about the account"), grid(further));
    fill(inputs, grid([...use, ...rest.filter(isMain), total]), more);
  }

  function show(answer) {
    const isUsable = Boolean(answer) && answer.mistakes.length === 0;
    node.hidden = !isUsable && fields.length === 0;
    fill(outcome);
    if (!isUsable) return;
    const home = { ...answer.typical[0]?.row };
    // The typical home is billed for a month. Where bills are longer, she must give the dates.
    const per = draft.state.outline && new Place({ held: draft.state.outline }).at("per").text;
    if (per && per !== "month") for (const name of PERIOD) home[name] = "";
    const wanted = JSON.stringify([answer.columns, home]);
    if (wanted !== drawnFor) {
      drawnFor = wanted;
      draw(answer, home);
      ask();
    }
    for (const one of [...fields, total]) one.pass();
    if (answer.checked && draft.isAnswered) showChecked(answer);
  }

  function showChecked(answer) {
    const { bill, difference, problems } = answer.checked;
    const unplaced = [];
    for (const { column, cause } of problems) {
      const blamed =
        column === "total"
          ? total
          : fields.find((one) => [one.name(), one.column.name].includes(column));
      blamed?.fail(cause);
      blamed?.node.closest("details")?.setAttribute("open", "");
      if (!blamed)
        unplaced.push(el("p", { class: "failure" }, asSentence(`${column} ${cause}`.trim())));
    }
    const notes = bill?.messages.map(({ cause }) => el("p", { class: "help" }, asSentence(cause)));
    const isSame = difference !== null && !/[1-9]/.test(difference);
    const canKeep = isSame && draft.state.outline;
    const keeping =
      canKeep && button("Keep it in the rulebook, as a test", keepAsExample, { class: "link" });
    fill(outcome, unplaced, bill && [verdict(answer, isSame), linesOf(bill), notes, keeping]);
  }

  function keepAsExample() {
    const examples = new Place({ held: draft.state.outline }).at("example");
    const input = Object.entries(draft.check.input).map(([name, value]) => [
      name,
      scalar("text", value),
    ]);
    if (!examples.node) examples.set(listOf([]));
    examples.insert(
      tableOf([
        ["input", tableOf(input)],
        ["total", scalar("number", held.total)],
      ]),
    );
    draft.replace(draft.state);
    fill(outcome, el("p", {}, "It is kept. You will be told if these rates ever stop giving it."));
  }

  return { node, show };
}

/** The use keeps one key, whichever unit the rulebook or the bill is in. */
function keyOf(column) {
  return column.usage_unit ? "usage" : column.name;
}

function verdict(answer, isSame) {
  const { bill, difference } = answer.checked;
  const amount = el("strong", { class: "checked-total" }, money(bill.total, answer));
  if (difference === null) return el("p", {}, amount);
  const way = difference.startsWith("-") ? "less" : "more";
  const words = isSame
    ? "The same, to the cent"
    : `${money(difference.replace("-", ""), answer)} ${way} than was billed`;
  return el("p", {}, amount, " ", el("span", { class: isSame ? "tag good" : "tag wrong" }, words));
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
