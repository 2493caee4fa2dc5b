// A bill or an answer, itemised, and the parts that every result shares.

import { chart } from "./chart.js";
import { button, el, fill, table } from "./dom.js";
import { labelled, textBox } from "./fields.js";
import { messageParts } from "./messages.js";
import {
  asPercent,
  asSentence,
  columnTitle,
  figureName,
  grouped,
  money,
  moneySignOf,
  prose,
  title,
  today,
  unitsExplained,
  withUnit,
} from "./words.js";

const STATEMENT_SUMS = ["billed", "paid", "penalties"];
const SUMS_UNLESS_ZERO = [
  ...["discounts", "credits", "refunds", "waived", "deposit", "penalties_posted"],
  ...["not_yet_due", "late_1_30", "late_31_60", "late_61_90", "late_over_90"],
];

// Each of these takes what the result was made from: the facts `given` in a form, the `rates` in
// words, and the `customer` if a file names one.

export function billSheet(district, bill, { given = [], rates, customer }) {
  const usage = bill.usage !== null && withUnit(bill.usage, bill.usage_unit, district);
  const facts = [
    ["Period", bill.period && `${bill.period.start} to ${bill.period.end}`],
    ["Class", bill.customer_class !== "all" && title(bill.customer_class)],
    ...given,
    ["Billed on", !given.some(([, value]) => value === usage) && usage],
  ];
  const total = money(bill.total, district);
  const parts = [
    factList(facts),
    charges(bill, district),
    notes(bill, district),
    bill.curve && chart(bill, district),
    explanation(bill, district, rates),
    printing(customer),
  ];
  return {
    node: sheet(district, "Bill", bill, total, parts),
    spoken: spoken(`The bill is ${total}.`, bill),
  };
}

export function answerSheet(district, calculation, answer, { given, rates }) {
  const hasTotal = answer.lines.length > 0 || answer.findings.length === 0;
  const total = hasTotal && money(answer.total, district);
  const found = answer.findings.map((finding) => [
    prose(finding.description, district),
    valueOf(finding, district),
    finding.section,
  ]);
  const parts = [
    factList(given),
    found.length > 0 && table(["Finding", "Value", "Section"], found, { name: "findings" }),
    charges(answer, district),
    notes(answer, district),
    explanation(answer, district, rates),
    printing(),
  ];
  const said = found.slice(0, 3).map(([what, value]) => `${what}: ${value}.`);
  if (total) said.unshift(`The total is ${total}.`);
  return {
    node: sheet(district, calculation.title, answer, total, parts),
    spoken: spoken(said.join(" "), answer),
  };
}

export function statementSheet(district, statement, { rates, customer }) {
  const isShown = (name) => statement[name] && statement[name] !== "0.00";
  const sums = [...STATEMENT_SUMS, ...SUMS_UNLESS_ZERO.filter(isShown)];
  const facts = [
    ["On", statement.as_of],
    ["Status", title(statement.status)],
    ...sums.map((name) => [columnTitle({ name }), money(statement[name], district)]),
  ];
  const parts = [factList(facts), ...itemised(statement, district, rates), printing(customer)];
  return { node: sheet(district, "Balance", statement, money(statement.balance, district), parts) };
}

export function refundSheet(district, refund, { rates, customer }) {
  const facts = [
    ["Refund", money(refund.refund, district)],
    ["Interest", money(refund.interest, district)],
  ];
  const parts = [factList(facts), ...itemised(refund, district, rates), printing(customer)];
  return { node: sheet(district, "To pay back", refund, money(refund.total, district), parts) };
}

export function sheet(district, heading, { illustrative }, total, parts) {
  const warning = [
    el("strong", {}, "Made-up rates."),
    " These figures are illustrative: this is not what the district charges.",
  ];
  const whose = el("p", {}, `${district.title} \u00b7 ${district.ordinance}`);
  return el(
    "article",
    { class: "sheet card" },
    illustrative && el("p", { class: "illustrative" }, warning),
    el(
      "header",
      {},
      el("div", {}, el("h3", {}, heading), whose),
      total && el("p", { class: "total" }, total),
    ),
    parts,
  );
}

export function spoken(text, { illustrative }) {
  return illustrative ? `${text} The rates are illustrative.` : text;
}

