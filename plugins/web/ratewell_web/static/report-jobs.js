// Checking what was billed, and trying new rates. Both need ratewell-reports on the server.

import { listing } from "./api.js";
import { el, fill } from "./dom.js";
import { checkBox, dateBox, labelled, list, textBox } from "./fields.js";
import { fileField } from "./file-field.js";
import { fileJob, needs } from "./file-job.js";
import { group } from "./groups.js";
import { reportSheet } from "./report-sheet.js";
import { CONTROLS, count, title } from "./words.js";

const UNCHANGED = "As in the file";
const number = (label, help, placeholder) => labelled(textBox({ inputmode: "decimal", placeholder }), label, { help });
const valuesOf = (named) => Object.fromEntries(Object.entries(named).map(([name, each]) => [name, each.control.value.trim()]));
const grid = (...fields) => el("div", { class: "fields wide" }, fields.map((each) => each.node));

function notInstalled() {
  return el(
    "section",
    { class: "card lacking-rates" },
    el("h3", {}, "This needs Ratewell\u2019s reports"),
    el("p", {}, "Ask whoever set Ratewell up to run this in its folder, and then to start it again:"),
    el("p", {}, el("code", {}, "pip install ./plugins/reports")),
  );
}

export function auditJob(visit) {
  if (!listing.reports) return notInstalled();
  const named = { tolerance: number("Ignore differences up to ($)", "For a billing system that rounds differently", "0.00") };
  return fileJob(visit, {
    route: "audit",
    action: "Check the bills",
    doing: "Checking",
    billed: true,
    parts: grid(named.tolerance),
    named,
    fields: () => valuesOf(named),
    show: (report, again) => reportSheet(visit.district, report, again, "What the check found", { differences: "Bills that differ" }),
  });
}

export function compareJob(visit) {
  if (!listing.reports) return notInstalled();
  const { district } = visit;
  const sources = [["typed", "Those entered under Rates"], ["file", "A rates file"], ["target", "An even rise, to reach a revenue"], ["none", "None: only the changes below"]];
  const from = labelled(list(sources, district.own_format ? "file" : "typed", { onchange: arrange }), "New rates");
  const file = fileField(CONTROLS.proposed);
  const named = {
    target_revenue: number(`${CONTROLS["target-revenue"]} ($)`, "From the bills in this file"),
    on: labelled(dateBox(), CONTROLS.on, { help: "The day on which the new rates begin" }),
    current_on: labelled(dateBox(), CONTROLS["current-on"], { help: "If empty, each bill\u2019s own dates" }),
    use_change: labelled(textBox({ placeholder: "e.g. -10" }), `${CONTROLS["use-change"]} (%)`, { help: "A drought, or growth" }),
    elasticity: labelled(textBox({ placeholder: "e.g. -0.3" }), "Response to price", { help: "Elasticity: at -0.3, a 10% rise cuts usage by 3%" }),
    income: number(`${CONTROLS.income} ($ a year)`, "Shows typical bills as a share of it"),
  };
  const homes = Object.keys(district.classes).map((name) => checkBox(title(name), { value: name }));
  const changes = group(district.columns.filter((each) => !each.required && !each.use && each.kind !== "date"));
  for (const { control } of changes.fields) {
    if (control.options) control.options[0].text = UNCHANGED;
    else control.placeholder = UNCHANGED;
  }
  const titled = (legend, ...parts) => el("fieldset", {}, el("legend", {}, legend), parts);
  let suggested = "";

  function arrange() {
    const { value } = from.control;
    file.node.hidden = value !== "file";
    named.target_revenue.node.hidden = value !== "target";
    const link = el("a", { href: visit.address("rates") }, visit.typed ? "Change them" : "Enter them");
    fill(from.hint, value === "typed" && [visit.typed ? `${count(visit.typed.count, "figure")}. ` : "There are none yet. ", link]);
    const day = (value === "typed" && visit.typed?.on) || "";
    if (named.on.control.value === suggested) named.on.control.value = suggested = day;
  }

  function fields() {
    const { value } = from.control;
    const proposed = { typed: visit.typed?.file, file: file.file() }[value];
    if (value === "typed" && !proposed) throw needs("from", "enter new rates first, or choose another kind");
    if (value === "file" && !proposed) throw needs("proposed", "choose a file");
    return {
      ...valuesOf(named),
      ...(value !== "target" && { target_revenue: null }),
      ...(value === "typed" && { rates: visit.ratesFile }), // they are the proposal, and not today's rates
      proposed,
      homes: homes.filter((each) => each.control.checked).map((each) => each.control.value),
      change: Object.entries(changes.values()).map((pair) => pair.join("=")),
    };
  }

  const more = el(
    "details",
    { class: "more" },
    el("summary", {}, "More: changes in usage, affordability, other changes"),
    grid(named.use_change, named.elasticity, named.income, named.current_on),
    homes.length > 0 && titled(CONTROLS.homes, el("p", { class: "help" }, "For household income. If none is ticked, they go by their names."), el("div", { class: "checks" }, homes.map((each) => each.node))),
    changes.fields.length > 0 && titled("Under the new rates, give every account", changes.node),
  );
  const view = fileJob(visit, {
    route: "compare",
    action: "Compare",
    doing: "Comparing",
    parts: [grid(from, file, named.target_revenue, named.on), more],
    named: { ...named, from, proposed: file },
    fields,
    show: (report, again) => reportSheet(visit.district, report, again, "What the new rates would do", { accounts: "Every account" }),
  });
  view.addEventListener("shown", arrange);
  return view;
}
