// Makes the bill calculator that a utility puts on its own website.

import { listing } from "./api.js";
import { el } from "./dom.js";
import { downloads } from "./downloads.js";
import { dateBox, fieldGrid, labelled, numberField } from "./fields.js";
import { jobForm, mendWith, optionsInWords, valuesOf } from "./form.js";
import { group } from "./groups.js";
import { proposalFields } from "./proposal.js";
import { notInstalled } from "./report-sheet.js";
import { madeWith, warnings } from "./run-sheet.js";
import { listed, sheet, spoken } from "./sheet.js";

const ABOUT =
  "It is one file, with every amount worked out in advance. Open it in a browser to try it, " +
  "and put it on your website as you would any document.";

export function calculatorJob(visit) {
  if (!listing.reports) return notInstalled("reports");
  const { district } = visit;
  const proposal = proposalFields(visit, {
    label: "Proposed rates to show beside them",
    others: [["none", "None"]],
    first: "none",
  });
  const options = {
    on: labelled(dateBox(), "Show the rates of", { help: "If empty, today" }),
    months: numberField("Months on a bill", "If empty, as the prices are stated"),
    step: numberField("Size of a step of usage", "Bills are worked out for whole steps"),
    up_to: numberField("Greatest usage"),
  };
  options.on.node.hidden = district.own_format;
  const askable = district.columns.filter(
    (column) => !column.usage_unit && column.kind !== "date" && column.name !== "months",
  );
  const asLists = askable.map((column) => ({
    ...column,
    many: true,
    required: false,
    default: "",
    example: "",
  }));
  const offered = group(asLists, district);
  const mend = mendWith(options);

  async function send(watch) {
    const { proposed, apart, words } = await proposal.chosen();
    const client = visit.client({ apart });
    const setting = Object.entries(offered.values()).flatMap(([name, values]) =>
      values.split(";").map((value) => `${name}=${value.trim()}`),
    );
    const made = [...words, ...optionsInWords(options), ...offered.inWords()];
    const run = { district, mend, rates: client.ratesInWords(), madeWith: made };
    try {
      return calculatorSheet(
        await client.upload("calculator", { ...valuesOf(options), proposed, setting }, watch),
        run,
      );
    } catch (error) {
      if (error.code === "several_quantities") more.open = true;
      throw error;
    }
  }

  const more = el(
    "details",
    { class: "more" },
    el("summary", {}, "More: the values to offer, and the steps"),
    el(
      "p",
      { class: "help" },
      "List the values that a customer may pick from. With only one, the page does not ask.",
    ),
    offered.node,
    fieldGrid(options.months, options.step, options.up_to),
  );
  const view = jobForm(visit, {
    parts: el("div", { class: "job-fields" }, fieldGrid(options.on, ...proposal.fields), more),
    action: "Make the calculator",
    doing: "Working out every bill",
    send,
    mend,
    find: ({ column }) => proposal.find(column) ?? options[column] ?? offered.find(column),
  });
  view.addEventListener("shown", proposal.arrange);
  return view;
}

function calculatorSheet(answer, run) {
  const offer = { words: "Download the calculator", file: answer.calculator_file };
  const parts = [
    el("p", {}, ABOUT),
    downloads([offer], { madeUp: answer.illustrative }),
    warnings(answer, run),
    listed("What it covers", answer.covers, "covers"),
    madeWith(answer, run),
  ];
  return {
    node: sheet(run.district, "Your calculator", answer, null, parts),
    spoken: spoken("The calculator is ready.", answer),
  };
}
