// Starts the page, and keeps its parts in step with the chosen district, rates and task.

import { Refusal, districts, post } from "./api.js";
import { billTask } from "./bill-task.js";
import { el, fill } from "./dom.js";
import { feeTask } from "./fee-task.js";
import { fileTask } from "./file-task.js";
import { fitWhenPrinted } from "./printing.js";
import { ratesPanel } from "./rates.js";
import * as result from "./result.js";

const TASKS = { bill: billTask, fees: feeTask, file: fileTask };
const part = (id) => document.getElementById(id);
const chosenTask = () => part("tasks").querySelector(":checked").value;

/** For each district visited: its rates panel, its description and its forms as they were left. */
const visits = new Map();
let examplesAtFirst;
let latest = 0;

function visit() {
  const name = part("district").value;
  if (!visits.has(name)) {
    const rates = ratesPanel(examplesAtFirst, describe);
    visits.set(name, { name, rates, district: {}, forms: {} });
  }
  return visits.get(name);
}

async function describe({ resubmit = false } = {}) {
  const [current, mine] = [visit(), ++latest];
  const { name, rates } = current;
  result.clear();
  if (!rates.node.isConnected) {
    part("workbench").hidden = true;
    fill(part("rates"), rates.node);
  }
  history.replaceState(null, "", `#${name}`);
  try {
    const described = await post([name, "describe"], rates.choice());
    if (mine !== latest) return;
    // Rates can change a district's columns. Otherwise keep what the user has typed.
    const shape = (each) => JSON.stringify([each.columns, each.classes, each.calculations?.map((c) => c.columns)]);
    if (shape(described) !== shape(current.district)) current.forms = {};
    rates.update(Object.assign(current.district, described));
    fill(part("blocked"));
    part("workbench").hidden = false;
    drawTask();
    if (resubmit) resume();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (mine !== latest) return;
    part("workbench").hidden = true;
    rates.update(null, error);
    const blamed = rates.choice().rates.length > 0 && "The rates that you supplied cannot be used.";
    fill(part("blocked"), error.kind === "missing_rates" ? rates.lacking(error).node : failure(blamed || error.message));
  }
}

/** The button that was pressed is gone, so give its focus to the form. */
function resume() {
  const form = part("task").querySelector("form");
  form?.querySelector(".primary").focus();
  if (form && [...form.querySelectorAll("input, select")].some((each) => each.value)) form.requestSubmit();
}

function drawTask() {
  const { district, rates, forms } = visit();
  const form = (forms[chosenTask()] ??= TASKS[chosenTask()](district, rates));
  if (!form.isConnected) fill(part("task"), form);
}

function failure(message) {
  return el("div", { class: "failure" }, el("p", {}, message));
}

async function start() {
  const listing = await districts();
  examplesAtFirst = listing.example_rates;
  const option = ({ name, title }) => el("option", { value: name, selected: `#${name}` === location.hash }, title);
  fill(part("district"), listing.districts.map(option));
  part("district").addEventListener("change", () => describe());
  part("tasks").addEventListener("change", () => (result.clear(), drawTask()));
  await describe();
}

// A file dropped beside its target would otherwise replace the page.
for (const type of ["dragover", "drop"]) {
  addEventListener(type, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
}
fitWhenPrinted();
start().catch((error) => fill(part("blocked"), failure(error.message)));
