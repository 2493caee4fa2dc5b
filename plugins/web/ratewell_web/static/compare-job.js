// Tries new rates on a file of real bills.

import { listing, needs } from "./api.js";
import { el } from "./dom.js";
import { checkBox, dateBox, fieldGrid, labelled, numberField, textBox } from "./fields.js";
import { fileJob } from "./file-job.js";
import { optionsInWords, reveal, valuesOf } from "./form.js";
import { group } from "./groups.js";
import { proposalFields } from "./proposal.js";
import { notInstalled, reportSheet } from "./report-sheet.js";
import { title } from "./words.js";

const UNCHANGED = "As in the file";
const OTHER_KINDS = [
  ["target", "An even rise, to reach a revenue"],
  ["none", "None: only the changes below"],
];

/** Return the fields for what a study assumes about use. */
export function useFields() {
  const drought = { help: "A drought, or growth" };
  const response = { help: "Elasticity: at -0.3, a 10% rise cuts usage by 3%" };
  return {
    use_change: labelled(textBox({ placeholder: "e.g. -10" }), "Change in usage (%)", drought),
    elasticity: labelled(textBox({ placeholder: "e.g. -0.3" }), "Response to price", response),
  };
}

export function serviceField() {
  return labelled(textBox({ placeholder: "e.g. sewer" }), "One service only", {
    help: "If empty, every charge",
  });
}

/** Return a box to tick for each class, to say which are homes. */
export function homesFields(district) {
  const label = "Classes that are homes";
  const boxes = Object.keys(district.classes).map((name) => checkBox(title(name), { value: name }));
  const help = el("p", { class: "help" }, "If none is ticked, they go by their names.");
  const checks = el(
    "div",
    { class: "checks" },
    boxes.map((box) => box.node),
  );
  const ticked = () => boxes.filter((box) => box.control.checked).map((box) => box.control.value);
  return {
    node: boxes.length > 0 && titled(label, help, checks),
    ticked,
    inWords: () => [label, ticked().map(title).join(", ")],
    mend: ({ option }) =>
      option === "homes" && boxes.length > 0 ? () => reveal(boxes[0].control) : null,
  };
}

function titled(legend, ...parts) {
  return el("fieldset", {}, el("legend", {}, legend), parts);
}

export function compareJob(visit) {
  if (!listing.reports) return notInstalled("reports");
  const { district } = visit;
  const proposal = proposalFields(visit, {
    label: "New rates",
    others: OTHER_KINDS,
    first: district.own_format ? "file" : "typed",
    arranged,
  });
  const options = {
    target_revenue: numberField(
      `Revenue wanted (${district.currency})`,
      "From the bills in this file",
    ),
    service: serviceField(),
    current_on: labelled(dateBox(), "Measure from the rates of", {
      help: "If empty, those of each bill\u2019s own dates",
    }),
    on: labelled(dateBox(), "Take the new rates as of", {
      help: "If empty, as of the day that they begin",
    }),
    ...useFields(),
    income: numberField(
      `Household income (${district.currency} a year)`,
      "Shows typical bills as a share of it",
    ),
  };
  const begins = labelled(dateBox(), "The new prices begin on", {
    help: "Earlier bills keep the earlier rates",
  });
  const homes = homesFields(district);
  const changeable = district.columns.filter(
    (column) => !column.required && !column.use && column.kind !== "date",
  );
  const changes = group(changeable, district);
  for (const { control } of changes.fields) {
    if (control.options) control.options[0].text = UNCHANGED;
    else control.placeholder = UNCHANGED;
  }
  const savesPrices = () => proposal.kind() === "target" && !district.own_format;
  let suggestedDay = "";

  function arranged() {
    const isTarget = proposal.kind() === "target";
    options.target_revenue.node.hidden = !isTarget;
    options.service.node.hidden = !isTarget;
    // Raised prices are dated by the day that they are measured from, so one day serves for both.
    begins.node.hidden = !savesPrices();
    options.current_on.node.hidden = savesPrices();
    options.on.node.hidden = savesPrices();
    // Entered prices are measured against those that they replace, unless she gives another day.
    const { control } = options.current_on;
    if (control.value === suggestedDay) control.value = proposal.firstDay();
    suggestedDay = proposal.firstDay();
  }

  async function prepare() {
    const isTarget = proposal.kind() === "target";
    if (isTarget && !options.target_revenue.inWords()) throw needs("target_revenue", "is needed");
    const { proposed, apart, words } = await proposal.chosen();
    const fields = {
      proposed,
      homes: homes.ticked(),
      change: Object.entries(changes.values()).map((pair) => pair.join("=")),
      write_rates: savesPrices(),
      ...valuesOf({ current_on: begins }),
    };
    // With no day, the prices are dated as those that they replace, and would change past bills.
    if (savesPrices() && !begins.inWords()) throw needs("begins", "is needed");
    const further = [...optionsInWords({ begins }), homes.inWords(), ...changes.inWords()];
    return { fields, apart, words: [...words, ...further] };
  }

  const more = el(
    "details",
    { class: "more" },
    el("summary", {}, "More: changes in usage, affordability, other changes"),
    fieldGrid(options.use_change, options.elasticity, options.income, options.on),
    homes.node,
    changes.fields.length > 0 && titled("Under the new rates, give every account", changes.node),
  );
  const rows = { table: "accounts", heading: "Every account" };
  const view = fileJob(visit, {
    route: "compare",
    action: "Compare",
    doing: "Comparing",
    parts: [
      fieldGrid(
        ...proposal.fields,
        options.target_revenue,
        begins,
        options.service,
        options.current_on,
      ),
      more,
    ],
    options,
    prepare,
    find: (name) => (name === "begins" ? begins : proposal.find(name)),
    mend: homes.mend,
    show: (report, run) =>
      reportSheet(visit, report, run, { heading: "What the new rates would do", rows }),
  });
  view.addEventListener("shown", proposal.arrange);
  return view;
}
