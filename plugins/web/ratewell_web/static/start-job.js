// The first screen: where to begin, and what each job is for.

import { NO_DISTRICT } from "./districts.js";
import { button, el, fill } from "./dom.js";
import { groupsOf } from "./jobs.js";
import { askForOwnDistrict } from "./own-district.js";

export function startJob(visit) {
  const node = el("div", { class: "stacked", onshown: draw });

  function draw() {
    const groups = el("div", { class: "job-groups" }, groupsOf(visit).map(groupCard));
    fill(node, beginning(visit), groups);
  }

  function groupCard({ heading, jobs }) {
    const item = (job) =>
      el("li", {}, el("a", { href: visit.address(job.name) }, job.title), el("p", {}, job.purpose));
    return el("section", { class: "card" }, el("h3", {}, heading), el("ul", {}, jobs.map(item)));
  }

  return node;
}

function beginning(visit) {
  const { district } = visit;
  const link = (job, words, style) =>
    el("a", { class: `button ${style || ""}`, href: visit.address(job) }, words);
  const step = (heading, words, ...actions) =>
    el(
      "li",
      {},
      el("h4", {}, heading),
      el("p", {}, words),
      el("div", { class: "downloads" }, actions),
    );
  let whose = "Bring your own district\u2019s rates.";
  if (district)
    whose = `The page is set to ${district.title}. Pick another district above, or bring your own.`;
  return el(
    "section",
    { class: "card" },
    el("h3", {}, "Begin here"),
    el(
      "ol",
      { class: "steps" },
      step(
        "Say whose rates",
        whose,
        link("new", "Start from your rate sheet", !visit.districtFile && "primary"),
        button("Open a rulebook file", askForOwnDistrict),
        visit !== NO_DISTRICT && link("rates", "Enter prices"),
      ),
      step(
        "Check one bill",
        "Work out a bill that you know, and see that it comes to the same cent.",
        district && link("bill", "Work out a bill", visit.districtFile && "primary"),
      ),
      step(
        "Bill everyone",
        "Drop in a spreadsheet of accounts, just as your system exports it.",
        district && link("file", "Bill a spreadsheet"),
      ),
    ),
  );
}
