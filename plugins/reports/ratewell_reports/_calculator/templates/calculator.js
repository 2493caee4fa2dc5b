// Looks bills up and shows them. It knows no billing rule: every amount is in the data, in cents,
// and its only arithmetic on money is the difference between two totals.
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const box = byId("quantity");
const slider = byId("slider");
const selects = new Map(data.questions.map((question, at) => [question.name, byId(`question-${at}`)]));
// What the customer last gave, kept while a question is hidden or lacks that answer.
const chosen = new Map(data.questions.map((question) => [question.name, question.usual]));
const typed = new Map();
let field = null;

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function money(cents) {
  const digits = String(Math.abs(cents)).padStart(3, "0");
  const whole = digits.slice(0, -2).replace(/\B(?=(\d{3})+$)/g, ",");
  return `${cents < 0 ? "-" : ""}${data.currency}${whole}.${digits.slice(-2)}`;
}

function inUnits(value) {
  return `${Number(value).toLocaleString("en-US", { maximumFractionDigits: 6 })} ${field.unit}`.trim();
}

// Shows the questions that the answers so far lead to, and returns where they end.
function followAnswers() {
  const asked = new Set();
  let node = data.tree;
  while (node.question) {
    const question = data.questions.find(({ name }) => name === node.question);
    const select = selects.get(question.name);
    const answers = node.branches.map(([answer]) => answer);
    const offered = Array.from(select.options, (option) => option.value);
    if (JSON.stringify(offered) !== JSON.stringify(answers)) {
      select.replaceChildren(...answers.map((answer) => new Option(question.answers[answer], answer)));
    }
    select.selectedIndex = Math.max(0, answers.indexOf(chosen.get(question.name)));
    asked.add(question.name);
    node = node.branches[select.selectedIndex][1];
  }
  for (const [name, select] of selects) select.parentElement.hidden = !asked.has(name);
  return node;
}

function showField(next) {
  box.parentElement.hidden = !next;
  if (next && next !== field) {
    byId("quantity-label").textContent = next.label;
    byId("quantity-hint").textContent = next.hint;
    box.min = next.values[0];
    box.max = next.values.at(-1);
    box.step = Number(next.values[0]) || next.values[1];
    box.value = typed.get(next.name) ?? next.usual;
    slider.max = next.values.length - 1;
  }
  field = next;
}

// Returns the step nearest to what is in the box, or null, and anything to say about it.
function findStep() {
  if (!field) return { step: 0 };
  const wanted = box.valueAsNumber;
  const values = field.values.map(Number);
  const isInRange = wanted >= values[0] && wanted <= values.at(-1);
  box.setAttribute("aria-invalid", !isInRange);
  if (!isInRange) {
    return { step: null, message: `Enter a number from ${inUnits(values[0])} to ${inUnits(values.at(-1))}.` };
  }
  const distances = values.map((value) => Math.abs(value - wanted));
  const step = distances.lastIndexOf(Math.min(...distances));
  slider.value = step;
  slider.setAttribute("aria-valuetext", inUnits(values[step]));
  if (values[step] === wanted) return { step };
  return { step, message: `This is the bill for ${inUnits(values[step])}, the nearest that has been worked out.` };
}

function atStep(seriesNumber, step) {
  const series = data.series[seriesNumber];
  return series.length === 1 ? series[0] : series[step];
}

function lookUp(stored, step) {
  const total = atStep(stored.total, step);
  if (total === null) return null;
  const lines = new Map();
  for (const series of stored.lines) {
    const number = atStep(series, step);
    if (number === null) continue;
    const [charge, quantity, cents] = data.lines[number];
    const [description, working] = data.charges[charge];
    // Lines are paired with the other bill's by their words, which two of them may share.
    let key = description;
    while (lines.has(key)) key += "\n";
    lines.set(key, { description, working: working.replace("{}", () => quantity), cents });
  }
  return { total, lines, notes: data.notes[atStep(stored.notes, step)] };
}

function amountCell(line) {
  if (!line) return element("td", "none");
  const cell = element("td", money(line.cents));
  if (line.working) cell.append(element("small", line.working));
  return cell;
}

function headingCell(text, scope) {
  return Object.assign(element("th", text), { scope });
}

// Returns every line's key. One that only a later bill has goes after the line before it there.
function mergedKeys(bills) {
  const keys = [];
  for (const bill of bills) {
    let place = 0;
    for (const key of bill.lines.keys()) {
      if (!keys.includes(key)) keys.splice(place, 0, key);
      place = keys.indexOf(key) + 1;
    }
  }
  return keys;
}

function showTable(bills) {
  const table = byId("bill");
  table.hidden = bills.length === 0;
  const headings = bills.length > 1 ? ["Charge", "Now", "Proposed"] : ["Charge", "Amount"];
  table.tHead.replaceChildren(element("tr", ...headings.map((text) => headingCell(text, "col"))));
  const rows = mergedKeys(bills).map((key) => {
    const lines = bills.map((bill) => bill.lines.get(key));
    return element("tr", headingCell(lines.find(Boolean).description, "row"), ...lines.map(amountCell));
  });
  table.tBodies[0].replaceChildren(...rows);
  const totals = bills.map((bill) => element("td", money(bill.total)));
  table.tFoot.replaceChildren(element("tr", headingCell("Total", "row"), ...totals));
}

function showTotals([now, proposed]) {
  const totals = [];
  if (now) totals.push([data.proposedFrom.length ? "Now" : "Total", money(now.total)]);
  if (proposed) {
    const day = data.proposedFrom[byId("proposed-from").selectedIndex];
    const change = proposed.total - now.total;
    totals.push([day ? `Proposed from ${day}` : "Proposed", money(proposed.total)]);
    totals.push(["Change", (change > 0 ? "+" : "") + money(change)]);
  }
  const items = totals.map(([name, amount]) => element("div", element("dt", name), element("dd", amount)));
  byId("totals").replaceChildren(...items);
}

function update() {
  const end = followAnswers();
  showField(data.fields[end.field] ?? null);
  const { step, message } = findStep();
  const messages = [end.reason, message];
  const bills = [];
  if (end.bills && step !== null) {
    const now = lookUp(end.bills[0], step);
    if (now) bills.push(now);
    else messages.push("The rates give no bill for these answers.");
    if (now && data.proposedFrom.length) {
      const proposed = lookUp(end.bills[1 + byId("proposed-from").selectedIndex], step);
      if (proposed) bills.push(proposed);
      else messages.push("The proposed rates give no bill for these answers.");
    }
  }
  byId("message").textContent = messages.filter(Boolean).join(" ");
  showTotals(bills);
  showTable(bills);
  const notes = new Set(bills.map((bill) => bill.notes).filter(Boolean));
  byId("notes").replaceChildren(...Array.from(notes, (note) => element("li", note)));
}

function takeAnswer({ target }) {
  if (field && target === slider) box.value = field.values[slider.value];
  if (field && [slider, box].includes(target)) typed.set(field.name, box.value);
  if (selects.has(target.name)) chosen.set(target.name, target.value);
  update();
}

byId("answers").addEventListener("input", takeAnswer);
byId("answers").addEventListener("change", takeAnswer);
byId("answers").addEventListener("submit", (event) => event.preventDefault());
update();