export function factList(facts) {
  const shown = facts.filter(([, value]) => value);
  const pair = ([name, value]) => el("div", {}, el("dt", {}, name), el("dd", {}, value));
  return shown.length > 0 && el("dl", { class: "facts" }, shown.map(pair));
}

export function listed(heading, items, name, tag = "ul") {
  const list = el(
    tag,
    {},
    items.map((item) => el("li", {}, item)),
  );
  return items.length > 0 && el("section", { class: name }, el("h4", {}, heading), list);
}

/** Return a text with a small tag after it. */
export function tagged(text, tag) {
  return [
    text,
    " ",
    tag && el("span", { class: tag === "illustrative" ? "tag made-up" : "tag" }, tag),
  ];
}

/** Return the Print button, with a box for whom the copy is for, and the line that prints them. */
function printing(customer = "") {
  const line = el("p", { class: "printed-for on-paper" });
  const name = labelled(
    textBox({ value: customer, oninput: draw }),
    "Name or account, for the printed copy",
  );
  function draw() {
    const whom = name.control.value.trim();
    fill(line, whom && el("strong", {}, `For ${whom}. `), `Worked out on ${today()}.`);
  }
  draw();
  return [
    line,
    el(
      "div",
      { class: "sheet-actions" },
      name.node,
      button("Print", () => print()),
    ),
  ];
}

function valueOf({ value, unit }, district) {
  if (typeof value === "boolean") return value ? "Yes" : "No";
  return withUnit(prose(String(value)), unit, district);
}

function itemised(result, district, rates) {
  return [charges(result, district), notes(result, district), explanation(result, district, rates)];
}

function charges({ lines, total, subtotals = {} }, district) {
  function cells(line) {
    const isFlat = !line.unit && line.quantity === "1";
    const quantity = line.unit
      ? withUnit(line.quantity, line.unit, district)
      : grouped(line.quantity);
    // A rate on a sum of money is a share of it, and no price.
    const isShare = line.unit === moneySignOf(line.unit, district);
    const rate = isShare ? asPercent(line.rate) : money(line.rate, district);
    const amount = money(line.amount, district);
    return [prose(line.description), line.section, !isFlat && quantity, !isFlat && rate, amount];
  }
  const isOneService = Object.keys(subtotals).length === 1 && lines.every((line) => line.service);
  const services = isOneService ? [] : Object.keys(subtotals);
  const strong = (text) => el("strong", { class: "subtotal" }, text);
  const rows = [];
  for (const service of services) {
    rows.push(...lines.filter((line) => line.service === service).map(cells));
    rows.push([
      strong(`${title(service)} subtotal`),
      "",
      "",
      "",
      strong(money(subtotals[service], district)),
    ]);
  }
  rows.push(...lines.filter((line) => !services.includes(line.service)).map(cells));
  if (rows.length === 0) return null;
  const footer = ["Total", "", "", "", money(total, district)];
  const units = unitsExplained(lines.map((line) => line.unit)).join(" ");
  return el(
    "div",
    {},
    table(["Charge", "Section", "Quantity", "Rate", "Amount"], rows, {
      numbers: [2, 3, 4],
      footer,
      name: "charges",
    }),
    units && el("p", { class: "units" }, units),
  );
}

function notes({ messages }, district) {
  const own = messages.filter(({ code }) => code !== "illustrative"); // the banner says it
  return listed(
    "Notes",
    own.map((message) => messageParts(message, district)),
    "notes",
  );
}

function explanation({ working, figures }, district, rates) {
  const steps = working.map(({ text, section }) =>
    tagged(asSentence(text, district), section.replace(/^(?=\d)/, "\u00a7 ")),
  );
  const sources = new Map(
    figures.map(({ source, status }) => [source + status, tagged(source, status)]),
  );
  const used = figures.map(({ name, value, unit, effective, status }) => [
    figureName(name, district),
    withUnit(value, unit, district),
    effective,
    title(status),
  ]);
  const usedTable = table(["Figure", "Value", "Since", "Status"], used);
  return [
    listed("Working", steps, "working", "ol"),
    listed("Rates from", [...sources.values(), `Rates in use: ${rates}`], "sources"),
    used.length > 0 && el("details", {}, el("summary", {}, "Every figure used"), usedTable),
  ];
}
