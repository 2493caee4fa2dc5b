// A bill or an answer, itemised.

import { chart } from "./chart.js";
import { button, el, table } from "./dom.js";
import { dollars, figureName, grouped, labelOf, message, prose, title, withUnit } from "./words.js";

/** What the user filled in, as names and values, so that a printed sheet stands alone. */
export function entered(fields, except = []) {
  return fields
    .filter(({ column, control }) => control.value.trim() && !except.includes(column.name))
    .map(({ column, control }) => [
      labelOf(column),
      withUnit(control.selectedOptions?.[0].text ?? control.value.trim(), column.unit),
    ]);
}

/** A bill from a form has what was `given`, and a curve. One from a file has neither. */
export function billSheet(district, bill, given) {
  const usage = bill.usage !== null && withUnit(bill.usage, bill.usage_unit);
  const facts = [
    ["Period", bill.period && `${bill.period.start} to ${bill.period.end}`],
    ["Class", bill.customer_class !== "all" && title(bill.customer_class)],
    ...(given ?? []),
    ["Billed on", !given?.some(([, value]) => value === usage) && usage],
  ];
  const uses = district.columns.filter((each) => each.use).map((each) => labelOf(each).toLowerCase());
  if (district.reading_columns.length) uses.push("readings");
  const hint = `There is no curve of bill against use: it needs ${uses.join(" or ")}.`;
  const curve = bill.curve ? chart(bill, district.columns) : given && uses.length > 0 && el("p", { class: "help" }, hint);
  const node = sheet(district, "Bill", bill, dollars(bill.total), [
    factList(facts),
    charges(bill),
    notes(bill),
    curve,
    explanation(bill),
  ]);
  return { node, spoken: spoken(`The bill is ${dollars(bill.total)}.`, bill) };
}

export function answerSheet(district, calculation, answer, given) {
  const total = (answer.lines.length > 0 || !answer.findings.length) && dollars(answer.total);
  const found = answer.findings.map((each) => [prose(each.description), valueOf(each), each.section]);
  const node = sheet(district, calculation.title, answer, total, [
    factList(given),
    found.length > 0 && table(["Finding", "Value", "Section"], found, { name: "findings" }),
    charges(answer),
    notes(answer),
    explanation(answer),
  ]);
  const said = [total && `The total is ${total}.`, ...found.map(([what, value]) => `${what}: ${value}.`)];
  return { node, spoken: spoken(said.filter(Boolean).slice(0, 4).join(" "), answer) };
}

export function statementSheet(district, statement) {
  const sum = (name, amount) => [name, amount && amount !== "0.00" && dollars(amount)];
  const facts = [
    ["On", statement.as_of],
    ["Status", title(statement.status)],
    ["Billed", dollars(statement.billed)],
    ["Paid", dollars(statement.paid)],
    ["Late charges", dollars(statement.penalties)],
    sum("Discounts", statement.discounts),
    sum("Credits", statement.credits),
    sum("Late charges posted", statement.penalties_posted),
  ];
  const parts = [factList(facts), charges(statement), notes(statement), explanation(statement)];
  return { node: sheet(district, "Balance", statement, dollars(statement.balance), parts) };
}

export function refundSheet(district, refund) {
  const facts = factList([["Refund", dollars(refund.refund)], ["Interest", dollars(refund.interest)]]);
  const parts = [facts, charges(refund), notes(refund), explanation(refund)];
  return { node: sheet(district, "To pay back", refund, dollars(refund.total), parts) };
}

export function sheet(district, heading, { illustrative }, total, parts, printable = true) {
  const warning = [
    el("strong", {}, "Made-up rates."),
    " These figures are illustrative: this is not what the district charges.",
  ];
  return el(
    "article",
    { class: "sheet card" },
    illustrative && el("p", { class: "illustrative" }, warning),
    el(
      "header",
      {},
      el("div", {}, el("h3", {}, heading), el("p", {}, `${district.title} \u00b7 ${district.ordinance}`)),
      total && el("p", { class: "total" }, total),
    ),
    parts,
    printable && el("div", { class: "sheet-actions" }, button("Print", () => print())),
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
  const list = el(tag, {}, items.map((item) => el("li", {}, item)));
  return items.length > 0 && el("section", { class: name }, el("h4", {}, heading), list);
}

function valueOf({ value, unit }) {
  return typeof value === "boolean" ? (value ? "Yes" : "No") : withUnit(prose(String(value)), unit);
}

function charges({ lines, total, subtotals = {} }) {
  const cells = (line) => {
    const isFlat = !line.unit && line.quantity === "1";
    const quantity = line.unit ? withUnit(line.quantity, line.unit) : grouped(line.quantity);
    // A rate on a sum of money is a share of it, and no price.
    const rate = line.unit === "$" ? line.rate : dollars(line.rate);
    return [prose(line.description), line.section, !isFlat && quantity, !isFlat && rate, dollars(line.amount)];
  };
  const services = Object.keys(subtotals).length > 1 || lines.some((line) => !line.service) ? Object.keys(subtotals) : [];
  const strong = (text) => el("strong", { class: "subtotal" }, text);
  const rows = [
    ...services.flatMap((service) => [
      ...lines.filter((line) => line.service === service).map(cells),
      [strong(`${title(service)} subtotal`), "", "", "", strong(dollars(subtotals[service]))],
    ]),
    ...lines.filter((line) => !services.includes(line.service)).map(cells),
  ];
  const layout = { numbers: [2, 3, 4], footer: ["Total", "", "", "", dollars(total)], name: "charges" };
  return rows.length > 0 && table(["Charge", "Section", "Quantity", "Rate", "Amount"], rows, layout);
}

function notes(result) {
  const own = result.notes.filter((_, at) => result.note_codes[at] !== "illustrative"); // the banner says it
  return listed("Notes", [...own, ...result.warnings].map(message), "notes");
}

function explanation({ working, figures }) {
  const cited = (text, tag) => [text, " ", tag && el("span", { class: `tag ${tag === "illustrative" ? "made-up" : ""}` }, tag)];
  const sources = new Map(figures.map((each) => [`${each.source} ${each.status}`, each]));
  const used = figures.map((each) => [figureName(each.name), withUnit(each.value, each.unit), each.effective, title(each.status)]);
  return [
    listed("Working", working.map((step) => cited(message(step.text), step.section.replace(/^(?=\d)/, "\u00a7 "))), "working", "ol"),
    listed("Rates from", [...sources.values()].map((each) => cited(each.source, each.status)), "sources"),
    used.length > 0 &&
      el("details", {}, el("summary", {}, "Every figure used"), table(["Figure", "Value", "Since", "Status"], used)),
  ];
}
