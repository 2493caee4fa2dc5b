// Plans rates from a budget, on a year of real bills.

import { listing, needs } from "./api.js";
import { homesFields, serviceField, useFields } from "./compare-job.js";
import { button, el } from "./dom.js";
import { dateBox, fieldGrid, labelled, numberField, textBox } from "./fields.js";
import { fileJob } from "./file-job.js";
import { asCsv, save, tableOfRecords } from "./files.js";
import { isFilled } from "./groups.js";
import { notInstalled, reportSheet } from "./report-sheet.js";
import { Settings } from "./settings.js";
import { tableInput } from "./tables.js";

const BUDGET_AMOUNTS = ["operating", "debt_service", "capital", "other_income"];

export function planJob(visit) {
  if (!listing.reports) return notInstalled("reports");
  const { district } = visit;
  const settings = new Settings(visit, "plan", "The budget and its targets");
  const budget = budgetInput(district, settings);
  const options = {
    reserve: numberField(
      `Reserve now (${district.currency})`,
      "The cash in hand when the first year begins",
    ),
    reserve_days: numberField(
      "Days of cash to keep",
      "The reserve, in days of operating costs",
      "e.g. 90",
    ),
    coverage: numberField("Debt coverage to meet", "Net income, over debt service", "e.g. 1.25"),
    increases: labelled(textBox({ placeholder: "e.g. 8, 6, 4" }), "Increases to try (%)", {
      help: "If empty, the least equal increase is found",
    }),
    growth: labelled(textBox({ placeholder: "e.g. 1" }), "Growth in accounts (% a year)"),
    ...useFields(),
    service: serviceField(),
    starts: labelled(dateBox(), "The first year begins on"),
    current_on: labelled(dateBox(), "Start from the rates of", {
      help: "If empty, the day that the bills end",
    }),
    months: numberField("Months that the bills cover", "Only if the file has no dates"),
  };
  settings.remember(options);
  const homes = homesFields(district);

  function prepare() {
    const { file, rows } = budget.get();
    const years = rows.filter((row) => Object.keys(row).some((name) => name !== "year"));
    if (!file && years.length === 0)
      throw needs("budget", "type a year\u2019s costs, or choose a file");
    if (!options.reserve.inWords()) throw needs("reserve", "is needed, even if it is 0");
    const fields = {
      budget: file ?? new File([tableOfRecords(years)], "the budget"),
      homes: homes.ticked(),
      write_rates: !district.own_format,
    };
    return { fields, words: [["Budget", budget.inWords()], homes.inWords()] };
  }

  const { reserve, reserve_days: days, coverage, increases, ...seldom } = options;
  const more = el(
    "details",
    { class: "more", open: Object.values(seldom).some((field) => field.inWords()) },
    el("summary", {}, "More: growth, changes in usage, one service, dates"),
    fieldGrid(...Object.values(seldom)),
    homes.node,
  );
  return fileJob(visit, {
    route: "plan",
    action: "Make the plan",
    doing: "Planning",
    label: "A year of bills",
    parts: [budget.node, fieldGrid(reserve, days, coverage, increases), more],
    options,
    prepare,
    find: (name) => (name === "budget" ? budget.find({}) : null),
    mend: homes.mend,
    show: (report, run) => reportSheet(visit, report, run, { heading: "The plan" }),
  });
}

function budgetInput(district, settings) {
  const column = (name, unit) => ({
    name,
    unit,
    kind: "number",
    minimum: null,
    help: "",
    choices: [],
  });
  const columns = [column("year", ""), ...BUDGET_AMOUNTS.map((name) => column(name, "$"))];
  const budget = tableInput(district, {
    label: "Budget",
    help: "What each year will cost. Only the year and its operating costs are needed",
    columns,
    noun: "year",
    inLine: true,
    ofAccount: false,
    next: ({ year }) => (/^\d{4}$/.test(year) ? { year: String(Number(year) + 1) } : {}),
  });
  budget.set(settings.values.budget ?? { rows: [{ year: String(new Date().getFullYear() + 1) }] });
  budget.node.addEventListener("input", () => {
    const rows = budget.get().rows.filter(isFilled);
    settings.put("budget", rows.length > 0 && { rows });
  });
  const saveEmpty = () => save("budget.csv", asCsv([columns.map(({ name }) => name)]), "text/csv");
  budget.node.append(button("Download a budget to fill in", saveEmpty, { class: "link" }));
  return budget;
}
