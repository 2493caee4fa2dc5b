// What every job says about the rates in use, and about those that it lacks.

import { button, el } from "./dom.js";
import { count, figureName, message } from "./words.js";

const MOST_NAMED = 12;

/** A message about a rates file is not put `inWords`, since the user must find its keys there. */
export function failure(text, inWords = true) {
  return el("div", { class: "failure" }, text.split("\n").map((line) => el("p", {}, inWords ? message(line) : line)));
}

export function rateTags(visit) {
  const { district, ratesFile, typed, refusal } = visit;
  const tag = (words, style = "") => el("span", { class: `tag ${style}` }, words);
  const files = [...(district?.server_rates ?? []), visit.districtFile?.name, ratesFile?.name].filter(Boolean);
  const tags = [
    ...files.map((name) => tag(name)),
    typed && tag(`${count(typed.count, "figure")} entered, from ${typed.on}`),
    district?.illustrative && tag("Includes made-up figures", "made-up"),
    district?.missing.length > 0 && tag(`${count(district.missing.length, "figure")} not entered`, "lacking"),
    district?.warnings.length > 0 && tag(`${count(district.warnings.length, "warning")}`, "lacking"),
    refusal && tag("Cannot be used", "wrong"),
  ].filter(Boolean);
  const link = el("a", { href: visit.address("rates") }, "Rates in use");
  return el("p", { class: "rate-tags" }, link, tags.length ? tags : tag("As supplied with Ratewell"));
}

/** The view for a refusal that is about the rates. `retry()` runs the job again. */
export function refusalView(visit, refusal, retry = () => {}) {
  const toRates = (text) => el("a", { class: "button primary", href: visit.address("rates") }, text);
  const card = (heading, ...parts) => el("section", { class: "card lacking-rates" }, el("h3", {}, heading), parts);
  if (refusal.kind !== "missing_rates") {
    return { node: card("The rates cannot be used", failure(refusal.message, false), toRates("Go to the rates")), spoken: refusal.message };
  }
  const { missing } = refusal;
  const tryExamples = async () => (visit.changeRates({ examples: true }), await visit.redraw(), retry());
  const spoken = `This needs ${count(missing.length, "figure")} that nobody has entered yet.`;
  const more = missing.length > MOST_NAMED && el("li", {}, `and ${missing.length - MOST_NAMED} more`);
  const node = card(
    "Rates are needed",
    el("p", {}, spoken),
    el("ul", {}, missing.slice(0, MOST_NAMED).map((name) => el("li", {}, figureName(name))), more),
    el("div", { class: "downloads" }, toRates("Enter the rates"), !visit.examples && button("Try made-up rates", tryExamples)),
    !visit.examples && el("p", { class: "help" }, "Made-up rates show how the rules work, not what is charged."),
  );
  return { node, spoken };
}
