// Fees and other calculations: pick one, and fill in its form.

import { el, fill } from "./dom.js";
import { labelled } from "./fields.js";
import { jobForm } from "./form.js";
import { group } from "./groups.js";
import { answerSheet } from "./sheet.js";
import { tableInput } from "./tables.js";
import { labelOf } from "./words.js";

export function feeJob(visit) {
  const { calculations } = visit.district;
  const picker = el(
    "select",
    { name: "calculation", onchange: pick, oninput: (event) => event.stopPropagation() },
    options(
      "Fees",
      calculations.filter((calculation) => calculation.is_fee),
    ),
    options(
      "Other calculations",
      calculations.filter((calculation) => !calculation.is_fee),
    ),
  );
  const choice = labelled(picker, "What to work out");
  /** Each calculation's form stays as it was left. */
  const forms = new Map();
  const place = el("div", { onrates: outdateAll });

  function draw() {
    const calculation = calculations.find(({ name }) => name === picker.value);
    if (!forms.has(calculation.name))
      forms.set(calculation.name, calculationForm(visit, calculation));
    fill(choice.hint, `Section: ${calculation.section}`);
    fill(place, forms.get(calculation.name));
    place.querySelector("form").prepend(choice.node);
  }

  function pick() {
    draw();
    picker.focus();
  }

  function outdateAll() {
    for (const form of forms.values()) form.dispatchEvent(new Event("rates"));
  }

  place.left = () => ({ forms, picked: picker.value });
  place.takeOver = (earlier) => {
    const left = earlier.left();
    for (const calculation of calculations.filter(({ name }) => left.forms.has(name))) {
      const form = calculationForm(visit, calculation);
      form.takeOver(left.forms.get(calculation.name));
      forms.set(calculation.name, form);
    }
    if (forms.has(left.picked)) picker.value = left.picked;
    draw();
  };
  draw();
  return place;
}

function options(label, calculations) {
  const option = ({ name, title }) => el("option", { value: name }, title);
  return calculations.length > 0 && el("optgroup", { label }, calculations.map(option));
}

function calculationForm(visit, calculation) {
  const { district } = visit;
  const plain = group(
    calculation.columns.filter((column) => column.kind !== "table"),
    district,
  );
  const tables = new Map();
  for (const column of calculation.columns.filter(({ kind }) => kind === "table")) {
    tables.set(column.name, tableInput(district, { ...column, label: labelOf(column) }));
  }

  async function send() {
    const client = visit.client();
    const input = plain.values();
    const given = plain.inWords();
    for (const [name, table] of tables) {
      input[name] = await table.value();
      given.push([table.label, table.inWords()]);
    }
    const answer = await client.post(["fees", calculation.name], { input });
    return answerSheet(visit.district, calculation, answer, {
      given,
      rates: client.ratesInWords(),
    });
  }

  function find(problem) {
    return tables.get(problem.table || problem.column)?.find(problem) ?? plain.find(problem.column);
  }

  const example = calculation.example?.input;
  const typed = {
    get: () => ({
      plain: plain.values(),
      tables: [...tables.values()].map((table) => table.get()),
    }),
    set(values) {
      plain.set(values.plain);
      [...tables.values()].forEach((table, at) => table.set(values.tables[at] ?? {}));
    },
    example: example && {
      plain: example,
      tables: [...tables.keys()].map((name) => ({ rows: example[name] })),
    },
  };
  const parts = [plain.node, [...tables.values()].map((table) => table.node)];
  return jobForm(visit, { parts, action: "Calculate", send, find, typed });
}
