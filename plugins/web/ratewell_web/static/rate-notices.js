// What every job says about the rates in use, and about those that it lacks.

import { redraw } from "./districts.js";
import { button, el } from "./dom.js";
import { failure } from "./messages.js";
import { describeSet } from "./rate-sets.js";
import { asSentence, count, figureName } from "./words.js";

const MOST_NAMED = 12;
const REFUSALS_OF_RATES = ["missing_rates", "rates", "unsettled_rates"];

export function isAboutRates(refusal) {
  return REFUSALS_OF_RATES.includes(refusal.kind);
}

export function rateTags(visit) {
  const { district, refusal } = visit;
  const tag = (words, style = "") => el("span", { class: `tag ${style}` }, words);
  const files = [visit.districtFile?.name, ...district.server_rates].filter(Boolean);
  const tags = files.map((name) => tag(name));
  for (const set of visit.rates.withStanding("adopted")) tags.push(tag(describeSet(set)));
  if (tags.length === 0) tags.push(tag("As supplied with Ratewell"));

  const undecided = visit.rates.withStanding("");
  for (const set of undecided) tags.push(tag(`${describeSet(set)}: adopted?`, "lacking"));
  const entered = visit.rates.get().flatMap((set) => Object.keys(set.figures ?? {}));
  const missing = district.missing.filter((name) => !entered.includes(name));
  if (missing.length > 0)
    tags.push(tag(`${count(missing.length, "figure")} not entered`, "lacking"));
  if (district.messages.length > 0)
    tags.push(tag(count(district.messages.length, "warning"), "lacking"));
  if (refusal && refusal.kind !== "network") tags.push(tag("Cannot be used", "wrong"));
  if (visit.examples) {
    const stop = button("Switch off", () => useExamples(visit, false), { class: "link" });
    tags.push(tag(["Made-up figures where needed ", stop], "made-up"));
  }
  const link = el("a", { href: visit.address("rates") }, "Rates in use");
  return el("p", { class: "rate-tags" }, link, tags);
}

export function useExamples(visit, isAllowed) {
  visit.useExamples(isAllowed);
  redraw();
}

/** Return the view for a refusal that is about the rates. `retry()` runs the job again. */
export function refusalView(visit, refusal, retry = () => {}) {
  let node;
  if (refusal.kind === "unsettled_rates") {
    node = unsettledView(visit, refusal.sets[0], retry);
  } else if (refusal.kind === "missing_rates") {
    node = missingView(visit, refusal, retry);
  } else if (refusal.kind === "network") {
    node = failure(refusal);
  } else {
    const why = failure(refusal, { asWritten: true });
    node = card("The rates cannot be used", why, ratesLink(visit, "Go to the rates"));
  }
  return { node, spoken: node.querySelector("h3, p").textContent };
}

function card(heading, ...parts) {
  return el("section", { class: "card lacking-rates" }, el("h3", {}, heading), parts);
}

function ratesLink(visit, words) {
  return el("a", { class: "button primary", href: visit.address("rates") }, words);
}

function unsettledView(visit, set, retry) {
  if (!set.file && !set.on) {
    const words = `You entered ${describeSet(set)}. Give the day on which they begin, or clear them.`;
    return card("Your rates need a date", el("p", {}, words), ratesLink(visit, "Go to the rates"));
  }
  async function settle(standing) {
    visit.rates.put({ ...set, standing });
    await visit.refresh();
    redraw();
    retry();
  }
  return card(
    "Are these rates adopted?",
    el("p", {}, `You entered ${describeSet(set)}. You can change your answer under Rates.`),
    el(
      "div",
      { class: "downloads" },
      button("Adopted: bill with them", () => settle("adopted")),
      button("A proposal: leave them out of bills", () => settle("proposed")),
    ),
  );
}

/** A refusal's `reasons`, if it has any, say why these figures came to be needed. */
function missingView(visit, { missing = [], reasons = [] }, retry) {
  async function tryExamples() {
    useExamples(visit, true);
    await visit.refresh();
    retry();
  }
  const names = missing.slice(0, MOST_NAMED).map((name) => figureName(name, visit.district));
  if (missing.length > MOST_NAMED) names.push(`and ${missing.length - MOST_NAMED} more`);
  let lack = `This needs ${count(missing.length, "figure")} that nobody has entered for its dates.`;
  if (missing.length === 0) lack = "This district has no rates until you give it a rates file.";
  return card(
    "Rates are needed",
    reasons.map((reason) => el("p", { class: "notice" }, asSentence(reason, visit.district))),
    el("p", {}, lack),
    el(
      "ul",
      {},
      names.map((name) => el("li", {}, name)),
    ),
    el(
      "div",
      { class: "downloads" },
      ratesLink(visit, "Enter the rates"),
      !visit.examples && button("Try made-up rates", tryExamples),
    ),
    !visit.examples &&
      el("p", { class: "help" }, "Made-up rates show how the rules work, not what is charged."),
  );
}
