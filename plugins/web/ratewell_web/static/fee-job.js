// Fees and other calculations: pick one, and fill in its form.

import { el, fill } from "./dom.js";
import { labelled } from "./fields.js";
import { jobForm } from "./form.js";
import { group } from "./groups.js";
import { answerSheet, entered } from "./sheet.js";
import { tableInput } from "./tables.js";
import { labelOf } from "./words.js";

export function feeJob(visit) {
  const all = visit.district.calculations;
  const options = (label, some) =>
    some.length > 0 &&
    el("optgroup", { label }, some.map((each) => el("option", { value: each.name }, each.title)));
  const picker = el(
    "select",
    { name: "calculation", onchange: () => (draw(), picker.focus()) },
    options("Fees", all.filter((each) => each.is_fee)),
    options("Other calculations", all.filter((each) => !each.is_fee)),
  );
  const choice = labelled(picker, "What to work out");
  const place = el("div", { onrates: () => place.firstChild.dispatchEvent(new Event("rates")) });

  function draw() {
    const calculation = all.find((each) => each.name === picker.value);
    fill(choice.hint, `Section: ${calculation.section}`);
    fill(place, calculationForm(visit, calculation, choice.node));
  }

  draw();
  return place;
}

function calculationForm(visit, calculation, choice) {
  const plain = group(calculation.columns.filter((each) => each.kind !== "table"));
  const tables = new Map(
    calculation.columns
      .filter((each) => each.kind === "table")
      .map((each) => [each.name, { ...tableInput({ ...each, label: labelOf(each) }), label: labelOf(each) }]),
  );
  let given;

  async function send() {
    const input = plain.values();
    given = [...entered(plain.fields), ...[...tables.values()].map((each) => [each.label, each.summary()])];
    for (const [name, each] of tables) input[name] = await each.value();
    return visit.post(["fees", calculation.name], { input });
  }

  function example() {
    plain.set(calculation.example.input);
    for (const [name, each] of tables) each.set(calculation.example.input[name]);
  }

  return jobForm(visit, {
    parts: [choice, plain.node, [...tables.values()].map((each) => each.node)],
    action: "Calculate",
    send,
    show: (answer) => answerSheet(visit.district, calculation, answer, given),
    find: (problem) => tables.get(problem.table || problem.column)?.find(problem) ?? plain.find(problem.column),
    example: calculation.example && example,
  });
}
