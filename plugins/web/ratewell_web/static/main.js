// Starts the page, and shows the job that the address names: `#district/job`.

import { listing, loadListing } from "./api.js";
import { NO_DISTRICT, districts, goTo } from "./districts.js";
import { el, fill } from "./dom.js";
import { unsavedNotice } from "./draft-job.js";
import { groupsOf, jobsOf } from "./jobs.js";
import { failure } from "./messages.js";
import { askForOwnDistrict } from "./own-district.js";
import { prepareForPrinting } from "./printing.js";
import { rateTags, refusalView } from "./rate-notices.js";
import { startJob } from "./start-job.js";
import { keep, kept, storeEvents } from "./store.js";
import { withdrawUndo } from "./undo.js";
import { sentence } from "./words.js";

const part = (id) => document.getElementById(id);
const START = {
  name: "start",
  title: "Start",
  purpose: "Exact, explained water and sewer charges.",
  make: startJob,
  withoutRates: true,
};
let latest = 0;

/** Return the district and the job that the address names, or else those last used. */
function wantedPlace() {
  const last = kept("place", "last");
  if (!location.hash) return { key: last?.key, job: last?.job };
  const [key, job] = location.hash.slice(1).split("/");
  return { key: decodeURIComponent(key), job };
}

async function show({ focus = false } = {}) {
  const wanted = wantedPlace();
  const offered = districts();
  const find = (key) => offered.find(({ visit }) => visit.key === key)?.visit;
  const visit = find(wanted.key) ?? find(listing.first) ?? offered[0]?.visit ?? NO_DISTRICT;
  drawDistricts(offered, visit);

  const turn = ++latest;
  part("job").setAttribute("aria-busy", "true");
  await visit.refresh();
  if (turn !== latest) return;
  part("job").removeAttribute("aria-busy");

  const job = jobsOf(visit).find(({ name }) => name === wanted.job) ?? START;
  history.replaceState(null, "", visit.address(job.name));
  keep("place", "last", { key: visit.key, job: job.name });
  document.title = `${job.title} \u00b7 Ratewell`;
  drawNavigation(visit, job);

  const heading = el("h2", { tabindex: "-1" }, job.title);
  const tags = !job.withoutRates && rateTags(visit);
  fill(part("heading"), el("div", {}, heading, el("p", {}, job.purpose)), tags);
  const view = visit.viewOf(job);
  fill(part("trouble"), districtTrouble(visit, job));
  if (!view.isConnected) fill(part("job"), view);
  view.dispatchEvent(new Event("shown"));
  if (focus) {
    scrollTo(0, 0);
    heading.focus();
  }
}

/** Return what is wrong with the district itself, which bears on every job. */
function districtTrouble(visit, job) {
  if (visit.refusal && job === START) return refusalView(visit, visit.refusal).node;
  if (["new", "rate-sheet"].includes(job.name)) return null; // the form says it all itself
  const failing = visit.district?.messages.filter(({ code }) => code === "example_fails") ?? [];
  const notices = failing.map(({ cause }) => el("p", { class: "notice" }, `${sentence(cause)}.`));
  return [unsavedNotice(visit), notices];
}

function drawDistricts(offered, chosen) {
  const option = ({ visit, title }) => el("option", { value: visit.key }, title);
  fill(part("district"), offered.map(option));
  if (offered.length === 0) part("district").add(new Option("None yet", chosen.key));
  part("district").value = chosen.key;
}

function drawNavigation(visit, current) {
  const link = (job) =>
    el(
      "a",
      { href: visit.address(job.name), "aria-current": job === current && "page" },
      job.title,
    );
  const group = ({ heading, jobs }) =>
    el("div", { role: "group", "aria-label": heading }, el("p", {}, heading), jobs.map(link));
  fill(part("jobs"), link(START), groupsOf(visit).map(group));
}

/** On a narrow screen the jobs are behind a button. */
function openMenu(isOpen) {
  part("menu").ariaExpanded = String(isOpen);
}

async function start() {
  await loadListing();
  part("district").addEventListener("change", ({ target }) =>
    goTo(target.value, wantedPlace().job),
  );
  part("own-district").addEventListener("click", askForOwnDistrict);
  part("menu").addEventListener("click", () => openMenu(part("menu").ariaExpanded !== "true"));
  part("jobs").addEventListener("click", () => openMenu(false));
  addEventListener("hashchange", () => {
    withdrawUndo();
    show({ focus: true });
  });
  addEventListener("redraw", () => show());
  storeEvents.addEventListener("changed", () => {
    for (const { visit } of districts()) visit.ratesChanged();
    show();
  });
  storeEvents.addEventListener("refused", () => {
    part("unkept").hidden = false;
  });
  await show();
}

// A file dropped beside its target would otherwise replace the page.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault();
  });
}
prepareForPrinting();
start().catch((error) => fill(part("job"), failure(error)));
