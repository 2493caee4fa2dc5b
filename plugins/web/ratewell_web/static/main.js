// Starts the page, and shows the job that the address names: `#district/job`.

import { listing, loadListing } from "./api.js";
import { el, fill } from "./dom.js";
import { JOBS } from "./jobs.js";
import { askForOwnDistrict } from "./own-district.js";
import { fitWhenPrinted } from "./printing.js";
import { failure, rateTags, refusalView } from "./rate-notices.js";
import { Visit } from "./visit.js";

const LAST_USED = "ratewell-district";
const part = (id) => document.getElementById(id);
const visits = new Map();
let latest = 0;

/** A browser may refuse to keep anything, and the page works without. */
function lastUsed(name) {
  try {
    return name ? localStorage.setItem(LAST_USED, name) : localStorage.getItem(LAST_USED);
  } catch {
    return null;
  }
}

async function show({ focus = false } = {}) {
  const [named, wanted] = location.hash.slice(1).split("/");
  const visit = [named, lastUsed(), listing.first].map((key) => visits.get(key)).find(Boolean);
  const mine = ++latest;
  part("district").value = visit.key;
  part("job").setAttribute("aria-busy", "true");
  await visit.refresh();
  if (mine !== latest) return;
  part("job").removeAttribute("aria-busy");
  const offered = JOBS.filter((each) => (visit.district ? each.offered(visit.district) : each.withoutRates));
  const job = offered.find((each) => each.name === wanted) ?? offered[0];
  history.replaceState(null, "", visit.address(job.name));
  if (visit.district && !visit.districtFile) lastUsed(visit.key);
  document.title = `${job.title} \u00b7 Ratewell`;
  const link = (each) => el("a", { href: visit.address(each.name), "aria-current": each === job && "page" }, each.title);
  fill(part("jobs"), offered.map(link));
  const heading = el("h2", { tabindex: "-1" }, job.title);
  fill(part("heading"), el("div", {}, heading, el("p", {}, job.purpose)), job.name !== "rates" && rateTags(visit));
  const view = visit.district || job.withoutRates ? visit.viewOf(job) : refusalView(visit, visit.refusal).node;
  if (!view.isConnected) fill(part("job"), view);
  view.dispatchEvent(new Event("shown"));
  if (focus) heading.focus({ preventScroll: true });
}

function offer(visit, title) {
  visits.set(visit.key, visit);
  part("district").add(new Option(title, visit.key));
}

function goTo(key) {
  const job = location.hash.split("/")[1];
  history.pushState(null, "", visits.get(key).address(visits.get(key).district || job !== "rates" ? job : ""));
  return show();
}

async function start() {
  await loadListing();
  for (const { name, title } of listing.districts) offer(new Visit(name, show), title);
  part("district").addEventListener("change", ({ target }) => goTo(target.value));
  part("own-district").addEventListener("click", () =>
    askForOwnDistrict(
      (file) => new Visit(`your-own-${visits.size}`, show, file),
      (visit) => (offer(visit, `${visit.district.title} (${visit.districtFile.name})`), goTo(visit.key)),
    ),
  );
  addEventListener("hashchange", () => show({ focus: true }));
  await show();
}

// A file dropped beside its target would otherwise replace the page.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}
fitWhenPrinted();
start().catch((error) => fill(part("job"), failure(error.message)));
